//! Fixes in, guidance out.
//!
//! Each fix renews an estimate of the motion: along the route if it is on it, and in the plane if
//! not. A frame shows that estimate carried forward to its own time, so nothing lags, plus what is
//! left of the step that the last fix made in it, so nothing jumps.

use std::time::Duration;

use glam::DVec2;

use super::filter::Bleed;
use super::journey::Journey;
use super::reading::{Reading, angle_deg, direction, heading_deg, offset_m};
use super::snap::{Moment, Snap};
use super::status::Events;
use super::timing::{Clock, Timing};
use super::track::{STALE_S, Track};
use super::{Event, Guidance, PositionState, Vehicle};
use crate::geo::{LonLat, metres_per_world_unit};
use crate::navigation::gnss::Fix;
use crate::navigation::route::{Route, turn_deg};

/// The fix is lost after this long for a vehicle that is moving along its route, and for any other.
const LOST_ON_ROUTE_S: f64 = 180.0;
const LOST_S: f64 = 10.0;
/// Fixes that no car could reach are believed once this many agree, over this long.
const RELOCATION_FIXES: u32 = 3;
const RELOCATION_S: f64 = 1.9;
/// A longer correction is shown as a jump, since a glide would be a drive that never happened.
const JUMP_M: f64 = 100.0;
const JUMP_AFTER_GAP_M: f64 = 15.0;
const FASTEST_TURN_DEG_PER_S: f64 = 120.0;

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
    timing: Timing,
    track: Option<Track>,
    /// The latest outliers that agree with each other, their count, and the first one's epoch.
    rival: Option<(Track, u32, f64)>,
    journey: Option<Journey>,
    /// East and south.
    bleeds: [Bleed; 2],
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
        self.journey = route.cloned().map(Journey::new);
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
        let Some(reading) = self.timing.read(&fix, self.clock.now_s) else { return };
        let (mut before, was_snapped) = (self.shown(), self.snap().is_some());
        let gap_s = self.track.as_ref().map_or(0.0, |track| reading.epoch_s - track.last.epoch_s);
        let mut is_afresh = self.state == PositionState::Lost || reading.follows_clock_step;
        match &mut self.track {
            Some(track) if track.can_reach(&reading) => track.take(reading),
            Some(_) => {
                let Some(track) = self.weigh_outlier(reading) else { return };
                self.track = Some(track);
                before = None;
                is_afresh = true;
                if let Some(journey) = &mut self.journey {
                    journey.relocate();
                }
            }
            None => self.track = Some(Track::new(reading)),
        }
        if self.state == PositionState::Lost {
            self.events.push(Event::FixRegained);
        }
        (self.state, self.shown_s, self.rival) = (PositionState::Live, self.clock.now_s, None);

        let was_off_route = self.journey.as_ref().is_some_and(Journey::is_off_route);
        if let Some(journey) = self.journey.as_mut().filter(|_| is_afresh) {
            journey.snap = None;
        }
        self.match_to_route();
        let was_carried = was_snapped && !is_afresh;
        let is_break = reading.follows_clock_step || gap_s > STALE_S && !was_carried;
        self.ease_from(before, if is_break { JUMP_AFTER_GAP_M } else { JUMP_M });
        if !was_off_route && self.journey.as_ref().is_some_and(Journey::is_off_route) {
            let heading_deg = self.track.as_ref().and_then(|track| track.facing.deg);
            let heading_deg = heading_deg.or(self.heading_deg).unwrap_or(0.0);
            self.events.push(Event::LeftRoute { position: fix.position, heading_deg });
        }
    }

    fn match_to_route(&mut self) {
        if let Some((journey, track)) = self.journey.as_mut().zip(self.track.as_mut()) {
            let moment = Moment { now_s: self.shown_s, live_s: self.timing.live_s() };
            journey.take(track, moment, &mut self.events);
        }
    }

    /// The guidance at `now`. An earlier time than the last changes nothing, until the clock has
    /// run on from there for a second.
    pub fn update(&mut self, now: Duration) -> Guidance {
        self.advance(now);
        let vehicle = self.shown().map(|(world, _)| {
            Vehicle::new(LonLat::from_world(world), self.heading_deg.unwrap_or(0.0))
        });
        let speed_mps = match self.state {
            PositionState::Live => self.track.as_ref().map(Track::speed_mps),
            PositionState::Estimated => self.estimate().map(|(_, velocity)| velocity.length()),
            _ => None,
        };
        Guidance {
            vehicle,
            state: self.state,
            speed_mps: speed_mps.unwrap_or(0.0),
            time: self.timing.time(self.clock.now_s),
            progress: self.journey.as_ref().map(Journey::progress),
        }
    }

    /// The oldest event that has not been taken yet. The latest 32 are kept.
    pub fn next_event(&mut self) -> Option<Event> {
        self.events.pop()
    }

    /// The track to go on with, once enough outliers agree that the vehicle is elsewhere.
    fn weigh_outlier(&mut self, reading: Reading) -> Option<Track> {
        match &mut self.rival {
            Some((rival, count, _)) if rival.can_reach(&reading) => {
                rival.take(reading);
                *count += 1;
            }
            _ => self.rival = Some((Track::new(reading), 1, reading.epoch_s)),
        }
        let rival = self.rival.take_if(|(_, count, since_s)| {
            *count >= RELOCATION_FIXES && reading.epoch_s - *since_s >= RELOCATION_S
        });
        rival.map(|rival| rival.0)
    }

    fn advance(&mut self, now: Duration) {
        self.clock.advance_to(now);
        let Some(track) = self.track.as_ref().filter(|_| self.state != PositionState::Lost) else {
            return;
        };
        let is_carried = self.snap().is_some() && !track.is_standing();
        let lost_s = track.last.at_s + if is_carried { LOST_ON_ROUTE_S } else { LOST_S };
        let step_s = (self.clock.now_s.min(lost_s) - self.shown_s).max(0.0);
        self.shown_s += step_s;
        if self.clock.now_s > lost_s {
            self.state = PositionState::Lost;
            self.events.push(Event::FixLost);
        } else if self.clock.now_s > track.last.at_s + self.timing.live_s() {
            self.state = PositionState::Estimated;
        }
        self.bleeds.iter_mut().for_each(|bleed| bleed.advance(step_s));
        if let Some(journey) = &mut self.journey {
            if let Some(snap) = &mut journey.snap {
                snap.advance(&journey.route, self.shown_s, step_s);
            }
            let witness = (self.state == PositionState::Live).then_some(track);
            journey.note_progress(witness, &mut self.events);
        }
        self.steer(step_s);
    }

    /// Turns the heading towards the way that the vehicle points, and only as it moves.
    fn steer(&mut self, step_s: f64) {
        const TURN_DEG_PER_M: f64 = 40.0;
        const DOUBLED_BACK_DEG: f64 = 120.0;
        let Some(track) = &self.track else { return };
        let facing = track.facing_at(self.shown_s).map(direction);
        // Where the route doubles back, as at a stop, the marker waits for the vehicle to turn.
        let is_followed = |&road: &DVec2| {
            self.state != PositionState::Live
                || facing.is_none_or(|facing| angle_deg(facing, road) < DOUBLED_BACK_DEG)
        };
        let on_road = self.snap().filter(|(_, snap)| !snap.is_afloat());
        let road = on_road.map(|(route, snap)| snap.pose(route).1).filter(is_followed);
        let (wanted, ease_s) = if road.is_some() { (road, 0.05) } else { (facing, 0.25) };
        let Some(wanted) = wanted.filter(|&wanted| wanted != DVec2::ZERO) else { return };
        let shown_deg = self.heading_deg.unwrap_or(heading_deg(wanted));
        let speed_mps = self.estimate().map_or(0.0, |(_, velocity)| velocity.length());
        let max_deg = (TURN_DEG_PER_M * speed_mps).min(FASTEST_TURN_DEG_PER_S) * step_s;
        let eased_deg = turn_deg(direction(shown_deg), wanted) * (1.0 - (-step_s / ease_s).exp());
        self.heading_deg = Some((shown_deg + eased_deg.clamp(-max_deg, max_deg)).rem_euclid(360.0));
    }

    fn snap(&self) -> Option<(&Route, &Snap)> {
        self.journey.as_ref().and_then(|journey| Some((&journey.route, journey.snap.as_ref()?)))
    }

    /// The world position, and the velocity in m/s, before the bleeds.
    fn estimate(&self) -> Option<(DVec2, DVec2)> {
        let Some((route, snap)) = self.snap() else {
            return Some(self.track.as_ref()?.motion_at(self.shown_s, self.timing.live_s()));
        };
        let (world, way) = snap.pose(route);
        Some((world, way.normalize_or_zero() * snap.speed_mps()))
    }

    /// The same with them.
    fn shown(&self) -> Option<(DVec2, DVec2)> {
        let (world, velocity) = self.estimate()?;
        let offset_m = DVec2::from(self.bleeds.map(|bleed| bleed.offset_m));
        let rate_mps = DVec2::from(self.bleeds.map(|bleed| bleed.rate_mps));
        Some((world + offset_m / metres_per_world_unit(world.y), velocity + rate_mps))
    }

    /// Goes on from what was shown before the estimate changed, or jumps if that is too far.
    fn ease_from(&mut self, before: Option<(DVec2, DVec2)>, jump_m: f64) {
        let Some((world, velocity)) = self.estimate() else { return };
        let step = before.map(|before| (offset_m(world, before.0), before.1 - velocity));
        if let Some((offset_m, rate_mps)) = step.filter(|step| step.0.length() <= jump_m) {
            self.bleeds = [0, 1].map(|axis| Bleed::new(offset_m[axis], rate_mps[axis]));
            return;
        }
        self.bleeds = Default::default();
        if self.snap().is_some() || self.track.as_ref().is_some_and(|t| t.facing.deg.is_some()) {
            self.heading_deg = None;
        }
    }
}
