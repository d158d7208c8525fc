//! Faults that a test bench injects, and the way back from a lost GL context.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::meshes::Meshes;
use super::overlay::UnitQuad;
use super::passes::Passes;
use super::warm_up::WarmUp;
use super::{Programs, RenderError, Renderer};
use crate::atlas::Atlas;
use crate::gl::{GlContext, Texture};
use crate::hud::Panel;

/// Something that goes wrong on the road. Each takes the path that the real fault would.
///
/// The faults of storage bite when a cell is next built, so the camera must see something new.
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
        let storage = &self.recipe.storage;
        match fault {
            Fault::SlowStorage(delay) => {
                let standing = Duration::from_millis(self.board.profile.storage.delay_ms);
                storage.set_delay(standing.saturating_add(delay));
            }
            Fault::ReadErrors(is_on) => storage.fails_reads.store(is_on, Relaxed),
            Fault::MapGone(is_on) => storage.is_gone.store(is_on, Relaxed),
            Fault::DamagedTiles(is_on) => storage.damages_tiles.store(is_on, Relaxed),
            Fault::WorkerPanic => return storage.panics.store(true, Relaxed),
            Fault::BudgetPressure(share) => return self.cache.withhold(share),
            Fault::LostContext if self.is_context_lost() => return,
            Fault::LostContext => {
                // The context lives on, so it must not be left holding the two large pools.
                self.meshes.release();
                return self.atlas.destroy();
            }
        }
        storage.flushes.store(true, Relaxed);
    }

    /// Whether the GL context has lost the renderer's objects, as after a reset of the GPU.
    /// Frames draw nothing until [`Self::restore`].
    pub fn is_context_lost(&self) -> bool {
        !self.atlas.exists()
    }

    /// Makes the renderer's GL objects again in a fresh context, and loads the map afresh. Every
    /// setting is kept. The old objects are abandoned, not deleted. On error, it can be tried again.
    pub fn restore(&mut self, gl: &GlContext) -> Result<(), RenderError> {
        // Reading textures takes megabytes, which the worker's pools lend.
        self.cache.stop();
        self.gl.abandon_objects();
        self.meshes.release();
        self.repeats = Default::default();
        gl.make_current();
        let (profile, theme) = (&self.board.profile, self.theme.clone());
        let art = Atlas::new(&theme, &self.board)?;
        let atlas = Texture::new(gl, self.budget.atlas_px, profile.atlas.filter)?;
        let panel = Panel::new(profile, self.budget.atlas_px).map_err(RenderError::Worker)?;
        let route = self.passes.route.mesh.route().cloned();
        let passes = Passes::new(gl, &self.board, &self.budget, &atlas, panel)?;
        self.programs = Programs::new(gl, profile.fog.most_puffs > 0)?;
        self.warm_up = WarmUp::new(gl)?;
        gl.release_compiler();
        (self.meshes, self.quad) = (Meshes::new(gl, &self.budget)?, UnitQuad::new(gl)?);
        let old = std::mem::replace(&mut self.passes, passes).overlay;
        (self.passes.overlay.state, self.atlas, self.gl) = (old.state, atlas, gl.clone());

        self.passes.overlay.panel.set_fonts(&self.recipe.fonts);
        self.set_route(route.as_ref());
        let look = self.look;
        self.dress(&theme, art);
        self.look = look;
        self.reload()
    }
}
