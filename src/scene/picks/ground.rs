//! The ground's share of a frame's list.
//!
//! If not all that is in sight fits, the least important tiers are left out of every cell. The tier
//! on the borderline is kept in the nearest cells that there is room for.

use std::ops::Range;

use crate::cache::CellCache;
use crate::geo::Rect;
use crate::map::Importance;
use crate::mesh::{CellKey, Clump, Contents, FillVertex, Ground, LineVertex, Part};
use crate::scene::ground_sieve::GroundSieve;
use crate::scene::index_list::IndexList;
use crate::scene::sight::Sight;
use crate::scene::{MAX_DRAWN, Scene, Vertices};

/// The indices of a cell's spare land.
const SPARE_LAND_INDICES: usize = 6;

pub(crate) struct GroundPick {
    /// Its place in [`Scene::ground`].
    pub layer: usize,
    /// In clip space. The rest of the cell is behind buildings.
    pub window: Rect,
    pub area_vertices: Vertices,
    pub line_vertices: Vertices,
    /// The areas that may have a pattern, and straight after them the rest.
    pub patterned: Range<u32>,
    pub plain: Range<u32>,
    pub lines: Range<u32>,
}

pub(super) type GroundPicks = heapless::Vec<GroundPick, MAX_DRAWN>;

/// The indices in sight, by tier. The last is the land's.
type Demand = [usize; Importance::TIERS + 1];

pub(super) struct GroundPicker<'a> {
    pub scene: &'a Scene,
    pub cache: &'a CellCache,
    pub sight: Option<&'a Sight<'a>>,
    /// Widens lines.
    pub pixel_scale: f32,
}

struct Cell<'a> {
    layer: usize,
    window: Rect,
    ground: &'a Ground,
    vertex_offset: usize,
    sieve: GroundSieve<'a>,
}

impl GroundPicker<'_> {
    /// Fills an empty list, and returns how many cells lost something.
    pub fn pick(&self, picks: &mut GroundPicks, list: &mut IndexList) -> usize {
        picks.extend(self.cells().map(|cell| self.list_cell(&cell, 0, list)));
        if !list.is_full() {
            return 0;
        }
        picks.clear();
        list.clear();
        let (mut total, mut room) = (Demand::default(), list.capacity());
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
            picks.extend([self.list_cell(&cell, min_tier, list)]);
            shed += usize::from(demand[..min_tier].iter().any(|&count| count > 0));
        }
        shed
    }

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        self.scene.ground.drawn.iter().enumerate().filter_map(|(layer, drawn)| {
            let placed = &drawn.placed;
            let window = match self.sight {
                Some(sight) => sight.window_on(placed.rect())?,
                None => Rect::CLIP_SPACE,
            };
            let resident = self.cache.get(CellKey { part: Part::Ground, cell: placed.cell })?;
            let Contents::Ground(ground) = resident.contents else { return None };
            let sieve = GroundSieve::new(placed, resident, &self.scene.view, self.sight);
            Some(Cell { layer, window, ground, vertex_offset: resident.vertex_offset, sieve })
        })
    }

    fn lines_in_sight<'a>(&self, cell: &'a Cell) -> impl Iterator<Item = Clump> + use<'a> {
        let (ground, has_imagery) = (cell.ground, !self.scene.drape.layers.drawn.is_empty());
        let spread_px = ground.spread_px * self.pixel_scale;
        let lines = cell.sieve.in_sight(ground.spare_land_end..ground.lines_end, spread_px);
        lines.filter(move |clump| !(has_imagery && clump.role.is_under_imagery()))
    }

    fn demand(&self, cell: &Cell) -> Demand {
        let mut demand = Demand::default();
        let areas = cell.sieve.in_sight(0..cell.ground.fills_end, 0.0);
        for clump in areas.chain(self.lines_in_sight(cell)) {
            demand[clump.role.tier()] += clump.indices.len();
        }
        demand
    }

    fn list_cell(&self, cell: &Cell, min_tier: usize, list: &mut IndexList) -> GroundPick {
        let (ground, sieve) = (cell.ground, &cell.sieve);
        let is_kept = |clump: &Clump| clump.role.tier() >= min_tier;
        let areas = |clumps| sieve.in_sight(clumps, 0.0).filter(is_kept);
        let patterned = sieve.list(areas(0..ground.patterned_end), list);
        // The cell has no land under its areas, and lines show only where something is.
        let spare_land_end = if min_tier > 0 { ground.spare_land_end } else { ground.fills_end };
        let spare_land = sieve.in_sight(ground.fills_end..spare_land_end, 0.0);
        let plain =
            sieve.list(areas(ground.patterned_end..ground.fills_end).chain(spare_land), list);
        GroundPick {
            layer: cell.layer,
            window: cell.window,
            area_vertices: Vertices { offset: cell.vertex_offset, stride: size_of::<FillVertex>() },
            line_vertices: Vertices {
                offset: cell.vertex_offset + ground.line_vertex_offset,
                stride: size_of::<LineVertex>(),
            },
            patterned,
            plain,
            lines: sieve.list(self.lines_in_sight(cell).filter(is_kept), list),
        }
    }
}
