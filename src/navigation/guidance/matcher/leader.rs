//! The pass that the vehicle is held to be on, and a Kalman filter of its distance along it.

use glam::DVec2;

use super::ferry;
use super::passes::reach_m;
use crate::navigation::guidance::filter::Axis;
use crate::navigation::guidance::reading::{angle_deg, direction};
use crate::navigation::guidance::track::Track;
use crate::navigation::route::{Foot, Route};

/// The widest angle to the route of a vehicle that stays on it. A heading that is taken from
/// positions lags too far in a hairpin to rule much out.
const STAY_DEG: f64 = 100.0;
const DERIVED_STAY_DEG: f64 = 170.0;
/// What it counts against a foot that the vehicle would have to be reversing there.
const REVERSING_COST: f64 = 2.0;
/// A vehicle that has fallen back this far, and not in reverse, is going the wrong way.
const WRONG_WAY_M: f64 = 30.0;
/// One that has come this far along a pass is on it, whatever its heading.
const CONFIRMED_M: f64 = 60.0;

#[derive(Clone, Debug)]
pub(in crate::navigation::guidance) struct Leader {
    /// The estimate at the last fix that was followed.
    pub axis: Axis,
    pub foot: Foot,
    /// Whether that fix was on a ferry, and so need not be on the line.
    pub is_afloat: bool,
    epoch_s: f64,
    is_standing: bool,
    first_m: f64,
    /// The furthest that the vehicle has been, and the same since it last reversed.
    furthest_m: f64,
    onward_m: f64,
    is_confirmed: bool,
}

impl Leader {
    pub(super) fn new(route: &Route, track: &Track, foot: Foot) -> Self {
        let mut leader = Self {
            axis: fresh_axis(track, &foot),
            foot,
            is_afloat: false,
            epoch_s: track.last.epoch_s,
            is_standing: track.is_standing(),
            first_m: foot.along_m,
            furthest_m: foot.along_m,
            onward_m: foot.along_m,
            is_confirmed: false,
        };
        leader.note(route, track, foot);
        leader
    }

    pub(super) fn furthest_m(&self) -> f64 {
        self.furthest_m
    }

    /// Whether the vehicle has been seen to drive along this pass, and not just to be on its road.
    pub(super) fn is_confirmed(&self) -> bool {
        self.is_confirmed
    }

    pub(super) fn is_advancing(&self) -> bool {
        self.axis.speed_mps > 0.0 && !self.is_standing && self.axis.at_m >= self.furthest_m
    }

    /// Takes in the track's last fix if it is on the route near where it is expected.
    pub(super) fn follow(&mut self, route: &Route, track: &Track) -> bool {
        /// A ferry's foot may leap, where its line bends. The filter then starts again.
        const LEAP_M: f64 = 50.0;
        if let Some(foot) = self.foot_on_road(route, track) {
            self.filter(track, &foot, track.speed_along_mps(foot.direction));
            self.note(route, track, foot);
        } else if let Some(foot) = ferry::follow(route, track, self.axis.at_m) {
            let way = foot.direction.normalize_or_zero();
            self.filter(track, &foot, Some(track.velocity().dot(way)));
            if (self.axis.at_m - foot.along_m).abs() > LEAP_M {
                self.axis = fresh_axis(track, &foot);
            }
            self.note(route, track, foot);
            self.onward_m = self.axis.at_m;
        } else {
            return false;
        }
        true
    }

    /// The foot that best fits the fix by distance, heading and the travel that was expected.
    fn foot_on_road(&self, route: &Route, track: &Track) -> Option<Foot> {
        let reading = &track.last;
        let seconds = reading.epoch_s - self.epoch_s;
        let speed_mps = if self.is_standing { 0.0 } else { self.axis.speed_mps };
        let expected_m = (self.axis.at_m + speed_mps * seconds).clamp(0.0, route.length_m());
        let doubt_m = track.speed_mps() * reading.doubt_s;
        let unseen_mps = track.speed_mps().max(track.cruise_mps).max(5.0);
        let spread_m = 8.0 + reading.error_m + doubt_m + 0.3 * unseen_mps * seconds;
        let stretch_m = expected_m - 4.0 * spread_m..expected_m + 4.0 * spread_m;

        let reach_m = reach_m(reading);
        let heading = track.heading_deg.map(direction);
        let mut best: Option<(f64, Foot)> = None;
        route.search(reading.world, stretch_m.clone(), reach_m, |foot| {
            if stretch_m.contains(&foot.along_m)
                && let Some(for_heading) = self.heading_cost(track, heading, &foot)
            {
                let for_distance = (foot.off_m / (2.0 * reading.error_m)).powi(2);
                let for_leap = ((foot.along_m - expected_m) / spread_m).powi(2);
                let cost = for_distance + for_heading + for_leap;
                if best.is_none_or(|(least, _)| cost < least) {
                    best = Some((cost, foot));
                }
            }
            reach_m
        });
        best.map(|(_, foot)| foot)
    }

    /// `None` if a vehicle at the foot would be going the wrong way.
    fn heading_cost(&self, track: &Track, heading: Option<DVec2>, foot: &Foot) -> Option<f64> {
        let off_deg = heading.map(|heading| angle_deg(heading, foot.direction));
        let has_fallen_back = foot.along_m < self.onward_m - WRONG_WAY_M;
        if has_fallen_back && !may_fall_back(track) && !heads_along(track, foot) {
            return None;
        }
        let Some(off_deg) = off_deg else { return Some(0.0) };
        let is_reported = track.last.course_deg.is_some();
        let usual_deg = if is_reported { 45.0 } else { 90.0 };
        let forwards = (off_deg / usual_deg).powi(2);
        if track.facing.may_be_reversing() {
            return Some(forwards.min(REVERSING_COST + ((180.0 - off_deg) / usual_deg).powi(2)));
        }
        (off_deg <= if is_reported { STAY_DEG } else { DERIVED_STAY_DEG }).then_some(forwards)
    }

    fn filter(&mut self, track: &Track, foot: &Foot, speed_mps: Option<f64>) {
        let reading = &track.last;
        let seconds = reading.epoch_s - self.epoch_s;
        if self.is_standing != track.is_standing() && reading.speed_mps.is_none() {
            self.axis = fresh_axis(track, foot);
        } else if !(self.is_standing && track.is_standing()) {
            self.axis = self.axis.predicted(seconds);
            self.axis.variance += (track.speed_mps() * reading.doubt_s).powi(2);
            if let Some(speed_mps) = speed_mps {
                self.axis.observe_speed(speed_mps);
            }
            // A car cuts corners, so the route is not as long as its wheels say.
            self.axis.variance += 0.1 * self.axis.speed_mps.abs() * seconds;
            self.axis.observe_position(foot.along_m, reading.error_m);
        }
    }

    fn note(&mut self, route: &Route, track: &Track, foot: Foot) {
        self.foot = foot;
        self.epoch_s = track.last.epoch_s;
        self.is_standing = track.is_standing();
        self.is_afloat = ferry::crossing_at(route, foot.along_m).is_some_and(|crossing| {
            crossing.contains(&foot.along_m) || foot.off_m > reach_m(&track.last)
        });
        let at_m = self.axis.at_m;
        self.furthest_m = self.furthest_m.max(at_m);
        self.onward_m = if track.facing.is_reversing { at_m } else { self.onward_m.max(at_m) };
        self.is_confirmed |= track.facing.is_certain && heads_along(track, &foot)
            || at_m - self.first_m > CONFIRMED_M;
    }
}

fn may_fall_back(track: &Track) -> bool {
    track.is_standing() || track.facing.is_reversing || !track.facing.is_certain
}

/// Whether the vehicle is going the way of the foot's segment, by a course that is believed.
fn heads_along(track: &Track, foot: &Foot) -> bool {
    let heading_deg = track.heading_deg.filter(|_| track.facing.is_current);
    heading_deg.is_some_and(|deg| angle_deg(direction(deg), foot.direction) < 60.0)
}

fn fresh_axis(track: &Track, foot: &Foot) -> Axis {
    let derived_mps = || {
        let along_mps = track.velocity().dot(foot.direction.normalize_or_zero());
        let mps = if track.facing.may_be_reversing() { along_mps } else { track.speed_mps() };
        (!track.is_standing() && track.last.speed_mps.is_none()).then_some(mps)
    };
    let speed_mps = track.speed_along_mps(foot.direction).or_else(derived_mps);
    Axis::new(foot.along_m, track.last.error_m, speed_mps.or(track.last.speed_mps))
}
