//! The picture that takes a frame's gas to the GPU.
//!
//! It holds two buffers: the gas itself, and below that the gas already composed with the ground.
//! Each is followed or preceded by a copy of its edge row, so that filtering never mixes the two.

use glam::{Vec3, Vec4};

use super::easing::smoothstep;
use super::gas_buffer::GasBuffer;
use crate::draw::{BEHIND, FALLOFF, THICKENING};
use crate::image::Image;

/// How this frame's gas looks.
#[derive(Clone, Copy, Default)]
pub(crate) struct GasLook {
    /// The depth that the gas's own are shares of. On flat ground, the map ends there.
    pub far: f32,
    /// On terrain, the depth at which the map ends. All that the quad then covers is sky.
    pub sky_depth: Option<f32>,
    /// See [`crate::view::View::surface`]. It gives the ground's depth in each row.
    pub nearness_slope: f32,
    /// See [`crate::draw::GasUniforms::ceiling`].
    pub ceiling: Vec3,
    /// Of puffs whose tint is 0 and 1.
    pub colours: [Vec3; 2],
}

impl GasLook {
    /// The gas before a surface at `depth`, with premultiplied alpha: the building shader's twin.
    fn before(&self, depth: f32, texel: Vec4) -> Vec4 {
        let [luminance, opacity, tint, root_depth] = texel.to_array();
        let dz = depth - root_depth * root_depth * self.far;
        let hidden = if dz >= 0.0 {
            let thicker = THICKENING * opacity * dz;
            (opacity + thicker) / (1.0 + thicker)
        } else {
            opacity / (1.0 - FALLOFF * dz) * (1.0 - smoothstep((-dz / BEHIND).into()) as f32)
        };
        let [first, second] = self.colours;
        (first.lerp(second, tint) * luminance.min(1.0)).extend(1.0) * hidden
    }
}

pub(crate) struct GasImage {
    pub image: Image,
    pub look: GasLook,
}

impl GasImage {
    /// The size of the picture for a gas buffer of this size.
    pub fn size_for([width, height]: [u32; 2]) -> [u32; 2] {
        [width, 2 * (height + 1)]
    }

    pub fn new(buffer_size: [u32; 2]) -> Self {
        let [width, height] = Self::size_for(buffer_size);
        Self { image: Image::filled(width, height, [0; 4]), look: GasLook::default() }
    }

    /// The share of the picture's height that each buffer takes.
    pub fn buffer_share(&self) -> f32 {
        (self.image.height() / 2 - 1) as f32 / self.image.height() as f32
    }

    pub fn update(&mut self, buffer: &GasBuffer, look: GasLook) {
        self.look = look;
        let (width, height) = (buffer.size.x as usize, buffer.size.y as f32);
        let count = buffer.texels.len();
        let (upper, lower) = self.image.pixels_mut().split_at_mut(count + width);
        upper.iter_mut().zip(&buffer.texels).for_each(|(pixel, &texel)| *pixel = bytes(texel));
        upper.copy_within(count - width..count, count);

        let rows = lower[width..].chunks_mut(width).zip(buffer.texels.chunks(width));
        for (y, (pixels, texels)) in rows.enumerate() {
            let clip_y = 1.0 - (2.0 * y as f32 + 1.0) / height;
            // The sky counts as ground at the map's far edge.
            let on_flat_ground = (1.0 - clip_y * look.nearness_slope).max(1.0 / look.far).recip();
            let depth = look.sky_depth.unwrap_or(on_flat_ground);
            for (pixel, &texel) in pixels.iter_mut().zip(texels) {
                *pixel = bytes(look.before(depth, texel));
            }
        }
        lower.copy_within(width..2 * width, 0);
    }
}

fn bytes(colour: Vec4) -> [u8; 4] {
    (colour * 255.0 + 0.5).as_u8vec4().to_array()
}
