//! The cells of a tile cover.

use glam::DVec2;

use crate::geo::{Rect, TileId};
use crate::mesh::CELL_UNITS;
use crate::view::placement::Placement;

pub(crate) const MAX_CELLS: usize = 64;
/// Stand-ins may be more than the cells that they stand in for.
pub(crate) const MAX_DRAWN: usize = MAX_CELLS + MAX_CELLS / 2;

/// Cells, the nearest first. They overlap only where a region that has only deep tiles lies on a
/// coarser cell of ground.
pub(crate) type TileCover = heapless::Vec<PlacedCell, MAX_CELLS>;

/// A cell in one copy of the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlacedCell {
    pub cell: TileId,
    pub world_copy: i8,
    /// From the eye, in view units.
    pub distance: f64,
}

impl PlacedCell {
    pub fn rect(&self) -> Rect {
        self.cell.world_rect().shifted(DVec2::X * f64::from(self.world_copy))
    }

    pub fn placement(&self) -> Placement {
        Placement::new(self.rect().min, self.cell.side() / CELL_UNITS)
    }

    /// Where a rectangle in this cell's units is in the world.
    pub fn to_world(self, in_cell: Rect) -> Rect {
        let placement = self.placement();
        Rect { min: placement.to_world(in_cell.min), max: placement.to_world(in_cell.max) }
    }

    pub fn is(&self, other: &Self) -> bool {
        (self.cell, self.world_copy) == (other.cell, other.world_copy)
    }

    /// Whether `other` is this cell or lies within it.
    pub fn holds(&self, other: &Self) -> bool {
        other.cell.z >= self.cell.z && self.is(&other.with_cell(other.cell.ancestor(self.cell.z)))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.holds(other) || other.holds(self)
    }

    /// Another cell in the same copy of the world, and about as far.
    pub fn with_cell(self, cell: TileId) -> Self {
        Self { cell, ..self }
    }
}
