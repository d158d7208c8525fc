//! The traversal that the vehicle is taken to be on, with a Kalman filter of its along-track
//! distance.

use glam::DVec2;

use super::ferry;
use super::gate::gate_m;
use crate::navigation::guidance::geometry::{angle_deg, direction};
use crate::navigation::guidance::kalman::AxisFilter;
use crate::navigation::guidance::tracking::Track;
use crate::navigation::route::{ClosestPoint, Route};

/// The widest angle to the route of a vehicle that stays on it. A course that is derived from
/// positions lags too far in a hairpin to rule much out.
const STAY_DEG: f64 = 100.0;
const DERIVED_STAY_DEG: f64 = 170.0;
/// The cost of a point that the vehicle would have to be reversing at.
const REVERSING_COST: f64 = 2.0;
/// A vehicle that has fallen back this far, and not in reverse, is going the wrong way.
const WRONG_WAY_M: f64 = 30.0;
/// A vehicle that has come this far along a traversal is on it, whatever its course.
const CONFIRMED_M: f64 = 60.0;

#[derive(Clone, Debug)]
pub(in crate::navigation::guidance) struct ActiveMatch {
    /// The estimate at the last fix that was followed.
    pub axis: AxisFilter,
    pub closest: ClosestPoint,
    /// Whether that fix was on a ferry, and so need not be on the line.
    pub is_on_ferry: bool,
    epoch_s: f64,
    is_standing: bool,
    /// The along-track distance at which the match began.
    first_m: f64,
    /// The furthest that the vehicle has been.
    furthest_m: f64,
    /// The furthest that it has been since it last reversed.
    since_reversing_m: f64,
    is_confirmed: bool,
}

impl ActiveMatch {
    pub(super) fn new(route: &Route, track: &Track, closest: ClosestPoint) -> Self {
        let mut active = Self {
            axis: new_filter(track, &closest),
            closest,
            is_on_ferry: false,
            epoch_s: track.last.epoch_s,
            is_standing: track.is_standing(),
            first_m: closest.along_m,
            furthest_m: closest.along_m,
            since_reversing_m: closest.along_m,
            is_confirmed: false,
        };
        active.record_match(route, track, closest);
        active
    }

    pub(super) fn furthest_m(&self) -> f64 {
        self.furthest_m
    }

    /// Whether the vehicle has been seen to drive along this traversal, and not just to be on its
    /// road.
    pub(super) fn is_confirmed(&self) -> bool {
        self.is_confirmed
    }

    pub(super) fn is_advancing(&self) -> bool {
        self.axis.speed_mps > 0.0 && !self.is_standing && self.axis.at_m >= self.furthest_m
    }

    /// Takes in the track's last fix if it is on the route near where it is expected.
    pub(super) fn follow(&mut self, route: &Route, track: &Track) -> bool {
        /// A ferry's closest point may leap where its line bends. The filter then starts again.
        const LEAP_M: f64 = 50.0;
        if let Some(closest) = self.closest_on_road(route, track) {
            self.update_filter(track, &closest, track.speed_along_mps(closest.direction));
            self.record_match(route, track, closest);
        } else if let Some(closest) = ferry::follow(route, track, self.axis.at_m) {
            let forward = closest.direction.normalize_or_zero();
            self.update_filter(track, &closest, Some(track.velocity().dot(forward)));
            if (self.axis.at_m - closest.along_m).abs() > LEAP_M {
                self.axis = new_filter(track, &closest);
            }
            self.record_match(route, track, closest);
            self.since_reversing_m = self.axis.at_m;
        } else {
            return false;
        }
        true
    }

    /// The point with the lowest cost in cross-track, course and along-track error.
    fn closest_on_road(&self, route: &Route, track: &Track) -> Option<ClosestPoint> {
        let measurement = &track.last;
        let seconds = measurement.epoch_s - self.epoch_s;
        let speed_mps = if self.is_standing { 0.0 } else { self.axis.speed_mps };
        let expected_m = (self.axis.at_m + speed_mps * seconds).clamp(0.0, route.length_m());
        let timing_error_m = track.speed_mps() * measurement.time_error_s;
        let unseen_mps = track.speed_mps().max(track.cruise_mps).max(5.0);
        let spread_m = 8.0 + measurement.error_m + timing_error_m + 0.3 * unseen_mps * seconds;
        let stretch_m = expected_m - 4.0 * spread_m..expected_m + 4.0 * spread_m;

        let radius_m = gate_m(measurement);
        let course = track.course_deg.map(direction);
        let mut best = None;
        let mut min_cost = f64::INFINITY;
        route.search(measurement.world, stretch_m.clone(), radius_m, |closest| {
            if stretch_m.contains(&closest.along_m)
                && let Some(for_course) = self.course_cost(track, course, &closest)
            {
                let for_distance = (closest.cross_track_m / (2.0 * measurement.error_m)).powi(2);
                let for_leap = ((closest.along_m - expected_m) / spread_m).powi(2);
                let cost = for_distance + for_course + for_leap;
                if best.is_none() || cost < min_cost {
                    best = Some(closest);
                    min_cost = cost;
                }
            }
            radius_m
        });
        best
    }

    /// `None` if a vehicle at this point would be going the wrong way.
    fn course_cost(
        &self,
        track: &Track,
        course: Option<DVec2>,
        closest: &ClosestPoint,
    ) -> Option<f64> {
        let off_deg = course.map(|course| angle_deg(course, closest.direction));
        let has_fallen_back = closest.along_m < self.since_reversing_m - WRONG_WAY_M;
        if has_fallen_back && !may_fall_back(track) && !heads_along(track, closest) {
            return None;
        }
        let Some(off_deg) = off_deg else { return Some(0.0) };
        let is_reported = track.last.course_deg.is_some();
        let usual_deg = if is_reported { 45.0 } else { 90.0 };
        let forwards = (off_deg / usual_deg).powi(2);
        if track.heading.may_be_reversing() {
            return Some(forwards.min(REVERSING_COST + ((180.0 - off_deg) / usual_deg).powi(2)));
        }
        (off_deg <= if is_reported { STAY_DEG } else { DERIVED_STAY_DEG }).then_some(forwards)
    }

    fn update_filter(&mut self, track: &Track, closest: &ClosestPoint, speed_mps: Option<f64>) {
        let measurement = &track.last;
        let seconds = measurement.epoch_s - self.epoch_s;
        if self.is_standing != track.is_standing() && measurement.speed_mps.is_none() {
            self.axis = new_filter(track, closest);
        } else if !(self.is_standing && track.is_standing()) {
            self.axis = self.axis.predicted(seconds);
            self.axis.variance += (track.speed_mps() * measurement.time_error_s).powi(2);
            if let Some(speed_mps) = speed_mps {
                self.axis.observe_speed(speed_mps);
            }
            // A car cuts corners, so the route is not as long as its wheels say.
            self.axis.variance += 0.1 * self.axis.speed_mps.abs() * seconds;
            self.axis.observe_position(closest.along_m, measurement.error_m);
        }
    }

    fn record_match(&mut self, route: &Route, track: &Track, closest: ClosestPoint) {
        self.closest = closest;
        self.epoch_s = track.last.epoch_s;
        self.is_standing = track.is_standing();
        self.is_on_ferry = ferry::crossing_at(route, closest.along_m).is_some_and(|crossing| {
            crossing.contains(&closest.along_m) || closest.cross_track_m > gate_m(&track.last)
        });
        let at_m = self.axis.at_m;
        self.furthest_m = self.furthest_m.max(at_m);
        self.since_reversing_m =
            if track.heading.is_reversing { at_m } else { self.since_reversing_m.max(at_m) };
        self.is_confirmed |= track.heading.is_gear_known && heads_along(track, &closest)
            || at_m - self.first_m > CONFIRMED_M;
    }
}

fn may_fall_back(track: &Track) -> bool {
    track.is_standing() || track.heading.is_reversing || !track.heading.is_gear_known
}

/// Whether the vehicle has an accepted course, and it is along the segment at this point.
fn heads_along(track: &Track, closest: &ClosestPoint) -> bool {
    let course_deg = track.course_deg.filter(|_| track.heading.has_accepted_course);
    course_deg.is_some_and(|deg| angle_deg(direction(deg), closest.direction) < 60.0)
}

fn new_filter(track: &Track, closest: &ClosestPoint) -> AxisFilter {
    let derived_mps = || {
        let along_mps = track.velocity().dot(closest.direction.normalize_or_zero());
        let mps = if track.heading.may_be_reversing() { along_mps } else { track.speed_mps() };
        (!track.is_standing() && track.last.speed_mps.is_none()).then_some(mps)
    };
    let speed_mps = track.speed_along_mps(closest.direction).or_else(derived_mps);
    AxisFilter::new(closest.along_m, track.last.error_m, speed_mps.or(track.last.speed_mps))
}
