//! Follows one route: off-route detection, progress, the next maneuver, and their events.

use glam::DVec2;

use super::geometry::offset_m;
use super::matcher::{MatchResult, Matcher};
use super::snap::{SnappedPosition, UpdateTime};
use super::status::{Event, Events, Progress};
use super::stops::Stops;
use super::tracking::Track;
use crate::navigation::route::Route;

/// How long fixes must go unmatched before the vehicle is off-route.
const OFF_ROUTE_AFTER_S: f64 = 2.9;
/// A route starts on a road, but a drive may start in a yard or a car park. A vehicle may drive
/// this far to join the route, or reverse this far off it, without being off-route.
const PARKING_DRIVE_M: f64 = 75.0;
/// A vehicle that has not joined the route yet is off-route if it is further from it than this.
const MAX_START_DISTANCE_M: f64 = 250.0;
/// A maneuver that was passed is the next one again once the vehicle is this far short of it.
const MANEUVER_HYSTERESIS_M: f64 = 10.0;
/// Progress that dead reckoning has taken further than this from the last match is not kept.
const MAX_DEAD_RECKONED_M: f64 = 100.0;
/// The most maneuvers that are announced at once, when several are passed between two updates.
const MAX_ANNOUNCED: usize = 8;

/// Where and when the present run of unmatched fixes began.
#[derive(Clone, Copy, Debug)]
struct Deviation {
    since_s: f64,
    from: DVec2,
    /// Whether the vehicle may have got there in reverse, as from a street into a driveway.
    may_have_reversed: bool,
}

/// The state of a drive along one route.
#[derive(Clone, Debug)]
pub(super) struct RouteFollower {
    pub route: Route,
    /// `None` while the vehicle is not drawn on the route.
    pub snap: Option<SnappedPosition>,
    matcher: Matcher,
    stops: Stops,
    along_m: f64,
    deviation: Option<Deviation>,
    /// The index of the next maneuver.
    next: usize,
    /// The index of the last maneuver that was announced.
    announced: Option<usize>,
    /// Whether progress has jumped since then, so that the maneuvers between were not driven.
    has_jumped: bool,
}

impl RouteFollower {
    pub fn new(route: Route) -> Self {
        let mut follower = Self {
            route,
            snap: None,
            matcher: Matcher::default(),
            stops: Stops::default(),
            along_m: 0.0,
            deviation: None,
            next: 0,
            announced: None,
            has_jumped: true,
        };
        follower.find_next();
        follower
    }

    pub fn is_off_route(&self) -> bool {
        self.matcher.is_off_route() && !self.has_arrived()
    }

    fn has_arrived(&self) -> bool {
        self.stops.has_arrived(&self.route)
    }

    /// Notes that the vehicle has turned up where it cannot have driven.
    pub fn relocate(&mut self) {
        self.matcher.relocate();
    }

    /// Takes in the track's last fix.
    pub fn update(&mut self, track: &mut Track, time: UpdateTime, events: &mut Events) {
        if self.has_arrived() && self.snap.is_none() {
            return;
        }
        let was_off_route = self.is_off_route();
        match self.matcher.update(&self.route, track, self.stops.leg(&self.route)) {
            MatchResult::Followed | MatchResult::Resumed => self.on_match(track, time),
            MatchResult::Joined { entry_m } => {
                self.stops.join_at(&self.route, entry_m);
                self.snap = None;
                self.on_match(track, time);
                self.has_jumped = true;
                if was_off_route {
                    events.push(Event::RejoinedRoute);
                }
            }
            MatchResult::Unmatched => self.on_mismatch(track),
        }
        if let Some(stop_m) =
            self.stops.reach_by_position(&self.route, track, &self.matcher, events)
        {
            self.matcher.confirm_leap();
            if self.matcher.active().is_none() {
                self.matcher.move_to(stop_m);
                self.along_m = stop_m;
                self.has_jumped = true;
            }
        }
    }

    fn on_match(&mut self, track: &mut Track, time: UpdateTime) {
        let Some(active) = self.matcher.active() else { return };
        self.deviation = None;
        if !active.is_on_ferry {
            track.heading.align_with(active.closest.direction);
        }
        let snap = match &mut self.snap {
            Some(snap) => {
                self.has_jumped |= !snap.update(&self.route, track, active, time);
                snap
            }
            none => {
                let snap = none.insert(SnappedPosition::new(&self.route, track, active, time));
                self.has_jumped |= (snap.progress_m() - self.along_m).abs() > MAX_DEAD_RECKONED_M;
                snap
            }
        };
        self.along_m = snap.progress_m();
    }

    fn on_mismatch(&mut self, track: &Track) {
        let epoch_s = track.last.epoch_s;
        let deviation = *self.deviation.get_or_insert(Deviation {
            since_s: epoch_s,
            from: track.world,
            may_have_reversed: track.heading.is_reversing || !track.heading.is_gear_known,
        });
        let last_m = self.matcher.last_m();
        if self.matcher.active().is_none() && epoch_s > deviation.since_s {
            self.snap = None;
        }
        if let Some(last_m) = last_m
            && self.snap.is_none()
            && self.along_m > last_m + MAX_DEAD_RECKONED_M
        {
            self.along_m = last_m;
        }
        if epoch_s - deviation.since_s < OFF_ROUTE_AFTER_S || self.matcher.is_off_route() {
            return;
        }
        // Fixes drift most while a vehicle stands, so one that may be parking gets more room.
        let is_short_drive = offset_m(deviation.from, track.world).length() < PARKING_DRIVE_M;
        let (may_be_parking, radius_m) = match last_m {
            Some(_) => (
                track.is_standing() || deviation.may_have_reversed && is_short_drive,
                PARKING_DRIVE_M,
            ),
            None => (is_short_drive, MAX_START_DISTANCE_M),
        };
        let whole_m = 0.0..self.route.length_m();
        if !may_be_parking || self.route.nearest(track.world, whole_m, radius_m).is_none() {
            self.leave();
        }
    }

    /// Goes off-route, and undoes a leap that was still provisional.
    fn leave(&mut self) {
        if let Some(undone_m) = self.matcher.leave() {
            self.stops.join_at(&self.route, undone_m);
            self.along_m = undone_m;
            self.has_jumped = true;
        }
    }

    /// Reports the stops and maneuvers that progress has reached. `live_track` is `None` during
    /// dead reckoning, which never reaches a stop.
    pub fn note_progress(&mut self, live_track: Option<&Track>, events: &mut Events) {
        if let Some(snap) = &self.snap {
            self.along_m = snap.progress_m();
            if let Some(track) = live_track.filter(|_| self.deviation.is_none()) {
                if self.matcher.is_in_doubt() && !track.is_standing() {
                    // So soon after a leap, driving past a stop may be part of a wrong turn.
                    self.stops.join_at(&self.route, snap.confirmed_m());
                } else if self.stops.drive_to(&self.route, track, snap.confirmed_m(), events) {
                    self.matcher.confirm_leap();
                }
            }
        }
        if self.matcher.last_m().is_some() && !self.has_arrived() {
            self.find_next();
            self.announce(events);
        }
    }

    fn find_next(&mut self) {
        let maneuvers = self.route.maneuvers();
        let done = |along_m: f64| maneuvers.partition_point(|it| it.end_m() <= along_m);
        let mut next =
            self.next.clamp(done(self.along_m), done(self.along_m + MANEUVER_HYSTERESIS_M));
        if self.stops.last_reached(&self.route) == Some(next) {
            next += 1;
        }
        self.next = next.min(maneuvers.len() - 1);
    }

    fn announce(&mut self, events: &mut Events) {
        let has_jumped = std::mem::take(&mut self.has_jumped);
        let first = match self.announced.replace(self.next) {
            Some(last) if last == self.next => return,
            Some(last) if last < self.next && !has_jumped => last + 1,
            _ => self.next,
        };
        for index in first.max((self.next + 1).saturating_sub(MAX_ANNOUNCED))..=self.next {
            events.push(Event::ManeuverAhead { index });
        }
    }

    pub fn progress(&self) -> Progress {
        let has_arrived = self.has_arrived();
        let next_maneuver = (!has_arrived).then_some(self.next);
        let next_m = next_maneuver.map_or(0.0, |index| self.route.maneuvers()[index].at_m);
        let along_m = if has_arrived { self.route.length_m() } else { self.along_m };
        Progress {
            along_m,
            left_m: self.route.length_m() - along_m,
            left_s: self.route.time_left_s(along_m),
            next_maneuver,
            to_maneuver_m: (next_m - along_m).max(0.0),
            is_off_route: self.is_off_route(),
            has_arrived,
        }
    }
}
