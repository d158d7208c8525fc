//! Which indices of the buildings are drawn, in how many draws, and whether with texture.
//!
//! Each side of each block in view starts as a run of its own. Neighbours are then joined, those
//! that waste least first, until no more draws are left than a frame allows.

use std::ops::Range;

use super::{BuildingCell, MOST_DRAWN, rising_depths};
use crate::camera::View;
use crate::mesh::{BLOCKS, Block, SKYLINE_TEXEL_UNITS, Side, grain_m};

/// Exceeded only where there are more cells than this.
const MOST_DRAWS: usize = 20;
/// Each cell may need a run for each side, and one more cell's are collected before joining.
const MOST_RUNS: usize = Side::ALL.len() * (MOST_DRAWN + BLOCKS);

/// As in `shaders/building.vert`.
const GRAIN_GONE_PX: f64 = 5.0;
const ROOF_GRAIN_M: f64 = 2.5;
/// Covered walls are drawn where a gap that the mesher may have missed would be wider than this.
const LEAST_GAP_PX: f64 = 2.0;

/// Costs count in triangles that are drawn out of sight, or before what hides them.
const DRAW_COST: f32 = 500.0;
/// Of texturing a triangle at a distance of 1, on which no texture shows.
const TEXTURE_COST: f32 = 8.0;

/// The indices of one draw.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    /// The place of its cell among those that it was planned from.
    pub cell: usize,
    pub indices: Range<u32>,
    /// Whether any surface may be large enough on screen to have more than its mean colour.
    pub is_textured: bool,
    /// Runs are joined only within one of these.
    section: Side,
    /// Within a cell the lowest is drawn first: by side, and then by distance.
    turn: (Side, f32),
    /// Its triangles in view, the far ones counting for less.
    weight: f32,
    /// What joining the next run would waste.
    waste: f32,
}

impl Run {
    fn waste_with(&self, next: &Self) -> f32 {
        if (self.cell, self.section) != (next.cell, next.section) {
            return f32::INFINITY;
        }
        let textured_in_vain = match (self.is_textured, next.is_textured) {
            (true, false) => next.weight,
            (false, true) => self.weight,
            _ => 0.0,
        };
        let too_early = if next.turn < self.turn { self.weight.min(next.weight) } else { 0.0 };
        let between = (next.indices.start - self.indices.end) as f32 / 3.0;
        between + too_early + TEXTURE_COST * textured_in_vain
    }

    fn absorb(&mut self, next: &Self) {
        self.indices.end = next.indices.end;
        self.is_textured |= next.is_textured;
        self.turn = if next.turn < self.turn { next.turn } else { self.turn };
        self.weight += next.weight;
    }
}

struct SeenBlock<'a> {
    block: &'a Block,
    distance: f64,
    /// The largest grain of its roofs and of its walls.
    grains_px: [f64; 2],
}

impl<'a> SeenBlock<'a> {
    fn of(block: &'a Block, cell: &BuildingCell, view: &View) -> Option<Self> {
        let (world, top_m) =
            (cell.item.placed.to_world(block.bounds()), f64::from(block.top_dm) / 10.0);
        view.sees(world, top_m, rising_depths(view).start).then(|| {
            let [level, upright] =
                if cell.buildings.textured { view.most_magnified(world, top_m) } else { [0.0; 2] };
            let grains_m = [ROOF_GRAIN_M * level, grain_m(block.top_dm) * upright];
            let grains_px = grains_m.map(|metres| metres * view.unit_px() / view.unit_m);
            Self { block, distance: view.distance_to(world), grains_px }
        })
    }
}

#[derive(Default)]
pub(crate) struct Runs(heapless::Vec<Run, MOST_RUNS>);

impl Runs {
    /// Adds what is in view of the cell with this number, which is higher than any before.
    pub fn add(&mut self, number: usize, cell: &BuildingCell, has_sunk: bool, view: &View) {
        if self.0.len() > Side::ALL.len() * MOST_DRAWN {
            self.join(Side::ALL.len() * MOST_DRAWN);
        }
        let seen = heapless::Vec::<_, BLOCKS>::from_iter(
            cell.blocks().filter_map(|block| SeenBlock::of(block, cell, view)),
        );
        let (placed, textured) = (cell.item.placed, cell.buildings.textured);
        let gap_px = placed.placement().1 * SKYLINE_TEXEL_UNITS / view.camera.world_per_px();
        // Between a stand-in's own roofs and walls lie those of the regions beside it.
        let is_part = cell.item.region != placed.cell;

        let mut add = |side: Side, &SeenBlock { block, distance, grains_px }: &SeenBlock| {
            let (indices, is_covered) = (block.indices(side), side == Side::CoveredWalls);
            if indices.is_empty() || (is_covered && !has_sunk && gap_px / distance <= LEAST_GAP_PX)
            {
                return;
            }
            let grain_px = grains_px[usize::from(side != Side::Roofs)];
            let apart_if = |is_apart| if is_apart || is_covered { side } else { Side::Roofs };
            self.push(Run {
                cell: number,
                is_textured: textured && (has_sunk || grain_px > GRAIN_GONE_PX),
                section: apart_if(textured && is_part),
                turn: (apart_if(textured), distance as f32),
                weight: indices.len() as f32 / 3.0 / (distance * distance) as f32,
                indices,
                waste: f32::INFINITY,
            });
        };
        for group in seen.chunks(cell.buildings.group_length()) {
            group.iter().for_each(|block| add(Side::Roofs, block));
            group.iter().for_each(|block| add(Side::BareWalls, block));
        }
        seen.iter().for_each(|block| add(Side::CoveredWalls, block));
    }

    /// The draws, in the order to make them.
    pub fn finish(&mut self) -> &[Run] {
        self.join(MOST_DRAWS);
        self.0.sort_unstable_by_key(|run| {
            (run.cell, run.turn.0, run.turn.1.to_bits(), run.indices.start)
        });
        &self.0
    }

    fn push(&mut self, run: Run) {
        // Most join for nothing, and would only lengthen the search.
        match self.0.last_mut().filter(|last| last.waste_with(&run) == 0.0) {
            Some(last) => last.absorb(&run),
            None => self.0.extend([run]),
        }
        self.renew_waste(self.0.len().wrapping_sub(2));
    }

    /// Joins runs until at most `most` are left, and then for as long as that is cheaper than a draw.
    fn join(&mut self, most: usize) {
        let lesser = |a: (usize, f32), b: (usize, f32)| if b.1 < a.1 { b } else { a };
        while let Some((index, waste)) =
            self.0.iter().map(|run| run.waste).enumerate().reduce(lesser)
            && waste < if self.0.len() > most { f32::INFINITY } else { DRAW_COST }
        {
            let next = self.0.remove(index + 1);
            self.0[index].absorb(&next);
            self.renew_waste(index);
            self.renew_waste(index.wrapping_sub(1));
        }
    }

    fn renew_waste(&mut self, index: usize) {
        if let Some([run, rest @ ..]) = self.0.get_mut(index..) {
            run.waste = rest.first().map_or(f32::INFINITY, |next| run.waste_with(next));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs of a cell, from their triangles and whether they are textured.
    fn planned(
        pieces: impl IntoIterator<Item = (usize, Range<u32>, bool)>,
    ) -> Vec<(usize, Range<u32>, bool)> {
        let mut runs = Runs::default();
        for (cell, triangles, is_textured) in pieces {
            runs.push(Run {
                cell,
                is_textured,
                section: Side::Roofs,
                turn: (Side::Roofs, 1.0),
                weight: triangles.len() as f32,
                indices: 3 * triangles.start..3 * triangles.end,
                waste: f32::INFINITY,
            });
        }
        let triangles = |run: &Run| run.indices.start / 3..run.indices.end / 3;
        runs.finish().iter().map(|run| (run.cell, triangles(run), run.is_textured)).collect()
    }

    #[test]
    fn a_small_gap_is_drawn_and_a_large_one_is_not() {
        let pieces = [(0, 0..100, false), (0, 150..200, false), (0, 5000..5100, false)];
        assert_eq!(planned(pieces), [(0, 0..200, false), (0, 5000..5100, false)]);
    }

    #[test]
    fn only_a_few_plain_triangles_are_textured_to_save_a_draw() {
        let pieces = [(0, 0..1000, false), (0, 1000..2000, true), (0, 2000..2010, false)];
        assert_eq!(planned(pieces), [(0, 0..1000, false), (0, 1000..2010, true)]);
    }

    #[test]
    fn too_many_runs_lose_their_smallest_gaps_but_cells_never_join() {
        let spread = |n: u32| (0, 1000 * n * n..1000 * n * n + 10, false);
        let runs = planned((0..30).map(spread).chain([(1, 0..1, false)]));
        assert_eq!(runs.len(), MOST_DRAWS);
        assert_eq!((runs[0].1.clone(), &runs[1]), (0..121_010, &spread(12)));
        assert_eq!(planned((0..40).map(|cell| (cell, 0..1, false))).len(), 40);
    }
}
