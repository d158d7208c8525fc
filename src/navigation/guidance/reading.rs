//! A fix, checked and placed in time.

use glam::DVec2;

use crate::geo::metres_per_world_unit;
use crate::navigation::route::{near, turn_deg};

#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub world: DVec2,
    pub error_m: f64,
    pub speed_mps: Option<f64>,
    pub course_deg: Option<f64>,
    /// When it was true, on the host's clock.
    pub at_s: f64,
    /// The same on a clock that counts the receiver's intervals, which delivery does not disturb.
    pub epoch_s: f64,
    /// How wrong that may be. It is zero for a fix with a time.
    pub doubt_s: f64,
    /// Whether the clocks have just been found to have stepped, so that what is shown is wrong.
    pub follows_clock_step: bool,
}

impl Reading {
    /// In m/s, east and south.
    pub fn velocity(&self) -> Option<DVec2> {
        self.speed_mps.zip(self.course_deg).map(|(mps, deg)| direction(deg) * mps)
    }
}

/// The unit vector of a heading, in world axes.
pub(super) fn direction(heading_deg: f64) -> DVec2 {
    let (sin, cos) = heading_deg.to_radians().sin_cos();
    DVec2::new(sin, -cos)
}

/// The heading of a vector in world axes, clockwise from north.
pub(super) fn heading_deg(direction: DVec2) -> f64 {
    direction.x.atan2(-direction.y).to_degrees().rem_euclid(360.0)
}

/// The angle between two directions, from 0° to 180°.
pub(super) fn angle_deg(first: DVec2, second: DVec2) -> f64 {
    turn_deg(first, second).abs()
}

/// From one nearby world position to another, in metres east and south.
pub(super) fn offset_m(from: DVec2, to: DVec2) -> DVec2 {
    (near(to, from) - from) * metres_per_world_unit(from.y)
}
