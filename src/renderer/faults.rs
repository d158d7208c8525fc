//! Faults that a test bench injects, and the way back from a lost GL context.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::error::RenderError;
use super::facade::Renderer;
use super::gpu::Gpu;
use crate::atlas::Atlas;
use crate::gl::GlContext;

/// Something that goes wrong on the road. Each takes the path that the real fault would.
///
/// The faults of storage take effect when a cell is next built, so the camera must see something new.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fault {
    /// Every read of a tile takes this much longer, up to ten seconds. Zero ends it.
    SlowStorage(Duration),
    /// Whether every read of a tile fails.
    ReadErrors(bool),
    /// Whether the archives' device is gone. When it is back, they are opened again by their paths.
    MapGone(bool),
    /// Whether every tile reads as garbage.
    DamagedTiles(bool),
    /// The tile worker panics in its next job.
    WorkerPanic,
    /// This share of the pools for cells is withheld. Zero ends it.
    BudgetPressure(f64),
    /// The renderer's GL objects are gone, until [`Renderer::restore`].
    LostContext,
}

impl Renderer {
    /// Starts or ends a fault, to test that a drive survives it.
    pub fn inject(&mut self, fault: Fault) {
        let storage = &self.storage;
        match fault {
            Fault::SlowStorage(delay) => {
                let usual = Duration::from_millis(self.board.profile.storage.delay_ms);
                storage.set_delay(usual.saturating_add(delay));
            }
            Fault::ReadErrors(is_on) => storage.fails_reads.store(is_on, Relaxed),
            Fault::MapGone(is_on) => storage.is_gone.store(is_on, Relaxed),
            Fault::DamagedTiles(is_on) => storage.damages_tiles.store(is_on, Relaxed),
            Fault::WorkerPanic => return storage.panics.store(true, Relaxed),
            Fault::BudgetPressure(share) => return self.cache.withhold(share),
            Fault::LostContext if self.is_context_lost() => return,
            Fault::LostContext => {
                // The context lives on, so it must not be left holding the two large pools.
                self.gpu.mesh_pool.release();
                return self.gpu.atlas.destroy();
            }
        }
        storage.flushes.store(true, Relaxed);
    }

    /// Whether the GL context has lost the renderer's objects, as after a reset of the GPU.
    /// Frames draw nothing until [`Self::restore`].
    pub fn is_context_lost(&self) -> bool {
        self.gpu.is_lost()
    }

    /// Makes the renderer's GL objects again in a fresh context, and loads the map afresh. Every
    /// setting is kept. The old objects are abandoned, not deleted. On error, it can be tried again.
    pub fn restore(&mut self, gl: &GlContext) -> Result<(), RenderError> {
        // Reading textures takes megabytes, which the worker's pools lend.
        self.cache.stop();
        self.gpu.gl.abandon_objects();
        self.gpu.mesh_pool.release();
        self.skipper = Default::default();
        let theme = self.theme.clone();
        let art = Atlas::new(&theme, &self.board)?;
        self.gpu = Gpu::new(gl, &self.board, &self.budget)?;
        self.fill_new_gpu();

        let look = self.look;
        self.apply_theme(&theme, art);
        self.look = look;
        self.reload()
    }
}
