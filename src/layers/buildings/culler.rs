//! Which roofs and walls of a cell may show, and which of those are near enough to show texture.
//!
//! Every test errs toward drawing, and toward texture, so none of this changes the picture.

use std::ops::Range;

use glam::{IVec2, Vec2, Vec3};

use super::cell::{BuildingCell, rising_depths};
use super::mesh::{BLOCKS, Block, FaceRange, GRAIN_STEPS, GRID_TEXEL_UNITS, WallKind, grain_m};
use super::sinking::SunkBuilding;
use crate::draw::DrawList;
use crate::geo::{BoundingBox, Rect};
use crate::layers::cell_layer::CullContext;
use crate::view::{CellOcclusion, Frustum};

/// A texture has faded to its mean colour when its grain is this small on screen.
pub(crate) const GRAIN_GONE_PX: f32 = 5.0;
/// A roof's grain. A wall's is from [`grain_m`].
pub(crate) const ROOF_GRAIN_M: f32 = 5.0;
/// Party walls are drawn where a gap that the mesher may have missed would be wider than this.
const MIN_GAP_PX: f64 = 2.0;
/// A block is taken whole when it is this many of its own radii away, and so seen from one side.
const WHOLE_BLOCK_RADII: f32 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shading {
    Plain,
    Textured,
}

/// The back-face test for the walls of one building or block, which also chooses their shading.
///
/// A wall's *facing* is the dot product of its grain and `to_eye`, plus `slack`. Below zero it surely
/// faces away. It is in integers, so that every remaining wall gets exactly one shading.
struct FacingTest {
    to_eye: IVec2,
    /// Allows for the wall's own place in the box, and for rounding.
    slack: i32,
    /// The facing from which a wall may show texture, if any wall has as much.
    textured_from: Option<i32>,
    roof: Shading,
}

/// Where a cell's faces are listed.
pub(crate) struct ShadingLists<'a> {
    pub plain: &'a mut DrawList,
    pub textured: &'a mut DrawList,
}

impl ShadingLists<'_> {
    #[inline]
    fn of(&mut self, shading: Shading) -> &mut DrawList {
        match shading {
            Shading::Plain => self.plain,
            Shading::Textured => self.textured,
        }
    }
}

impl FacingTest {
    fn is_all_plain(&self) -> bool {
        self.roof == Shading::Plain && self.textured_from.is_none()
    }
}

pub(crate) struct BuildingCuller<'a> {
    cell: &'a BuildingCell<'a>,
    sunk: &'a [SunkBuilding],
    /// Within this, a sunk building may have laid a neighbour's wall bare.
    around_sunk: Rect,
    frustum: Frustum,
    occlusion: Option<CellOcclusion<'a>>,
    /// In cell units.
    eye: Vec3,
    units_per_dm: f32,
    /// The least that a grain in metres times the eye's distance from its face must be, at a
    /// depth of 1, for texture to show.
    min_grain: f32,
    /// How near the eye, in cell units, party walls are drawn.
    gaps_show_within: f32,
    /// Those in view, the nearest first.
    blocks: heapless::Vec<&'a Block, BLOCKS>,
}

impl<'a> BuildingCuller<'a> {
    pub fn new(cell: &'a BuildingCell, sunk: &'a [SunkBuilding], context: &'a CullContext) -> Self {
        let CullContext { view, occlusion, ridges, .. } = *context;
        let placement = cell.instance.placement();
        let unit_world = placement.unit_world;
        let frustum = view.frustum(placement, rising_depths(view).start);
        let in_cell = cell.instance.eye_in_cell(view);
        let gap_px = unit_world * GRID_TEXEL_UNITS / view.camera.world_per_px();
        let ridges = ridges.map(|ridges| ridges.in_cell(placement));
        let may_show =
            |bbox| frustum.meets(bbox) && !ridges.as_ref().is_some_and(|ridges| ridges.hide(bbox));
        let mut blocks =
            heapless::Vec::from_iter(cell.blocks().filter(|b| may_show(b.bounding_box())));
        let eye = in_cell.eye.truncate().as_dvec2();
        blocks.sort_unstable_by_key(|block| block.bounds().centre().distance_squared(eye) as u64);
        let sunk_bounds =
            sunk.iter().map(|sunk| cell.footprints.all[usize::from(sunk.number)].bounds());
        Self {
            cell,
            sunk,
            around_sunk: Rect::around(sunk_bounds.flat_map(|rect| [rect.min, rect.max]))
                .grown(4.0 * GRID_TEXEL_UNITS),
            frustum,
            occlusion: occlusion.and_then(|occlusion| occlusion.in_cell(placement)),
            eye: in_cell.eye,
            units_per_dm: in_cell.units_per_dm * cell.instance.risen,
            min_grain: if cell.header.is_textured() {
                GRAIN_GONE_PX / in_cell.px_per_grain
            } else {
                f32::INFINITY
            },
            gaps_show_within: (gap_px / MIN_GAP_PX * view.unit_world / unit_world) as f32,
            blocks,
        }
    }

    /// Lists each face by its [`Shading`], except those of sunk buildings.
    pub fn list(&self, mut lists: ShadingLists) {
        // Party walls come last, when nearly all their pixels fail the depth test.
        for kind in [WallKind::Exposed, WallKind::Party] {
            self.blocks.iter().for_each(|block| self.list_block(block, kind, &mut lists));
        }
    }

    /// Lists a sunk building whole, since it may show texture wherever it is on its way.
    pub fn list_sunk(&self, sunk: &SunkBuilding, list: &mut DrawList) {
        let (faces, resident) =
            (self.cell.footprints.all[usize::from(sunk.number)].faces, &self.cell.resident);
        list.add(&resident.indices[faces.roof_indices()]);
        for kind in [WallKind::Exposed, WallKind::Party] {
            let walls = faces.walls(kind, &resident.tables);
            list.add_quads(walls.iter().map(|wall| (wall.first_vertex, true)));
        }
    }

    #[inline]
    fn list_block(&self, block: &Block, kind: WallKind, lists: &mut ShadingLists) {
        let is_wanted = |bbox, is_by_sunk| {
            (kind == WallKind::Exposed || is_by_sunk || self.gaps_show(bbox))
                && !self.occlusion.as_ref().is_some_and(|occlusion| occlusion.hides(bbox))
        };
        let (bbox, is_by_sunk) = (block.bounding_box(), block.bounds().meets(self.around_sunk));
        if !is_wanted(bbox, is_by_sunk) {
            return;
        }
        let (facing_test, is_all_in_view) = (self.facing_test(bbox), self.frustum.holds(bbox));
        let is_far = facing_test.to_eye.as_vec2().length() > WHOLE_BLOCK_RADII * bbox.radius();
        if is_far && is_all_in_view && facing_test.is_all_plain() && !is_by_sunk {
            return self.add(&block.faces, &facing_test, kind, lists);
        }
        for (number, footprint) in
            block.footprints().zip(&self.cell.footprints.all[block.footprints()])
        {
            let bbox = footprint.bounding_box();
            let is_by_sunk = is_by_sunk && footprint.bounds().meets(self.around_sunk);
            if (is_all_in_view || self.frustum.meets(bbox))
                && is_wanted(bbox, is_by_sunk)
                && !(is_by_sunk && self.sunk.iter().any(|sunk| usize::from(sunk.number) == number))
            {
                self.add(&footprint.faces, &self.facing_test(bbox), kind, lists);
            }
        }
    }

    #[inline]
    fn add(
        &self,
        faces: &FaceRange,
        facing_test: &FacingTest,
        kind: WallKind,
        lists: &mut ShadingLists,
    ) {
        let resident = &self.cell.resident;
        if kind == WallKind::Exposed {
            lists.of(facing_test.roof).add(&resident.indices[faces.roof_indices()]);
        }
        let walls = faces.walls(kind, &resident.tables);
        let mut add_walls = |shading: Shading, facing: Range<i32>| {
            let (to_eye, offset) = (facing_test.to_eye, facing_test.slack - facing.start);
            // One comparison, which compilers leave free of branches.
            let keeps = |[x, y]: [i8; 2]| {
                ((IVec2::new(x.into(), y.into()).dot(to_eye) + offset) as u32) < facing.len() as u32
            };
            lists
                .of(shading)
                .add_quads(walls.iter().map(|wall| (wall.first_vertex, keeps(wall.grain))));
        };
        add_walls(Shading::Plain, 0..facing_test.textured_from.unwrap_or(i32::MAX));
        if let Some(start) = facing_test.textured_from {
            add_walls(Shading::Textured, start..i32::MAX);
        }
    }

    #[inline]
    fn facing_test(&self, bbox: BoundingBox) -> FacingTest {
        let to_eye = self.eye.truncate() - bbox.centre.truncate();
        let (distance, grain) = (to_eye.length(), GRAIN_STEPS * grain_m(bbox.top_dm()) + 1.0);
        let slack = grain * (bbox.radius() + 2.0) + distance;
        let min_facing_m = self.min_grain * self.frustum.min_depth(bbox).max(0.01).powi(2);
        let eye_over_roof = self.eye.z - bbox.top_dm() * self.units_per_dm;
        FacingTest {
            to_eye: to_eye.as_ivec2(),
            slack: slack as i32,
            textured_from: (GRAIN_STEPS * min_facing_m < grain * distance + slack)
                .then_some((GRAIN_STEPS * min_facing_m) as i32),
            roof: if min_facing_m < ROOF_GRAIN_M * eye_over_roof {
                Shading::Textured
            } else {
                Shading::Plain
            },
        }
    }

    fn gaps_show(&self, bbox: BoundingBox) -> bool {
        let across = ((self.eye.truncate() - bbox.centre.truncate()).abs() - bbox.half.truncate())
            .max(Vec2::ZERO);
        across.extend(self.eye.z).length() < self.gaps_show_within
    }
}
