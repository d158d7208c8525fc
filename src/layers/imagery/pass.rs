//! Draws imagery, the coarsest cells first.

use glam::{DVec2, Vec4};

use super::layer::ImageryLayer;
use crate::draw::{Frame, depth, shader_files};
use crate::geo::Rect;
use crate::gl::{DepthTest, DrawState, GlContext, GlError, Program, Shader, Uniform};

/// Neighbours overlap by this much of a pixel, so that rounding opens no crack between them.
const OVERLAP_PX: f64 = 0.03;

pub(crate) const IMAGERY_SHADER: Shader =
    Shader { attributes: &["a_corner"], ..shader_files!("imagery") };

pub(crate) struct ImageryPass(Program);

impl ImageryPass {
    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        Program::new(gl, IMAGERY_SHADER, &[]).map(Self)
    }

    /// Draws it on all the ground that shows.
    pub fn draw(&self, frame: &Frame, imagery: &ImageryLayer) {
        let state = DrawState::OVERLAY.at_depth(depth::OVER_GROUND, DepthTest::Less);
        self.draw_within(frame, imagery, state, frame.view.seen);
    }

    /// Draws the cells that meet `world`.
    pub fn draw_within(
        &self,
        frame: &Frame,
        imagery: &ImageryLayer,
        state: DrawState,
        world: Rect,
    ) {
        let (view, slots) = (frame.view, &imagery.slots);
        frame.set_ground_state(state);
        let program = frame.lighting.select(&self.0);
        for drawn in
            imagery.stack.drawn.iter().rev().filter(|drawn| drawn.placed.rect().meets(world))
        {
            let Some(slot) = slots.place(drawn.placed.cell) else { continue };
            let cell = drawn.placed.rect();
            // Outside the bounds, a JPEG tile is filled with black.
            let bounds = slots.source.nearest_copy(cell);
            let whole = cell.grown(OVERLAP_PX * view.camera.world_per_px());
            let wanted = if slots.ends_at_bounds { whole.intersection(bounds) } else { whole };
            let Some(shown) = frame.place_on_ground(program, wanted) else { continue };
            let (corner, size) = ((shown.min - cell.min) / cell.size(), shown.size() / cell.size());
            // How much of the slot a pixel spans at depth 1, across the view and along it.
            let span = view.camera.world_per_px() / cell.size().x
                * DVec2::new(1.0, 1.0 / view.surface.eye_height());
            let slot_in_atlas = Vec4::new(slot.x as f32, slot.y as f32, slot.width as f32, 0.0)
                / frame.atlas_px as f32;
            program
                .set(Uniform::Region, (corner.as_vec2(), size.as_vec2()))
                .set(Uniform::Slot, slot_in_atlas.with_w(0.5 / slot.width as f32))
                .set(Uniform::Screen, (span.as_vec2(), 0.0, 0.0))
                .set(Uniform::Tint, (frame.lighting.light * drawn.opacity, drawn.opacity));
            frame.quad.draw();
        }
    }
}
