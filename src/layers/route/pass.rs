//! Draws the route line and the turn arrow.

use std::ops::Range;

use super::layer::RouteLayer;
use crate::draw::{DoubleBuffer, Frame, LINE_FORMAT, LineProgram, WidthScales, depth};
use crate::gl::{DepthTest, DrawState, GlContext, GlError, Uniform};

const HIDDEN_OPACITY: f32 = 0.5;
const TUNNEL_OPACITY: f32 = 0.55;

pub(crate) struct RoutePass {
    /// Vertices, and then indices.
    buffer: DoubleBuffer,
    lines: LineProgram,
}

impl RoutePass {
    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        Ok(Self {
            buffer: DoubleBuffer::new(gl, RouteLayer::BYTES)?,
            lines: LineProgram::raised(gl)?,
        })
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

    /// `flat_lines` serves for a route that is all at zero, and so behind whatever stands on the ground.
    pub fn draw(&self, frame: &Frame, flat_lines: &LineProgram, layer: &RouteLayer) {
        let (index_offset, count) = (layer.mesh().vertex_bytes().len(), layer.mesh().index_count());
        if count == 0 {
            return;
        }
        let lines = if layer.is_raised { &self.lines } else { flat_lines };
        let program = lines
            .select(frame)
            .set(Uniform::Haze, (frame.lighting.clear_ramp, frame.lighting.night, 0.0));
        lines.place(frame, layer.placement(), WidthScales { fill: 1.0, casing: 1.0 });
        let buffer = self.buffer.current();
        buffer.bind();
        buffer.use_vertices(LINE_FORMAT, 0);
        let draw = |indices: Range<u32>, depth_test, opacity: f32| {
            if indices.is_empty() {
                return;
            }
            // Writing depth blends each hidden pixel once.
            let depth_write = depth_test == DepthTest::Greater;
            let state = DrawState { depth_write, depth_test, ..DrawState::OVERLAY };
            if layer.is_raised {
                frame.gl.set_state(DrawState { depth_range: depth::BUILDINGS, ..state });
            } else {
                frame.set_ground_state(state.at_depth(depth::OVER_GROUND, depth_test));
            }
            program.set(Uniform::HazeColour, (frame.lighting.haze, opacity));
            buffer.draw(index_offset, indices);
        };
        draw(layer.ahead.end..layer.tunnels_end, DepthTest::Always, TUNNEL_OPACITY);
        draw(0..layer.ahead.end, DepthTest::LessOrEqual, 1.0);
        // Through buildings, decks and ridges.
        draw(layer.ahead.clone(), DepthTest::Greater, HIDDEN_OPACITY);
        // A translucent white arrow would be lost on a pale wall, so it is solid everywhere.
        draw(layer.tunnels_end..count, DepthTest::Always, 1.0);
    }
}
