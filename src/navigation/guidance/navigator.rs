//! Fixes in, guidance out.
//!
//! Each fix updates an estimate of the motion: along the route if the vehicle is on it, and in the
//! plane if not. A frame shows that estimate dead-reckoned to the frame's own time, so nothing
//! lags, plus a decaying correction for the step that the last fix made, so nothing jumps.

use std::time::Duration;

use glam::DVec2;

use super::follower::RouteFollower;
use super::geometry::{angle_deg, direction, heading_deg, offset_m};
use super::smoothing::Correction;
use super::snap::{SnappedPosition, UpdateTime};
use super::status::{Event, Events, Guidance, PositionState, Vehicle};
use super::tracking::{Clock, ClockSync, Measurement, PlaneMotion, STALE_S, Track};
use crate::geo::{LonLat, metres_per_world_unit};
use crate::navigation::gnss::Fix;
use crate::navigation::route::{Route, turn_deg};

/// How long dead reckoning goes on for a vehicle that is moving along its route.
const LOST_ON_ROUTE_S: f64 = 180.0;
/// How long it goes on for any other. The fix is then lost.
const LOST_S: f64 = 10.0;
/// Fixes that no car could reach are believed once this many agree, over this long.
const RELOCATION_FIXES: u32 = 3;
const RELOCATION_S: f64 = 1.9;
/// A longer correction is shown as a jump, since a glide would be a drive that never happened.
const JUMP_M: f64 = 100.0;
const JUMP_AFTER_GAP_M: f64 = 15.0;
const MAX_TURN_DEG_PER_S: f64 = 120.0;

/// The latest outliers that agree with each other. If they go on, the vehicle is where they say.
#[derive(Clone, Debug)]
struct OutlierTrack {
    track: Track,
    fixes: u32,
    /// The epoch of the first of them.
    since_s: f64,
}

/// Turns a receiver's fixes into a vehicle's smooth motion and its progress along a route.
///
/// `now` is one monotonic clock for all calls. Nothing here allocates or reads another clock.
///
/// ```
/// use std::time::Duration;
/// use fogline::{Event, Fix, Navigator, PositionState, Route};
///
/// let route = Route::demo();
/// let mut navigator = Navigator::new();
/// navigator.set_route(Some(&route));
/// navigator.push_fix(Fix::at(route.start()), Duration::ZERO);
/// assert_eq!(navigator.update(Duration::from_millis(16)).state, PositionState::Live);
/// assert_eq!(navigator.next_event(), Some(Event::ManeuverAhead { index: 1 }));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Navigator {
    clock_sync: ClockSync,
    track: Option<Track>,
    outliers: Option<OutlierTrack>,
    follower: Option<RouteFollower>,
    /// East and south.
    corrections: [Correction; 2],
    heading_deg: Option<f64>,
    state: PositionState,
    clock: Clock,
    /// The time that the motion is shown for. It stops while the fix is lost.
    shown_s: f64,
    events: Events,
}

impl Navigator {
    /// A navigator with no route and no fix.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets, replaces or removes the route, at any time. Waiting events of the old one are dropped.
    pub fn set_route(&mut self, route: Option<&Route>) {
        let before = self.shown();
        self.events.forget_route();
        self.follower = route.cloned().map(RouteFollower::new);
        self.match_to_route();
        self.ease_from(before, JUMP_M);
    }

    /// Says that fixes come from a log played `speed` times as fast as it was recorded, with their
    /// speeds multiplied to match and their times as recorded. [`Guidance`] has the recorded speed.
    pub fn set_replay_speed(&mut self, speed: f64) {
        self.clock.speed = if speed.is_finite() && speed > 0.0 { speed } else { 1.0 };
    }

    /// Takes a fix that arrived at `now`.
    pub fn push_fix(&mut self, mut fix: Fix, now: Duration) {
        fix.speed_mps = fix.speed_mps.map(|mps| mps / self.clock.speed);
        self.advance(now);
        let Some(measurement) = self.clock_sync.read(&fix, self.clock.now_s) else { return };
        let mut before = self.shown();
        let was_snapped = self.snap().is_some();
        let gap_s =
            self.track.as_ref().map_or(0.0, |track| measurement.epoch_s - track.last.epoch_s);
        let mut is_restart = self.state == PositionState::Lost || measurement.follows_clock_step;
        match &mut self.track {
            Some(track) if track.can_reach(&measurement) => track.update(measurement),
            Some(_) => {
                let Some(track) = self.take_outlier(measurement) else { return };
                self.track = Some(track);
                before = None;
                is_restart = true;
                if let Some(follower) = &mut self.follower {
                    follower.relocate();
                }
            }
            None => self.track = Some(Track::new(measurement)),
        }
        if self.state == PositionState::Lost {
            self.events.push(Event::FixRegained);
        }
        self.state = PositionState::Live;
        self.shown_s = self.clock.now_s;
        self.outliers = None;

        let was_off_route = self.follower.as_ref().is_some_and(RouteFollower::is_off_route);
        if let Some(follower) = self.follower.as_mut().filter(|_| is_restart) {
            follower.snap = None;
        }
        self.match_to_route();
        let was_dead_reckoned = was_snapped && !is_restart;
        let is_break = measurement.follows_clock_step || gap_s > STALE_S && !was_dead_reckoned;
        self.ease_from(before, if is_break { JUMP_AFTER_GAP_M } else { JUMP_M });
        if !was_off_route && self.follower.as_ref().is_some_and(RouteFollower::is_off_route) {
            let heading_deg = self.track.as_ref().and_then(|track| track.heading.deg);
            let heading_deg = heading_deg.or(self.heading_deg).unwrap_or(0.0);
            self.events.push(Event::LeftRoute { position: fix.position, heading_deg });
        }
    }

    fn match_to_route(&mut self) {
        if let Some((follower, track)) = self.follower.as_mut().zip(self.track.as_mut()) {
            let time = UpdateTime { now_s: self.shown_s, live_s: self.clock_sync.live_s() };
            follower.update(track, time, &mut self.events);
        }
    }

    /// The guidance at `now`. An earlier time than the last changes nothing, until the clock has
    /// run on from there for a second.
    pub fn update(&mut self, now: Duration) -> Guidance {
        self.advance(now);
        let vehicle = self.shown().map(|shown| {
            Vehicle::new(LonLat::from_world(shown.world), self.heading_deg.unwrap_or(0.0))
        });
        let speed_mps = match self.state {
            PositionState::Live => self.track.as_ref().map(Track::speed_mps),
            PositionState::Estimated => self.estimate().map(|it| it.velocity_mps.length()),
            _ => None,
        };
        Guidance {
            vehicle,
            state: self.state,
            speed_mps: speed_mps.unwrap_or(0.0),
            time: self.clock_sync.time(self.clock.now_s),
            progress: self.follower.as_ref().map(RouteFollower::progress),
        }
    }

    /// The oldest event that has not been taken yet. The latest 32 are kept.
    pub fn next_event(&mut self) -> Option<Event> {
        self.events.pop()
    }

    /// The track to go on with, once enough outliers agree that the vehicle is elsewhere.
    fn take_outlier(&mut self, measurement: Measurement) -> Option<Track> {
        match &mut self.outliers {
            Some(outliers) if outliers.track.can_reach(&measurement) => {
                outliers.track.update(measurement);
                outliers.fixes += 1;
            }
            _ => {
                let track = Track::new(measurement);
                self.outliers =
                    Some(OutlierTrack { track, fixes: 1, since_s: measurement.epoch_s });
            }
        }
        let confirmed = self.outliers.take_if(|outliers| {
            outliers.fixes >= RELOCATION_FIXES
                && measurement.epoch_s - outliers.since_s >= RELOCATION_S
        });
        confirmed.map(|outliers| outliers.track)
    }

    fn advance(&mut self, now: Duration) {
        self.clock.advance_to(now);
        let Some(track) = self.track.as_ref().filter(|_| self.state != PositionState::Lost) else {
            return;
        };
        let moves_on_route = self.snap().is_some() && !track.is_standing();
        let lost_s = track.last.at_s + if moves_on_route { LOST_ON_ROUTE_S } else { LOST_S };
        let step_s = (self.clock.now_s.min(lost_s) - self.shown_s).max(0.0);
        self.shown_s += step_s;
        if self.clock.now_s > lost_s {
            self.state = PositionState::Lost;
            self.events.push(Event::FixLost);
        } else if self.clock.now_s > track.last.at_s + self.clock_sync.live_s() {
            self.state = PositionState::Estimated;
        }
        for correction in &mut self.corrections {
            correction.advance(step_s);
        }
        if let Some(follower) = &mut self.follower {
            if let Some(snap) = &mut follower.snap {
                snap.advance(&follower.route, self.shown_s, step_s);
            }
            let live_track = (self.state == PositionState::Live).then_some(track);
            follower.note_progress(live_track, &mut self.events);
        }
        self.steer(step_s);
    }

    /// Turns the shown heading towards the road's or the estimated one, but only while moving.
    fn steer(&mut self, step_s: f64) {
        const TURN_DEG_PER_M: f64 = 40.0;
        const DOUBLED_BACK_DEG: f64 = 120.0;
        let Some(track) = &self.track else { return };
        let heading = track.heading_at(self.shown_s).map(direction);
        // Where the route doubles back, as at a stop, the marker waits for the vehicle to turn.
        let is_followed = |&road: &DVec2| {
            self.state != PositionState::Live
                || heading.is_none_or(|heading| angle_deg(heading, road) < DOUBLED_BACK_DEG)
        };
        let on_road = self.snap().filter(|(_, snap)| !snap.is_on_ferry());
        let road = on_road.map(|(route, snap)| snap.pose(route).direction).filter(is_followed);
        let (wanted, ease_s) = if road.is_some() { (road, 0.05) } else { (heading, 0.25) };
        let Some(wanted) = wanted.filter(|&wanted| wanted != DVec2::ZERO) else { return };
        let shown_deg = self.heading_deg.unwrap_or(heading_deg(wanted));
        let speed_mps = self.estimate().map_or(0.0, |it| it.velocity_mps.length());
        let max_deg = (TURN_DEG_PER_M * speed_mps).min(MAX_TURN_DEG_PER_S) * step_s;
        let eased_deg = turn_deg(direction(shown_deg), wanted) * (1.0 - (-step_s / ease_s).exp());
        self.heading_deg = Some((shown_deg + eased_deg.clamp(-max_deg, max_deg)).rem_euclid(360.0));
    }

    fn snap(&self) -> Option<(&Route, &SnappedPosition)> {
        self.follower.as_ref().and_then(|follower| Some((&follower.route, follower.snap.as_ref()?)))
    }

    /// The dead-reckoned motion, without the corrections.
    fn estimate(&self) -> Option<PlaneMotion> {
        let Some((route, snap)) = self.snap() else {
            return Some(self.track.as_ref()?.motion_at(self.shown_s, self.clock_sync.live_s()));
        };
        let pose = snap.pose(route);
        let velocity_mps = pose.direction.normalize_or_zero() * snap.speed_mps();
        Some(PlaneMotion { world: pose.world, velocity_mps })
    }

    /// The motion on the screen: the estimate with the corrections.
    fn shown(&self) -> Option<PlaneMotion> {
        let PlaneMotion { world, velocity_mps } = self.estimate()?;
        let offset_m = DVec2::from(self.corrections.map(|correction| correction.offset_m));
        let rate_mps = DVec2::from(self.corrections.map(|correction| correction.rate_mps));
        Some(PlaneMotion {
            world: world + offset_m / metres_per_world_unit(world.y),
            velocity_mps: velocity_mps + rate_mps,
        })
    }

    /// Goes on from what was shown before the estimate changed, or jumps if that is too far.
    fn ease_from(&mut self, before: Option<PlaneMotion>, jump_m: f64) {
        let Some(estimate) = self.estimate() else { return };
        if let Some(before) = before {
            let step_m = offset_m(estimate.world, before.world);
            let step_mps = before.velocity_mps - estimate.velocity_mps;
            if step_m.length() <= jump_m {
                self.corrections =
                    [Correction::new(step_m.x, step_mps.x), Correction::new(step_m.y, step_mps.y)];
                return;
            }
        }
        self.corrections = Default::default();
        if self.snap().is_some() || self.track.as_ref().is_some_and(|t| t.heading.deg.is_some()) {
            self.heading_deg = None;
        }
    }
}
