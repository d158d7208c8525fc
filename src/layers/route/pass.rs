//! Draws the route line and the turn arrow.

use super::layer::RouteLayer;
use crate::draw::{DoubleBuffer, Frame, LINE_FORMAT, LineProgram, WidthScales, depth};
use crate::gl::{DepthTest, DrawState, GlContext, GlError, Uniform};

const HIDDEN_OPACITY: f32 = 0.5;

pub(crate) struct RoutePass {
    /// Vertices, and then indices.
    buffer: DoubleBuffer,
}

impl RoutePass {
    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        Ok(Self { buffer: DoubleBuffer::new(gl, RouteLayer::BYTES)? })
    }

    /// Returns the bytes uploaded.
    pub fn upload(&mut self, layer: &RouteLayer) -> usize {
        let vertices = layer.mesh().vertex_bytes();
        let indices: &[u8] = bytemuck::cast_slice(layer.mesh().indices());
        let buffer = self.buffer.swap();
        buffer.write(0, vertices);
        buffer.write(vertices.len(), indices);
        vertices.len() + indices.len()
    }

    pub fn draw(&self, frame: &Frame, lines: &LineProgram, layer: &RouteLayer) {
        let (index_offset, count) = (layer.mesh().vertex_bytes().len(), layer.mesh().index_count());
        if count == 0 {
            return;
        }
        let program = lines
            .select(frame)
            .set(Uniform::Haze, (frame.lighting.clear_ramp, frame.lighting.night, 0.0));
        lines.place(frame, layer.placement(), WidthScales { fill: 1.0, casing: 1.0 });
        let buffer = self.buffer.current();
        buffer.bind();
        buffer.use_vertices(LINE_FORMAT, 0);
        frame.set_ground_state(DrawState::OVERLAY.at_depth(depth::OVER_GROUND, DepthTest::Less));
        buffer.draw(index_offset, 0..layer.ahead.end);

        // Through buildings. Writing depth blends each pixel once.
        let once = DrawState { depth_write: true, ..DrawState::OVERLAY };
        frame.set_ground_state(once.at_depth(depth::OVER_GROUND, DepthTest::Greater));
        program.set(Uniform::HazeColour, (frame.lighting.haze, HIDDEN_OPACITY));
        buffer.draw(index_offset, layer.ahead.clone());

        // A translucent white arrow would be lost on a pale wall, so it is solid everywhere.
        frame.set_ground_state(DrawState::OVERLAY.at_depth(depth::OVER_GROUND, DepthTest::Always));
        program.set(Uniform::HazeColour, (frame.lighting.haze, 1.0));
        buffer.draw(index_offset, layer.ahead.end..count);
    }
}
