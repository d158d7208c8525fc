//! Writes to the atlas and the mesh pool, which wait for the GPU, gathered into few frames.

use std::time::Duration;

use super::{Lighting, Renderer};
use crate::atlas::Urgency;
use crate::cache::{GlyphCache, ImageryCache};

/// How urgent the work is that the other threads have finished.
#[derive(Clone, Copy)]
pub(super) struct Arrivals {
    /// Meshes and imagery.
    pub map: Urgency,
    /// Glyphs and the panel's tiles.
    pub text: Urgency,
}

impl Renderer {
    /// Collects from the other threads, and writes nothing to the GPU.
    pub(super) fn poll_arrivals(&mut self) -> Arrivals {
        let mut meshes = self.cache.poll();
        if !self.meshes.is_pool_on_gpu() {
            // Such a pool is read before the frame's uploads, and a write to it waits for nothing.
            self.cache.flush(usize::MAX, |offset, bytes| self.meshes.write(offset, bytes));
            meshes = Urgency::Idle;
        }
        let imagery = self.slots.as_mut().map_or(Urgency::Idle, ImageryCache::poll);
        let glyphs = self.glyphs.as_ref().map_or(Urgency::Idle, GlyphCache::urgency);
        Arrivals { map: meshes.max(imagery), text: self.passes.overlay.panel.poll().max(glyphs) }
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
            self.passes.overlay.panel.flush(|corner, tile| {
                self.gate.note_write();
                self.atlas.write(0, corner, tile);
                taken_bytes += size_of_val(tile.pixels());
            });
        }
        self.passes.overlay.panel.order();
        let (style, diagnostics) = (&self.recipe.style, self.diagnostics_table());
        taken_bytes +=
            self.passes.overlay.update(&self.scene, style, lighting, diagnostics.as_ref());
        if !is_admitted {
            return;
        }
        self.receive_glyphs(false);
        if let Some(slots) = &mut self.slots {
            taken_bytes += slots.flush(|level, corner, mip| {
                self.gate.note_write();
                self.atlas.write(level, corner, mip);
            });
        }
        let allowance_bytes = self.board.profile.gpu.upload_kib_per_frame * 1024;
        self.cache.flush(allowance_bytes.saturating_sub(taken_bytes), |offset, bytes| {
            self.gate.note_write();
            self.meshes.write(offset, bytes);
        });
    }

    /// Waits for the view's meshes and imagery, and writes them with no limit.
    pub(super) fn upload_whole_view(&mut self) {
        self.cache.fill_view(
            |offset, bytes| {
                if self.meshes.is_pool_on_gpu() {
                    self.gate.note_write();
                }
                self.meshes.write(offset, bytes);
            },
            || self.warm_up.step(&self.gl, &self.programs),
        );
        if let Some(slots) = &mut self.slots {
            slots.fill_view(|level, corner, mip| {
                self.gate.note_write();
                self.atlas.write(level, corner, mip);
            });
        }
    }

    /// Waits until the panel is up to date.
    pub(super) fn upload_panel(&mut self) {
        self.passes.overlay.panel.catch_up(|corner, tile| {
            self.gate.note_write();
            self.atlas.write(0, corner, tile);
        });
    }

    pub(super) fn receive_glyphs(&mut self, waits: bool) {
        let Some(glyphs) = &mut self.glyphs else { return };
        glyphs.receive(waits, |corner, field| {
            self.gate.note_write();
            self.passes.labels.write_glyph(&self.atlas, corner, field);
        });
    }
}
