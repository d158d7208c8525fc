//! A route being driven: on it or off it, what comes next, and the events on the way.

use glam::DVec2;

use super::matcher::{Matcher, Verdict};
use super::reading::offset_m;
use super::snap::{Moment, Snap};
use super::status::Events;
use super::stops::Stops;
use super::track::Track;
use super::{Event, Progress};
use crate::navigation::route::Route;

/// How long fixes must disagree with the route for the vehicle to have left it.
const LEAVE_S: f64 = 2.9;
/// A route starts on a road, and a drive may start in a yard. Until the vehicle has joined it, it
/// has left it only after driving the first distance, or if it is the second away.
const YARD_DRIVE_M: f64 = 75.0;
const YARD_M: f64 = 250.0;
/// A maneuver that was passed is the next one again once the vehicle is this far short of it.
const UNDONE_M: f64 = 10.0;
/// Progress further on than this from the last fix on the route was a guess.
const GUESS_M: f64 = 100.0;
/// The most maneuvers that are announced at once, when several are passed between two updates.
const MAX_ANNOUNCED: usize = 8;

/// The first of the latest fixes that were all off the route.
#[derive(Clone, Copy, Debug)]
struct Astray {
    since_s: f64,
    from: DVec2,
    /// Whether the vehicle may have got there in reverse, as out of a street and into a drive.
    is_backed: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Journey {
    pub route: Route,
    pub snap: Option<Snap>,
    matcher: Matcher,
    stops: Stops,
    along_m: f64,
    astray: Option<Astray>,
    /// The next maneuver, and the last that was announced.
    next: usize,
    announced: Option<usize>,
    /// Whether progress has jumped since then, so that the maneuvers between were not driven.
    has_jumped: bool,
}

impl Journey {
    pub fn new(route: Route) -> Self {
        let mut journey = Self {
            route,
            snap: None,
            matcher: Matcher::default(),
            stops: Stops::default(),
            along_m: 0.0,
            astray: None,
            next: 0,
            announced: None,
            has_jumped: true,
        };
        journey.find_next();
        journey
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
    pub fn take(&mut self, track: &mut Track, moment: Moment, events: &mut Events) {
        if self.has_arrived() && self.snap.is_none() {
            return;
        }
        let was_off_route = self.is_off_route();
        match self.matcher.take(&self.route, track, self.stops.leg(&self.route)) {
            Verdict::Followed | Verdict::Resumed => self.stay(track, moment),
            Verdict::Joined { entry_m } => {
                self.stops.join_at(&self.route, entry_m);
                self.snap = None;
                self.stay(track, moment);
                self.has_jumped = true;
                if was_off_route {
                    events.push(Event::RejoinedRoute);
                }
            }
            Verdict::Astray => self.stray(track),
        }
        if let Some(stop_m) = self.stops.visit(&self.route, track, &self.matcher, events) {
            self.matcher.end_probation();
            if self.matcher.leader().is_none() {
                self.matcher.move_to(stop_m);
                self.along_m = stop_m;
                self.has_jumped = true;
            }
        }
    }

    fn stay(&mut self, track: &mut Track, moment: Moment) {
        let Some(leader) = self.matcher.leader() else { return };
        self.astray = None;
        if !leader.is_afloat {
            track.facing.align_with(leader.foot.direction);
        }
        let snap = match &mut self.snap {
            Some(snap) => {
                self.has_jumped |= !snap.renew(&self.route, track, leader, moment);
                snap
            }
            none => {
                let snap = none.insert(Snap::new(&self.route, track, leader, moment));
                self.has_jumped |= (snap.progress_m() - self.along_m).abs() > GUESS_M;
                snap
            }
        };
        self.along_m = snap.progress_m();
    }

    fn stray(&mut self, track: &Track) {
        let epoch_s = track.last.epoch_s;
        let astray = *self.astray.get_or_insert(Astray {
            since_s: epoch_s,
            from: track.world,
            is_backed: track.facing.is_reversing || !track.facing.is_certain,
        });
        let last_m = self.matcher.last_m();
        if self.matcher.leader().is_none() && epoch_s > astray.since_s {
            self.snap = None;
        }
        if let Some(last_m) = last_m.filter(|it| self.snap.is_none() && self.along_m > it + GUESS_M)
        {
            self.along_m = last_m;
        }
        if epoch_s - astray.since_s < LEAVE_S || self.matcher.is_off_route() {
            return;
        }
        // Fixes drift most round a vehicle that stands.
        let is_in_yard = offset_m(astray.from, track.world).length() < YARD_DRIVE_M;
        let (may_be_parking, reach_m) = match last_m {
            Some(_) => (track.is_standing() || astray.is_backed && is_in_yard, YARD_DRIVE_M),
            None => (is_in_yard, YARD_M),
        };
        let whole_m = 0.0..self.route.length_m();
        if !may_be_parking || self.route.nearest(track.world, whole_m, reach_m).is_none() {
            self.leave();
        }
    }

    fn leave(&mut self) {
        if let Some(undone_m) = self.matcher.leave() {
            self.stops.join_at(&self.route, undone_m);
            self.along_m = undone_m;
            self.has_jumped = true;
        }
    }

    /// Reports what progress has come to. Only a `witness` that is live can reach a stop.
    pub fn note_progress(&mut self, witness: Option<&Track>, events: &mut Events) {
        if let Some(snap) = &self.snap {
            self.along_m = snap.progress_m();
            if let Some(track) = witness.filter(|_| self.astray.is_none()) {
                if self.matcher.is_in_doubt() && !track.is_standing() {
                    // To drive past a stop proves nothing, so soon after a leap.
                    self.stops.join_at(&self.route, snap.confirmed_m());
                } else if self.stops.drive_to(&self.route, track, snap.confirmed_m(), events) {
                    self.matcher.end_probation();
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
        let mut next = self.next.clamp(done(self.along_m), done(self.along_m + UNDONE_M));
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
