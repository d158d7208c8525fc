//! Which triangles of a ground cell may show: those in the picture, and not behind tall buildings or ridges.

use std::ops::Range;

use glam::Vec3A;

use super::clusters::TriangleCluster;
use crate::cache::Resident;
use crate::draw::DrawList;
use crate::geo::{BoundingBox, Rect};
use crate::layers::cell_layer::CullContext;
use crate::view::{CellOcclusion, CellRidges, Frustum, Placement};

const MAX_COVERS: usize = 16;
/// A cluster that ends on a cell's edge is still within it.
const COVER_SLACK_UNITS: f64 = 1.0;

/// It is compiled twice, so that flat ground pays nothing for terrain in a frame's longest loop.
pub(crate) struct GroundCuller<'a, const ON_TERRAIN: bool> {
    resident: Resident<'a>,
    frustum: Frustum,
    occlusion: Option<CellOcclusion<'a>>,
    terrain: Option<TerrainTests<'a>>,
    units_per_px: f32,
}

struct TerrainTests<'a> {
    ridges: Option<CellRidges<'a>>,
    /// The parts of a stand-in that finer cells have taken over. On flat ground the depth test does that.
    covered: heapless::Vec<Rect, MAX_COVERS>,
}

impl TerrainTests<'_> {
    fn hide(&self, bbox: BoundingBox, widened: BoundingBox) -> bool {
        let corner = |x: f32, y: f32| {
            (bbox.centre + bbox.half * Vec3A::new(x, y, 0.0)).truncate().as_dvec2()
        };
        let is_inside =
            |point| self.covered.iter().any(|rect| rect.grown(COVER_SLACK_UNITS).contains(point));
        let steps = [-1.0, 0.0, 1.0];
        steps.into_iter().all(|x| steps.into_iter().all(|y| is_inside(corner(x, y))))
            || self.ridges.as_ref().is_some_and(|ridges| ridges.hide(widened))
    }
}

impl<'a, const ON_TERRAIN: bool> GroundCuller<'a, ON_TERRAIN> {
    /// `covered` is in the world.
    pub fn new(
        placement: Placement,
        covered: impl Iterator<Item = Rect>,
        resident: Resident<'a>,
        context: &'a CullContext,
    ) -> Self {
        let CullContext { view, occlusion, ridges, .. } = *context;
        Self {
            resident,
            terrain: ON_TERRAIN.then(|| TerrainTests {
                ridges: ridges.map(|ridges| ridges.in_cell(placement)),
                covered: covered
                    .take(MAX_COVERS)
                    .map(|it| Rect::around([it.min, it.max].map(|at| placement.to_mesh(at))))
                    .collect(),
            }),
            frustum: view.frustum(placement, view.far),
            occlusion: occlusion.and_then(|occlusion| occlusion.in_cell(placement)),
            units_per_px: (view.camera.world_per_px() / placement.unit_world) as f32,
        }
    }

    /// Those of `clusters` that may show when the shader widens them by `spread_px` at depth 1.
    pub fn visible(
        &self,
        clusters: Range<u32>,
        spread_px: f32,
    ) -> impl Iterator<Item = TriangleCluster> {
        let spread = Vec3A::new(1.0, 1.0, 0.0) * (spread_px * self.units_per_px);
        TriangleCluster::each_in::<ON_TERRAIN>(self.resident.tables, clusters)
            .filter(move |cluster| self.may_show(cluster.bbox, spread))
    }

    #[inline(always)]
    fn may_show(&self, bbox: BoundingBox, spread: Vec3A) -> bool {
        let widened = BoundingBox { half: bbox.half + spread, ..bbox };
        self.frustum.meets(widened)
            && if ON_TERRAIN {
                !self.terrain.as_ref().is_some_and(|terrain| terrain.hide(bbox, widened))
            } else {
                !self.occlusion.as_ref().is_some_and(|occlusion| occlusion.hides_ground(widened))
            }
    }

    /// Whether any of a box is nearer than a depth.
    pub fn is_within(&self, bbox: BoundingBox, depth: f64) -> bool {
        f64::from(self.frustum.min_depth(bbox)) < depth
    }

    /// Appends their indices to the list, and returns the range that they take there.
    pub fn list(
        &self,
        clusters: impl Iterator<Item = TriangleCluster>,
        list: &mut DrawList,
    ) -> Range<u32> {
        let start = list.end();
        let mut run = 0..0;
        for TriangleCluster { indices, .. } in clusters {
            if run.end == indices.start {
                run.end = indices.end;
            } else {
                list.add(&self.resident.indices[std::mem::replace(&mut run, indices)]);
            }
        }
        list.add(&self.resident.indices[run]);
        start..list.end()
    }
}
