//! Lists the ground's triangles for one frame.
//!
//! If the draw list has no room for all that may show, the least important tiers are left out of every
//! cell. The tier on the borderline is kept in the nearest cells that there is room for.

use super::builder::GROUND_CELLS;
use super::cell::GroundHeader;
use super::clusters::TriangleCluster;
use super::culler::GroundCuller;
use super::draws::{GroundDraw, GroundDraws};
use super::vertex::FillVertex;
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

pub(crate) struct DrawLister<'a> {
    pub cells: &'a [FadingCell],
    pub context: &'a CullContext<'a>,
}

struct Cell<'a> {
    stack_index: usize,
    window: Rect,
    header: &'a GroundHeader,
    vertex_offset: usize,
    culler: GroundCuller<'a>,
}

impl DrawLister<'_> {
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

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let CullContext { view, cache, occlusion, .. } = *self.context;
        self.cells.iter().enumerate().filter_map(move |(stack_index, drawn)| {
            let placed = &drawn.placed;
            let window = match occlusion {
                Some(occlusion) => occlusion.window_on(placed.rect())?,
                None => Rect::CLIP_SPACE,
            };
            let resident = cache.get(GROUND_CELLS.key(placed.cell))?;
            let header = resident.header()?;
            let culler = GroundCuller::new(placed, resident, view, occlusion);
            Some(Cell {
                stack_index,
                window,
                header,
                vertex_offset: resident.vertex_offset,
                culler,
            })
        })
    }

    fn visible_lines<'a>(&self, cell: &'a Cell) -> impl Iterator<Item = TriangleCluster> + use<'a> {
        let (header, has_imagery) = (cell.header, self.context.has_imagery);
        let spread_px = header.spread_px * self.context.pixel_scale;
        let lines = cell.culler.visible(header.spare_land_end..header.lines_end, spread_px);
        lines.filter(move |cluster| !(has_imagery && cluster.tag.is_under_imagery()))
    }

    fn demand(&self, cell: &Cell) -> Demand {
        let mut demand = Demand::default();
        let areas = cell.culler.visible(0..cell.header.fills_end, 0.0);
        for cluster in areas.chain(self.visible_lines(cell)) {
            demand[cluster.tag.tier()] += cluster.indices.len();
        }
        demand
    }

    fn list_cell(&self, cell: &Cell, min_tier: usize, list: &mut DrawList) -> GroundDraw {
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
        GroundDraw {
            placed,
            opacity: (opacity * 255.0).round() / 255.0,
            stack_index: cell.stack_index,
            window: cell.window,
            area_vertices: VertexSource {
                offset: cell.vertex_offset,
                stride: size_of::<FillVertex>(),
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
