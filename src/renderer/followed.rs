//! What the camera's rig needs to know of the vehicle and the road ahead.

use super::scene::Scene;
use crate::view::{Followed, MAX_AHEAD};

const AHEAD_STEP_M: f64 = 25.0;

impl Scene {
    pub(super) fn followed(&self) -> Option<Followed> {
        let (world, surface) = (self.vehicle_world()?, &self.view.surface);
        let ahead = self.route.route().into_iter().flat_map(|route| {
            let along_m = route.locate(world, 0.0);
            (1..=MAX_AHEAD).map(move |step| route.world_at(along_m + AHEAD_STEP_M * step as f64))
        });
        Some(Followed {
            vehicle: surface.point_over(world, 0.0),
            ahead: ahead
                .map(|world| surface.point_over(self.view.nearest_copy(world), 0.0))
                .collect(),
            overburden_m: 0.0,
        })
    }
}
