//! How one source of tiles is divided into cells.

use std::ops::RangeInclusive;

use glam::DVec2;

use super::cell::{MAX_CELLS, PlacedCell};
use crate::cache::TileIndex;
use crate::geo::{Rect, TileId};
use crate::map::Map;
use crate::view::projection::View;

/// Below this pitch, distance counts for less and less.
const OVERHEAD_PITCH_DEG: f64 = 15.0;

/// What a map says that it offers. Its regions may have fewer zooms, and may lie outside the bounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SourceBounds {
    pub bounds: Rect,
    pub min_zoom: u8,
    pub max_zoom: u8,
}

impl SourceBounds {
    pub fn of(map: &Map) -> Self {
        Self { bounds: map.bounds().to_world(), min_zoom: map.min_zoom(), max_zoom: map.max_zoom() }
    }

    /// The copy of the bounds that is nearest to a rectangle.
    pub fn nearest_copy(&self, world: Rect) -> Rect {
        self.bounds.shifted(DVec2::X * (world.centre().x - self.bounds.centre().x).round())
    }

    /// Whether the bounds meet a rectangle, in any copy of the world.
    pub fn meets(&self, world: Rect) -> bool {
        self.nearest_copy(world).meets(world)
    }
}

pub(crate) struct CoverRule<'a> {
    pub view: &'a View,
    pub source: SourceBounds,
    /// With none, the source's bounds are believed.
    pub index: Option<&'a TileIndex>,
    pub first_level: u8,
    pub last_level: u8,
    /// The depth that cells are wanted out to.
    pub far: f64,
    /// The largest that a cell may be on screen.
    pub max_px: f64,
    /// The same from the source's last zoom on, where smaller cells bring no more detail.
    pub max_overzoomed_px: f64,
    /// How far a cell's contents may reach out of it, and above the ground.
    pub overhang_world: f64,
    pub top_m: f64,
    /// How many levels deeper a cell is than its tile.
    pub levels_below_tile: u8,
    /// Whether a cell with no tile of its own is built from an ancestor's data.
    pub builds_from_ancestors: bool,
    /// Whether nothing outside the source's bounds is drawn.
    pub ends_at_bounds: bool,
    /// Whether a search for deeper tiles leaves out the squares that have none.
    pub skips_empty_squares: bool,
    /// The most cells that such a search may add.
    pub max_deep_cells: usize,
}

impl<'a> CoverRule<'a> {
    /// A rule for cells that lie flat on the ground.
    pub fn new(
        view: &'a View,
        source: SourceBounds,
        levels: RangeInclusive<u8>,
        max_px: f64,
    ) -> Self {
        let first_level = source.min_zoom.max(*levels.start());
        Self {
            view,
            source,
            index: None,

            first_level,
            last_level: first_level.max(*levels.end()),
            far: view.far,
            max_px,
            max_overzoomed_px: max_px,
            overhang_world: 0.0,
            top_m: 0.0,
            levels_below_tile: 0,
            builds_from_ancestors: false,
            ends_at_bounds: false,
            skips_empty_squares: true,
            max_deep_cells: MAX_CELLS,
        }
    }

    /// `None` if nothing of the cell can show.
    pub fn place(&self, cell: TileId, world_copy: i8) -> Option<PlacedCell> {
        let placed = PlacedCell { cell, world_copy, distance: 0.0 };
        let rect = placed.rect();
        if self.ends_at_bounds && !self.source.meets(rect) {
            return None;
        }
        (self.view.sees(rect.grown(self.overhang_world), self.top_m, self.far))
            .then(|| PlacedCell { distance: self.view.distance_to(rect), ..placed })
    }

    pub fn is_too_coarse(&self, placed: &PlacedCell) -> bool {
        // From straight above, the edges of the picture are further off but no smaller.
        let overhead = (1.0 - self.view.camera.pitch_deg / OVERHEAD_PITCH_DEG).max(0.0);
        let distance = placed.distance + (1.0 - placed.distance) * overhead;
        let side_px = placed.cell.side() / self.view.camera.world_per_px() / distance.max(1.0);
        let is_overzoomed = placed.cell.z >= self.source.max_zoom;
        let max_px = if is_overzoomed { self.max_overzoomed_px } else { self.max_px };
        placed.cell.z < self.last_level && side_px > max_px
    }

    /// The square of the archive's quadtree that a cell's data would come from.
    pub fn square_of(&self, cell: TileId) -> TileId {
        cell.ancestor(cell.z.min(self.source.max_zoom).saturating_sub(self.levels_below_tile))
    }
}
