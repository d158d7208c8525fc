//! Map matching: where on the route the vehicle is, judged over several fixes.
//!
//! A route may use a road twice, so the nearest segment settles nothing. Each time that the route
//! goes by a place is a *traversal*. The matcher holds one as the *active match*, and looks for
//! each fix only near the along-track distance that this predicts. When that fails, it tracks
//! several hypotheses: every traversal near the fix becomes a *candidate*, and is scored from fix
//! to fix by cross-track error, course, and the *leap* in along-track distance that it implies.
//!
//! Three rules guard against false progress:
//!
//! - A candidate beyond the *reachable distance*, the furthest that the vehicle could have got
//!   along the route, must wait until the host has been told that the vehicle is off-route.
//! - Such a candidate is never taken where a likelier traversal shares its road. A vehicle that
//!   turns back is going the wrong way on the way out, not the right way on the way home.
//! - A leap that the detour does not explain is *provisional* and can be undone, since a wrong turn
//!   may follow another part of the route for a while.

mod active;
mod candidates;
mod ferry;
mod gate;
mod leap;
mod traversals;

use glam::DVec2;

use super::geometry::offset_m;
use super::tracking::{STALE_S, Track};
use crate::navigation::route::{ClosestPoint, Route};
pub(super) use active::ActiveMatch;
use candidates::{Candidate, Candidates, HYSTERESIS_S};
use leap::ProvisionalLeap;
pub(super) use leap::{LeapOrigin, Leg};
use traversals::Traversals;

/// A vehicle that cuts off no more than this much of the route has not left it.
const SHORTCUT_M: f64 = 70.0;
/// A vehicle that is this near the start of a new route is setting out on it.
const NEAR_START_M: f64 = 100.0;
/// A route that ends this near its start is a loop.
const LOOP_M: f64 = 250.0;

/// What the matcher makes of a fix.
#[derive(Clone, Copy, Debug)]
pub(super) enum MatchResult {
    /// It is where the active match expected it.
    Followed,
    /// It starts a new match, which the vehicle can have got to along the route.
    Resumed,
    /// It starts a new match, on a stretch that the vehicle came onto at `entry_m` from elsewhere.
    Joined { entry_m: f64 },
    /// It is not on the route.
    Unmatched,
}

/// Why the vehicle's place on the route is unknown until the next fix is matched.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Discontinuity {
    /// No fixes came for a while.
    Gap,
    /// The vehicle turned up where it cannot have driven.
    Relocation,
}

/// What is kept of a fix to measure the travel to the next.
#[derive(Clone, Copy, Debug)]
struct PreviousFix {
    world: DVec2,
    epoch_s: f64,
    speed_mps: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Matcher {
    active: Option<ActiveMatch>,
    candidates: Candidates,
    /// Where the vehicle was last on the route, if it has been.
    last_m: Option<f64>,
    /// How far it may have gone since then.
    since_last_m: f64,
    /// The reachable distance. `None` while the vehicle may be anywhere on the route, as at first.
    reachable_m: Option<f64>,
    /// The epoch of the first of the latest fixes that the active match could not follow.
    missed_since_s: Option<f64>,
    provisional_leap: Option<ProvisionalLeap>,
    discontinuity: Option<Discontinuity>,
    previous_fix: Option<PreviousFix>,
    is_off_route: bool,
}

impl Matcher {
    pub fn active(&self) -> Option<&ActiveMatch> {
        self.active.as_ref()
    }

    /// Where the vehicle was last on the route.
    pub fn last_m(&self) -> Option<f64> {
        self.last_m
    }

    pub fn is_off_route(&self) -> bool {
        self.is_off_route
    }

    /// Notes that the host is being told that the vehicle is off-route. If that undoes a
    /// provisional leap, it returns where the leap was from.
    pub fn leave(&mut self) -> Option<f64> {
        self.is_off_route = true;
        self.discontinuity = None;
        let undone_m = self.provisional_leap.take().map(|it| it.from_m);
        if undone_m.is_some() {
            self.last_m = undone_m;
            self.since_last_m = f64::INFINITY;
        }
        self.reachable_m = self.last_m;
        undone_m
    }

    /// Notes that the vehicle has turned up where it cannot have driven.
    pub fn relocate(&mut self) {
        self.active = None;
        self.discontinuity = Some(Discontinuity::Relocation);
    }

    /// Notes that the vehicle, which has no active match, is at the stop at `along_m`.
    pub fn move_to(&mut self, along_m: f64) {
        self.last_m = Some(along_m);
        self.since_last_m = 0.0;
        self.reachable_m = Some(along_m + SHORTCUT_M);
    }

    /// Whether the active match rests on a leap that may well be a wrong turn along the route.
    pub fn is_in_doubt(&self) -> bool {
        self.provisional_leap.zip(self.last_m).is_some_and(|(it, last_m)| last_m < it.trusted_m)
    }

    /// Makes a leap final, since a stop has been reached by it.
    pub fn confirm_leap(&mut self) {
        self.provisional_leap = None;
    }

    /// Takes in the track's last fix.
    pub fn update(&mut self, route: &Route, track: &Track, leg: Leg) -> MatchResult {
        let travel_m = self.note_travel(track);
        let epoch_s = track.last.epoch_s;
        if self.active.as_mut().is_some_and(|active| active.follow(route, track)) {
            self.note_match();
            return self.undo_leap(route, track, leg, travel_m).unwrap_or(MatchResult::Followed);
        }
        if epoch_s - *self.missed_since_s.get_or_insert(epoch_s) >= HYSTERESIS_S {
            self.active = None;
        }

        let origin = LeapOrigin { along_m: self.last_m.unwrap_or(0.0), leg };
        let traversals = Traversals::near_fix(route, track, origin);
        let admits = |closest: &ClosestPoint| {
            let is_in_range = self.is_in_range(route, track, origin, closest.along_m);
            let is_likeliest = !traversals.has_likelier_than(closest, origin);
            if self.is_end_of_new_loop(route, closest) {
                self.reachable_m.is_some() && is_in_range && is_likeliest
            } else {
                is_in_range || is_likeliest
            }
        };
        let may_reverse = self.last_m.is_none() || self.discontinuity.is_some();
        self.candidates =
            self.candidates.advanced(&traversals, track, travel_m, may_reverse, admits);
        let Some(chosen) = self.choose(route, track, origin) else { return MatchResult::Unmatched };

        let is_from_elsewhere = self.is_off_route || self.reachable_m.is_none();
        let along_m = chosen.closest.along_m;
        if self.is_off_route {
            let unexplained_m = self.unexplained_m(route, track, along_m);
            self.provisional_leap = ProvisionalLeap::new(origin, chosen.entry_m, unexplained_m);
        }
        if self.is_off_route || self.reachable_m.map_or(along_m < NEAR_START_M, |it| it < along_m) {
            self.reachable_m = Some(along_m + SHORTCUT_M);
        }
        self.active = Some(ActiveMatch::new(route, track, chosen.closest));
        self.is_off_route = false;
        self.candidates = Candidates::default();
        self.note_match();
        if is_from_elsewhere {
            MatchResult::Joined { entry_m: chosen.entry_m }
        } else {
            MatchResult::Resumed
        }
    }

    /// Extends the reachable distance by the travel since the last fix, and returns that travel.
    fn note_travel(&mut self, track: &Track) -> f64 {
        let measurement = &track.last;
        let now = PreviousFix {
            world: measurement.world,
            epoch_s: measurement.epoch_s,
            speed_mps: track.speed_mps(),
        };
        let Some(before) = self.previous_fix.replace(now) else { return 0.0 };
        let seconds = now.epoch_s - before.epoch_s;
        let mut travel_m = now.speed_mps.max(before.speed_mps) * seconds;
        if seconds > STALE_S {
            let moved_m = offset_m(before.world, now.world).length();
            let speed_mps = track.cruise_mps.max(before.speed_mps).max(now.speed_mps);
            travel_m = travel_in_gap_m(seconds, speed_mps, moved_m);
            self.active = None;
            self.discontinuity = self.discontinuity.or(Some(Discontinuity::Gap));
            if moved_m > SHORTCUT_M {
                self.reachable_m = self.reachable_m.or(self.last_m);
            }
        }
        self.since_last_m += travel_m;
        if let Some(reachable_m) = self.reachable_m.as_mut().filter(|_| !self.is_off_route) {
            *reachable_m += travel_m;
        }
        travel_m
    }

    fn note_match(&mut self) {
        let Some(active) = &self.active else { return };
        // Until the active match is confirmed, a traversal that it was preferred to must stay in
        // range.
        if active.is_confirmed() && active.is_advancing() {
            self.reachable_m = Some(active.furthest_m() + SHORTCUT_M);
        }
        self.provisional_leap.take_if(|it| active.furthest_m() >= it.final_m);
        self.last_m = Some(active.furthest_m());
        self.since_last_m = 0.0;
        self.missed_since_s = None;
        self.discontinuity = None;
        if self.provisional_leap.is_none() {
            self.candidates = Candidates::default();
        }
    }

    /// A vehicle that comes up to the start of a loop is driving on its end, and is not arriving.
    fn is_end_of_new_loop(&self, route: &Route, closest: &ClosestPoint) -> bool {
        let third_m = route.length_m() / 3.0;
        is_loop(route)
            && self.last_m.unwrap_or(0.0) < third_m
            && closest.along_m > route.length_m() - third_m.min(500.0)
    }

    /// Whether the vehicle can have got to `along_m` without leaving the route.
    fn is_in_range(&self, route: &Route, track: &Track, origin: LeapOrigin, along_m: f64) -> bool {
        let Some(reachable_m) = self.reachable_m else {
            let from_start_m = offset_m(route.world_at(0.0), track.world).length();
            return from_start_m > NEAR_START_M || along_m < 2.0 * NEAR_START_M;
        };
        // From a stop that was reached early, the rest of the way there and back is no shortcut.
        let spared_m = 2.0 * (origin.leg.from_m - origin.along_m).max(0.0);
        let is_ahead_in_range =
            along_m <= reachable_m + if self.is_off_route { 0.0 } else { spared_m };
        let is_behind_in_range = origin.along_m - along_m <= reachable_m - origin.along_m;
        let is_on_earlier_leg = along_m < origin.along_m && origin.crosses_stop(along_m);
        is_ahead_in_range && is_behind_in_range && !is_on_earlier_leg
    }

    /// The best candidate, if there is enough evidence to make it the active match.
    fn choose(&self, route: &Route, track: &Track, origin: LeapOrigin) -> Option<Candidate> {
        /// A leap is taken once it has been followed for a quarter of its unexplained length, or
        /// for this distance if that is less.
        const PROOF_M: f64 = 100.0;
        /// A vehicle that has fallen this far behind may be going the wrong way.
        const BEHIND_M: f64 = 15.0;

        let is_open = |along_m: f64| {
            self.is_off_route
                || self.is_in_range(route, track, origin, along_m)
                || self.discontinuity == Some(Discontinuity::Relocation)
                    && !origin.crosses_stop(along_m)
        };
        let cost = |it: &Candidate| it.misfit + origin.cost(it.closest.along_m);
        let open = self.candidates.iter().filter(|it| is_open(it.closest.along_m));
        let best = *open.min_by(|a, b| cost(a).total_cmp(&cost(b)))?;

        let has_lasted = best.has_lasted(track);
        let leap_m = best.closest.along_m - origin.along_m;
        let is_proven = if self.is_off_route {
            let proof_m =
                (0.25 * self.unexplained_m(route, track, best.closest.along_m)).min(PROOF_M);
            // Only its direction tells a vehicle that is back from one that waits at a crossing.
            has_lasted && best.is_onward() && best.followed_m() >= proof_m
        } else if self.last_m.is_none() || self.discontinuity.is_some() {
            true
        } else {
            let is_same_traversal = (-BEHIND_M..BEHIND_M + self.since_last_m).contains(&leap_m);
            (has_lasted || self.active.is_none() && is_same_traversal)
                && (is_same_traversal || best.is_onward())
        };
        is_proven.then_some(best)
    }

    /// How much longer a leap to `along_m` is than the detour accounts for. Zero if only a little.
    fn unexplained_m(&self, route: &Route, track: &Track, along_m: f64) -> f64 {
        let Some(last_m) = self.last_m else { return 0.0 };
        let apart_m = offset_m(route.world_at(last_m), track.world).length();
        let excess_m = (along_m - last_m).abs() - self.since_last_m.min(2.0 * apart_m);
        if excess_m > 2.0 * SHORTCUT_M { excess_m } else { 0.0 }
    }

    /// Undoes a provisional leap if the vehicle drives on from where the leap began.
    fn undo_leap(
        &mut self,
        route: &Route,
        track: &Track,
        leg: Leg,
        travel_m: f64,
    ) -> Option<MatchResult> {
        let origin = LeapOrigin { along_m: self.provisional_leap?.from_m, leg };
        let matched_m = self.last_m?;
        let admits = |closest: &ClosestPoint| {
            (closest.along_m - origin.along_m).abs() < SHORTCUT_M
                && (closest.along_m - matched_m).abs() > SHORTCUT_M
        };
        let traversals = Traversals::near_fix(route, track, origin);
        self.candidates = self.candidates.advanced(&traversals, track, travel_m, false, admits);
        let is_back = |it: &&Candidate| {
            it.is_onward()
                && it.has_lasted(track)
                && (it.closest.along_m - matched_m).abs() > SHORTCUT_M
        };
        let back = *self.candidates.iter().find(is_back)?;
        self.provisional_leap = None;
        self.reachable_m = Some(back.closest.along_m + SHORTCUT_M);
        self.active = Some(ActiveMatch::new(route, track, back.closest));
        self.note_match();
        Some(MatchResult::Joined { entry_m: back.entry_m.min(origin.along_m) })
    }
}

pub(super) fn is_loop(route: &Route) -> bool {
    route.start().distance_m(route.end()) < LOOP_M
}

/// Whether the route also goes by the place at `along_m` on a traversal that is likelier to be the
/// vehicle's, as a round trip goes by its destination when it sets out.
pub(super) fn has_likelier_traversal(route: &Route, along_m: f64, origin: LeapOrigin) -> bool {
    Traversals::near_place(route, route.world_at(along_m), origin).has_nearer_than(along_m, origin)
}

/// How far along a route a vehicle may have gone in a gap, whose ends are `moved_m` apart.
fn travel_in_gap_m(seconds: f64, speed_mps: f64, moved_m: f64) -> f64 {
    const MIN_MPS: f64 = 8.0;
    /// One that turns up where it vanished has been parked, or at most round a car park.
    const CAR_PARK_M: f64 = 600.0;
    let by_speed_m = 1.4 * speed_mps.max(MIN_MPS) * seconds;
    by_speed_m.max(1.5 * moved_m).min(CAR_PARK_M + 10.0 * moved_m)
}
