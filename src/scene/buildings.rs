//! A cell's buildings as the frame loop sees them.

use glam::{DVec3, Vec3};

use super::PlacedCell;
use crate::cache::{CellCache, Resident};
use crate::camera::View;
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

/// What tells how large a texture's grain is on screen, in a cell's units.
pub(crate) struct Lens {
    pub eye: Vec3,
    pub units_per_dm: f32,
    /// Times a grain in metres and the eye's distance from its surface, over the depth squared.
    pub px_per_grain: f32,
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
        Some(Self {
            item,
            resident,
            buildings,
            footprints: Footprints::of(resident.tables, resident.indices),
        })
    }

    pub fn blocks(&self) -> impl Iterator<Item = &'a Block> + use<'a> {
        let all = self.buildings.blocks_in(self.item.placed.cell, self.item.region);
        all.iter().filter(|block| !block.footprints().is_empty())
    }

    pub fn lens(&self, view: &View) -> Lens {
        let (origin, unit_world) = self.item.placed.placement();
        let units_per_view_unit = view.unit_world / unit_world;
        Lens {
            eye: ((view.eye - view.to_view(origin).extend(0.0)) * units_per_view_unit).as_vec3(),
            units_per_dm: (0.1 / view.unit_m * units_per_view_unit) as f32,
            px_per_grain: (view.unit_px() / view.unit_m / units_per_view_unit) as f32,
        }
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
        let under = line.bounds_under(self.buildings.whole.top_dm);
        let blocks = under.meets(self.buildings.whole.bounds()).then(|| self.blocks());
        let blocks = blocks.into_iter().flatten().filter(move |block| under.meets(block.bounds()));
        blocks
            .flat_map(move |block| &all[block.footprints()])
            .filter(move |footprint| under.meets(footprint.bounds()))
    }
}
