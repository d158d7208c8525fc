//! Every GL object of a renderer. Nothing here needs to outlive a lost context.

use super::passes::Passes;
use super::warm_up::WarmUp;
use crate::board::{Board, Budget};
use crate::draw::{MeshPool, UnitQuad};
use crate::gl::{GlContext, GlError, Texture};

pub(crate) struct Gpu {
    pub gl: GlContext,
    pub atlas: Texture,
    pub mesh_pool: MeshPool,
    pub quad: UnitQuad,
    pub passes: Passes,
    pub warm_up: WarmUp,
}

impl Gpu {
    pub fn new(gl: &GlContext, board: &Board, budget: &Budget) -> Result<Self, GlError> {
        gl.make_current();
        let atlas = Texture::new(gl, budget.atlas_px, board.profile.atlas.filter)?;
        let passes = Passes::new(gl, board)?;
        gl.release_compiler();
        Ok(Self {
            gl: gl.clone(),
            atlas,
            passes,
            warm_up: WarmUp::new(gl)?,
            mesh_pool: MeshPool::new(gl, budget)?,
            quad: UnitQuad::new(gl)?,
        })
    }

    pub fn is_lost(&self) -> bool {
        !self.atlas.exists()
    }

    /// Makes the context current, and undoes whatever a host that shares it has done to its state.
    pub fn claim(&self) {
        self.gl.make_current();
        if self.gl.is_shared() && !self.is_lost() {
            self.gl.reset_state();
            self.atlas.reclaim_unit();
            self.passes.reclaim_units();
        }
    }
}
