//! Matching on the water, where the route's line is only a sketch of the ferry's path.

use std::ops::Range;

use super::gate::joining_gate_m;
use crate::navigation::guidance::geometry::{angle_deg, direction};
use crate::navigation::guidance::tracking::Track;
use crate::navigation::route::{ClosestPoint, Route};

/// The cross-track error that a ferry may have in harbour.
const HARBOUR_M: f64 = 250.0;
/// How much more it may have for each metre from the shore.
const SPREAD: f64 = 2.0;
/// The search radius is half of the crossing's length, but no less than this.
const OPEN_WATER_M: f64 = 600.0;
/// A vehicle this near the ferry's start may be aboard.
const QUAY_M: f64 = 30.0;

/// The crossing that a vehicle at `along_m` is on.
pub(super) fn crossing_at(route: &Route, along_m: f64) -> Option<&Range<f64>> {
    let ferries = route.ferries();
    let next = ferries.get(ferries.partition_point(|ferry| ferry.end + QUAY_M < along_m))?;
    (next.start - QUAY_M <= along_m).then_some(next)
}

/// Where a vehicle that was on a crossing at `last_m` is now: on it still, or on the road after.
pub(super) fn follow(route: &Route, track: &Track, last_m: f64) -> Option<ClosestPoint> {
    let crossing = crossing_at(route, last_m)?;
    let world = track.last.world;
    let road = |stretch_m: Range<f64>| {
        let closest = route.nearest(world, stretch_m.clone(), joining_gate_m(&track.last));
        closest.filter(|closest| stretch_m.contains(&closest.along_m))
    };
    let is_landing = crossing.end - last_m < HARBOUR_M;
    if let Some(closest) = road(crossing.end..crossing.end + 2.0 * HARBOUR_M).filter(|_| is_landing)
    {
        return Some(closest);
    }
    let is_boarding = last_m - crossing.start < QUAY_M;
    if is_boarding && road(crossing.start - HARBOUR_M..crossing.start - QUAY_M).is_some() {
        return None;
    }
    nearest(route, track, crossing).filter(|closest| {
        closest.cross_track_m <= HARBOUR_M + SPREAD * from_shore_m(crossing, closest)
    })
}

/// The crossing that a vehicle with no active match is on, if it was last on the route at `last_m`.
pub(super) fn find(route: &Route, track: &Track, last_m: f64) -> Option<ClosestPoint> {
    /// One that was not seen to board must be well out, and on the ferry's course.
    const UNSEEN_BOARDING_SPREAD: f64 = 0.5;
    const UNSEEN_BOARDING_DEG: f64 = 45.0;
    let course = track.course_deg.map(direction);
    let is_under_way = |crossing: &Range<f64>| {
        nearest(route, track, crossing).filter(|closest| {
            closest.cross_track_m <= UNSEEN_BOARDING_SPREAD * from_shore_m(crossing, closest)
                && course.is_some_and(|it| angle_deg(it, closest.direction) <= UNSEEN_BOARDING_DEG)
        })
    };
    let is_out = |closest: &ClosestPoint| {
        crossing_at(route, closest.along_m).is_some_and(|it| from_shore_m(it, closest) > QUAY_M)
    };
    let mut ahead = route.ferries().iter().filter(|crossing| crossing.end > last_m);
    follow(route, track, last_m).filter(is_out).or_else(|| ahead.find_map(is_under_way))
}

fn nearest(route: &Route, track: &Track, crossing: &Range<f64>) -> Option<ClosestPoint> {
    /// Keeps the roads at either end out of the search.
    const INSET_M: f64 = 0.01;
    let radius_m = (0.5 * (crossing.end - crossing.start)).max(OPEN_WATER_M);
    route.nearest(track.last.world, crossing.start + INSET_M..crossing.end - INSET_M, radius_m)
}

fn from_shore_m(crossing: &Range<f64>, closest: &ClosestPoint) -> f64 {
    (closest.along_m - crossing.start).min(crossing.end - closest.along_m).max(0.0)
}
