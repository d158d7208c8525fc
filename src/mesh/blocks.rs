//! A cell's buildings, sorted into blocks along a Z curve, so that a quarter or a sixteenth of the
//! cell can be culled, or stand in for a finer cell.

use std::ops::Range;

use glam::DVec2;

use super::footprint::Footprint;
use super::frame::{CELL_UNITS, packed, unpacked};
use super::surfaces::Surfaces;
use crate::geo::{BoundingBox, Rect, TileId};

const BLOCK_LEVELS: u8 = 2;
pub(crate) const BLOCKS: usize = 1 << (2 * BLOCK_LEVELS);

/// The buildings of a sixteenth of a cell.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Block {
    pub surfaces: Surfaces,
    footprints: [u16; 2],
    corners: [[i16; 2]; 2],
    pub top_dm: u16,
}

impl Block {
    /// The numbers of its buildings.
    pub fn footprints(&self) -> Range<usize> {
        self.footprints[0].into()..self.footprints[1].into()
    }

    pub fn bounds(&self) -> Rect {
        Rect { min: unpacked(self.corners[0]), max: unpacked(self.corners[1]) }
    }

    pub fn plot(&self) -> BoundingBox {
        BoundingBox::new(self.corners, self.top_dm)
    }

    pub(super) fn take_in(&mut self, footprint: &Footprint, number: u16) {
        if self.footprints().is_empty() {
            (self.footprints[0], self.corners) = (number, footprint.corners);
            self.surfaces = footprint.surfaces;
        }
        let bounds =
            self.bounds().extended(footprint.bounds().min).extended(footprint.bounds().max);
        self.corners = [bounds.min, bounds.max].map(packed);
        self.surfaces = self.surfaces.through(footprint.surfaces);
        self.footprints[1] = number + 1;
        self.top_dm = self.top_dm.max(footprint.top_dm);
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Buildings {
    /// Whether the vertices are [`super::FacadeVertex`] and not [`super::PlainVertex`].
    pub textured: bool,
    /// How far an outline may be from the true one.
    pub outline_error_units: f64,
    pub(super) blocks: [Block; BLOCKS],
    /// The bounds of all the blocks.
    pub whole: Block,
}

impl Buildings {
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
