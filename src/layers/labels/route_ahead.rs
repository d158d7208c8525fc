//! The stretch of the route that is still to be driven, whose streets are named first.

use glam::DVec2;

use crate::geo::Rect;
use crate::navigation::route::Route;

const STEP_M: f64 = 20.0;
const STEPS: usize = 40;
/// A name closer than this would be under the vehicle before it could be read.
const FIRST_M: f64 = 50.0;
const ON_ROUTE_M: f64 = 9.0;
/// The cosine of the widest angle between a street and the route that runs on it, 35°.
const MIN_ALIGNMENT: f64 = 0.82;

#[derive(Default)]
pub(crate) struct RouteAhead {
    route: Option<Route>,
    progress_m: f64,
    points: heapless::Vec<DVec2, STEPS>,
    bounds: Option<Rect>,
    world_per_m: f64,
}

impl RouteAhead {
    pub fn set_route(&mut self, route: Option<Route>) {
        *self = Self { route, ..Self::default() };
    }

    /// Looks ahead from the point of the route that is nearest to `world`.
    pub fn look_from(&mut self, world: DVec2, world_per_m: f64) {
        let Some(route) = &self.route else { return };
        self.progress_m = route.locate(world, self.progress_m);
        let shift = DVec2::X * (world.x - route.world_at(self.progress_m).x).round();
        let ahead = (0..STEPS).map(|step| self.progress_m + FIRST_M + STEP_M * step as f64);
        self.points = ahead.map(|along_m| route.world_at(along_m) + shift).collect();
        self.bounds =
            Some(Rect::around(self.points.iter().copied()).grown(ON_ROUTE_M * world_per_m));
        self.world_per_m = world_per_m;
    }

    pub fn is_empty(&self) -> bool {
        self.bounds.is_none()
    }

    /// How far ahead the route runs through a place in this direction or its opposite, if it does.
    pub fn distance_to(&self, world: DVec2, direction: DVec2) -> Option<f64> {
        self.bounds.filter(|bounds| bounds.contains(world))?;
        let direction = direction.normalize_or_zero();
        let step = self.points.windows(2).position(|pair| {
            world.distance_squared(pair[0].midpoint(pair[1]))
                < ((ON_ROUTE_M + STEP_M / 4.0) * self.world_per_m).powi(2)
                && (world - pair[0]).perp_dot(direction).abs() < ON_ROUTE_M * self.world_per_m
                && (pair[1] - pair[0]).normalize_or_zero().dot(direction).abs() > MIN_ALIGNMENT
        })?;
        Some(FIRST_M + STEP_M * step as f64)
    }
}
