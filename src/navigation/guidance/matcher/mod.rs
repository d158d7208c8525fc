//! Map matching: where on the route the vehicle is, judged over time.
//!
//! A route may use a road twice, so the nearest segment settles nothing. Each time that the route
//! goes by a place is a *pass*. The matcher holds one pass as its *leader*, and looks for each fix
//! only where the leader expects it. When that fails, every pass near the fix becomes a
//! *candidate*, and is weighed from fix to fix by distance, heading and the leap that it implies.
//!
//! Three rules keep progress honest. A candidate beyond the *horizon*, the furthest that the vehicle
//! could have got along the route, must wait until the host has been told that the route was left.
//! It is never taken where a likelier pass shares its road: a vehicle that turns back is going the
//! wrong way on the way out, not the right way on the way home. And a leap that the detour does
//! not explain is on *probation*, since a wrong turn may follow another part of the route a while.

mod candidates;
mod ferry;
mod leader;
mod passes;
mod probation;

use glam::DVec2;

use super::reading::offset_m;
use super::track::{STALE_S, Track};
use crate::navigation::route::{Foot, Route};
use candidates::{Candidate, Candidates};
pub(super) use leader::Leader;
use passes::Passes;
pub(super) use passes::{Leg, Origin};
use probation::Probation;

/// How long fixes must disagree with the leader to end it, or agree with a candidate to replace it.
const PERSUADE_S: f64 = 0.9;
/// The route may be this much longer than the way that the vehicle took, and not have been left.
const SHORTCUT_M: f64 = 70.0;
/// A vehicle that is this near the start of a new route is setting out on it.
const OUTSET_M: f64 = 100.0;
/// A route that ends this near its start is a loop.
const LOOP_M: f64 = 250.0;

/// What the matcher makes of a fix.
#[derive(Clone, Copy, Debug)]
pub(super) enum Verdict {
    /// It is where the leader expected it.
    Followed,
    /// It has a new leader, which the vehicle can have got to along the route.
    Resumed,
    /// It has a new leader, which the vehicle came onto at `entry_m` from elsewhere.
    Joined { entry_m: f64 },
    /// It is not on the route.
    Astray,
}

/// Why the vehicle's place on the route is open, until a fix has been matched.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Break {
    Gap,
    Relocation,
}

/// The last fix, as far as the next one needs it.
#[derive(Clone, Copy, Debug)]
struct Seen {
    world: DVec2,
    epoch_s: f64,
    speed_mps: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Matcher {
    leader: Option<Leader>,
    candidates: Candidates,
    /// Where the vehicle was last on the route, if it has been, and how far it has gone since.
    last_m: Option<f64>,
    since_last_m: f64,
    /// `None` while the vehicle may be anywhere on the route, as it may at first.
    horizon_m: Option<f64>,
    /// The epoch of the first of the latest fixes that the leader could not follow.
    missed_since_s: Option<f64>,
    probation: Option<Probation>,
    last_break: Option<Break>,
    seen: Option<Seen>,
    is_off_route: bool,
}

impl Matcher {
    pub fn leader(&self) -> Option<&Leader> {
        self.leader.as_ref()
    }

    /// Where the vehicle was last on the route.
    pub fn last_m(&self) -> Option<f64> {
        self.last_m
    }

    pub fn is_off_route(&self) -> bool {
        self.is_off_route
    }

    /// Notes that the host is being told that the route was left. If that takes a leap back, it
    /// returns where the leap was from.
    pub fn leave(&mut self) -> Option<f64> {
        self.is_off_route = true;
        self.last_break = None;
        let undone_m = self.probation.take().map(|it| it.from_m);
        if undone_m.is_some() {
            self.last_m = undone_m;
            self.since_last_m = f64::INFINITY;
        }
        self.horizon_m = self.last_m;
        undone_m
    }

    /// Notes that the vehicle has turned up where it cannot have driven.
    pub fn relocate(&mut self) {
        self.leader = None;
        self.last_break = Some(Break::Relocation);
    }

    /// Notes that the vehicle, which has no leader, is at the stop at `along_m`.
    pub fn move_to(&mut self, along_m: f64) {
        self.last_m = Some(along_m);
        self.since_last_m = 0.0;
        self.horizon_m = Some(along_m + SHORTCUT_M);
    }

    /// Takes in the track's last fix.
    pub fn take(&mut self, route: &Route, track: &Track, leg: Leg) -> Verdict {
        let stride_m = self.note_travel(track);
        let epoch_s = track.last.epoch_s;
        if self.leader.as_mut().is_some_and(|leader| leader.follow(route, track)) {
            self.note_match();
            return self.take_back_leap(route, track, leg, stride_m).unwrap_or(Verdict::Followed);
        }
        if epoch_s - *self.missed_since_s.get_or_insert(epoch_s) >= PERSUADE_S {
            self.leader = None;
        }

        let origin = Origin { along_m: self.last_m.unwrap_or(0.0), leg };
        let passes = Passes::near_fix(route, track, origin);
        let admits = |foot: &Foot| {
            let is_in_range = self.is_in_range(route, track, origin, foot.along_m);
            let is_likeliest = !passes.has_likelier_than(foot, origin);
            match self.is_end_of_new_loop(route, foot) {
                true => self.horizon_m.is_some() && is_in_range && is_likeliest,
                false => is_in_range || is_likeliest,
            }
        };
        let may_reverse = self.last_m.is_none() || self.last_break.is_some();
        self.candidates = self.candidates.advanced(&passes, track, stride_m, may_reverse, admits);
        let Some(chosen) = self.choose(route, track, origin) else { return Verdict::Astray };

        let is_from_elsewhere = self.is_off_route || self.horizon_m.is_none();
        let along_m = chosen.foot.along_m;
        if self.is_off_route {
            self.probation =
                Probation::of(&chosen, origin, self.unexplained_m(route, track, along_m));
        }
        if self.is_off_route || self.horizon_m.map_or(along_m < OUTSET_M, |it| it < along_m) {
            self.horizon_m = Some(along_m + SHORTCUT_M);
        }
        self.leader = Some(Leader::new(route, track, chosen.foot));
        self.is_off_route = false;
        self.candidates = Candidates::default();
        self.note_match();
        match is_from_elsewhere {
            true => Verdict::Joined { entry_m: chosen.entry_m },
            false => Verdict::Resumed,
        }
    }

    /// Moves the horizon on by the travel since the last fix, and returns that.
    fn note_travel(&mut self, track: &Track) -> f64 {
        let reading = &track.last;
        let now =
            Seen { world: reading.world, epoch_s: reading.epoch_s, speed_mps: track.speed_mps() };
        let Some(before) = self.seen.replace(now) else { return 0.0 };
        let seconds = now.epoch_s - before.epoch_s;
        let mut stride_m = now.speed_mps.max(before.speed_mps) * seconds;
        if seconds > STALE_S {
            let moved_m = offset_m(before.world, now.world).length();
            let speed_mps = track.cruise_mps.max(before.speed_mps).max(now.speed_mps);
            stride_m = unseen_m(seconds, speed_mps, moved_m);
            self.leader = None;
            self.last_break = self.last_break.or(Some(Break::Gap));
            if moved_m > SHORTCUT_M {
                self.horizon_m = self.horizon_m.or(self.last_m);
            }
        }
        self.since_last_m += stride_m;
        if let Some(horizon_m) = self.horizon_m.as_mut().filter(|_| !self.is_off_route) {
            *horizon_m += stride_m;
        }
        stride_m
    }

    fn note_match(&mut self) {
        let Some(leader) = &self.leader else { return };
        // Until the leader is confirmed, a pass that it was preferred to must stay in range.
        if leader.is_confirmed() && leader.is_advancing() {
            self.horizon_m = Some(leader.furthest_m() + SHORTCUT_M);
        }
        self.probation.take_if(|it| leader.furthest_m() >= it.final_m);
        self.last_m = Some(leader.furthest_m());
        self.since_last_m = 0.0;
        self.missed_since_s = None;
        self.last_break = None;
        if self.probation.is_none() {
            self.candidates = Candidates::default();
        }
    }

    /// A vehicle that comes up to the start of a loop is driving on its end, and is not arriving.
    fn is_end_of_new_loop(&self, route: &Route, foot: &Foot) -> bool {
        let third_m = route.length_m() / 3.0;
        is_loop(route)
            && self.last_m.unwrap_or(0.0) < third_m
            && foot.along_m > route.length_m() - third_m.min(500.0)
    }

    /// Whether the vehicle can have got to `along_m` without leaving the route.
    fn is_in_range(&self, route: &Route, track: &Track, origin: Origin, along_m: f64) -> bool {
        let Some(horizon_m) = self.horizon_m else {
            let from_start_m = offset_m(route.world_at(0.0), track.world).length();
            return from_start_m > OUTSET_M || along_m < 2.0 * OUTSET_M;
        };
        // From a stop that was reached early, the rest of the way there and back is no shortcut.
        let spared_m = 2.0 * (origin.leg.from_m - origin.along_m).max(0.0);
        let is_ahead_in_range =
            along_m <= horizon_m + if self.is_off_route { 0.0 } else { spared_m };
        let is_behind_in_range = origin.along_m - along_m <= horizon_m - origin.along_m;
        let is_on_earlier_leg = along_m < origin.along_m && origin.crosses_stop(along_m);
        is_ahead_in_range && is_behind_in_range && !is_on_earlier_leg
    }

    /// The candidate to lead from now on, if one has earned that.
    fn choose(&self, route: &Route, track: &Track, origin: Origin) -> Option<Candidate> {
        /// A leap is followed for a quarter of its unexplained length, up to this, to be taken.
        const PROOF_M: f64 = 100.0;
        /// A vehicle that has fallen this far behind may be going the wrong way.
        const BEHIND_M: f64 = 15.0;

        let is_open = |along_m: f64| {
            self.is_off_route
                || self.is_in_range(route, track, origin, along_m)
                || self.last_break == Some(Break::Relocation) && !origin.crosses_stop(along_m)
        };
        let cost = |it: &Candidate| it.misfit + origin.cost(it.foot.along_m);
        let open = self.candidates.iter().filter(|it| is_open(it.foot.along_m));
        let best = *open.min_by(|a, b| cost(a).total_cmp(&cost(b)))?;

        let has_lasted = best.has_lasted(track);
        let leap_m = best.foot.along_m - origin.along_m;
        let is_proven = if self.is_off_route {
            let proof_m = (0.25 * self.unexplained_m(route, track, best.foot.along_m)).min(PROOF_M);
            // Only its direction tells a vehicle that is back from one that waits at a crossing.
            has_lasted && best.is_onward() && best.followed_m() >= proof_m
        } else if self.last_m.is_none() || self.last_break.is_some() {
            true
        } else {
            let is_same_pass = (-BEHIND_M..BEHIND_M + self.since_last_m).contains(&leap_m);
            (has_lasted || self.leader.is_none() && is_same_pass)
                && (is_same_pass || best.is_onward())
        };
        is_proven.then_some(best)
    }
}

pub(super) fn is_loop(route: &Route) -> bool {
    route.start().distance_m(route.end()) < LOOP_M
}

/// Whether the route also goes by the place at `along_m` on a pass that is likelier to be the
/// vehicle's, as a round trip goes by its destination when it sets out.
pub(super) fn is_also_passed(route: &Route, along_m: f64, origin: Origin) -> bool {
    Passes::near_place(route, route.world_at(along_m), origin).has_nearer_than(along_m, origin)
}

/// How far along a route a vehicle may have gone in a gap, whose ends are `moved_m` apart.
fn unseen_m(seconds: f64, speed_mps: f64, moved_m: f64) -> f64 {
    const MIN_MPS: f64 = 8.0;
    /// One that turns up where it vanished has been parked, or at most round a car park.
    const CAR_PARK_M: f64 = 600.0;
    let by_speed_m = 1.4 * speed_mps.max(MIN_MPS) * seconds;
    by_speed_m.max(1.5 * moved_m).min(CAR_PARK_M + 10.0 * moved_m)
}
