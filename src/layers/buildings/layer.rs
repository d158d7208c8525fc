//! The buildings' cells in this frame, and how far each has risen.

use super::cell::{BuildingCell, BuildingInstance, rising_depths};
use super::culler::Shading;
use super::draws::BuildingDraws;
use super::mesh::{
    BUILDING_CELLS, BUILDING_LEVELS, BuildingHeader, FacadeVertex, GROUND_BYTES, OVERHANG_WORLD,
    PlainVertex,
};
use super::sinking::SinkingBuildings;
use super::stand_in::for_each_stand_in;
use crate::cache::CellCache;
use crate::draw::{DrawList, GatherStream, StreamFull};
use crate::geo::{Rect, TileId};
use crate::layers::cell_layer::{CellLayer, CullContext, UpdateContext};
use crate::mesh::CellKind;
use crate::view::{
    CoverRule, MAX_DRAWN, OcclusionMask, Prism, SourceBounds, TileCover, View, WorldPoint,
    tile_cover,
};

const MAX_CELL_PX: f64 = 720.0;
/// Buildings are looked for up to this height, before it is known how tall they are.
const TALL_BUILDING_M: f64 = 300.0;
/// A wall that moves catches the eye more than a colour that changes, so it takes longer than a fade.
const RISE_DURATIONS: f64 = 1.5;

/// The cells of buildings that a view needs.
pub(crate) fn building_cover(view: &View, map: SourceBounds) -> TileCover {
    let rule = CoverRule {
        far: rising_depths(view).start,
        overhang_world: OVERHANG_WORLD,
        top_m: TALL_BUILDING_M,
        // Buildings end too near the eye for it to be worth asking where the tiles are.
        skips_empty_squares: false,
        ..CoverRule::new(view, map, BUILDING_LEVELS, MAX_CELL_PX)
    };
    tile_cover(&rule).0
}

pub(crate) struct BuildingLayer {
    pub sinkings: SinkingBuildings,
    pub draws: Box<BuildingDraws>,
    /// The nearest first.
    instances: heapless::Vec<BuildingInstance, MAX_DRAWN>,
    last_cover: TileCover,
}

impl BuildingLayer {
    pub fn new() -> Self {
        Self {
            sinkings: SinkingBuildings::default(),
            draws: Box::new(BuildingDraws::new(0)),
            instances: heapless::Vec::new(),
            last_cover: TileCover::new(),
        }
    }

    /// Those that are drawn, the nearest first.
    pub fn cells<'a>(&'a self, cache: &'a CellCache) -> impl Iterator<Item = BuildingCell<'a>> {
        resident_cells(&self.instances, cache)
    }

    /// Lowers the buildings that hide the vehicle, and raises those that no longer do.
    pub fn sink(
        &mut self,
        view: &View,
        vehicle: Option<WorldPoint>,
        cache: &CellCache,
        elapsed_s: f64,
    ) {
        let in_view = |point: &WorldPoint| view.sees(Rect::square(point.world, 0.0), 0.0, view.far);
        let cells = resident_cells(&self.instances, cache);
        self.sinkings.update(view, vehicle.filter(in_view), cells, elapsed_s);
    }
}

fn resident_cells<'a>(
    instances: &'a [BuildingInstance],
    cache: &'a CellCache,
) -> impl Iterator<Item = BuildingCell<'a>> {
    instances.iter().filter_map(|&instance| BuildingCell::get(instance, cache))
}

impl CellLayer for BuildingLayer {
    fn kind(&self) -> &'static CellKind {
        &BUILDING_CELLS
    }

    fn cover(&self, view: &View, map: SourceBounds, _: &TileCover) -> TileCover {
        building_cover(view, map)
    }

    /// Buildings rise where there were none. One level takes another's place at the height reached.
    fn update(&mut self, wanted: &TileCover, context: &UpdateContext) {
        let old = std::mem::take(&mut self.instances);
        if !context.style.buildings {
            return;
        }
        let is_ready = |cell| context.cache.get(BUILDING_CELLS.key(cell)).is_some();
        let rise = context.fade.rate(context.elapsed_s / RISE_DURATIONS);
        for placed in wanted {
            for_each_stand_in(placed.cell, &is_ready, &mut |stand_in| {
                let area = placed.with_cell(stand_in.region);
                let before =
                    old.iter().filter(|old| old.area().overlaps(&area)).map(|old| old.risen);
                // A cell that scrolls in at the edge of the view stands whole at once.
                let was_in_view = || self.last_cover.iter().any(|seen| seen.overlaps(&area));
                let risen = before
                    .reduce(f32::max)
                    .unwrap_or_else(|| if was_in_view() { 0.0 } else { 1.0 });
                let resident = context.cache.get(BUILDING_CELLS.key(stand_in.cell));
                let header = resident.and_then(|it| it.header::<BuildingHeader>());
                // With no room, the farthest buildings wait for their own cells.
                let _ = self.instances.push(BuildingInstance {
                    placed: placed.with_cell(stand_in.cell),
                    region: stand_in.region,
                    risen: (risen + rise).min(1.0),
                    base_m: header.map_or(0.0, |header| header.base_m),
                });
            });
        }
        self.last_cover.clone_from(wanted);
    }

    fn for_each_drawn_cell(&self, visit: &mut dyn FnMut(TileId)) {
        for instance in &self.instances {
            visit(instance.placed.cell);
        }
    }

    fn add_occluders(&self, cache: &CellCache, mask: &mut OcclusionMask) {
        // Beyond where they stand whole, buildings shrink into the ground.
        let max_depth = rising_depths(mask.view).end;
        for cell in self.cells(cache) {
            let placed = cell.instance.placed;
            let to_eye = mask.view.to_eye_space(placed.placement());
            for block in cell.blocks() {
                let top_m = f64::from(block.top_dm) / 10.0;
                if !mask.is_tall(block.top_dm)
                    || !mask.view.sees(placed.to_world(block.bounds()), top_m, max_depth)
                {
                    continue;
                }
                for footprint in &cell.footprints.all[block.footprints()] {
                    if mask.is_tall(footprint.top_dm) {
                        let corners = cell.footprints.rings(footprint).next().unwrap_or_default();
                        let prism =
                            Prism { corners, base_dm: footprint.base_dm, top_dm: footprint.top_dm };
                        mask.add_prism(to_eye, prism, max_depth, || {
                            self.sinkings.height_share(&cell, footprint)
                        });
                    }
                }
            }
        }
    }

    fn cull(&mut self, context: &CullContext, list: &mut DrawList) -> usize {
        let cells = resident_cells(&self.instances, context.cache);
        self.draws.update(cells, &self.sinkings, context, list)
    }

    fn gather(&mut self, stream: &mut GatherStream) -> Result<(), StreamFull> {
        for draw in &mut self.draws.all {
            let (vertices, indices) = (&mut draw.vertices, draw.indices.clone());
            const PLAIN: usize = size_of::<PlainVertex>();
            const FACADE: usize = size_of::<FacadeVertex>();
            let is_on_terrain = ![PLAIN, FACADE].contains(&vertices.stride);
            match (draw.shading, is_on_terrain) {
                (Shading::Plain, false) => stream.add::<PLAIN>(vertices, indices)?,
                (Shading::Textured, false) => stream.add::<FACADE>(vertices, indices)?,
                (Shading::Plain, true) => {
                    stream.add::<{ GROUND_BYTES + PLAIN }>(vertices, indices)?
                }
                (Shading::Textured, true) => {
                    stream.add::<{ GROUND_BYTES + FACADE }>(vertices, indices)?
                }
            }
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.instances.clear();
        self.last_cover.clear();
    }
}
