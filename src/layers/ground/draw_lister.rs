//! Lists the ground's triangles for one frame.
//!
//! If the draw list has no room for all that may show, the least important tiers are left out of every
//! cell. The tier on the borderline is kept in the nearest cells that there is room for.

use std::ops::Range;

use super::builder::GROUND_CELLS;
use super::cell::GroundHeader;
use super::clusters::TriangleCluster;
use super::culler::GroundCuller;
use super::draws::{GroundDraw, GroundDraws};
use super::vertex::{FillVertex, TerrainVertex};
use crate::draw::{DrawList, VertexSource};
use crate::geo::Rect;
use crate::layers::cell_layer::CullContext;
use crate::map::Importance;
use crate::mesh::LineVertex;
use crate::view::FadingCell;

/// The indices of a cell's spare land.
const SPARE_LAND_INDICES: usize = 6;

/// The indices that may show, by tier. The last is the land's.
type Demand = [usize; Importance::TIERS + 1];

pub(crate) struct DrawLister<'a, const ON_TERRAIN: bool> {
    pub cells: &'a [FadingCell],
    pub context: &'a CullContext<'a>,
}

struct Cell<'a, const ON_TERRAIN: bool> {
    stack_index: usize,
    window: Rect,
    header: &'a GroundHeader,
    vertex_offset: usize,
    culler: GroundCuller<'a, ON_TERRAIN>,
}

impl<const ON_TERRAIN: bool> DrawLister<'_, ON_TERRAIN> {
    /// Appends to the list, and returns how many cells lost something.
    pub fn list(&self, draws: &mut GroundDraws, list: &mut DrawList) -> usize {
        let start = list.end();
        draws.extend(self.cells().map(|cell| self.list_cell(&cell, 0, list)));
        if !list.is_full() {
            return 0;
        }
        draws.clear();
        list.truncate(start);
        let mut total = Demand::default();
        let mut room = list.room();
        for cell in self.cells() {
            total.iter_mut().zip(self.demand(&cell)).for_each(|(sum, more)| *sum += more);
            room = room.saturating_sub(SPARE_LAND_INDICES);
        }
        let mut borderline = Importance::TIERS;
        while borderline > 0 && total[borderline] <= room {
            room -= total[borderline];
            borderline -= 1;
        }
        let mut shed = 0;
        for cell in self.cells() {
            let demand = self.demand(&cell);
            let min_tier = if demand[borderline] <= room { borderline } else { borderline + 1 };
            room = room.saturating_sub(demand[borderline]);
            draws.extend([self.list_cell(&cell, min_tier, list)]);
            shed += usize::from(demand[..min_tier].iter().any(|&count| count > 0));
        }
        shed
    }

    /// Appends the triangles of a cell's surface that may show in a rectangle of the world.
    pub fn list_surface(&self, stack_index: usize, world: Rect, list: &mut DrawList) -> Range<u32> {
        let Some(Cell { header, culler, .. }) = self.cell(stack_index) else { return 0..0 };
        let placement = self.cells[stack_index].placed.placement();
        let wanted =
            Rect::around([world.min, world.max].map(|at| placement.to_mesh(at))).grown(-0.5);
        let surface = culler.visible(header.patterned_end..header.fills_end, 0.0);
        culler.list(surface.filter(|cluster| cluster.bbox.plan().meets(wanted)), list)
    }

    fn cells(&self) -> impl Iterator<Item = Cell<'_, ON_TERRAIN>> {
        (0..self.cells.len()).filter_map(|stack_index| self.cell(stack_index))
    }

    fn cell(&self, stack_index: usize) -> Option<Cell<'_, ON_TERRAIN>> {
        let CullContext { cache, occlusion, .. } = *self.context;
        let placed = &self.cells[stack_index].placed;
        let window = match occlusion {
            Some(occlusion) => occlusion.window_on(placed.rect())?,
            None => Rect::CLIP_SPACE,
        };
        let resident = cache.get(GROUND_CELLS.key(placed.cell))?;
        let header: &GroundHeader = resident.header()?;
        let covered = self
            .finer_on_terrain(stack_index)
            .filter(|it| it.opacity == 1.0)
            .map(|it| it.placed.rect());
        let culler = GroundCuller::new(header.placement(placed), covered, resident, self.context);
        Some(Cell { stack_index, window, header, vertex_offset: resident.vertex_offset, culler })
    }

    /// The cells that lie on one, the finest first. On flat ground they do not matter.
    fn finer_on_terrain(&self, stack_index: usize) -> impl Iterator<Item = &FadingCell> {
        let finer = &self.cells[..if ON_TERRAIN { stack_index } else { 0 }];
        finer.iter().filter(move |it| self.cells[stack_index].placed.holds(&it.placed))
    }

    fn visible_lines<'a>(
        &self,
        cell: &'a Cell<ON_TERRAIN>,
    ) -> impl Iterator<Item = TriangleCluster> + use<'a, ON_TERRAIN> {
        let (header, has_imagery) = (cell.header, self.context.has_imagery);
        let spread_px = header.spread_px * self.context.pixel_scale;
        let lines = cell.culler.visible(header.spare_land_end..header.lines_end, spread_px);
        let road_far = self.context.view.road_far;
        lines.filter(move |cluster| {
            !(has_imagery && cluster.tag.is_under_imagery())
                && (!ON_TERRAIN || cell.culler.is_within(cluster.bbox, road_far))
        })
    }

    fn demand(&self, cell: &Cell<ON_TERRAIN>) -> Demand {
        let mut demand = Demand::default();
        let areas = cell.culler.visible(0..cell.header.fills_end, 0.0);
        for cluster in areas.chain(self.visible_lines(cell)) {
            demand[cluster.tag.tier()] += cluster.indices.len();
        }
        demand
    }

    fn list_cell(
        &self,
        cell: &Cell<ON_TERRAIN>,
        min_tier: usize,
        list: &mut DrawList,
    ) -> GroundDraw {
        let (header, culler) = (cell.header, &cell.culler);
        let is_kept = |cluster: &TriangleCluster| cluster.tag.tier() >= min_tier;
        let areas = |clusters| culler.visible(clusters, 0.0).filter(is_kept);
        let patterned = culler.list(areas(0..header.patterned_end), list);
        // The cell has no land under its areas, and lines show only where something is.
        let spare_land_end = if min_tier > 0 { header.spare_land_end } else { header.fills_end };
        let spare_land = culler.visible(header.fills_end..spare_land_end, 0.0);
        let plain =
            culler.list(areas(header.patterned_end..header.fills_end).chain(spare_land), list);
        let FadingCell { placed, opacity, .. } = self.cells[cell.stack_index];
        let finest = self.finer_on_terrain(cell.stack_index).next();

        GroundDraw {
            placed,
            placement: header.placement(&placed),
            levels_under: finest.map_or(0, |it| it.placed.cell.z - placed.cell.z),
            opacity: (opacity * 255.0).round() / 255.0,
            stack_index: cell.stack_index,
            window: cell.window,
            area_vertices: VertexSource {
                offset: cell.vertex_offset,
                stride: if ON_TERRAIN {
                    size_of::<TerrainVertex>()
                } else {
                    size_of::<FillVertex>()
                },
            },
            line_vertices: VertexSource {
                offset: cell.vertex_offset + header.line_vertex_offset as usize,
                stride: size_of::<LineVertex>(),
            },
            patterned,
            plain,
            lines: culler.list(self.visible_lines(cell).filter(is_kept), list),
        }
    }
}
