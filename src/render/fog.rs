//! Fog: gas composed with each surface.
//!
//! Buildings compose with the gas buffer in their own shader, at their own depth. The ground's depth
//! is known at every pixel and smooth, so it is composed here, at the buffer's size, and one quad
//! lays that over all its layers.
//!
//! One texture holds both buffers, the gas above the ground's. Each is followed or preceded by a
//! copy of its edge row, so that filtering never mixes the two.

use glam::{Vec3, Vec4};

use super::overlay::UnitQuad;
use super::shaders::GAS_OVER;
use super::{Lighting, depth};
use crate::camera::View;
use crate::gl::{DepthTest, DrawState, GlContext, GlError, Program, Surface, Uniform, Unit};
use crate::image::Image;
use crate::scene::{FALLOFF, GasBuffer, Weather, rising};

/// `k` and `d`, as in `shaders/building.frag`.
const THICKENING: f32 = 0.9;
const BEHIND: f32 = 0.16;

/// How this frame's gas looks.
#[derive(Clone, Copy, Default)]
pub(super) struct Gas {
    pub far: f32,
    /// As [`View::ground_slope`].
    pub ground_slope: f32,
    /// Of puffs whose tint is 0 and 1.
    pub colours: [Vec3; 2],
}

impl Gas {
    /// `None` with no puff in view, and then fog costs nothing.
    pub fn of(weather: &Weather, view: &View, lighting: &Lighting) -> Option<Self> {
        let colours = weather.tints.map(|tint| {
            tint.map_or(lighting.fog, |colour| colour.0 * lighting.fog / lighting.fog_by_day)
        });
        let (far, ground_slope) = (view.far as f32, view.ground_slope() as f32);
        weather.gas().map(|_| Self { far, ground_slope, colours })
    }

    /// The gas before a surface at `depth`, with premultiplied alpha: the building shader's twin.
    fn before(&self, depth: f32, texel: Vec4) -> Vec4 {
        let [luminance, opacity, tint, root_depth] = texel.to_array();
        let dz = depth - root_depth * root_depth * self.far;
        let cover = if dz >= 0.0 {
            let thicker = THICKENING * opacity * dz;
            (opacity + thicker) / (1.0 + thicker)
        } else {
            opacity / (1.0 - FALLOFF * dz) * (1.0 - rising((-dz / BEHIND).into()) as f32)
        };
        let [first, second] = self.colours;
        (first.lerp(second, tint) * luminance.min(1.0)).extend(1.0) * cover
    }
}

pub(super) struct FogPass {
    /// Written in turn, so that a write never waits for the GPU to finish the frame before.
    textures: [Surface; 2],
    /// How the gas in the first of them looks.
    gas: Gas,
    over: Program,
    staging: Image,
    /// The share of a texture's height that each buffer takes.
    buffer_share: f32,
}

impl FogPass {
    pub fn new(gl: &GlContext, [width, height]: [u32; 2]) -> Result<Self, GlError> {
        let size = [width, 2 * (height + 1)];
        Ok(Self {
            textures: [
                Surface::new(gl, Unit::EvenGas, size)?,
                Surface::new(gl, Unit::OddGas, size)?,
            ],
            gas: Gas::default(),
            over: Program::new(gl, GAS_OVER, &[])?,
            staging: Image::filled(size[0], size[1], [0; 4]),
            buffer_share: height as f32 / size[1] as f32,
        })
    }

    pub fn reclaim_units(&self) {
        self.textures.iter().for_each(Surface::reclaim_unit);
    }

    pub fn update(&mut self, buffer: &GasBuffer, gas: Gas) {
        let (width, height) = (buffer.size.x as usize, buffer.size.y as f32);
        let count = buffer.texels.len();
        let (upper, lower) = self.staging.pixels_mut().split_at_mut(count + width);
        upper.iter_mut().zip(&buffer.texels).for_each(|(pixel, &texel)| *pixel = bytes(texel));
        upper.copy_within(count - width..count, count);

        let rows = lower[width..].chunks_mut(width).zip(buffer.texels.chunks(width));
        for (y, (pixels, texels)) in rows.enumerate() {
            let clip_y = 1.0 - (2.0 * y as f32 + 1.0) / height;
            // The sky counts as ground at the map's far edge.
            let depth = (1.0 - clip_y * gas.ground_slope).max(1.0 / gas.far).recip();
            for (pixel, &texel) in pixels.iter_mut().zip(texels) {
                *pixel = bytes(gas.before(depth, texel));
            }
        }
        lower.copy_within(width..2 * width, 0);

        self.gas = gas;
        self.textures.swap(0, 1);
        self.textures[0].rewrite(&self.staging);
    }

    /// Sets what a selected program needs to compose with this frame's gas.
    pub fn set_on(&self, program: &Program) {
        let [first, second] = self.gas.colours;
        program
            .set_gas_unit(self.textures[0].unit())
            .set(Uniform::GasShare, [self.buffer_share, 0.0, 0.0, 0.0])
            .set(Uniform::GasColour, (first, self.gas.far))
            .set(Uniform::GasTint, (second - first, 0.0));
    }

    pub fn draw_on_ground(&self, gl: &GlContext, quad: &UnitQuad) {
        gl.set_state(DrawState::OVERLAY.at_depth(depth::ROUTE, DepthTest::Less));
        self.set_on(self.over.select());
        quad.draw();
    }
}

fn bytes(colour: Vec4) -> [u8; 4] {
    (colour * 255.0 + 0.5).as_u8vec4().to_array()
}
