//! Which roofs and walls of a cell may show, and which of those are near enough to show texture.
//!
//! Every test errs toward drawing, and toward texture, so none of this changes the picture.

use std::ops::Range;

use glam::{IVec2, Vec2, Vec3};

use super::index_list::IndexList;
use super::sight::{CellSight, Sight};
use super::{BuildingCell, Sunk, rising_depths};
use crate::camera::{Frustum, View};
use crate::geo::{BoundingBox, Rect};
use crate::mesh::{BLOCKS, Block, SKYLINE_TEXEL_UNITS, Standing, Surfaces, grain_m};

/// As in `shaders/building.vert`.
const GRAIN_GONE_PX: f32 = 5.0;
const ROOF_GRAIN_M: f32 = 5.0;
/// Covered walls are drawn where a gap that the mesher may have missed would be wider than this.
const MIN_GAP_PX: f64 = 2.0;
/// A block is taken whole when it is this many of its own radii away, and so seen from one side.
const WHOLE_BLOCK_RADII: f32 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Finish {
    Plain,
    Textured,
}

/// How a building or a block stands to the eye. It is in integers, so that each wall that may face
/// the eye has exactly one finish.
struct Aspect {
    to_eye: IVec2,
    /// A wall's *openness* is its grain times the way to the eye, plus this for the wall's own
    /// place in the box and for rounding. Below zero it surely faces away.
    slack: i32,
    /// The openness from which a wall may show texture, if any wall has as much.
    textured_from: Option<i32>,
    roof: Finish,
}

impl Aspect {
    fn is_all_plain(&self) -> bool {
        self.roof == Finish::Plain && self.textured_from.is_none()
    }
}

pub(super) struct BuildingSieve<'a> {
    cell: &'a BuildingCell<'a>,
    sunk: &'a [Sunk],
    /// Within this, a sunk building may have laid a neighbour's wall bare.
    around_sunk: Rect,
    frustum: Frustum,
    sight: Option<CellSight<'a>>,
    /// In cell units.
    eye: Vec3,
    units_per_dm: f32,
    /// The least that a grain in metres times the eye's distance from its surface must be, at a
    /// depth of 1, for texture to show.
    min_grain: f32,
    /// How near the eye, in cell units, covered walls are drawn.
    gaps_show_within: f32,
    /// Those in view, the nearest first.
    blocks: heapless::Vec<&'a Block, BLOCKS>,
}

impl<'a> BuildingSieve<'a> {
    pub fn new(
        cell: &'a BuildingCell,
        sunk: &'a [Sunk],
        view: &View,
        sight: Option<&'a Sight>,
    ) -> Self {
        let placement @ (_, unit_world) = cell.item.placed.placement();
        let frustum = view.frustum(placement, rising_depths(view).start);
        let lens = cell.lens(view);
        let gap_px = unit_world * SKYLINE_TEXEL_UNITS / view.camera.world_per_px();
        let mut blocks =
            heapless::Vec::from_iter(cell.blocks().filter(|b| frustum.meets(b.plot())));
        let eye = lens.eye.truncate().as_dvec2();
        blocks.sort_unstable_by_key(|block| block.bounds().centre().distance_squared(eye) as u64);
        let sunk_bounds =
            sunk.iter().map(|sunk| cell.footprints.all[usize::from(sunk.number)].bounds());
        Self {
            cell,
            sunk,
            around_sunk: Rect::around(sunk_bounds.flat_map(|rect| [rect.min, rect.max]))
                .grown(4.0 * SKYLINE_TEXEL_UNITS),
            frustum,
            sight: sight.and_then(|sight| sight.in_cell(placement)),
            eye: lens.eye,
            units_per_dm: lens.units_per_dm * cell.item.risen,
            min_grain: if cell.buildings.textured {
                GRAIN_GONE_PX / lens.px_per_grain
            } else {
                f32::INFINITY
            },
            gaps_show_within: (gap_px / MIN_GAP_PX * view.unit_world / unit_world) as f32,
            blocks,
        }
    }

    /// Lists each surface by its [`Finish`], bar those of sunk buildings.
    pub fn list(&self, mut lists: [&mut IndexList; 2]) {
        // Covered walls come last, when nearly all their pixels fail the depth test.
        for standing in [Standing::Bare, Standing::Covered] {
            self.blocks.iter().for_each(|block| self.list_block(block, standing, &mut lists));
        }
    }

    /// Lists a sunk building whole, since it may show texture wherever it is on its way.
    pub fn list_sunk(&self, sunk: &Sunk, list: &mut IndexList) {
        let (surfaces, resident) =
            (self.cell.footprints.all[usize::from(sunk.number)].surfaces, &self.cell.resident);
        list.add(&resident.indices[surfaces.roof_indices()]);
        for standing in [Standing::Bare, Standing::Covered] {
            list.add_walls(surfaces.walls(standing, &resident.tables), |_| true);
        }
    }

    #[inline]
    fn list_block(&self, block: &Block, standing: Standing, lists: &mut [&mut IndexList; 2]) {
        let is_wanted = |plot, is_by_sunk| {
            (standing == Standing::Bare || is_by_sunk || self.gaps_show(plot))
                && !self.sight.as_ref().is_some_and(|sight| sight.hides(plot))
        };
        let (plot, is_by_sunk) = (block.plot(), block.bounds().meets(self.around_sunk));
        if !is_wanted(plot, is_by_sunk) {
            return;
        }
        let (aspect, is_all_in_view) = (self.aspect(plot), self.frustum.holds(plot));
        let is_far = aspect.to_eye.as_vec2().length() > WHOLE_BLOCK_RADII * plot.radius();
        if is_far && is_all_in_view && aspect.is_all_plain() && !is_by_sunk {
            return self.add(&block.surfaces, &aspect, standing, lists);
        }
        for (number, footprint) in
            block.footprints().zip(&self.cell.footprints.all[block.footprints()])
        {
            let plot = footprint.plot();
            let is_by_sunk = is_by_sunk && footprint.bounds().meets(self.around_sunk);
            if (is_all_in_view || self.frustum.meets(plot))
                && is_wanted(plot, is_by_sunk)
                && !(is_by_sunk && self.sunk.iter().any(|sunk| usize::from(sunk.number) == number))
            {
                self.add(&footprint.surfaces, &self.aspect(plot), standing, lists);
            }
        }
    }

    #[inline]
    fn add(
        &self,
        surfaces: &Surfaces,
        aspect: &Aspect,
        standing: Standing,
        lists: &mut [&mut IndexList; 2],
    ) {
        let resident = &self.cell.resident;
        if standing == Standing::Bare {
            lists[aspect.roof as usize].add(&resident.indices[surfaces.roof_indices()]);
        }
        let walls = surfaces.walls(standing, &resident.tables);
        let mut add_walls = |finish: Finish, openness: Range<i32>| {
            let (to_eye, offset) = (aspect.to_eye, aspect.slack - openness.start);
            // One comparison, which compilers leave free of branches.
            let keeps =
                |grain: IVec2| ((grain.dot(to_eye) + offset) as u32) < openness.len() as u32;
            lists[finish as usize].add_walls(walls, keeps);
        };
        add_walls(Finish::Plain, 0..aspect.textured_from.unwrap_or(i32::MAX));
        if let Some(start) = aspect.textured_from {
            add_walls(Finish::Textured, start..i32::MAX);
        }
    }

    #[inline]
    fn aspect(&self, plot: BoundingBox) -> Aspect {
        let to_eye = self.eye.truncate() - plot.centre.truncate();
        let (distance, grain) = (to_eye.length(), 16.0 * grain_m(plot.top_dm()) + 1.0);
        let slack = grain * (plot.radius() + 2.0) + distance;
        let least = self.min_grain * self.frustum.min_depth(plot).max(0.01).powi(2);
        let drop = self.eye.z - plot.top_dm() * self.units_per_dm;
        Aspect {
            to_eye: to_eye.as_ivec2(),
            slack: slack as i32,
            textured_from: (16.0 * least < grain * distance + slack)
                .then_some((16.0 * least) as i32),
            roof: if least < ROOF_GRAIN_M * drop { Finish::Textured } else { Finish::Plain },
        }
    }

    fn gaps_show(&self, plot: BoundingBox) -> bool {
        let across = ((self.eye.truncate() - plot.centre.truncate()).abs() - plot.half.truncate())
            .max(Vec2::ZERO);
        across.extend(self.eye.z).length() < self.gaps_show_within
    }
}
