//! Checks and measurements of a draft's points.

use glam::DVec2;

use crate::geo::{LonLat, metres_per_world_unit};
use crate::navigation::route::error::RouteError;
use crate::navigation::route::line::MAX_POINTS;

/// Refuses a maneuver that is placed beyond a shape's `count` points.
pub(crate) fn check_index(index: usize, count: usize) -> Result<(), RouteError> {
    if index < count {
        return Ok(());
    }
    Err(RouteError::Malformed(format!(
        "a maneuver begins at point {index} of a shape that has {count}"
    )))
}

/// Refuses a count of positions before memory is spent on them.
pub(crate) fn check_count(count: usize) -> Result<(), RouteError> {
    if count > MAX_POINTS { Err(RouteError::TooManyPoints { limit: MAX_POINTS }) } else { Ok(()) }
}

/// Warns where a piece of route starts far from where the one before it ended.
pub(crate) fn warn_of_gap(points: &[LonLat], piece_start: usize) {
    const GAP_M: f64 = 100.0;
    if let (Some(&from), Some(&to)) = (points[..piece_start].last(), points.get(piece_start))
        && from.distance_m(to) > GAP_M
    {
        log::warn!(
            "the route jumps {:.0} m at {from}; a straight line joins it",
            from.distance_m(to)
        );
    }
}

pub(crate) fn length_m(points: &[LonLat]) -> f64 {
    points.windows(2).map(|pair| pair[0].distance_m(pair[1])).sum()
}

/// From one position to another, in metres east and south, the short way round the Earth.
pub(crate) fn offset_m(from: LonLat, to: LonLat) -> DVec2 {
    let from = from.to_world();
    let offset_m = to.to_world() - from;
    DVec2::new(offset_m.x - offset_m.x.round(), offset_m.y) * metres_per_world_unit(from.y)
}
