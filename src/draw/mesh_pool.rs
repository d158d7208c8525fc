//! The vertices of all cached cells, and the buffers that take a frame's draw list to the GPU.
//!
//! Usually the pool is on the GPU, and each frame sends it indices. With `gpu.gather_vertices` the
//! pool is on the heap, and each frame sends the vertices that it uses.

use std::ops::Range;

use super::draw_list::DrawList;
use super::gatherer::{Gatherer, StreamFull, VertexSource};
use super::quads::DoubleBuffer;
use crate::board::Budget;
use crate::gl::{Buffer, GlContext, GlError, VertexFormat};

pub(crate) struct MeshPool {
    /// The pool that the cache's offsets refer to. It is empty if there is a gatherer.
    gpu_pool: Buffer,
    gatherer: Option<Gatherer>,
    /// What each frame sends.
    stream: DoubleBuffer,
}

impl MeshPool {
    pub fn new(gl: &GlContext, budget: &Budget) -> Result<Self, GlError> {
        let mut pool = Self {
            gpu_pool: Buffer::new(gl, 0)?,
            gatherer: None,
            stream: DoubleBuffer::new(gl, 0)?,
        };
        pool.resize(budget)?;
        Ok(pool)
    }

    /// Frees the old pool before it reserves the new one.
    pub fn resize(&mut self, budget: &Budget) -> Result<(), GlError> {
        self.release();
        if budget.gather_bytes > 0 {
            self.gatherer = Some(Gatherer::new(budget.mesh_bytes, budget.gather_bytes));
        } else {
            self.gpu_pool.resize(budget.mesh_bytes)?;
        }
        self.stream
            .resize(self.gatherer.as_ref().map_or(budget.list_bytes(), Gatherer::stream_bytes))
    }

    /// Frees the pool, until the next [`Self::resize`].
    pub fn release(&mut self) {
        self.gatherer = None;
        self.gpu_pool.release();
    }

    /// Whether a write to the pool waits for the GPU.
    pub fn is_on_gpu(&self) -> bool {
        self.gatherer.is_none()
    }

    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        match &mut self.gatherer {
            Some(gatherer) => gatherer.write(offset, bytes),
            None => self.gpu_pool.write(offset, bytes),
        }
    }

    /// Call it once in each frame, before [`Self::send`].
    pub fn start_frame(&mut self) {
        self.stream.swap();
    }

    /// Sends the draw list to the GPU. If vertices are gathered, it sends those of the draws that
    /// `gather` names instead, and can be called again with a shorter list if they do not fit.
    pub fn send(
        &mut self,
        list: &mut DrawList,
        gather: impl FnOnce(&mut GatherStream) -> Result<(), StreamFull>,
    ) -> Result<(), StreamFull> {
        let buffer = self.stream.current();
        let Some(gatherer) = &mut self.gatherer else {
            buffer.rewrite(0, bytemuck::cast_slice(list.indices()));
            return Ok(());
        };
        gatherer.rewind();
        gather(&mut GatherStream { gatherer, list, buffer })
    }

    /// Makes the draw list the source of the draws that follow.
    pub fn bind(&self) {
        match self.gatherer {
            Some(_) => self.stream.current().bind_without_indices(),
            None => self.gpu_pool.bind_with_indices_of(self.stream.current()),
        }
    }

    /// Draws a range of the list that was sent. `format` may be just the start of each vertex.
    pub fn draw(
        &self,
        list: &DrawList,
        format: VertexFormat,
        vertices: VertexSource,
        indices: Range<u32>,
    ) {
        let format = VertexFormat { stride: vertices.stride, ..format };
        let stream = self.stream.current();
        if self.gatherer.is_some() {
            stream.use_vertices(format, vertices.offset);
            stream.draw_listed(&list.indices()[indices.start as usize..indices.end as usize]);
        } else {
            self.gpu_pool.use_vertices(format, vertices.offset);
            stream.draw(0, indices);
        }
    }
}

/// Takes the vertices of a frame's draws, in the order of the draw list.
pub(crate) struct GatherStream<'a> {
    gatherer: &'a mut Gatherer,
    list: &'a mut DrawList,
    buffer: &'a Buffer,
}

impl GatherStream<'_> {
    /// Sends the first `BYTES` of each vertex that a range of the list uses, and points `vertices`
    /// at the copies. An error counts indices from the start of the whole list.
    pub fn add<const BYTES: usize>(
        &mut self,
        vertices: &mut VertexSource,
        indices: Range<u32>,
    ) -> Result<(), StreamFull> {
        let listed_before = indices.start as usize;
        let mut write = |offset, bytes: &[u8]| self.buffer.rewrite(offset, bytes);
        *vertices = self
            .gatherer
            .gather::<BYTES>(*vertices, self.list.part_mut(indices), &mut write)
            .map_err(|full| StreamFull { fitting_indices: listed_before + full.fitting_indices })?;
        Ok(())
    }
}
