//! Draws labels: their occluders into depth, then all halos, then all fills.
//!
//! Labels use the nearest part of the depth range, before anything that the map has written, so
//! the depth buffer needs no clearing in mid-frame.

use glam::{Vec2, Vec3};

use super::context::MAX_QUADS;
use super::glyph_quads::{LabelVertex, RANGE_STEPS, REACH_STEPS};
use super::layer::LabelLayer;
use super::occluder_buffer::MAX_OCCLUDER_VERTICES;
use crate::board::Occluded;
use crate::draw::{
    COLOUR, DoubleBuffer, Frame, depth, quad_index_bytes, shader_files, vertex_format,
};
use crate::gl::{
    Attribute, Blend, Component, DepthTest, DrawState, GlContext, GlError, Program, Shader,
    Uniform, VertexFormat,
};

pub(crate) const LABEL_SHADER: Shader = Shader {
    attributes: &["a_position", "a_texel_reach", "a_fill", "a_halo"],
    constants: &[("REACH_STEPS", REACH_STEPS), ("RANGE_STEPS", RANGE_STEPS)],
    ..shader_files!("label")
};
pub(crate) const LABEL_FORMAT: VertexFormat = vertex_format::<LabelVertex>(&[
    Attribute(Component::F32, 3),
    Attribute(Component::I16, 4),
    COLOUR,
    COLOUR,
]);
pub(crate) const OCCLUDER_SHADER: Shader =
    Shader { attributes: &["a_position"], ..shader_files!("occluder") };
pub(crate) const OCCLUDER_FORMAT: VertexFormat =
    vertex_format::<Vec3>(&[Attribute(Component::F32, 3)]);

const GHOST_OPACITY: f32 = 0.62;
const INDEX_BYTES: usize = quad_index_bytes(MAX_QUADS);

pub(crate) struct LabelPass {
    pub glyph_program: Program,
    pub occluder_program: Program,
    /// Indices, then the glyphs' vertices, and then the occluders'.
    buffer: DoubleBuffer,
}

impl LabelPass {
    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        let vertex_bytes =
            MAX_QUADS * 4 * LABEL_FORMAT.stride + MAX_OCCLUDER_VERTICES * OCCLUDER_FORMAT.stride;
        Ok(Self {
            glyph_program: Program::new(gl, LABEL_SHADER, &[])?,
            occluder_program: Program::new(gl, OCCLUDER_SHADER, &[])?,
            buffer: DoubleBuffer::for_quads(gl, MAX_QUADS, vertex_bytes)?,
        })
    }

    pub fn upload(&mut self, layer: &LabelLayer) {
        if !layer.quads.all.is_empty() {
            let buffer = self.buffer.swap();
            buffer.rewrite(INDEX_BYTES, bytemuck::cast_slice(&layer.quads.all));
            buffer.rewrite(
                occluder_offset(layer),
                bytemuck::cast_slice(layer.labels.occluder_buffer.vertices()),
            );
        }
    }

    pub fn draw(&self, frame: &Frame, layer: &LabelLayer) {
        let quads = &layer.quads;
        if quads.all.is_empty() {
            return;
        }
        let to_clip = Vec2::new(2.0, -2.0) / frame.view.size_px.as_vec2();
        let screen = (to_clip, 0.5 / frame.atlas_px as f32, 0.0);
        let buffer = self.buffer.current();
        buffer.bind();
        if quads.occluded_count > 0 {
            frame.gl.set_state(DrawState {
                depth_range: depth::LABELS,
                blend: Blend::DepthOnly,
                ..DrawState::OPAQUE
            });
            self.occluder_program.select().set(Uniform::Screen, screen);
            buffer.use_vertices(OCCLUDER_FORMAT, occluder_offset(layer));
            buffer.draw_unindexed(layer.labels.occluder_buffer.vertices().len() as u32);
        }

        let program = self.glyph_program.select().set(Uniform::Screen, screen);
        buffer.use_vertices(LABEL_FORMAT, INDEX_BYTES);
        let draw = |quad_count: u32, depth_test, opacity: f32| {
            frame.gl.set_state(DrawState {
                depth_range: depth::LABELS,
                depth_test,
                ..DrawState::OVERLAY
            });
            for is_fill in [0.0, 1.0] {
                program.set(Uniform::Layer, [is_fill, opacity, 0.0, 0.0]);
                buffer.draw(0, 0..6 * quad_count);
            }
        };
        draw(quads.all.len() as u32, DepthTest::LessOrEqual, 1.0);
        if layer.labels.keys.occluded == Occluded::Ghost {
            draw(quads.occluded_count, DepthTest::Greater, GHOST_OPACITY);
        }
    }
}

fn occluder_offset(layer: &LabelLayer) -> usize {
    INDEX_BYTES + size_of_val(layer.quads.all.as_slice())
}
