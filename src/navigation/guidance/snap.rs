//! The vehicle drawn on the route: the matcher's estimate, carried forward and eased.

use glam::DVec2;

use super::filter::{Bleed, coast};
use super::matcher::Leader;
use super::track::{STALE_S, Track};
use crate::navigation::route::{Route, near};

/// Without fixes, the last speed gives way to the expected one with this time constant.
const EASE_S: f64 = 6.0;
/// A marker that is further out than this is replaced at once.
const JUMP_M: f64 = 150.0;
/// So is progress that a gap has left further out than this, since the driver acts on it.
const PROGRESS_JUMP_M: f64 = 25.0;
/// What is shown goes back only if it leads by more than this distance and this long a drive.
const STANDING_LEAD_M: f64 = 12.0;
const WAIT_S: f64 = 9.0;

/// When a fix is taken in, and how long it will stay live.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moment {
    pub now_s: f64,
    pub live_s: f64,
}

/// The motion along the route at the last fix that was on it.
#[derive(Clone, Copy, Debug)]
struct Motion {
    at_m: f64,
    at_s: f64,
    speed_mps: f64,
    /// The speed to expect if the fixes stop.
    cruise_mps: f64,
    live_s: f64,
    is_reversing: bool,
    /// From the line to a ferry, in world units.
    afloat: Option<DVec2>,
}

impl Motion {
    fn new(route: &Route, track: &Track, leader: &Leader, live_s: f64) -> Self {
        let at_m = leader.axis.at_m;
        let is_reversing = track.facing.is_reversing;
        let speed_mps = match leader.axis.speed_mps {
            _ if track.is_standing() => 0.0,
            mps if is_reversing => mps,
            mps => mps.max(0.0),
        };
        let goes_on = !track.is_standing() && !is_reversing;
        let on_line = route.line().pose_at(at_m).0;
        Self {
            at_m,
            at_s: track.last.at_s,
            speed_mps,
            cruise_mps: if goes_on { cruise_mps(route, track, at_m) } else { 0.0 },
            live_s,
            is_reversing,
            afloat: leader.is_afloat.then(|| near(track.position(), on_line) - on_line),
        }
    }

    /// The distance along the route and the speed at `now_s`.
    fn at(&self, now_s: f64) -> (f64, f64) {
        let seconds = now_s - self.at_s;
        let (travel_m, speed_mps) =
            coast(seconds, self.speed_mps, self.live_s, self.cruise_mps, EASE_S);
        (self.at_m + travel_m, speed_mps)
    }
}

/// A distance along the route that follows a [`Motion`] without steps.
#[derive(Clone, Copy, Debug, Default)]
struct Eased {
    along_m: f64,
    speed_mps: f64,
    bleed: Bleed,
    /// It waits for an estimate that has fallen behind it, unless that would take too long.
    may_go_back: bool,
}

impl Eased {
    fn new(route: &Route, motion: &Motion, now_s: f64) -> Self {
        let mut eased = Self { may_go_back: motion.is_reversing, ..Self::default() };
        eased.advance(route, motion, now_s, 0.0);
        eased
    }

    /// Heads for a new motion. Returns false if that was over `jump_m` away, and so a jump.
    fn renew(&mut self, route: &Route, motion: &Motion, now_s: f64, jump_m: f64) -> bool {
        let (estimate_m, speed_mps) = motion.at(now_s);
        let lead_m = self.along_m - estimate_m;
        if lead_m.abs() > jump_m {
            *self = Self::new(route, motion, now_s);
            return false;
        }
        self.may_go_back = motion.is_reversing || lead_m > STANDING_LEAD_M + WAIT_S * speed_mps;
        self.bleed = Bleed::new(lead_m, self.speed_mps - speed_mps);
        true
    }

    fn advance(&mut self, route: &Route, motion: &Motion, now_s: f64, step_s: f64) {
        self.bleed.advance(step_s);
        let (estimate_m, speed_mps) = motion.at(now_s);
        let wanted_m = estimate_m + self.bleed.offset_m;
        let min_m = if self.may_go_back { 0.0 } else { self.along_m };
        self.along_m = wanted_m.max(min_m).min(route.length_m());
        self.speed_mps =
            if self.along_m == wanted_m { speed_mps + self.bleed.rate_mps } else { 0.0 };
    }
}

/// The marker and the progress are one, except while the marker catches up after a gap.
#[derive(Clone, Debug)]
pub(super) struct Snap {
    motion: Motion,
    marker: Eased,
    progress: Eased,
}

impl Snap {
    pub fn new(route: &Route, track: &Track, leader: &Leader, moment: Moment) -> Self {
        let motion = Motion::new(route, track, leader, moment.live_s);
        let eased = Eased::new(route, &motion, moment.now_s);
        Self { motion, marker: eased, progress: eased }
    }

    /// Takes in the leader's new estimate. Returns whether the marker gets there without a jump.
    pub fn renew(&mut self, route: &Route, track: &Track, leader: &Leader, moment: Moment) -> bool {
        let is_after_gap = track.last.at_s - self.motion.at_s > STALE_S.min(moment.live_s);
        self.motion = Motion::new(route, track, leader, moment.live_s);
        let jump_m = if is_after_gap { PROGRESS_JUMP_M } else { JUMP_M };
        self.progress.renew(route, &self.motion, moment.now_s, jump_m);
        self.marker.renew(route, &self.motion, moment.now_s, JUMP_M)
    }

    /// Moves what is shown on by `step_s`, to `now_s`.
    pub fn advance(&mut self, route: &Route, now_s: f64, step_s: f64) {
        self.marker.advance(route, &self.motion, now_s, step_s);
        self.progress.advance(route, &self.motion, now_s, step_s);
    }

    pub fn progress_m(&self) -> f64 {
        self.progress.along_m
    }

    /// How far the vehicle has got both on the screen and by its last fix.
    pub fn confirmed_m(&self) -> f64 {
        self.progress.along_m.min(self.motion.at_m)
    }

    /// The marker's world position, and the route's direction there.
    pub fn pose(&self, route: &Route) -> (DVec2, DVec2) {
        let (world, way) = route.line().pose_at(self.marker.along_m);
        (world + self.motion.afloat.unwrap_or_default(), way)
    }

    pub fn speed_mps(&self) -> f64 {
        self.marker.speed_mps
    }

    pub fn is_afloat(&self) -> bool {
        self.motion.afloat.is_some()
    }
}

/// The recent mean speed, changed as the router expects the road ahead to change it.
fn cruise_mps(route: &Route, track: &Track, along_m: f64) -> f64 {
    let span_m = (track.cruise_mps * Track::CRUISE_S).max(50.0);
    let pace_mps = |from_m: f64, to_m: f64| {
        let (from_m, to_m) = (from_m.max(0.0), to_m.min(route.length_m()));
        (to_m - from_m) / (route.time_left_s(from_m) - route.time_left_s(to_m))
    };
    let change = pace_mps(along_m, along_m + 2.0 * span_m) / pace_mps(along_m - span_m, along_m);
    track.cruise_mps * if change.is_finite() { change.clamp(0.7, 1.4) } else { 1.0 }
}
