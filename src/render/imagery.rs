//! Imagery, draped over the areas and under the lines: the coarsest layer first.

use glam::{DVec2, Vec4};

use super::{Frame, depth};
use crate::geo::Rect;
use crate::gl::{DepthTest, DrawState, Uniform};

/// Neighbours overlap by this much of a pixel, so that rounding opens no crack between them.
const OVERLAP_PX: f64 = 0.03;

pub(super) fn draw_everywhere(frame: &Frame) {
    draw(frame, DrawState::OVERLAY.at_depth(depth::ROUTE, DepthTest::Less), frame.scene.view.seen);
}

/// Draws the layers that meet `world`.
pub(super) fn draw(frame: &Frame, state: DrawState, world: Rect) {
    let (view, Some(cache)) = (&frame.scene.view, frame.imagery) else { return };
    frame.set_ground_state(state);
    let program = frame.lighting.select(&frame.programs.imagery);
    for layer in
        frame.scene.drape.layers.drawn.iter().rev().filter(|layer| layer.placed.rect().meets(world))
    {
        let Some(slot) = cache.place(layer.placed.cell) else { continue };
        let cell = layer.placed.rect();
        // Outside the bounds, a JPEG tile is filled with black.
        let bounds =
            cache.bounds.shifted(DVec2::X * (cell.centre().x - cache.bounds.centre().x).round());
        let whole = cell.grown(OVERLAP_PX * view.camera.world_per_px());
        let wanted = if cache.is_cut { whole.within(bounds) } else { whole };
        let Some(shown) = frame.place_on_ground(program, wanted) else { continue };
        let (corner, size) = ((shown.min - cell.min) / cell.size(), shown.size() / cell.size());
        // How much of the slot a pixel spans at depth 1, across the view and along it.
        let span = view.camera.world_per_px() / cell.size().x * DVec2::new(1.0, 1.0 / view.eye.z);
        let slot_in_atlas =
            Vec4::new(slot.x as f32, slot.y as f32, slot.width as f32, 0.0) / frame.atlas_px as f32;
        program
            .set(Uniform::Region, (corner.as_vec2(), size.as_vec2()))
            .set(Uniform::Slot, slot_in_atlas.with_w(0.5 / slot.width as f32))
            .set(Uniform::Screen, (span.as_vec2(), 0.0, 0.0))
            .set(Uniform::Tint, (frame.lighting.light * layer.opacity, layer.opacity));
        frame.quad.draw();
    }
}
