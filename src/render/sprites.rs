//! Sprites and plates from the atlas, gathered into one draw.

use bytemuck::{Pod, Zeroable};
use glam::{Affine2, Vec2, Vec4};

use super::Frame;
use super::shaders::SPRITE_FORMAT;
use crate::atlas::Region;
use crate::gl::{Buffer, DrawState, GlContext, GlError, Program, Uniform};
use crate::hud::{CORNER_SHARE, Layout, Plate, Table, Tile};

/// The panel's; those of the credit, the marker and the notice; and the diagnostics'.
const MAX_QUADS: usize =
    9 * (Layout::MAX_PLATES + 2) + Tile::CHANGING.len() + 3 + Table::MAX_ROWS * Table::COLUMNS;
const INDEX_BYTES: usize = MAX_QUADS * size_of::<[u16; 6]>();

/// The premultiplied colours that a sprite's red, green and blue stand for.
pub(super) type Inks = [Vec4; 3];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct SpriteVertex {
    pixel: Vec2,
    texel: Vec2,
    inks: [[u8; 4]; 3],
}

pub(super) struct Sprites {
    /// Used in turn, so that a write never waits for the last frame's draw.
    buffers: [Buffer; 2],
    quads: Box<heapless::Vec<[SpriteVertex; 4], MAX_QUADS>>,
}

impl Sprites {
    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        let bytes = INDEX_BYTES + MAX_QUADS * size_of::<[SpriteVertex; 4]>();
        let buffers = [Buffer::new(gl, bytes)?, Buffer::new(gl, bytes)?];
        let indices = (0..MAX_QUADS as u16).map(|quad| [0, 1, 2, 0, 2, 3].map(|i| 4 * quad + i));
        let indices = Vec::from_iter(indices);
        buffers.iter().for_each(|buffer| buffer.write(0, bytemuck::cast_slice(&indices)));
        Ok(Self { buffers, quads: Box::default() })
    }

    pub fn clear(&mut self) {
        self.quads.clear();
    }

    /// `place` goes from the sprite's texels, about its middle, to pixels.
    pub fn sprite(&mut self, region: Region, place: Affine2, inks: Inks) {
        let (corner, size) = (Vec2::new(region.x as f32, region.y as f32), size_of_region(region));
        self.quad(inks, |at| (place.transform_point2((at - 0.5) * size), corner + at * size));
    }

    /// Stretches the picture of one rounded `corner` into the four corners, sides and middle.
    pub fn plate(&mut self, plate: &Plate, corner: Region, colour: Vec4, shadow: f32) {
        let Plate { corner: low, size, radius, .. } = *plate;
        let inner = [low + radius, low + size - radius];
        let side = corner.width as f32;
        // Half a texel in, filtering reads nothing from outside the picture.
        let reach = radius / CORNER_SHARE * (side - 0.5) / side;
        let pixels = [inner[0] - reach, inner[0], inner[1], inner[1] + reach];
        let origin = Vec2::new(corner.x as f32, corner.y as f32);
        let texels = [side - 0.5, 0.5, 0.5, side - 0.5].map(|texel| origin + texel);
        for (column, row) in (0..3).flat_map(|column| (0..3).map(move |row| (column, row))) {
            self.quad([colour, Vec4::W * shadow, Vec4::ZERO], |at| {
                let (x, y) = (column + at.x as usize, row + at.y as usize);
                (Vec2::new(pixels[x].x, pixels[y].y), Vec2::new(texels[x].x, texels[y].y))
            });
        }
    }

    /// A plain rectangle, from the solid part of the picture of a `corner`.
    pub fn bar(&mut self, low: Vec2, size: Vec2, corner: Region, colour: Vec4) {
        let solid = Vec2::new(corner.x as f32, corner.y as f32) + 0.5;
        self.quad([colour, Vec4::ZERO, Vec4::ZERO], |at| (low + at * size, solid));
    }

    fn quad(&mut self, inks: Inks, pixel_and_texel: impl Fn(Vec2) -> (Vec2, Vec2)) {
        let inks = inks.map(|ink| (ink * 255.0 + 0.5).to_array().map(|channel| channel as u8));
        let corners = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(pixel_and_texel);
        // There is room for all that the overlay can show at once.
        let _ = self.quads.push(corners.map(|(pixel, texel)| SpriteVertex { pixel, texel, inks }));
    }

    /// Returns how many bytes that took.
    pub fn upload(&mut self) -> usize {
        self.buffers.swap(0, 1);
        self.buffers[0].rewrite(INDEX_BYTES, bytemuck::cast_slice(&self.quads));
        size_of_val(self.quads.as_slice())
    }

    pub fn draw(&self, frame: &Frame) {
        let size_px = frame.scene.view.size_px.as_vec2();
        self.draw_with(frame.gl, &frame.programs.sprite, size_px, frame.atlas_px);
    }

    pub fn draw_with(&self, gl: &GlContext, program: &Program, size_px: Vec2, atlas_px: u32) {
        gl.set_state(DrawState::OVERLAY);
        let (to_clip, to_atlas) = (Vec2::new(2.0, -2.0) / size_px, 1.0 / atlas_px as f32);
        program.select().set(Uniform::Screen, (to_clip, to_atlas, 0.0));
        self.buffers[0].bind();
        self.buffers[0].use_vertices(SPRITE_FORMAT, INDEX_BYTES);
        self.buffers[0].draw(0, 0..6 * self.quads.len() as u32);
    }
}

pub(super) fn size_of_region(region: Region) -> Vec2 {
    Vec2::new(region.width as f32, region.height as f32)
}
