//! The route line, solid on open ground and translucent through buildings, and the turn arrow.

use glam::Vec2;

use super::ground::{place_lines, select_lines};
use super::shaders::LINE_FORMAT;
use super::{Frame, depth};
use crate::camera::View;
use crate::gl::{Buffer, DepthTest, DrawState, GlContext, GlError, Uniform};
use crate::mesh::RouteMesh;
use crate::scene::Pane;
use crate::theme::Style;

const HIDDEN_OPACITY: f32 = 0.5;
const ARROW_HALF_WIDTH_PX: f32 = 8.0;

pub(super) struct RouteLine {
    pub mesh: RouteMesh,
    /// Used in turn, so that a write never waits for the last frame's draw.
    buffers: [Buffer; 2],
}

impl RouteLine {
    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        let buffers = [Buffer::new(gl, RouteMesh::BYTES)?, Buffer::new(gl, RouteMesh::BYTES)?];
        Ok(Self { mesh: RouteMesh::new(), buffers })
    }

    /// Returns the bytes uploaded.
    pub fn update(&mut self, view: &View, pixel_scale: f32, style: &Style) -> usize {
        if !self.mesh.update(view.seen, view.camera.world_per_px(), pixel_scale, style) {
            return 0;
        }
        let vertices = self.mesh.mesh().vertex_bytes();
        let indices: &[u8] = bytemuck::cast_slice(self.mesh.mesh().indices());
        self.buffers.swap(0, 1);
        self.buffers[0].write(0, vertices);
        self.buffers[0].write(vertices.len(), indices);
        vertices.len() + indices.len()
    }

    pub fn draw(&self, frame: &Frame) {
        let mesh = self.mesh.mesh();
        let (index_offset, count) = (mesh.vertex_bytes().len(), mesh.index_count());
        if count == 0 {
            return;
        }
        let program = select_lines(frame)
            .set(Uniform::Haze, (frame.lighting.clear_ramp, frame.lighting.night, 0.0));
        place_lines(frame, program, self.mesh.placement(), [1.0; 2]);
        self.buffers[0].bind();
        self.buffers[0].use_vertices(LINE_FORMAT, 0);
        frame.set_ground_state(DrawState::OVERLAY.at_depth(depth::ROUTE, DepthTest::Less));
        let ahead = self.mesh.ahead.clone();
        self.buffers[0].draw(index_offset, 0..ahead.end);

        // Writing depth blends each pixel once.
        let once = DrawState { depth_write: true, ..DrawState::OVERLAY };
        frame.set_ground_state(once.at_depth(depth::ROUTE, DepthTest::Greater));
        program.set(Uniform::HazeColour, (frame.lighting.haze, HIDDEN_OPACITY));
        self.buffers[0].draw(index_offset, ahead.clone());

        // A translucent white arrow would be lost on a pale wall, so it is solid everywhere.
        frame.set_ground_state(DrawState::OVERLAY.at_depth(depth::ROUTE, DepthTest::Always));
        program.set(Uniform::HazeColour, (frame.lighting.haze, 1.0));
        self.buffers[0].draw(index_offset, ahead.end..count);
    }

    /// The parts of the screen that the turn arrow takes, which labels must keep off.
    pub fn reserved(&self, view: &View, pixel_scale: f32) -> impl Iterator<Item = Pane> {
        let pixel = |world| view.pixel_of(view.nearest_copy(world)).map(|pixel| pixel.as_vec2());
        let spine = self.mesh.arrow_spine.map(|spine| spine.map(pixel)).unwrap_or_default();
        (1..spine.len()).filter_map(move |index| {
            let (from, to) = (spine[index - 1]?, spine[index]?);
            let half = Vec2::new(from.distance(to) / 2.0, ARROW_HALF_WIDTH_PX * pixel_scale);
            Some(Pane {
                axis: (to - from).try_normalize()?,
                ..Pane::upright(from.midpoint(to), half)
            })
        })
    }
}
