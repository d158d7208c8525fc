//! The inputs that every pass has.

use std::ops::Range;

use glam::Mat4;

use super::draw_list::DrawList;
use super::gas::GasUniforms;
use super::gatherer::VertexSource;
use super::lighting::Lighting;
use super::mesh_pool::MeshPool;
use super::quads::UnitQuad;
use crate::geo::Rect;
use crate::gl::{DrawState, GlContext, Program, VertexFormat};
use crate::view::{Placement, View};

pub(crate) struct Frame<'a> {
    pub gl: &'a GlContext,
    pub view: &'a View,
    pub lighting: Lighting,
    /// There is some only if a puff of fog is in view.
    pub gas: Option<GasUniforms>,
    pub mesh_pool: &'a MeshPool,
    pub draw_list: &'a DrawList,
    pub quad: &'a UnitQuad,
    pub atlas_px: u32,
    /// The screen's pixels for each pixel at the reference density.
    pub pixel_scale: f32,
}

impl Frame<'_> {
    /// Draws a range of the draw list, once [`MeshPool::bind`] has been called.
    pub fn draw_listed(&self, format: VertexFormat, vertices: VertexSource, indices: Range<u32>) {
        self.mesh_pool.draw(self.draw_list, format, vertices, indices);
    }

    /// Sets the state for a shader that uses `on_ground`, with a scissor that ends at the map's far
    /// edge.
    pub fn set_ground_state(&self, state: DrawState) {
        let view = self.view;
        let rows = ((view.surface.far_edge_row().min(1.0) + 1.0) / 2.0 * view.size_px.y).round();
        // A scissor is rounded outward, so this stops short of the last row's edge.
        let far_edge = 2.0 * (rows - 0.25) / view.size_px.y - 1.0;
        let Rect { min, max } = state.scissor.unwrap_or(Rect::CLIP_SPACE);
        let scissor =
            Rect { min: min.with_y(min.y.min(far_edge)), max: max.with_y(max.y.min(far_edge)) };
        self.gl.set_state(DrawState { scissor: Some(scissor), ..state });
    }

    /// Lays the unit quad on the part of `world` that is near the view, and returns that part.
    /// A whole cell may be thousands of screens wide, which is too much for the GPU's floats.
    pub fn place_on_ground(&self, program: &Program, world: Rect) -> Option<Rect> {
        let view = self.view;
        let shown = world.intersection(view.seen.grown(0.01 * view.unit_world));
        let scale = Mat4::from_scale((shown.size() / view.unit_world).as_vec2().extend(1.0));
        let placement = Placement::new(shown.min, view.unit_world);
        program.set_matrix(view.matrix(placement) * scale);
        (shown.size().min_element() > 0.0).then_some(shown)
    }
}
