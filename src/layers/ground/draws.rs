//! What the passes need to draw one ground cell in this frame.

use std::ops::Range;

use super::vertex::{RANKS_A_LEVEL, SKIRT_RANK};
use crate::draw::{Frame, VertexSource, depth};
use crate::geo::Rect;
use crate::gl::{Cull, DepthTest, DrawState, Program, Uniform};
use crate::view::{MAX_DRAWN, PlacedCell, Placement, View};

pub(crate) struct GroundDraw {
    pub placed: PlacedCell,
    pub placement: Placement,
    /// How many levels finer the finest cell is that lies on it.
    pub levels_under: u8,
    /// In the steps of an 8-bit alpha, or a colour blended over itself would change.
    pub opacity: f32,
    /// Its place in the fade stack, which gives it its depth.
    pub stack_index: usize,
    /// The scissor, in clip space. The rest of the cell is behind buildings.
    pub window: Rect,
    pub area_vertices: VertexSource,
    pub line_vertices: VertexSource,
    /// The areas that may have a pattern, and straight after them the rest. On terrain, the
    /// decals and the surface.
    pub patterned: Range<u32>,
    pub plain: Range<u32>,
    pub lines: Range<u32>,
}

/// How far terrain is pushed back: enough to bare a level road on a steep hillside.
const PUSH_M: f64 = 25.0;
/// The same at the closest zooms, in view units.
const MAX_PUSH: f64 = 0.5;
/// A stand-in goes behind all the ranks of the cell that takes its place, for up to this many levels.
const MAX_LEVELS_UNDER: u8 = 2;
/// One that is so much coarser cuts across valleys, so it goes back by a share of its own width.
const STAND_IN_PUSH_SHARE: f64 = 1.0 / 8.0;

impl GroundDraw {
    /// Sets the state and the uniforms for a selected shader that uses `on_terrain`.
    pub fn place_on_terrain(&self, frame: &Frame, program: &Program, state: DrawState) {
        frame.gl.set_state(DrawState { depth_range: depth::BUILDINGS, cull: Cull::Back, ..state });
        let mut push = (PUSH_M / frame.view.unit_m).min(MAX_PUSH);
        if self.levels_under >= MAX_LEVELS_UNDER {
            let cell = self.placed.rect();
            push += STAND_IN_PUSH_SHARE * (cell.max.x - cell.min.x) / frame.view.unit_world;
        }
        let first_rank = self.levels_under.min(MAX_LEVELS_UNDER) * RANKS_A_LEVEL;
        program.set_matrix(frame.view.matrix(self.placement)).set(
            Uniform::Push,
            [View::Z_PER_NEARNESS as f32, push as f32, first_rank.into(), SKIRT_RANK.into()],
        );
    }

    /// `state` at the cell's own depth, and within its scissor.
    pub fn state(&self, state: DrawState, depth_test: DepthTest) -> DrawState {
        DrawState {
            scissor: Some(self.window),
            ..state.at_depth(depth::ground_cell(self.stack_index), depth_test)
        }
    }
}

pub(crate) type GroundDraws = heapless::Vec<GroundDraw, MAX_DRAWN>;
