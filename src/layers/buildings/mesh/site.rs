//! How a building stands on terrain: upright, with a level roof, and with walls down to the slope.

use glam::DVec2;

use crate::map::{Building, Feature};
use crate::mesh::Job;

/// The roof is at least this far over the ground on the high side.
const MIN_HIGH_SIDE_DM: u16 = 28;
/// A footprint has fifteen bits for its ground.
const MAX_GROUND_DM: f64 = i16::MAX as f64;

#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    job: &'a Job<'a>,
    /// The height of the cell's base above the sea.
    base_m: f64,
    /// The lowest ground at its walls, above that base.
    pub low_dm: u16,
    /// How much higher the highest is.
    pub relief_dm: u16,
}

impl<'a> Site<'a> {
    /// `None` on flat ground. All of the outline counts, so that the pieces in two cells agree.
    pub fn of(job: &'a Job, feature: &Feature, base_m: f32) -> Option<Self> {
        job.elevation?;
        let level = Self { job, base_m: base_m.into(), low_dm: 0, relief_dm: 0 };
        let corners = job.tile.rings(feature).take(1).flatten();
        let grounds_dm = corners.map(|corner| level.ground_dm(job.space.point(corner)) as u16);
        let (low_dm, high_dm) =
            grounds_dm.fold((u16::MAX, 0), |(low, high), it| (low.min(it), high.max(it)));
        Some(Self { low_dm, relief_dm: high_dm.checked_sub(low_dm)?, ..level })
    }

    /// The same building, with its heights counted from the low side. The map's count from the middle.
    pub fn fit(&self, mut building: Building) -> Building {
        let lifted = |dm: u16| dm.saturating_add(self.relief_dm / 2);
        let least_dm = self.relief_dm.saturating_add(MIN_HIGH_SIDE_DM.min(building.top_dm));
        building.top_dm = lifted(building.top_dm).max(least_dm).min(i16::MAX as u16);
        if building.base_dm > 0 {
            building.base_dm = lifted(building.base_dm).min(building.top_dm);
        }
        building
    }

    /// How far the ground at a point is above the low side.
    #[inline(never)]
    pub fn rise_dm(&self, point: DVec2) -> f64 {
        (self.ground_dm(point) - f64::from(self.low_dm)).round().clamp(0.0, self.relief_dm.into())
    }

    fn ground_dm(&self, point: DVec2) -> f64 {
        (10.0 * (self.job.ground_m(point) - self.base_m)).clamp(0.0, MAX_GROUND_DM)
    }
}
