//! The ground's heights round the view, for the frame thread, which cannot read a tile.
//!
//! They are held in *patches*, each a lattice over one square of the quadtree. There is a ring of
//! three by three at each of several levels, so the field is fine under the camera and coarse far off.

use std::ops::RangeInclusive;

use glam::{DVec2, FloatExt, UVec2};

use crate::geo::{Rect, TileId};

pub(crate) const MAX_RINGS: usize = 8;
/// The rings, and one patch of the finest data at the centre of the picture.
pub(crate) const MAX_PATCHES: usize = 9 * MAX_RINGS + 1;
/// A patch keeps the range of heights in each of this many blocks a side.
const BLOCKS: usize = 8;
const LEVELS: usize = 32;
/// Between its nodes the ground may stray from a patch by this share of their spacing.
const STRAY_SHARE: f64 = 0.3;

/// The lowest and the highest ground in some area.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HeightRange {
    pub min_m: f64,
    pub max_m: f64,
}

impl HeightRange {
    const EMPTY: Self = Self { min_m: f64::MAX, max_m: f64::MIN };

    fn joined(self, other: Self) -> Self {
        Self { min_m: self.min_m.min(other.min_m), max_m: self.max_m.max(other.max_m) }
    }
}

/// A patch's heights: row after row of steps up from the lowest.
#[derive(Clone, Copy)]
pub(crate) struct PatchHeights<'a> {
    pub min_m: f32,
    pub step_m: f32,
    pub steps: &'a [u16],
}

struct Patch {
    cell: Option<TileId>,
    min_m: f32,
    step_m: f32,
    steps: Vec<u16>,
    blocks: [[u16; 2]; BLOCKS * BLOCKS],
    /// How far finer data may lie outside those ranges.
    stray_m: f64,
}

pub(crate) struct HeightField {
    /// Squares across a patch.
    side: usize,
    patches: Vec<Patch>,
    /// For each level, the patch that a square may be in, by the low bits of its column and row.
    slots: [[u8; 16]; LEVELS],
    levels: RangeInclusive<u8>,
    whole: HeightRange,
}

impl HeightField {
    pub fn bytes(side: usize) -> usize {
        MAX_PATCHES * (size_of::<Patch>() + (side + 1).pow(2) * size_of::<u16>())
    }

    pub fn new(side: usize) -> Self {
        let empty = || Patch {
            cell: None,
            min_m: 0.0,
            step_m: 0.0,
            steps: vec![u16::MAX; (side + 1).pow(2)],
            blocks: [[0; 2]; _],
            stray_m: 0.0,
        };
        let patches = std::iter::repeat_with(empty).take(MAX_PATCHES).collect();
        Self { side, patches, slots: [[0; _]; _], levels: 0..=0, whole: HeightRange::default() }
    }

    /// Drops the patches that are not wanted. Returns whether there were any.
    pub fn retain(&mut self, wanted: &[TileId]) -> bool {
        let dropped =
            self.patches.iter_mut().filter_map(|it| it.cell.take_if(|cell| !wanted.contains(cell)));
        let has_changed = dropped.count() > 0;
        if has_changed {
            self.summarise();
        }
        has_changed
    }

    /// Whether it has just these heights for a square.
    pub fn holds(&self, cell: TileId, heights: PatchHeights) -> bool {
        // Other data for the same square has another range, near enough always.
        self.patch(cell).is_some_and(|it| (it.min_m, it.step_m) == (heights.min_m, heights.step_m))
    }

    pub fn insert(&mut self, cell: TileId, heights: PatchHeights) {
        let find = |held| self.patches.iter().position(|patch| patch.cell == held);
        let Some(index) = find(Some(cell)).or_else(|| find(None)) else { return };
        let (side, patch) = (self.side, &mut self.patches[index]);
        patch.cell = Some(cell);
        patch.min_m = heights.min_m;
        patch.step_m = heights.step_m;
        patch.steps.iter_mut().zip(heights.steps).for_each(|(own, &given)| *own = given);
        let squares = side / BLOCKS;
        for (number, block) in patch.blocks.iter_mut().enumerate() {
            let first = (number / BLOCKS * (side + 1) + number % BLOCKS) * squares;
            let rows = patch.steps[first..].chunks(side + 1).take(squares + 1);
            let nodes = rows.flat_map(|row| &row[..=squares]);
            *block = nodes.fold([u16::MAX, 0], |[min, max], &it| [min.min(it), max.max(it)]);
        }
        let side_m = cell.side() * crate::geo::metres_per_world_unit(cell.world_rect().centre().y);
        let relief_m = f64::from(patch.step_m) * f64::from(u16::MAX);
        patch.stray_m = STRAY_SHARE * (side_m / side as f64).min(relief_m);
        self.slots[usize::from(cell.z)][slot_of(cell)] = index as u8;
        self.summarise();
    }

    /// From the finest patch that has the place.
    pub fn height_m(&self, world: DVec2) -> Option<f64> {
        let world = DVec2::new(world.x.rem_euclid(1.0), world.y)
            .clamp(DVec2::ZERO, DVec2::splat(1.0 - 1e-12));
        self.levels.clone().rev().find_map(|z| {
            let at = world * f64::from(1_u32 << z);
            let square = at.as_uvec2();
            let patch = self.patch(TileId { z, x: square.x, y: square.y })?;
            let at = (at - square.as_dvec2()) * self.side as f64;
            let node = at.as_uvec2();
            let within = at - node.as_dvec2();
            let along_row = |row: u32| {
                let first = row as usize * (self.side + 1) + node.x as usize;
                f64::from(patch.steps[first]).lerp(patch.steps[first + 1].into(), within.x)
            };
            Some(patch.in_metres(along_row(node.y).lerp(along_row(node.y + 1), within.y)))
        })
    }

    /// That of all its patches.
    pub fn whole(&self) -> HeightRange {
        self.whole
    }

    /// A range that holds all the ground of a rectangle.
    pub fn heights(&self, world: Rect) -> HeightRange {
        // At this level it spans two or three blocks a side.
        let finest = (-(world.size().max_element() * BLOCKS as f64 / 2.0).log2()).max(0.0) as u8;
        let (first, last) = (*self.levels.start(), *self.levels.end());
        if finest.saturating_add(2) < first {
            return self.whole;
        }
        let mut levels = (first..=finest.clamp(first, last)).rev();
        levels.find_map(|z| self.heights_at(world, z)).unwrap_or(self.whole)
    }

    fn heights_at(&self, world: Rect, z: u8) -> Option<HeightRange> {
        let across = (BLOCKS as i64) << z;
        let first = (world.min * across as f64).floor().as_i64vec2();
        let last = (world.max * across as f64 - 1e-6).floor().as_i64vec2().max(first);
        let mut range = HeightRange::EMPTY;
        for row in first.y.clamp(0, across - 1)..=last.y.clamp(0, across - 1) {
            for column in first.x..=last.x.min(first.x + across) {
                let block = UVec2::new(column.rem_euclid(across) as u32, row as u32);
                let (square, within) = (block / BLOCKS as u32, block % BLOCKS as u32);
                let patch = self.patch(TileId { z, x: square.x, y: square.y })?;
                range =
                    range
                        .joined(patch.range_of(
                            patch.blocks[within.y as usize * BLOCKS + within.x as usize],
                        ));
            }
        }
        Some(range)
    }

    #[inline]
    fn patch(&self, cell: TileId) -> Option<&Patch> {
        let patch = &self.patches[usize::from(self.slots[usize::from(cell.z)][slot_of(cell)])];
        (patch.cell == Some(cell)).then_some(patch)
    }

    fn summarise(&mut self) {
        let held = || self.patches.iter().filter(|patch| patch.cell.is_some());
        let levels = || held().filter_map(|patch| Some(patch.cell?.z));
        let ranges = held().map(|patch| patch.range_of([0, u16::MAX]));
        self.whole = ranges.reduce(HeightRange::joined).unwrap_or_default();
        self.levels = levels().min().unwrap_or(0)..=levels().max().unwrap_or(0);
    }
}

impl Patch {
    fn in_metres(&self, steps: f64) -> f64 {
        f64::from(self.min_m) + f64::from(self.step_m) * steps
    }

    fn range_of(&self, [min, max]: [u16; 2]) -> HeightRange {
        HeightRange {
            min_m: self.in_metres(min.into()) - self.stray_m,
            max_m: self.in_metres(max.into()) + self.stray_m,
        }
    }
}

fn slot_of(cell: TileId) -> usize {
    (cell.x % 4 + cell.y % 4 * 4) as usize
}

impl std::fmt::Debug for HeightField {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("HeightField").field("levels", &self.levels).finish_non_exhaustive()
    }
}
