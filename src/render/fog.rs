//! Fog: gas composed with each surface.
//!
//! Buildings compose with the gas buffer in their own shader, at their own depth. The ground's depth
//! is known at every pixel and smooth, so it is composed here, at the buffer's size, and one quad
//! lays that over all its layers.

use glam::{Vec3, Vec4};

use super::overlay::UnitQuad;
use super::shaders::GAS_OVER;
use super::{Lighting, depth};
use crate::atlas::Image;
use crate::camera::View;
use crate::gl::{DepthTest, DrawState, GlContext, GlError, Program, Surface, Uniform, Unit};
use crate::scene::{FALLOFF, GasBuffer, Weather, rising};

/// `k` and `d`, as in `shaders/building.frag`.
const THICKENING: f32 = 0.9;
const BEHIND: f32 = 0.16;

/// How this frame's gas looks.
#[derive(Clone, Copy)]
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

    pub fn set_on(&self, building: &Program) {
        let [first, second] = self.colours;
        building
            .set(Uniform::GasColour, (first, self.far))
            .set(Uniform::GasTint, (second - first, 0.0));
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
    gas: Surface,
    ground_gas: Surface,
    over: Program,
    staging: Image,
}

impl FogPass {
    pub fn new(gl: &GlContext, size: [u32; 2]) -> Result<Self, GlError> {
        Ok(Self {
            gas: Surface::new(gl, Unit::Gas, size)?,
            ground_gas: Surface::new(gl, Unit::GroundGas, size)?,
            over: Program::new(gl, GAS_OVER, &[])?,
            staging: Image::filled(size[0], size[1], [0; 4]),
        })
    }

    pub fn reclaim_units(&self) {
        self.gas.reclaim_unit();
        self.ground_gas.reclaim_unit();
    }

    pub fn update(&mut self, buffer: &GasBuffer, gas: &Gas) {
        let pixels = self.staging.pixels_mut().iter_mut();
        pixels.zip(&buffer.texels).for_each(|(pixel, &texel)| *pixel = bytes(texel));
        self.gas.rewrite(&self.staging);

        let (width, height) = (buffer.size.x as usize, buffer.size.y as f32);
        let rows = self.staging.pixels_mut().chunks_mut(width).zip(buffer.texels.chunks(width));
        for (y, (pixels, texels)) in rows.enumerate() {
            let clip_y = 1.0 - (2.0 * y as f32 + 1.0) / height;
            // The sky counts as ground at the map's far edge.
            let depth = (1.0 - clip_y * gas.ground_slope).max(1.0 / gas.far).recip();
            for (pixel, &texel) in pixels.iter_mut().zip(texels) {
                *pixel = bytes(gas.before(depth, texel));
            }
        }
        self.ground_gas.rewrite(&self.staging);
    }

    pub fn draw_on_ground(&self, gl: &GlContext, quad: &UnitQuad) {
        gl.set_state(DrawState::OVERLAY.at_depth(depth::ROUTE, DepthTest::Less));
        self.over.select();
        quad.draw();
    }
}

fn bytes(colour: Vec4) -> [u8; 4] {
    (colour * 255.0 + 0.5).as_u8vec4().to_array()
}
