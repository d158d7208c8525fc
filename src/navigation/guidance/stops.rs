//! The waypoints and the destination: which is due, and when one is reached.
//!
//! A stop is reached by driving the route up to it, or by getting to its place some other way.
//! The second needs more proof the more of the route it would cut off, since a route may go by a
//! stop's place long before the stop is due.

use glam::DVec2;

use super::geometry::offset_m;
use super::matcher::{LeapOrigin, Leg, Matcher, has_likelier_traversal, is_loop};
use super::status::{Event, Events};
use super::tracking::Track;
use crate::navigation::route::{Maneuver, Route};

/// A moving vehicle reaches a stop within this distance.
const REACHED_M: f64 = 10.0;
/// A standing one reaches it within this distance.
const PARKED_M: f64 = 30.0;
/// A vehicle that comes to a stop by another road has reached it after standing there this long.
const PARKED_S: f64 = 1.9;
/// It need not stand if no more than this much of the route to the stop was left.
const LITTLE_TO_GO_M: f64 = 150.0;
/// Where the route goes by a stop before it is due, the vehicle may only be at a red light, so it
/// must stand nearer and for longer.
const ALONGSIDE_M: f64 = 20.0;
const ALONGSIDE_S: f64 = 9.9;
/// Unless it is off-route, no more than this may then be left: a trip round the block, to the other
/// side of the street.
const ROUND_THE_BLOCK_M: f64 = 800.0;
/// A leg that ends this near its start is a round trip.
const ROUND_TRIP_M: f64 = 100.0;
/// A driver who waits this long this near a waypoint may have walked there, and need not return.
const ERRAND_S: f64 = 30.0;
const ERRAND_M: f64 = 75.0;

/// Which stops have been reached. Stops are numbered by their place in [`Route::stops`].
#[derive(Clone, Debug, Default)]
pub(super) struct Stops {
    /// The stop after the last that was reached.
    unreached: usize,
    /// The stop that is due. Any from `unreached` up to it were bypassed.
    due: usize,
    /// A stop that the vehicle waited near without reaching it, and so may skip.
    skippable: Option<usize>,
    dwell: Option<Dwell>,
}

/// Where the vehicle stands, and since which epoch.
#[derive(Clone, Copy, Debug)]
struct Dwell {
    world: DVec2,
    since_s: f64,
}

impl Stops {
    pub fn has_arrived(&self, route: &Route) -> bool {
        self.unreached == route.stops().len()
    }

    /// The index among the maneuvers of the last stop that was reached.
    pub fn last_reached(&self, route: &Route) -> Option<usize> {
        self.unreached.checked_sub(1).map(|last| route.stops()[last])
    }

    pub fn leg(&self, route: &Route) -> Leg {
        let due = self.due + usize::from(self.skippable == Some(self.due));
        Leg {
            from_m: self.last_reached(route).map_or(0.0, |index| route.maneuvers()[index].at_m),
            to_m: stop(route, due).map_or(route.length_m(), |stop| stop.at_m),
        }
    }

    /// Skips the stops before where the vehicle has joined the route, and restores any after.
    pub fn join_at(&mut self, route: &Route, entry_m: f64) {
        let from_m = Leg::entered_from_m(entry_m);
        let passed = route.stops().partition_point(|&index| route.maneuvers()[index].at_m < from_m);
        self.due = passed.max(self.unreached);
    }

    /// Reaches the stops up to where the vehicle has got along the route. Returns whether any was.
    pub fn drive_to(
        &mut self,
        route: &Route,
        track: &Track,
        along_m: f64,
        events: &mut Events,
    ) -> bool {
        let before = self.unreached;
        let reached_m = along_m + if track.is_standing() { PARKED_M } else { REACHED_M };
        while stop(route, self.due).is_some_and(|stop| stop.at_m <= reached_m) {
            self.reach(route, self.due, events);
        }
        self.unreached > before
    }

    /// Reaches a stop by the position of the last fix, however the vehicle got there. Returns the
    /// stop's along-track distance.
    pub fn reach_by_position(
        &mut self,
        route: &Route,
        track: &Track,
        matcher: &Matcher,
        events: &mut Events,
    ) -> Option<f64> {
        let dwell_s = self.update_dwell(track);
        let check = ArrivalCheck {
            route,
            track,
            matcher,
            origin: LeapOrigin { along_m: matcher.last_m().unwrap_or(0.0), leg: self.leg(route) },
            dwell_s,
        };
        let due = stop(route, self.due)?;
        if dwell_s >= ERRAND_S && check.distance_m(due) <= ERRAND_M {
            self.skippable = Some(self.due);
        }
        let reached = if check.reaches_due(due) {
            self.due
        } else if matcher.is_off_route() {
            // The host has heard that the route was left, so stops may be taken out of turn.
            let is_reached =
                |&number: &usize| stop(route, number).is_some_and(|it| check.parks_at(it));
            let last = if dwell_s >= PARKED_S { route.stops().len() } else { 0 };
            (self.unreached..last).find(is_reached)?
        } else {
            return None;
        };
        self.reach(route, reached, events);
        stop(route, reached).map(|stop| stop.at_m)
    }

    /// How long the vehicle has stood where it is. It may have moved during a gap in the fixes.
    fn update_dwell(&mut self, track: &Track) -> f64 {
        let here = Dwell { world: track.position(), since_s: track.last.epoch_s };
        let is_here = |dwell: &Dwell| offset_m(dwell.world, here.world).length() < REACHED_M;
        self.dwell = track.is_standing().then(|| self.dwell.filter(is_here).unwrap_or(here));
        self.dwell.map_or(0.0, |dwell| here.since_s - dwell.since_s)
    }

    fn reach(&mut self, route: &Route, number: usize, events: &mut Events) {
        self.unreached = number + 1;
        self.due = number + 1;
        self.dwell = None;
        if self.has_arrived(route) {
            events.push(Event::Arrived);
        } else {
            events.push(Event::ReachedWaypoint { index: route.stops()[number] });
        }
    }
}

fn stop(route: &Route, number: usize) -> Option<&Maneuver> {
    route.stops().get(number).map(|&index| &route.maneuvers()[index])
}

/// The tests of whether the last fix shows the vehicle to be at a stop.
struct ArrivalCheck<'a> {
    route: &'a Route,
    track: &'a Track,
    matcher: &'a Matcher,
    origin: LeapOrigin,
    dwell_s: f64,
}

impl ArrivalCheck<'_> {
    fn distance_m(&self, stop: &Maneuver) -> f64 {
        offset_m(self.track.position(), self.route.world_at(stop.at_m)).length()
    }

    fn reaches_due(&self, stop: &Maneuver) -> bool {
        let is_on_route = self.matcher.active().is_some();
        self.waits_alongside(stop) || !is_on_route && (self.parks_at(stop) || self.passes(stop))
    }

    /// Whether the vehicle stands at a stop that the route gives it no other reason to be at.
    fn parks_at(&self, stop: &Maneuver) -> bool {
        let is_setting_out = self.matcher.last_m().is_none() && is_loop(self.route);
        self.dwell_s >= PARKED_S
            && self.distance_m(stop) <= PARKED_M
            && !is_setting_out
            && !has_likelier_traversal(self.route, stop.at_m, self.origin)
    }

    fn passes(&self, stop: &Maneuver) -> bool {
        // At speed, the fixes either side of the stop may both be some way from it.
        let radius_m = (REACHED_M + 0.5 * self.track.speed_mps()).min(PARKED_M);
        stop.at_m - self.origin.along_m <= LITTLE_TO_GO_M
            && !self.matcher.is_in_doubt()
            && self.distance_m(stop) <= radius_m
            && !self.ends_round_trip(stop)
    }

    fn waits_alongside(&self, stop: &Maneuver) -> bool {
        let is_near_end = stop.at_m - self.origin.along_m <= ROUND_THE_BLOCK_M;
        self.dwell_s >= ALONGSIDE_S
            && self.distance_m(stop) <= ALONGSIDE_M
            && (is_near_end || self.matcher.is_off_route())
            && !self.ends_round_trip(stop)
    }

    /// Whether the vehicle may be at this stop's place only because its leg starts there too.
    fn ends_round_trip(&self, stop: &Maneuver) -> bool {
        let from_m = self.origin.leg.from_m;
        let apart_m =
            offset_m(self.route.world_at(from_m), self.route.world_at(stop.at_m)).length();
        apart_m < ROUND_TRIP_M && self.origin.along_m < from_m.midpoint(stop.at_m)
    }
}
