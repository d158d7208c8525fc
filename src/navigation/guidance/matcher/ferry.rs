//! Matching on the water, where the route's line is only a sketch of the way.

use std::ops::Range;

use super::passes::joining_reach_m;
use crate::navigation::guidance::reading::{angle_deg, direction};
use crate::navigation::guidance::track::Track;
use crate::navigation::route::{Foot, Route};

/// A ferry may be this far from its line in harbour, and further with each metre that it is out.
const HARBOUR_M: f64 = 250.0;
const SPREAD: f64 = 2.0;
/// The widest reach is half of the crossing, but no less than this.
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
pub(super) fn follow(route: &Route, track: &Track, last_m: f64) -> Option<Foot> {
    let crossing = crossing_at(route, last_m)?;
    let world = track.last.world;
    let road = |stretch_m: Range<f64>| {
        let foot = route.nearest(world, stretch_m.clone(), joining_reach_m(&track.last));
        foot.filter(|foot| stretch_m.contains(&foot.along_m))
    };
    let is_landing = crossing.end - last_m < HARBOUR_M;
    if let Some(foot) = road(crossing.end..crossing.end + 2.0 * HARBOUR_M).filter(|_| is_landing) {
        return Some(foot);
    }
    let is_boarding = last_m - crossing.start < QUAY_M;
    if is_boarding && road(crossing.start - HARBOUR_M..crossing.start - QUAY_M).is_some() {
        return None;
    }
    nearest(route, track, crossing)
        .filter(|foot| foot.off_m <= HARBOUR_M + SPREAD * from_shore_m(crossing, foot))
}

/// The crossing that a vehicle with no leader is on, if it was last on the route at `last_m`.
pub(super) fn find(route: &Route, track: &Track, last_m: f64) -> Option<Foot> {
    /// One that was not seen to board must be well out, and on the ferry's course.
    const STRANGER_SPREAD: f64 = 0.5;
    const STRANGER_DEG: f64 = 45.0;
    let heading = track.heading_deg.map(direction);
    let is_under_way = |crossing: &Range<f64>| {
        nearest(route, track, crossing).filter(|foot| {
            foot.off_m <= STRANGER_SPREAD * from_shore_m(crossing, foot)
                && heading.is_some_and(|it| angle_deg(it, foot.direction) <= STRANGER_DEG)
        })
    };
    let is_out = |foot: &Foot| {
        crossing_at(route, foot.along_m).is_some_and(|it| from_shore_m(it, foot) > QUAY_M)
    };
    let mut ahead = route.ferries().iter().filter(|crossing| crossing.end > last_m);
    follow(route, track, last_m).filter(is_out).or_else(|| ahead.find_map(is_under_way))
}

fn nearest(route: &Route, track: &Track, crossing: &Range<f64>) -> Option<Foot> {
    /// Keeps the roads at either end out of the search.
    const INSET_M: f64 = 0.01;
    let reach_m = (0.5 * (crossing.end - crossing.start)).max(OPEN_WATER_M);
    route.nearest(track.last.world, crossing.start + INSET_M..crossing.end - INSET_M, reach_m)
}

fn from_shore_m(crossing: &Range<f64>, foot: &Foot) -> f64 {
    (foot.along_m - crossing.start).min(crossing.end - foot.along_m).max(0.0)
}
