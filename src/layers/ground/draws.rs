//! What the passes need to draw one ground cell in this frame.

use std::ops::Range;

use crate::draw::{VertexSource, depth};
use crate::geo::Rect;
use crate::gl::{DepthTest, DrawState};
use crate::view::{MAX_DRAWN, PlacedCell};

pub(crate) struct GroundDraw {
    pub placed: PlacedCell,
    /// In the steps of an 8-bit alpha, or a colour blended over itself would change.
    pub opacity: f32,
    /// Its place in the fade stack, which gives it its depth.
    pub stack_index: usize,
    /// The scissor, in clip space. The rest of the cell is behind buildings.
    pub window: Rect,
    pub area_vertices: VertexSource,
    pub line_vertices: VertexSource,
    /// The areas that may have a pattern, and straight after them the rest.
    pub patterned: Range<u32>,
    pub plain: Range<u32>,
    pub lines: Range<u32>,
}

impl GroundDraw {
    /// `state` at the cell's own depth, and within its scissor.
    pub fn state(&self, state: DrawState, depth_test: DepthTest) -> DrawState {
        DrawState {
            scissor: Some(self.window),
            ..state.at_depth(depth::ground_cell(self.stack_index), depth_test)
        }
    }
}

pub(crate) type GroundDraws = heapless::Vec<GroundDraw, MAX_DRAWN>;
