//! A cell's buildings as the frame loop sees them.

use std::ops::Range;

use glam::Vec3;

use super::mesh::{BUILDING_CELLS, Block, BuildingHeader, Footprint, Footprints, SightLine};
use crate::cache::{CellCache, Resident};
use crate::geo::{Rect, TileId};
use crate::view::{PlacedCell, Placement, View, WorldPoint};

/// The zoom whose scale is the smallest that buildings are drawn at.
const BUILDINGS_FROM_ZOOM: f64 = 13.2;

/// From the depth at which buildings have faded into the ground, to that where they stand whole.
pub(crate) fn rising_depths(view: &View) -> Range<f64> {
    let far = view.detail_far.min((view.camera.zoom - BUILDINGS_FROM_ZOOM).exp2());
    far..0.7 * far
}

/// A cell of buildings to draw, or the part of one that stands in for a finer cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BuildingInstance {
    pub placed: PlacedCell,
    pub region: TileId,
    /// The share of their height that its buildings have reached since they arrived.
    pub risen: f32,
    /// As in its header.
    pub base_m: f32,
}

impl BuildingInstance {
    pub fn area(&self) -> PlacedCell {
        self.placed.with_cell(self.region)
    }

    pub fn placement(&self) -> Placement {
        Placement { base_m: self.base_m.into(), ..self.placed.placement() }
    }

    pub fn eye_in_cell(&self, view: &View) -> EyeInCell {
        let placement = self.placement();
        let units_per_view_unit = view.unit_world / placement.unit_world;
        EyeInCell {
            eye: ((view.eye - view.in_view_units(placement.base())) * units_per_view_unit)
                .as_vec3(),
            units_per_dm: (0.1 / view.unit_m * units_per_view_unit) as f32,
            px_per_grain: (view.unit_px() / view.unit_m / units_per_view_unit) as f32,
        }
    }
}

/// The eye in a cell's units, and what else tells how large a texture's grain is on screen.
pub(crate) struct EyeInCell {
    pub eye: Vec3,
    pub units_per_dm: f32,
    /// A grain's size in pixels is this, times its size in metres, times the eye's distance from the
    /// plane of its face, over the depth squared.
    pub px_per_grain: f32,
}

pub(crate) struct BuildingCell<'a> {
    pub instance: BuildingInstance,
    pub resident: Resident<'a>,
    pub header: &'a BuildingHeader,
    pub footprints: Footprints<'a>,
}

impl<'a> BuildingCell<'a> {
    pub fn get(instance: BuildingInstance, cache: &'a CellCache) -> Option<Self> {
        let resident = cache.get(BUILDING_CELLS.key(instance.placed.cell))?;
        Some(Self {
            instance,
            resident,
            header: resident.header()?,
            footprints: Footprints::of(resident.tables, resident.indices),
        })
    }

    pub fn blocks(&self) -> impl Iterator<Item = &'a Block> + use<'a> {
        let all = self.header.blocks_in(self.instance.placed.cell, self.instance.region);
        all.iter().filter(|block| !block.footprints().is_empty())
    }

    /// A line between two points, in this cell's units.
    pub fn sight_line(&self, target: WorldPoint, eye: WorldPoint) -> SightLine {
        let placement = self.instance.placement();
        let in_cell = |point: WorldPoint| {
            placement.to_mesh(point.world).extend((point.height_m - placement.base_m) * 10.0)
        };
        SightLine { target: in_cell(target), eye: in_cell(eye) }
    }

    /// The buildings that may stand in a line of sight.
    pub fn along(&self, line: SightLine) -> impl Iterator<Item = &'a Footprint> + use<'a> {
        self.footprints_meeting(line.bounds_under(self.header.whole.top_dm))
    }

    /// The buildings whose bounds meet a rectangle in this cell's units.
    pub fn footprints_meeting(&self, area: Rect) -> impl Iterator<Item = &'a Footprint> + use<'a> {
        let all = self.footprints.all;
        let blocks = area.meets(self.header.whole.bounds()).then(|| self.blocks());
        let blocks = blocks.into_iter().flatten().filter(move |block| area.meets(block.bounds()));
        blocks
            .flat_map(move |block| &all[block.footprints()])
            .filter(move |footprint| area.meets(footprint.bounds()))
    }
}
