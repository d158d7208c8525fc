//! The renderer, and the passes that make up a frame.

mod backdrop;
mod blur;
mod buildings;
mod diagnostics;
mod faults;
mod fog;
#[cfg(test)]
#[cfg(feature = "headless")]
mod fog_tests;
mod frame_loop;
mod ground;
mod head_start;
mod imagery;
mod label_quads;
mod labels;
mod lighting;
mod meshes;
mod notice;
mod overlay;
mod passes;
#[cfg(feature = "headless")]
mod probe;
mod renderer;
mod repeats;
mod route;
#[cfg(test)]
#[cfg(feature = "headless")]
mod seam_tests;
mod shaders;
mod sprites;
mod stats;
mod survey;
mod upload_gate;
mod uploads;
mod warm_up;

use crate::cache::{CellCache, ImageryCache};
use crate::geo::Rect;
use crate::gl::{DrawState, GlContext, Program};
use crate::scene::Scene;
pub use faults::Fault;
pub use head_start::HeadStart;
use lighting::Lighting;
pub use notice::Notice;
#[cfg(feature = "headless")]
pub use probe::ShaderCheck;
#[cfg(feature = "headless")]
pub(crate) use probe::{PROBE_PX, check_shaders};
pub use renderer::{RenderError, Renderer};
use shaders::Programs;
pub use stats::{ShownLabel, Stats};
pub use survey::{FrameSurvey, Stall};

/// The depth buffer is shared out. Buildings have most of it; the ground is flat and behind them
/// all, so each of its layers needs only one value.
mod depth {
    pub const LABELS: [f32; 2] = [0.0, 0.25];
    pub const BUILDINGS: [f32; 2] = [0.251, 0.979];
    pub const ROUTE: f32 = 0.98;
    pub const BACKDROP: f32 = 0.988;

    /// Four steps of a 16-bit buffer apart.
    pub fn ground_cell(index: usize) -> f32 {
        0.981 + index as f32 / 16_384.0
    }
}

/// All that a pass draws from.
struct Frame<'a> {
    gl: &'a GlContext,
    programs: &'a Programs,
    scene: &'a Scene,
    cache: &'a CellCache,
    imagery: Option<&'a ImageryCache>,
    atlas_px: u32,
    meshes: &'a meshes::Meshes,
    lighting: Lighting,
    /// There is some only if a puff is in view.
    fog: Option<&'a fog::FogPass>,
    quad: &'a overlay::UnitQuad,
    pixel_scale: f32,
}

impl Frame<'_> {
    /// Sets the state for a shader that uses `on_ground`, with a scissor that ends at the map's far edge.
    fn set_ground_state(&self, state: DrawState) {
        let view = &self.scene.view;
        let rows = ((view.far_edge_ndc().min(1.0) + 1.0) / 2.0 * view.size_px.y).round();
        // A scissor is rounded outward, so this stops short of the last row's edge.
        let far_edge = 2.0 * (rows - 0.25) / view.size_px.y - 1.0;
        let Rect { min, max } = state.scissor.unwrap_or(Rect::CLIP_SPACE);
        let window =
            Rect { min: min.with_y(min.y.min(far_edge)), max: max.with_y(max.y.min(far_edge)) };
        self.gl.set_state(DrawState { scissor: Some(window), ..state });
    }

    /// Lays the unit quad on the part of `world` that is near the view, and returns that part.
    /// A whole cell may be thousands of screens wide, which is too much for the GPU's floats.
    fn place_on_ground(&self, program: &Program, world: Rect) -> Option<Rect> {
        let view = &self.scene.view;
        let shown = world.within(view.seen.grown(0.01 * view.unit_world));
        let scale = glam::Mat4::from_scale((shown.size() / view.unit_world).as_vec2().extend(1.0));
        program.set_matrix(view.matrix(shown.min, view.unit_world) * scale);
        (shown.size().min_element() > 0.0).then_some(shown)
    }
}
