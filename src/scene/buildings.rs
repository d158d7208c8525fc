//! A cell's buildings as the frame loop sees them.

use glam::DVec3;

use super::PlacedCell;
use crate::cache::{CellCache, Resident};
use crate::geo::TileId;
use crate::mesh::{Block, Buildings, CellKey, Contents, Footprint, Footprints, Part, SightLine};

/// A cell of buildings to draw, or the part of one that stands in for a finer cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BuildingItem {
    pub placed: PlacedCell,
    pub region: TileId,
    /// The share of their height that its buildings have reached since they arrived.
    pub risen: f32,
}

impl BuildingItem {
    pub(super) fn area(&self) -> PlacedCell {
        self.placed.with_cell(self.region)
    }
}

pub(crate) struct BuildingCell<'a> {
    pub item: BuildingItem,
    pub resident: Resident<'a>,
    pub buildings: &'a Buildings,
    pub footprints: Footprints<'a>,
}

impl<'a> BuildingCell<'a> {
    pub fn get(item: BuildingItem, cache: &'a CellCache) -> Option<Self> {
        let resident = cache.get(CellKey { part: Part::Buildings, cell: item.placed.cell })?;
        let Contents::Buildings(buildings) = resident.contents else { return None };
        Some(Self { item, resident, buildings, footprints: Footprints::of(resident.tables) })
    }

    pub fn blocks(&self) -> impl Iterator<Item = &'a Block> + use<'a> {
        let all = self.buildings.blocks_in(self.item.placed.cell, self.item.region);
        all.iter().filter(|block| !block.footprints().is_empty())
    }

    /// A line between two world positions with heights in metres, in this cell's units.
    pub fn sight_line(&self, target: DVec3, eye: DVec3) -> SightLine {
        let (origin, unit) = self.item.placed.placement();
        let in_cell = |point: DVec3| ((point.truncate() - origin) / unit).extend(point.z * 10.0);
        SightLine { target: in_cell(target), eye: in_cell(eye) }
    }

    /// The buildings that may stand in a line of sight.
    pub fn along(&self, line: SightLine) -> impl Iterator<Item = &'a Footprint> + use<'a> {
        let all = self.footprints.all;
        let blocks =
            self.blocks().filter(move |block| line.meets_box(block.bounds(), block.top_dm));
        blocks.flat_map(move |block| &all[block.footprints()])
    }
}
