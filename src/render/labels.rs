//! The label passes: back faces into depth, then all halos, then all fills.
//!
//! Labels use the nearest part of the depth range, before anything that the map has written, so
//! the depth buffer needs no clearing in mid-frame.

use std::ops::Range;

use glam::{Vec2, Vec3};

use super::label_quads::{QuadWriter, Quads, icon_corner};
use super::shaders::{COVER_FORMAT, LABEL_FORMAT};
use super::{Frame, Lighting, depth};
use crate::atlas::Regions;
use crate::board::Occluded;
use crate::cache::GlyphCache;
use crate::gl::{Blend, Buffer, DepthTest, DrawState, GlContext, GlError, Texture, Uniform};
use crate::image::Image;
use crate::scene::{Label, Labels, MAX_COVER_VERTICES, MAX_QUADS};
use crate::text::{ICON_PX, Icon, SLOT_PX, icon_field};

const GHOST_OPACITY: f32 = 0.62;
const INDEX_BYTES: usize = MAX_QUADS * 6 * 2;
const BUFFER_BYTES: usize =
    INDEX_BYTES + MAX_QUADS * 4 * LABEL_FORMAT.stride + MAX_COVER_VERTICES * size_of::<Vec3>();

pub(super) struct LabelPass {
    /// Written in turn, so that a write never waits for the GPU to finish the frame before.
    buffers: [Buffer; 2],
    /// Those that a building stands before come first.
    quads: Box<Quads>,
    covered_quads: u32,
    slot: Image,
    atlas_px: u32,
    occluded: Occluded,
}

impl LabelPass {
    pub fn new(
        gl: &GlContext,
        atlas: &Texture,
        atlas_px: u32,
        occluded: Occluded,
    ) -> Result<Self, GlError> {
        let mut image = Image::filled(ICON_PX as u32, ICON_PX as u32, [0; 4]);
        for icon in Icon::ALL {
            write_field(
                atlas,
                icon_corner(Regions::of_atlas(atlas_px).icons, icon),
                &icon_field(icon),
                &mut image,
            );
        }
        let indices = Vec::from_iter(
            (0..MAX_QUADS as u16).flat_map(|quad| [0, 1, 2, 0, 2, 3].map(|i| 4 * quad + i)),
        );
        let buffers = [Buffer::new(gl, BUFFER_BYTES)?, Buffer::new(gl, BUFFER_BYTES)?];
        buffers.iter().for_each(|buffer| buffer.write(0, bytemuck::cast_slice(&indices)));
        let slot = Image::filled(SLOT_PX as u32, SLOT_PX as u32, [0; 4]);
        Ok(Self { buffers, quads: Box::default(), covered_quads: 0, slot, atlas_px, occluded })
    }

    pub fn write_glyph(&mut self, atlas: &Texture, corner: [u32; 2], field: &[u8]) {
        write_field(atlas, corner, field, &mut self.slot);
    }

    pub fn update(&mut self, labels: &Labels, glyphs: &GlyphCache, lighting: &Lighting) {
        self.quads.clear();
        let icons = Regions::of_atlas(self.atlas_px).icons;
        let mut writer = QuadWriter {
            glyphs,
            icons,
            night: lighting.night,
            halo: lighting.halo,
            route_casing: lighting.route_casing,
            out: &mut self.quads,
        };
        let is_covered = |label: &&Label| label.cover_vertices > 0;
        labels.visible().filter(is_covered).for_each(|label| writer.add(label));
        self.covered_quads = writer.out.len() as u32;
        labels.visible().filter(|label| !is_covered(label)).for_each(|label| writer.add(label));
        if !self.quads.is_empty() {
            self.buffers.swap(0, 1);
            self.buffers[0].rewrite(INDEX_BYTES, bytemuck::cast_slice(&self.quads));
            self.buffers[0]
                .rewrite(self.cover_offset(), bytemuck::cast_slice(labels.backing.vertices()));
        }
    }

    fn cover_offset(&self) -> usize {
        INDEX_BYTES + size_of_val(self.quads.as_slice())
    }

    pub fn draw(&self, frame: &Frame) {
        if self.quads.is_empty() {
            return;
        }
        let buffer = &self.buffers[0];
        let to_clip = (
            Vec2::new(2.0, -2.0) / frame.scene.view.size_px.as_vec2(),
            0.5 / self.atlas_px as f32,
            0.0,
        );
        buffer.bind();
        if self.covered_quads > 0 {
            frame.gl.set_state(DrawState {
                depth_range: depth::LABELS,
                blend: Blend::DepthOnly,
                ..DrawState::OPAQUE
            });
            frame.programs.cover.select().set(Uniform::Screen, to_clip);
            buffer.use_vertices(COVER_FORMAT, self.cover_offset());
            buffer.draw_unindexed(frame.scene.labels.backing.vertices().len() as u32);
        }

        let program = frame.programs.label.select().set(Uniform::Screen, to_clip);
        buffer.use_vertices(LABEL_FORMAT, INDEX_BYTES);
        let draw = |quads: Range<u32>, depth_test, opacity: f32| {
            frame.gl.set_state(DrawState {
                depth_range: depth::LABELS,
                depth_test,
                ..DrawState::OVERLAY
            });
            for is_fill in [0.0, 1.0] {
                program.set(Uniform::Layer, [is_fill, opacity, 0.0, 0.0]);
                buffer.draw(0, 6 * quads.start..6 * quads.end);
            }
        };
        draw(0..self.quads.len() as u32, DepthTest::LessOrEqual, 1.0);
        if self.occluded == Occluded::Ghost {
            draw(0..self.covered_quads, DepthTest::Greater, GHOST_OPACITY);
        }
    }
}

fn write_field(atlas: &Texture, corner: [u32; 2], field: &[u8], scratch: &mut Image) {
    scratch.pixels_mut().iter_mut().zip(field).for_each(|(pixel, &value)| *pixel = [value; 4]);
    atlas.write(0, corner, scratch);
}
