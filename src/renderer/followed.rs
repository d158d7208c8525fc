//! Where the vehicle is in three dimensions, and what the camera's rig needs to know of the road ahead.

use glam::DVec2;

use super::scene::Scene;
use crate::cache::CellCache;
use crate::layers::route::RoutePlace;
use crate::view::{Followed, MAX_AHEAD, WorldPoint};

const AHEAD_STEP_M: f64 = 25.0;
/// Rock is looked for at these distances from the vehicle, so that the camera draws back in good time
/// and does not follow every fold of the mountain.
const ROCK_SEARCH_M: [f64; 9] = [-150.0, -75.0, 0.0, 50.0, 100.0, 150.0, 225.0, 300.0, 400.0];

impl Scene {
    /// Settles which cells the heights of the route and of the vehicle need.
    pub(super) fn choose_way_cells(&mut self, cache: &mut CellCache) {
        let Some(map) = &self.map else { return };
        let (pose, vehicle_m) = (self.vehicle_pose(), self.vehicle_m());
        self.route.choose_tiles(vehicle_m, map, cache);
        self.free_drive.choose_cells(pose.filter(|_| vehicle_m.is_none()), map.bounds.max_zoom);
    }

    /// Takes in those that have come. Returns whether any height is new, and has not just moved on.
    pub(super) fn place_vehicle(&mut self, cache: &CellCache) -> bool {
        let has_new_profile = self.route.receive(cache);
        let Some((world, heading_deg)) = self.vehicle_pose() else { return has_new_profile };
        let Some(place) =
            self.vehicle_m().and_then(|along_m| self.route.place(&self.view, along_m))
        else {
            return self.free_drive.advance(world, heading_deg, &self.view.surface, cache)
                || has_new_profile;
        };
        self.free_drive.put(world, place.point.height_m, place.is_in_tunnel);
        has_new_profile
    }

    pub(super) fn vehicle_point(&self) -> Option<WorldPoint> {
        self.vehicle_place().map(|place| place.point)
    }

    fn vehicle_place(&self) -> Option<RoutePlace> {
        let world = self.vehicle_world()?;
        let on_route = self.vehicle_m().and_then(|along_m| self.route.place(&self.view, along_m));
        let (height_m, is_in_tunnel) = on_route
            .map(|place| (place.point.height_m, place.is_in_tunnel))
            .or_else(|| self.free_drive.road_at(world))
            .unwrap_or_else(|| (self.view.surface.height_m(world), false));
        Some(RoutePlace { point: WorldPoint { world, height_m }, is_in_tunnel })
    }

    /// Its place in the world, and its heading in degrees.
    fn vehicle_pose(&self) -> Option<(DVec2, f64)> {
        Some((self.vehicle_world()?, self.overlay.vehicle?.heading_deg))
    }

    /// How far along the route it is, if it is on it.
    fn vehicle_m(&self) -> Option<f64> {
        self.route.locate(self.vehicle_world()?)
    }

    pub(super) fn followed(&self) -> Option<Followed> {
        let vehicle = self.vehicle_place()?;
        let vehicle_m = self.vehicle_m();
        let place = |ahead_m: f64| self.route.place(&self.view, vehicle_m? + ahead_m);
        let ahead = (1..=MAX_AHEAD).filter_map(|step| place(AHEAD_STEP_M * step as f64));
        let in_tunnels = ROCK_SEARCH_M
            .into_iter()
            .filter_map(place)
            .chain([vehicle])
            .filter(|it| it.is_in_tunnel);
        Some(Followed {
            vehicle: vehicle.point,
            ahead: ahead.take_while(|it| !it.is_in_tunnel).map(|it| it.point).collect(),
            overburden_m: in_tunnels
                .map(|it| -self.view.surface.clearance_m(it.point))
                .fold(0.0, f64::max),
        })
    }
}
