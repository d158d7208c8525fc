//! Directions and short distances in world axes, where x is east and y is south.

use glam::DVec2;

use crate::geo::metres_per_world_unit;
use crate::navigation::route::{nearest_copy, turn_deg};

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
    (nearest_copy(to, from) - from) * metres_per_world_unit(from.y)
}
