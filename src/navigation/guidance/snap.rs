//! The vehicle snapped to the route: the matcher's estimate, dead-reckoned along it and smoothed.

use glam::DVec2;

use super::matcher::ActiveMatch;
use super::smoothing::{Correction, dead_reckon};
use super::tracking::{STALE_S, Track};
use crate::navigation::route::{Pose, Route, nearest_copy};

/// Without fixes, the last speed gives way to the expected one with this time constant.
const EASE_S: f64 = 6.0;
/// A marker that is further than this from the estimate jumps to it.
const JUMP_M: f64 = 150.0;
/// After a gap in the fixes, progress jumps from this distance, since the driver acts on it.
const PROGRESS_JUMP_M: f64 = 25.0;
/// What is shown moves backwards only if it leads the estimate by more than this distance, plus
/// what the vehicle drives in this time.
const STANDING_LEAD_M: f64 = 12.0;
const WAIT_S: f64 = 9.0;

/// When a fix is taken in, and how long it counts as live before the position is only estimated.
#[derive(Clone, Copy, Debug)]
pub(super) struct UpdateTime {
    pub now_s: f64,
    pub live_s: f64,
}

/// The motion along the route at the last fix that was on it.
#[derive(Clone, Copy, Debug)]
struct RouteMotion {
    at_m: f64,
    at_s: f64,
    speed_mps: f64,
    /// The speed to expect if the fixes stop.
    cruise_mps: f64,
    live_s: f64,
    is_reversing: bool,
    /// On a ferry, the offset from the route's line to the vehicle, in world units.
    ferry_offset: Option<DVec2>,
}

impl RouteMotion {
    fn new(route: &Route, track: &Track, active: &ActiveMatch, live_s: f64) -> Self {
        let at_m = active.axis.at_m;
        let is_reversing = track.heading.is_reversing;
        let speed_mps = match active.axis.speed_mps {
            _ if track.is_standing() => 0.0,
            mps if is_reversing => mps,
            mps => mps.max(0.0),
        };
        let goes_on = !track.is_standing() && !is_reversing;
        let on_line = route.line().pose_at(at_m).world;
        Self {
            at_m,
            at_s: track.last.at_s,
            speed_mps,
            cruise_mps: if goes_on { cruise_mps(route, track, at_m) } else { 0.0 },
            live_s,
            is_reversing,
            ferry_offset: active
                .is_on_ferry
                .then(|| nearest_copy(track.position(), on_line) - on_line),
        }
    }

    fn at(&self, now_s: f64) -> AlongTrack {
        let seconds = now_s - self.at_s;
        let travel = dead_reckon(seconds, self.speed_mps, self.live_s, self.cruise_mps, EASE_S);
        AlongTrack { along_m: self.at_m + travel.distance_m, speed_mps: travel.speed_mps }
    }
}

/// A distance along the route, and how fast it changes.
struct AlongTrack {
    along_m: f64,
    speed_mps: f64,
}

/// A distance along the route that follows a [`RouteMotion`] without steps.
#[derive(Clone, Copy, Debug, Default)]
struct SmoothedDistance {
    along_m: f64,
    speed_mps: f64,
    correction: Correction,
    /// If false, it waits for an estimate that has fallen behind it.
    may_go_back: bool,
}

impl SmoothedDistance {
    fn new(route: &Route, motion: &RouteMotion, now_s: f64) -> Self {
        let mut smoothed = Self { may_go_back: motion.is_reversing, ..Self::default() };
        smoothed.advance(route, motion, now_s, 0.0);
        smoothed
    }

    /// Heads for a new motion. Returns false if that was over `jump_m` away, and so a jump.
    fn update(&mut self, route: &Route, motion: &RouteMotion, now_s: f64, jump_m: f64) -> bool {
        let AlongTrack { along_m: estimate_m, speed_mps } = motion.at(now_s);
        let lead_m = self.along_m - estimate_m;
        if lead_m.abs() > jump_m {
            *self = Self::new(route, motion, now_s);
            return false;
        }
        self.may_go_back = motion.is_reversing || lead_m > STANDING_LEAD_M + WAIT_S * speed_mps;
        self.correction = Correction::new(lead_m, self.speed_mps - speed_mps);
        true
    }

    fn advance(&mut self, route: &Route, motion: &RouteMotion, now_s: f64, step_s: f64) {
        self.correction.advance(step_s);
        let AlongTrack { along_m: estimate_m, speed_mps } = motion.at(now_s);
        let wanted_m = estimate_m + self.correction.offset_m;
        let min_m = if self.may_go_back { 0.0 } else { self.along_m };
        self.along_m = wanted_m.max(min_m).min(route.length_m());
        self.speed_mps =
            if self.along_m == wanted_m { speed_mps + self.correction.rate_mps } else { 0.0 };
    }
}

/// The vehicle's place on the route, for the marker on the map and for the reported progress. The
/// two are equal, except while the marker catches up after a gap.
#[derive(Clone, Debug)]
pub(super) struct SnappedPosition {
    motion: RouteMotion,
    marker: SmoothedDistance,
    progress: SmoothedDistance,
}

impl SnappedPosition {
    pub fn new(route: &Route, track: &Track, active: &ActiveMatch, time: UpdateTime) -> Self {
        let motion = RouteMotion::new(route, track, active, time.live_s);
        let smoothed = SmoothedDistance::new(route, &motion, time.now_s);
        Self { motion, marker: smoothed, progress: smoothed }
    }

    /// Takes in the active match's new estimate. Returns whether the marker gets there without a
    /// jump.
    pub fn update(
        &mut self,
        route: &Route,
        track: &Track,
        active: &ActiveMatch,
        time: UpdateTime,
    ) -> bool {
        let is_after_gap = track.last.at_s - self.motion.at_s > STALE_S.min(time.live_s);
        self.motion = RouteMotion::new(route, track, active, time.live_s);
        let jump_m = if is_after_gap { PROGRESS_JUMP_M } else { JUMP_M };
        self.progress.update(route, &self.motion, time.now_s, jump_m);
        self.marker.update(route, &self.motion, time.now_s, JUMP_M)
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
    pub fn pose(&self, route: &Route) -> Pose {
        let pose = route.line().pose_at(self.marker.along_m);
        Pose { world: pose.world + self.motion.ferry_offset.unwrap_or_default(), ..pose }
    }

    pub fn speed_mps(&self) -> f64 {
        self.marker.speed_mps
    }

    pub fn is_on_ferry(&self) -> bool {
        self.motion.ferry_offset.is_some()
    }
}

/// The recent mean speed, scaled by how the router's speed ahead compares with its speed behind.
fn cruise_mps(route: &Route, track: &Track, along_m: f64) -> f64 {
    let span_m = (track.cruise_mps * Track::CRUISE_S).max(50.0);
    let pace_mps = |from_m: f64, to_m: f64| {
        let (from_m, to_m) = (from_m.max(0.0), to_m.min(route.length_m()));
        (to_m - from_m) / (route.time_left_s(from_m) - route.time_left_s(to_m))
    };
    let change = pace_mps(along_m, along_m + 2.0 * span_m) / pace_mps(along_m - span_m, along_m);
    track.cruise_mps * if change.is_finite() { change.clamp(0.7, 1.4) } else { 1.0 }
}
