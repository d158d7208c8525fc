//! Writes to the atlas and the mesh pool, which wait for the GPU, gathered into few frames.

use std::time::Duration;

use super::facade::Renderer;
use super::scene::Scene;
use crate::atlas::Urgency;
use crate::draw::Lighting;
use crate::layers::imagery::ImageryLayer;
use crate::layers::labels::GlyphCache;

/// How urgent the work is that the other threads have finished.
#[derive(Clone, Copy)]
pub(crate) struct Arrivals {
    /// Meshes and imagery.
    pub map: Urgency,
    /// Glyphs and the panel's widgets.
    pub text: Urgency,
}

impl Renderer {
    /// Collects from the other threads, and writes nothing to the GPU.
    pub(super) fn poll_arrivals(&mut self) -> Arrivals {
        let mut meshes = self.cache.poll();
        if !self.gpu.mesh_pool.is_on_gpu() {
            // Such a pool is read before the frame's uploads, and a write to it waits for nothing.
            self.cache.flush(usize::MAX, |offset, bytes| self.gpu.mesh_pool.write(offset, bytes));
            meshes = Urgency::Idle;
        }
        let imagery =
            self.scene.imagery.as_mut().map_or(Urgency::Idle, |imagery| imagery.slots.poll());
        let glyphs =
            self.scene.layers.labels.glyphs.as_ref().map_or(Urgency::Idle, GlyphCache::urgency);
        Arrivals { map: meshes.max(imagery), text: self.scene.overlay.panel.poll().max(glyphs) }
    }

    /// Writes all that has arrived, if `urgency` is enough for the gate, and lays out the overlay to
    /// match. Call it once in each frame. The route has taken `route_bytes` of the allowance.
    pub(super) fn upload(
        &mut self,
        urgency: Urgency,
        now: Duration,
        lighting: &Lighting,
        route_bytes: usize,
    ) {
        let is_admitted = self.gate.admits(urgency, now);
        // What the driver steers by has first call on the frame's uploads.
        let mut taken_bytes = route_bytes;
        if is_admitted {
            self.scene.overlay.panel.flush(|corner, tile| {
                self.gate.note_write();
                self.gpu.atlas.write(0, corner, tile);
                taken_bytes += size_of_val(tile.pixels());
            });
        }
        self.scene.overlay.panel.request_paint();
        taken_bytes += self.update_overlay(lighting);
        if !is_admitted {
            return;
        }
        self.receive_glyphs(false);
        if let Some(ImageryLayer { slots, .. }) = &mut self.scene.imagery {
            taken_bytes += slots.flush(|level, corner, mip| {
                self.gate.note_write();
                self.gpu.atlas.write(level, corner, mip);
            });
        }
        let allowance_bytes = self.board.profile.gpu.upload_kib_per_frame * 1024;
        self.cache.flush(allowance_bytes.saturating_sub(taken_bytes), |offset, bytes| {
            self.gate.note_write();
            self.gpu.mesh_pool.write(offset, bytes);
        });
    }

    /// Returns the bytes uploaded.
    fn update_overlay(&mut self, lighting: &Lighting) -> usize {
        let diagnostics = self.diagnostics_table();
        let is_off_the_map = self.scene.is_off_the_map();
        let Scene { view, overlay, .. } = &mut *self.scene;
        overlay.update(view, &self.options.style, lighting, is_off_the_map, diagnostics.as_ref());
        self.gpu.passes.overlay.upload(&overlay.sprites)
    }

    /// Waits for the view's meshes and imagery, and writes them with no limit.
    pub(super) fn upload_whole_view(&mut self) {
        self.cache.fill_view(
            |offset, bytes| {
                if self.gpu.mesh_pool.is_on_gpu() {
                    self.gate.note_write();
                }
                self.gpu.mesh_pool.write(offset, bytes);
            },
            || self.gpu.warm_up.step(&self.gpu.gl, &self.gpu.passes),
        );
        if let Some(ImageryLayer { slots, .. }) = &mut self.scene.imagery {
            slots.fill_view(|level, corner, mip| {
                self.gate.note_write();
                self.gpu.atlas.write(level, corner, mip);
            });
        }
    }

    /// Waits until the panel is up to date.
    pub(super) fn upload_panel(&mut self) {
        self.scene.overlay.panel.catch_up(|corner, tile| {
            self.gate.note_write();
            self.gpu.atlas.write(0, corner, tile);
        });
    }

    pub(super) fn receive_glyphs(&mut self, waits: bool) {
        let Some(glyphs) = &mut self.scene.layers.labels.glyphs else { return };
        glyphs.receive(waits, |corner, glyph| {
            self.gate.note_write();
            self.gpu.atlas.write(0, corner, glyph);
        });
    }
}
