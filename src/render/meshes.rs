//! The cells' vertices, the frame's picks, and the buffers that take those to the GPU.
//!
//! Usually the pool of vertices is on the GPU, and each frame sends it indices. With
//! `gpu.gather_vertices` the pool is on the heap, and each frame sends the vertices that it uses.

use std::ops::Range;

use crate::board::Budget;
use crate::cache::CellCache;
use crate::gl::{Buffer, GlContext, GlError, VertexFormat};
use crate::scene::{Gatherer, Picks, Scene, Vertices};

pub(super) struct Meshes {
    pub picks: Box<Picks>,
    /// The pool that the cache's offsets refer to. It is empty if there is a gatherer.
    gpu_pool: Buffer,
    gatherer: Option<Gatherer>,
    /// What each frame sends. Written in turn, so that a write never waits for the frame before.
    streams: [Buffer; 2],
}

impl Meshes {
    pub fn new(gl: &GlContext, budget: &Budget) -> Result<Self, GlError> {
        let mut meshes = Self {
            picks: Box::new(Picks::with_bytes(0)),
            gpu_pool: Buffer::new(gl, 0)?,
            gatherer: None,
            streams: [Buffer::new(gl, 0)?, Buffer::new(gl, 0)?],
        };
        meshes.resize(budget)?;
        Ok(meshes)
    }

    /// Frees each part before it reserves the new one.
    pub fn resize(&mut self, budget: &Budget) -> Result<(), GlError> {
        self.release();
        *self.picks = Picks::with_bytes(0);
        if budget.gather_bytes > 0 {
            self.gatherer = Some(Gatherer::new(budget.mesh_bytes, budget.gather_bytes));
        } else {
            self.gpu_pool.resize(budget.mesh_bytes)?;
        }
        let stream_bytes =
            self.gatherer.as_ref().map_or(budget.list_bytes(), Gatherer::stream_bytes);
        self.streams.iter_mut().try_for_each(|buffer| buffer.resize(stream_bytes))?;
        *self.picks = Picks::with_bytes(budget.list_bytes());
        Ok(())
    }

    /// Frees the pool, until the next [`Self::resize`].
    pub fn release(&mut self) {
        self.gatherer = None;
        self.gpu_pool.release();
    }

    /// Whether a write to the pool waits for the GPU.
    pub fn is_pool_on_gpu(&self) -> bool {
        self.gatherer.is_none()
    }

    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        match &mut self.gatherer {
            Some(gatherer) => gatherer.write(offset, bytes),
            None => self.gpu_pool.write(offset, bytes),
        }
    }

    pub fn pick(&mut self, scene: &Scene, cache: &CellCache, pixel_scale: f32) {
        self.streams.swap(0, 1);
        let stream = &self.streams[0];
        if let Some(gatherer) = &mut self.gatherer {
            let write = |offset, bytes: &[u8]| stream.rewrite(offset, bytes);
            self.picks.update_and_gather(scene, cache, pixel_scale, gatherer, write);
        } else {
            self.picks.update(scene, cache, pixel_scale);
            stream.rewrite(0, bytemuck::cast_slice(self.picks.indices()));
        }
    }

    /// Makes the picks the source of the draws that follow.
    pub fn bind(&self) {
        match self.gatherer {
            Some(_) => self.streams[0].bind_without_indices(),
            None => self.gpu_pool.bind_with_indices_of(&self.streams[0]),
        }
    }

    /// Draws a range of the picks' indices. `format` may be just the start of each vertex.
    pub fn draw(&self, format: VertexFormat, vertices: Vertices, indices: Range<u32>) {
        let (format, offset) =
            (VertexFormat { stride: vertices.stride, ..format }, vertices.offset);
        let stream = &self.streams[0];
        if self.gatherer.is_some() {
            stream.use_vertices(format, offset);
            stream.draw_listed(&self.picks.indices()[indices.start as usize..indices.end as usize]);
        } else {
            self.gpu_pool.use_vertices(format, offset);
            stream.draw(0, indices);
        }
    }
}
