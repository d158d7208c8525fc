//! Draws sprites, all in one draw.

use glam::Vec2;

use super::sprites::{MAX_SPRITE_QUADS, SpriteVertex, Sprites};
use crate::draw::{COLOUR, DoubleBuffer, quad_index_bytes, shader_files, vertex_format};
use crate::gl::{
    Attribute, Component, DrawState, GlContext, GlError, Program, Shader, Uniform, VertexFormat,
};

pub(crate) const SPRITE_SHADER: Shader =
    Shader { attributes: &["a_place", "a_red", "a_green", "a_blue"], ..shader_files!("sprite") };
pub(crate) const SPRITE_FORMAT: VertexFormat =
    vertex_format::<SpriteVertex>(&[Attribute(Component::F32, 4), COLOUR, COLOUR, COLOUR]);

const INDEX_BYTES: usize = quad_index_bytes(MAX_SPRITE_QUADS);

pub(crate) struct SpritePass {
    pub program: Program,
    buffer: DoubleBuffer,
}

impl SpritePass {
    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        let vertex_bytes = MAX_SPRITE_QUADS * size_of::<[SpriteVertex; 4]>();
        Ok(Self {
            program: Program::new(gl, SPRITE_SHADER, &[])?,
            buffer: DoubleBuffer::for_quads(gl, MAX_SPRITE_QUADS, vertex_bytes)?,
        })
    }

    /// Returns the bytes uploaded.
    pub fn upload(&mut self, sprites: &Sprites) -> usize {
        self.buffer.swap().rewrite(INDEX_BYTES, bytemuck::cast_slice(&sprites.quads));
        size_of_val(sprites.quads.as_slice())
    }

    /// `size_px` is the picture's, and `atlas_px` the side of the texture that is bound.
    pub fn draw(&self, gl: &GlContext, sprites: &Sprites, size_px: Vec2, atlas_px: u32) {
        gl.set_state(DrawState::OVERLAY);
        let (to_clip, to_atlas) = (Vec2::new(2.0, -2.0) / size_px, 1.0 / atlas_px as f32);
        self.program.select().set(Uniform::Screen, (to_clip, to_atlas, 0.0));
        let buffer = self.buffer.current();
        buffer.bind();
        buffer.use_vertices(SPRITE_FORMAT, INDEX_BYTES);
        buffer.draw(0, 0..6 * sprites.quads.len() as u32);
    }
}
