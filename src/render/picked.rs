//! The frame's picks, and the buffers that take their indices to the GPU.

use std::ops::Range;

use crate::cache::CellCache;
use crate::gl::{Buffer, GlContext, GlError};
use crate::scene::{Picks, Scene};

pub(super) struct Picked {
    pub picks: Box<Picks>,
    /// Written in turn, so that a write never waits for the GPU to finish the frame before.
    buffers: [Buffer; 2],
}

impl Picked {
    pub fn new(gl: &GlContext, bytes: usize) -> Result<Self, GlError> {
        let buffers = [Buffer::new(gl, bytes)?, Buffer::new(gl, bytes)?];
        Ok(Self { picks: Box::new(Picks::with_bytes(bytes)), buffers })
    }

    /// Frees each part before it reserves the new one.
    pub fn resize(&mut self, bytes: usize) -> Result<(), GlError> {
        *self.picks = Picks::with_bytes(0);
        self.buffers.iter_mut().try_for_each(|buffer| buffer.resize(bytes))?;
        *self.picks = Picks::with_bytes(bytes);
        Ok(())
    }

    pub fn update(&mut self, scene: &Scene, cache: &CellCache, pixel_scale: f32) {
        self.picks.update(scene, cache, pixel_scale);
        self.buffers.swap(0, 1);
        self.buffers[0].rewrite(0, bytemuck::cast_slice(self.picks.indices()));
    }

    /// Makes these indices and the vertices of `meshes` the source of the draws that follow.
    pub fn bind(&self, meshes: &Buffer) {
        meshes.bind_with_indices_of(&self.buffers[0]);
    }

    pub fn draw(&self, indices: Range<u32>) {
        self.buffers[0].draw(0, indices);
    }
}
