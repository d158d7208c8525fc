//! Quads: the unit square, and buffers that are filled anew in each frame.

use super::shader::vertex_format;
use crate::gl::{Attribute, Buffer, Component, GlContext, GlError, VertexFormat};

pub(crate) const CORNER_FORMAT: VertexFormat =
    vertex_format::<[i16; 2]>(&[Attribute(Component::I16, 2)]);

/// The square from 0 to 1.
pub(crate) struct UnitQuad(Buffer);

impl UnitQuad {
    const CORNERS: [i16; 8] = [0, 0, 1, 0, 1, 1, 0, 1];
    const INDICES: [u16; 6] = [0, 1, 2, 0, 2, 3];

    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        let buffer = Buffer::new(gl, size_of_val(&Self::CORNERS) + size_of_val(&Self::INDICES))?;
        buffer.write(0, bytemuck::bytes_of(&Self::CORNERS));
        buffer.write(size_of_val(&Self::CORNERS), bytemuck::bytes_of(&Self::INDICES));
        Ok(Self(buffer))
    }

    pub fn draw(&self) {
        self.0.bind();
        self.0.use_vertices(CORNER_FORMAT, 0);
        self.0.draw(size_of_val(&Self::CORNERS), 0..6);
    }
}

/// Two buffers that are written in turn, so that a write never waits for the GPU to finish the
/// frame before.
pub(crate) struct DoubleBuffer {
    current: Buffer,
    previous: Buffer,
}

impl DoubleBuffer {
    pub fn new(gl: &GlContext, bytes: usize) -> Result<Self, GlError> {
        Ok(Self { current: Buffer::new(gl, bytes)?, previous: Buffer::new(gl, bytes)? })
    }

    /// Each buffer starts with the indices of `count` quads, and has `vertex_bytes` after them.
    pub fn for_quads(gl: &GlContext, count: usize, vertex_bytes: usize) -> Result<Self, GlError> {
        let buffers = Self::new(gl, quad_index_bytes(count) + vertex_bytes)?;
        let indices =
            (0..count as u16).map(|quad| UnitQuad::INDICES.map(|corner| 4 * quad + corner));
        let indices = Vec::from_iter(indices);
        buffers.current.write(0, bytemuck::cast_slice(&indices));
        buffers.previous.write(0, bytemuck::cast_slice(&indices));
        Ok(buffers)
    }

    pub fn resize(&mut self, bytes: usize) -> Result<(), GlError> {
        self.current.resize(bytes)?;
        self.previous.resize(bytes)
    }

    /// Makes the other buffer the current one, and returns it to be written.
    pub fn swap(&mut self) -> &Buffer {
        std::mem::swap(&mut self.current, &mut self.previous);
        &self.current
    }

    pub fn current(&self) -> &Buffer {
        &self.current
    }
}

pub(crate) const fn quad_index_bytes(count: usize) -> usize {
    count * size_of::<[u16; 6]>()
}
