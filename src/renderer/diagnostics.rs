//! The renderer's own figures, for the diagnostics on screen.

use std::sync::atomic::Ordering::Relaxed;

use super::facade::Renderer;
use crate::cache::{PoolBytes, Usage};
use crate::hud::{Diagnostics, DiagnosticsTable};

impl Renderer {
    /// Shows frame time, draw calls, each pool's use and the receiver's state over the map, or
    /// hides them. Call it for every frame: it neither allocates nor waits.
    pub fn set_diagnostics(&mut self, diagnostics: Option<&Diagnostics>) {
        self.diagnostics = diagnostics.copied();
    }

    pub(super) fn diagnostics_table(&self) -> Option<DiagnosticsTable> {
        let host = self.diagnostics?;
        let stats = self.stats();
        let mut table = DiagnosticsTable::default();
        let pair = |usage: Usage| [usage.used, usage.capacity];
        let PoolBytes { meshes, tables } = self.cache.pools();
        let decoded_bytes = self.storage.decoded_bytes.load(Relaxed);
        table.line(format_args!("frame {:.1} ms", host.frame_time.as_secs_f64() * 1000.0));
        table.line(format_args!("{} draws, {} triangles", stats.draw_calls, stats.triangles));
        table.bytes("budget", [stats.used_bytes, stats.limit_bytes]);
        table.bytes("meshes", pair(meshes));
        table.bytes("tables", pair(tables));
        table.bytes("tiles", [decoded_bytes, self.budget.decoded_bytes]);
        if let Some(glyphs) = &self.scene.layers.labels.glyphs {
            table.slots("glyphs", pair(glyphs.slots_in_use()));
        }
        if let Some(imagery) = &self.scene.imagery {
            table.slots("imagery", pair(imagery.slots.slots_in_use()));
        }
        table.line(format_args!("loading {}, shed {}", stats.loading, stats.shed));
        table
            .line(format_args!("errors {}, restarts {}", stats.tile_errors, stats.worker_restarts));
        table.receiver(host.receiver);
        Some(table)
    }
}
