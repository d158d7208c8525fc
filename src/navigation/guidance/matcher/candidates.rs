//! Traversals that the vehicle may be on, carried from fix to fix for as long as they fit.

use super::gate::joining_gate_m;
use super::traversals::{MAX_TRAVERSALS, Traversal, Traversals};
use crate::navigation::guidance::geometry::{angle_deg, direction};
use crate::navigation::guidance::tracking::Track;
use crate::navigation::route::ClosestPoint;

/// How long fixes must agree with a candidate to make it the active match, or disagree with the
/// active match to end it.
pub(super) const HYSTERESIS_S: f64 = 0.9;

/// The widest angle to the route of a vehicle that joins it.
const JOIN_DEG: f64 = 45.0;
/// The misfit of a traversal that the vehicle would have to be reversing on.
const REVERSING_MISFIT: f64 = 12.0;
/// Without a course, a vehicle goes the route's way once it has followed it this far.
const ONWARD_M: f64 = 25.0;

/// A hypothesis that the vehicle is on one traversal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub closest: ClosestPoint,
    /// Where and when the first fix fitted it.
    pub entry_m: f64,
    since_s: f64,
    /// A running mean of the squared cross-track and course errors, in standard deviations.
    pub misfit: f64,
    /// Whether the last fix's course was along it.
    is_aligned: bool,
}

impl Candidate {
    /// `None` unless the track's last fix fits the traversal.
    fn new(traversal: &Traversal, track: &Track, may_reverse: bool) -> Option<Self> {
        let closest = traversal.closest;
        let measurement = &track.last;
        if !traversal.is_on_ferry && closest.cross_track_m > joining_gate_m(measurement) {
            return None;
        }
        let off_deg = track.course_deg.map(|deg| angle_deg(direction(deg), closest.direction));
        let usual_deg = if measurement.course_deg.is_some() { 45.0 } else { 90.0 };
        let for_course = match off_deg {
            None => 0.0,
            Some(deg) if deg <= JOIN_DEG || traversal.is_on_ferry => (deg / usual_deg).powi(2),
            Some(deg)
                if may_reverse && track.heading.may_be_reversing() && deg >= 180.0 - JOIN_DEG =>
            {
                REVERSING_MISFIT
            }
            Some(_) => return None,
        };
        let for_distance = (closest.cross_track_m.min(joining_gate_m(measurement))
            / (2.0 * measurement.error_m))
            .powi(2);
        Some(Self {
            closest,
            entry_m: closest.along_m,
            since_s: measurement.epoch_s,
            misfit: for_distance + for_course,
            is_aligned: off_deg.is_some_and(|deg| deg <= JOIN_DEG)
                && track.heading.has_accepted_course,
        })
    }

    pub fn has_lasted(&self, track: &Track) -> bool {
        track.last.epoch_s - self.since_s >= HYSTERESIS_S
    }

    pub fn followed_m(&self) -> f64 {
        self.closest.along_m - self.entry_m
    }

    /// Whether the vehicle is seen to go the route's way.
    pub fn is_onward(&self) -> bool {
        self.is_aligned || self.followed_m() >= ONWARD_M
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Candidates(heapless::Vec<Candidate, MAX_TRAVERSALS>);

impl Candidates {
    pub fn iter(&self) -> impl Iterator<Item = &Candidate> {
        self.0.iter()
    }

    /// The candidates that fit the track's last fix: old ones that have moved on by up to
    /// `travel_m`, and new ones that `admits` accepts.
    pub fn advanced(
        &self,
        traversals: &Traversals,
        track: &Track,
        travel_m: f64,
        may_reverse: bool,
        admits: impl Fn(&ClosestPoint) -> bool,
    ) -> Self {
        let slack_m = 10.0 + 2.0 * track.last.error_m;
        let carry = |mut new: Candidate| {
            let step_m = |old: &Candidate| new.closest.along_m - old.closest.along_m;
            let predecessors =
                self.iter().filter(|old| (-slack_m..travel_m + slack_m).contains(&step_m(old)));
            let Some(old) = predecessors.min_by(|a, b| a.since_s.total_cmp(&b.since_s)) else {
                return admits(&new.closest).then_some(new);
            };
            new.entry_m = old.entry_m.min(new.entry_m);
            new.since_s = old.since_s;
            new.misfit = old.misfit.midpoint(new.misfit);
            Some(new)
        };
        let fitting =
            traversals.iter().filter_map(|traversal| Candidate::new(traversal, track, may_reverse));
        Self(fitting.filter_map(carry).collect())
    }
}
