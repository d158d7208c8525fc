//! Passes that the vehicle may be on, carried from fix to fix while they fit.

use super::PERSUADE_S;
use super::passes::{MAX_PASSES, Pass, Passes, joining_reach_m};
use crate::navigation::guidance::reading::{angle_deg, direction};
use crate::navigation::guidance::track::Track;
use crate::navigation::route::Foot;

/// The widest angle to the route of a vehicle that joins it.
const JOIN_DEG: f64 = 45.0;
/// What it counts against a pass that the vehicle would have to be reversing on it.
const REVERSING_MISFIT: f64 = 12.0;
/// Without a heading, a vehicle goes the route's way once it has followed it this far.
const ONWARD_M: f64 = 25.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub foot: Foot,
    /// Where and when the first fix fitted it.
    pub entry_m: f64,
    since_s: f64,
    /// A running mean of the fixes' squared errors in distance and heading, in deviations.
    pub misfit: f64,
    /// Whether the last fix was heading along it.
    is_aligned: bool,
}

impl Candidate {
    /// `None` unless the track's last fix fits the pass.
    fn new(pass: &Pass, track: &Track, may_reverse: bool) -> Option<Self> {
        let (foot, reading) = (pass.foot, &track.last);
        if !pass.is_afloat && foot.off_m > joining_reach_m(reading) {
            return None;
        }
        let off_deg = track.heading_deg.map(|deg| angle_deg(direction(deg), foot.direction));
        let usual_deg = if reading.course_deg.is_some() { 45.0 } else { 90.0 };
        let for_heading = match off_deg {
            None => 0.0,
            Some(deg) if deg <= JOIN_DEG || pass.is_afloat => (deg / usual_deg).powi(2),
            Some(deg)
                if may_reverse && track.facing.may_be_reversing() && deg >= 180.0 - JOIN_DEG =>
            {
                REVERSING_MISFIT
            }
            Some(_) => return None,
        };
        let for_distance =
            (foot.off_m.min(joining_reach_m(reading)) / (2.0 * reading.error_m)).powi(2);
        Some(Self {
            foot,
            entry_m: foot.along_m,
            since_s: reading.epoch_s,
            misfit: for_distance + for_heading,
            is_aligned: off_deg.is_some_and(|deg| deg <= JOIN_DEG) && track.facing.is_current,
        })
    }

    pub fn has_lasted(&self, track: &Track) -> bool {
        track.last.epoch_s - self.since_s >= PERSUADE_S
    }

    pub fn followed_m(&self) -> f64 {
        self.foot.along_m - self.entry_m
    }

    /// Whether the vehicle is seen to go the route's way.
    pub fn is_onward(&self) -> bool {
        self.is_aligned || self.followed_m() >= ONWARD_M
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Candidates(heapless::Vec<Candidate, MAX_PASSES>);

impl Candidates {
    pub fn iter(&self) -> impl Iterator<Item = &Candidate> {
        self.0.iter()
    }

    /// Those that fit the track's last fix, up to `stride_m` on, and any new ones that it `admits`.
    pub fn advanced(
        &self,
        passes: &Passes,
        track: &Track,
        stride_m: f64,
        may_reverse: bool,
        admits: impl Fn(&Foot) -> bool,
    ) -> Self {
        let slack_m = 10.0 + 2.0 * track.last.error_m;
        let carry = |mut new: Candidate| {
            let step_m = |old: &Candidate| new.foot.along_m - old.foot.along_m;
            let forerunners =
                self.iter().filter(|old| (-slack_m..stride_m + slack_m).contains(&step_m(old)));
            let Some(old) = forerunners.min_by(|a, b| a.since_s.total_cmp(&b.since_s)) else {
                return admits(&new.foot).then_some(new);
            };
            new.entry_m = old.entry_m.min(new.entry_m);
            new.since_s = old.since_s;
            new.misfit = old.misfit.midpoint(new.misfit);
            Some(new)
        };
        let fitting = passes.iter().filter_map(|pass| Candidate::new(pass, track, may_reverse));
        Self(fitting.filter_map(carry).collect())
    }
}
