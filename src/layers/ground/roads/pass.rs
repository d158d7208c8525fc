//! Draws the ground's lines, each cell's only within that cell.
//!
//! On flat ground that is where its areas have written their depth. On terrain the shader clips them.

use crate::draw::{Frame, LINE_FORMAT, LineProgram, WidthScales, depth, ramp};
use crate::gl::{DepthTest, DrawState, Uniform};
use crate::layers::ground::draws::GroundDraw;
use crate::view::View;

/// Widths given in pixels thin out as the map shrinks, or a town would be all road.
pub(crate) fn width_scales(view: &View) -> WidthScales {
    let zoom = view.camera.zoom as f32;
    WidthScales {
        fill: ((zoom - 2.0) / 12.0).clamp(0.45, 1.0),
        casing: ((zoom - 4.0) / 11.5).clamp(0.35, 1.0),
    }
}

pub(crate) fn draw_roads<'a>(
    frame: &Frame,
    lines: &LineProgram,
    draws: impl IntoIterator<Item = &'a GroundDraw>,
) {
    let scales = width_scales(frame.view);
    frame.mesh_pool.bind();
    let (view, program) = (frame.view, lines.select(frame));
    if view.surface.has_terrain() {
        let depth_range = depth::BUILDINGS;
        frame.gl.set_state(DrawState {
            depth_range,
            depth_test: DepthTest::LessOrEqual,
            ..DrawState::OVERLAY
        });
        program.set(Uniform::Rise, (ramp(view.road_far..0.6 * view.road_far), 0.0, 0.0));
    }
    for draw in draws.into_iter().filter(|draw| !draw.lines.is_empty()) {
        if !view.surface.has_terrain() {
            frame.set_ground_state(draw.state(DrawState::OVERLAY, DepthTest::Equal));
        }
        lines.place(frame, draw.placement, scales);
        program.set(Uniform::HazeColour, (frame.lighting.haze, draw.opacity));
        frame.draw_listed(LINE_FORMAT, draw.line_vertices, draw.lines.clone());
    }
}
