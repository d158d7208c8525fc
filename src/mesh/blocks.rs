//! Where a cell's buildings lie among its indices.
//!
//! They are sorted into blocks along a Z curve, so that a quarter or a sixteenth of the cell can be
//! culled, or stand in for a finer cell. Roofs come before walls, most of which they hide: block by
//! block in a plain cell, and all together in a textured one, since a roof loses its texture long
//! before a wall does. Walls that stand against a neighbour come last, where they can be left undrawn.

use std::ops::Range;

use glam::DVec2;

use super::footprint::Footprint;
use super::frame::{CELL_UNITS, packed, unpacked};
use crate::geo::{Rect, TileId};

const BLOCK_LEVELS: u8 = 2;
pub(crate) const BLOCKS: usize = 1 << (2 * BLOCK_LEVELS);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Side {
    Roofs,
    BareWalls,
    CoveredWalls,
}

impl Side {
    pub const ALL: [Self; 3] = [Self::Roofs, Self::BareWalls, Self::CoveredWalls];
}

/// The buildings of a sixteenth of a cell.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Block {
    /// For each [`Side`].
    indices: [[u32; 2]; 3],
    footprints: [u16; 2],
    pub corners: [[i16; 2]; 2],
    pub top_dm: u16,
}

impl Block {
    pub fn indices(&self, side: Side) -> Range<u32> {
        let [start, end] = self.indices[side as usize];
        start..end
    }

    pub(super) fn set_indices(&mut self, side: Side, indices: Range<u32>) {
        self.indices[side as usize] = [indices.start, indices.end];
    }

    /// The index at which each side of one of its buildings begins.
    pub fn first_indices(&self, footprint: &Footprint) -> [u32; 3] {
        Side::ALL
            .map(|side| self.indices(side).start + 3 * u32::from(footprint.starts[side as usize]))
    }

    /// The numbers of its buildings.
    pub fn footprints(&self) -> Range<usize> {
        self.footprints[0].into()..self.footprints[1].into()
    }

    pub fn bounds(&self) -> Rect {
        Rect { min: unpacked(self.corners[0]), max: unpacked(self.corners[1]) }
    }

    pub(super) fn take_in(&mut self, footprint: &Footprint, number: u16) {
        if self.footprints().is_empty() {
            (self.footprints[0], self.corners) = (number, footprint.corners);
        }
        let bounds =
            self.bounds().extended(footprint.bounds().min).extended(footprint.bounds().max);
        self.corners = [bounds.min, bounds.max].map(packed);
        self.footprints[1] = number + 1;
        self.top_dm = self.top_dm.max(footprint.top_dm);
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Buildings {
    /// Whether the vertices are [`super::FacadeVertex`] and not [`super::PlainVertex`].
    pub textured: bool,
    pub(super) blocks: [Block; BLOCKS],
    /// The bounds of all the blocks.
    pub whole: Block,
}

impl Buildings {
    /// How many blocks in a row have all their roofs before any of their walls.
    pub fn group_length(&self) -> usize {
        if self.textured { BLOCKS } else { 1 }
    }

    /// The blocks of `cell` that lie in `region`, which is the cell itself or a descendant.
    pub fn blocks_in(&self, cell: TileId, region: TileId) -> &[Block] {
        let depth = (region.z - cell.z).min(BLOCK_LEVELS);
        let region = region.ancestor(cell.z + depth);
        let spare = BLOCK_LEVELS - depth;
        let first = z_curve(
            (region.x - (cell.x << depth)) << spare,
            (region.y - (cell.y << depth)) << spare,
        );
        &self.blocks[first as usize..][..1 << (2 * spare)]
    }
}

/// The number of the block that a point of the cell is in.
pub(super) fn block_at(point: DVec2) -> u32 {
    let place = point / CELL_UNITS * f64::from(1 << BLOCK_LEVELS);
    z_curve(place.x as u32, place.y as u32)
}

fn z_curve(column: u32, row: u32) -> u32 {
    (column & 1) | (row & 1) << 1 | (column & 2) << 1 | (row & 2) << 2
}
