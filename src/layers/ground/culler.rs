//! Which triangles of a ground cell may show: those in the picture, and not behind tall buildings.

use std::ops::Range;

use glam::Vec3A;

use super::clusters::TriangleCluster;
use crate::cache::Resident;
use crate::draw::DrawList;
use crate::view::{CellOcclusion, Frustum, OcclusionMask, PlacedCell, View};

pub(crate) struct GroundCuller<'a> {
    resident: Resident<'a>,
    frustum: Frustum,
    occlusion: Option<CellOcclusion<'a>>,
    units_per_px: f32,
}

impl<'a> GroundCuller<'a> {
    pub fn new(
        placed: &PlacedCell,
        resident: Resident<'a>,
        view: &View,
        occlusion: Option<&'a OcclusionMask>,
    ) -> Self {
        let placement = placed.placement();
        Self {
            resident,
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
        TriangleCluster::each_in(self.resident.tables, clusters).filter(move |cluster| {
            let mut bbox = cluster.bbox;
            bbox.half += spread;
            self.frustum.meets(bbox)
                && !self.occlusion.as_ref().is_some_and(|occlusion| occlusion.hides_ground(bbox))
        })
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
