//! Which triangles of a ground cell may show: those in the picture, and not behind tall buildings.

use std::ops::Range;

use glam::Vec3A;

use super::PlacedCell;
use super::index_list::IndexList;
use super::sight::{CellSight, Sight};
use crate::cache::Resident;
use crate::camera::{Frustum, View};
use crate::mesh::Clump;

pub(super) struct GroundSieve<'a> {
    resident: Resident<'a>,
    frustum: Frustum,
    sight: Option<CellSight<'a>>,
    units_per_px: f32,
}

impl<'a> GroundSieve<'a> {
    pub fn new(
        placed: &PlacedCell,
        resident: Resident<'a>,
        view: &View,
        sight: Option<&'a Sight>,
    ) -> Self {
        let placement = placed.placement();
        Self {
            resident,
            frustum: view.frustum(placement, view.far),
            sight: sight.and_then(|sight| sight.in_cell(placement)),
            units_per_px: (view.camera.world_per_px() / placement.1) as f32,
        }
    }

    /// Those of `clumps` that may show when the shader widens them by `spread_px` at depth 1.
    pub fn in_sight(&self, clumps: Range<usize>, spread_px: f32) -> impl Iterator<Item = Clump> {
        let spread = Vec3A::new(1.0, 1.0, 0.0) * (spread_px * self.units_per_px);
        Clump::each_in(self.resident.tables, clumps).filter(move |clump| {
            let mut plot = clump.plot;
            plot.half += spread;
            self.frustum.meets(plot)
                && !self.sight.as_ref().is_some_and(|sight| sight.hides_ground(plot))
        })
    }

    pub fn list(&self, clumps: impl Iterator<Item = Clump>, list: &mut IndexList) -> Range<u32> {
        let (start, mut run) = (list.end(), 0..0);
        for Clump { indices, .. } in clumps {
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
