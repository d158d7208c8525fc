//! Buffers of fixed size that hold vertices, 16-bit indices or both, and draws from them.

use std::ops::Range;

use glow::HasContext;

use super::context::GlContext;
use super::error::GlError;
use super::loss::ObjectContext;
use super::profiling::Indices;

/// The type of an attribute's components.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Component {
    I8,
    U8,
    I16,
    F32,
}

/// The type and the number of the components of one vertex attribute.
///
/// Integers reach the shader as they are, never normalised: GL versions disagree on how.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attribute(pub Component, pub u8);

/// Attributes packed one after another, for the shader's attributes in their order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VertexFormat {
    pub stride: usize,
    pub attributes: &'static [Attribute],
}

pub(crate) struct Buffer {
    gl: ObjectContext,
    id: glow::Buffer,
    bytes: usize,
}

impl Buffer {
    pub fn new(gl: &GlContext, bytes: usize) -> Result<Self, GlError> {
        // SAFETY: the context is current, and no pointer is passed.
        let id = unsafe { gl.raw().create_buffer() }.map_err(GlError::Object)?;
        let mut buffer = Self { gl: ObjectContext::new(gl), id, bytes };
        buffer.resize(bytes)?;
        Ok(buffer)
    }

    /// Reserves `bytes` afresh. The contents are lost.
    pub fn resize(&mut self, bytes: usize) -> Result<(), GlError> {
        let gl = &self.gl;
        gl.take_failure();
        self.bind();
        let size = i32::try_from(bytes).unwrap_or(-1);
        // SAFETY: the context is current, and no pointer is passed.
        unsafe { gl.raw().buffer_data_size(glow::ARRAY_BUFFER, size, glow::DYNAMIC_DRAW) };
        if gl.take_failure() {
            return Err(GlError::OutOfMemory { what: "meshes", bytes, key: "budget.total_mib" });
        }
        self.bytes = bytes;
        Ok(())
    }

    /// Gives its memory back, unless that has gone with a lost context.
    pub fn release(&mut self) {
        if self.gl.make_current_if_live().is_some() {
            // Reserving nothing cannot fail for want of memory.
            let _ = self.resize(0);
        }
    }

    /// Makes it the source of the draws that follow.
    pub fn bind(&self) {
        self.bind_with_indices_of(self);
    }

    pub fn bind_with_indices_of(&self, other: &Self) {
        // SAFETY: the context is current, and the buffers live.
        unsafe {
            self.gl.raw().bind_buffer(glow::ARRAY_BUFFER, Some(self.id));
            self.gl.raw().bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(other.id));
        }
    }

    /// Makes it the source of vertices for [`Self::draw_listed`].
    pub fn bind_without_indices(&self) {
        // SAFETY: the context is current, and the buffer lives.
        unsafe { self.gl.raw().bind_buffer(glow::ARRAY_BUFFER, Some(self.id)) };
    }

    pub fn write(&self, offset: usize, bytes: &[u8]) {
        self.gl.digest().count_upload();
        self.upload(offset, bytes);
    }

    /// As [`Self::write`], for data that is written before every frame. The bytes are hashed, so a
    /// frame that writes the same ones still counts as a repeat.
    pub fn rewrite(&self, offset: usize, bytes: &[u8]) {
        self.gl.digest().add((offset, bytes));
        self.upload(offset, bytes);
    }

    fn upload(&self, offset: usize, bytes: &[u8]) {
        debug_assert!(offset + bytes.len() <= self.bytes);
        self.bind();
        // SAFETY: the context is current, GL reads just the slice, and it checks the range itself.
        unsafe { self.gl.raw().buffer_sub_data_u8_slice(glow::ARRAY_BUFFER, offset as i32, bytes) };
    }

    /// Points the attributes at vertices of this buffer, which must be bound.
    pub fn use_vertices(&self, format: VertexFormat, mut offset: usize) {
        if !self.gl.digest().should_call((format.stride, format.attributes.len(), offset)) {
            return;
        }
        let raw = self.gl.raw();
        let count = format.attributes.len() as u32;
        let enabled = self.gl.0.enabled_attributes.replace(count);
        // SAFETY: the context is current. With a buffer bound, the pointers are offsets into it.
        unsafe {
            for index in enabled..count {
                raw.enable_vertex_attrib_array(index);
            }
            for index in count..enabled {
                raw.disable_vertex_attrib_array(index);
            }
            for (index, &Attribute(component, length)) in (0..).zip(format.attributes) {
                let (kind, size) = match component {
                    Component::I8 => (glow::BYTE, 1),
                    Component::U8 => (glow::UNSIGNED_BYTE, 1),
                    Component::I16 => (glow::SHORT, 2),
                    Component::F32 => (glow::FLOAT, 4),
                };
                raw.vertex_attrib_pointer_f32(
                    index,
                    length.into(),
                    kind,
                    false,
                    format.stride as i32,
                    offset as i32,
                );
                offset += size * usize::from(length);
            }
        }
    }

    /// Draws triangles from a range of the indices that start at byte `index_offset`.
    pub fn draw(&self, index_offset: usize, indices: Range<u32>) {
        if indices.is_empty() {
            return;
        }
        let start = index_offset + 2 * indices.start as usize;
        let count = indices.end - indices.start;
        debug_assert!(start + 2 * count as usize <= self.bytes);
        self.count_draw(count);
        if !self.gl.digest().should_call((start, count)) {
            return;
        }
        // SAFETY: the context is current, and with this buffer bound the pointer is an offset into
        // it. The mesher makes indices only for vertices that it has written.
        self.gl.submit_draw(Indices::Buffered { offset: start, count }, || unsafe {
            self.gl.raw().draw_elements(
                glow::TRIANGLES,
                count as i32,
                glow::UNSIGNED_SHORT,
                start as i32,
            )
        });
    }

    /// Draws triangles from indices on the heap, which is quicker on lima. ES 2.0 has no call to
    /// state the range of a draw's indices, so that driver scans them, and its own buffers are not
    /// cached for the CPU.
    pub fn draw_listed(&self, indices: &[u16]) {
        let Some(draw_elements) = self.gl.0.draw_elements.filter(|_| !indices.is_empty()) else {
            return;
        };
        self.count_draw(indices.len() as u32);
        if !self.gl.digest().should_call(indices) {
            return;
        }
        let count = indices.len() as i32;
        let pointer = indices.as_ptr().cast();
        // SAFETY: the context is current. With no buffer of indices bound GL reads just the slice,
        // before it returns, and the gatherer makes indices only for vertices that it has written.
        self.gl.submit_draw(Indices::Listed(indices), || unsafe {
            self.gl.raw().bind_buffer(glow::ELEMENT_ARRAY_BUFFER, None);
            draw_elements(glow::TRIANGLES, count, glow::UNSIGNED_SHORT, pointer);
        });
    }

    /// Draws the first `count` vertices in use, three to a triangle.
    pub fn draw_unindexed(&self, count: u32) {
        self.count_draw(count);
        if !self.gl.digest().should_call(count) {
            return;
        }
        // SAFETY: the context is current, and the caller has written that many vertices.
        self.gl.submit_draw(Indices::Unindexed { count }, || unsafe {
            self.gl.raw().draw_arrays(glow::TRIANGLES, 0, count as i32)
        });
    }

    fn count_draw(&self, vertices: u32) {
        self.gl.count(|counters| {
            counters.draw_calls += 1;
            counters.triangles += vertices / 3;
        });
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        let Some(raw) = self.gl.make_current_if_live() else { return };
        // SAFETY: the context is current, and nothing else holds the name.
        unsafe { raw.delete_buffer(self.id) };
    }
}
