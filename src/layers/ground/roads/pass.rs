//! Draws the ground's lines, each cell's only where its areas have written their depth.

use crate::draw::{Frame, LINE_FORMAT, LineProgram, WidthScales};
use crate::gl::{DepthTest, DrawState, Uniform};
use crate::layers::ground::draws::GroundDraw;

pub(crate) fn draw_roads<'a>(
    frame: &Frame,
    lines: &LineProgram,
    draws: impl IntoIterator<Item = &'a GroundDraw>,
) {
    // Widths given in pixels thin out as the map shrinks, or a town would be all road.
    let zoom = frame.view.camera.zoom as f32;
    let scales = WidthScales {
        fill: ((zoom - 2.0) / 12.0).clamp(0.45, 1.0),
        casing: ((zoom - 4.0) / 11.5).clamp(0.35, 1.0),
    };
    frame.mesh_pool.bind();
    let program = lines.select(frame);
    for draw in draws.into_iter().filter(|draw| !draw.lines.is_empty()) {
        frame.set_ground_state(draw.state(DrawState::OVERLAY, DepthTest::Equal));
        lines.place(frame, draw.placed.placement(), scales);
        program.set(Uniform::HazeColour, (frame.lighting.haze, draw.opacity));
        frame.draw_listed(LINE_FORMAT, draw.line_vertices, draw.lines.clone());
    }
}
