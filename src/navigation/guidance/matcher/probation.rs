//! Leaps along the route that may be no more than a wrong turn, and are not yet final.

use super::candidates::Candidate;
use super::passes::Passes;
use super::{Leader, Leg, Matcher, Origin, SHORTCUT_M, Verdict};
use crate::navigation::guidance::reading::offset_m;
use crate::navigation::guidance::track::Track;
use crate::navigation::route::{Foot, Route};

/// A leap must be followed for its unexplained length, but at most this, to be trusted and final.
const TRUSTED_M: f64 = 400.0;
const FINAL_M: f64 = 1500.0;

/// A leap from `from_m` that may yet be taken back.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probation {
    pub from_m: f64,
    /// Where the leader is trusted to reach stops, and where the leap becomes final.
    trusted_m: f64,
    pub final_m: f64,
}

impl Probation {
    /// `None` if the detour explains all of the leap.
    pub fn of(chosen: &Candidate, origin: Origin, unexplained_m: f64) -> Option<Self> {
        (unexplained_m > 0.0).then_some(Self {
            from_m: origin.along_m,
            trusted_m: chosen.entry_m + unexplained_m.min(TRUSTED_M),
            final_m: chosen.entry_m + unexplained_m.min(FINAL_M),
        })
    }
}

impl Matcher {
    /// Whether the leader may well be no more than a wrong turn that lies along the route.
    pub fn is_in_doubt(&self) -> bool {
        self.probation.zip(self.last_m).is_some_and(|(it, last_m)| last_m < it.trusted_m)
    }

    /// By how much a leap to `along_m` is longer than the detour accounts for, if by much.
    pub(super) fn unexplained_m(&self, route: &Route, track: &Track, along_m: f64) -> f64 {
        let Some(last_m) = self.last_m else { return 0.0 };
        let apart_m = offset_m(route.world_at(last_m), track.world).length();
        let excess_m = (along_m - last_m).abs() - self.since_last_m.min(2.0 * apart_m);
        if excess_m > 2.0 * SHORTCUT_M { excess_m } else { 0.0 }
    }

    /// Goes back to where a leap on probation was from, if the vehicle drives on from there.
    pub(super) fn take_back_leap(
        &mut self,
        route: &Route,
        track: &Track,
        leg: Leg,
        stride_m: f64,
    ) -> Option<Verdict> {
        let origin = Origin { along_m: self.probation?.from_m, leg };
        let leader_m = self.last_m?;
        let admits = |foot: &Foot| {
            (foot.along_m - origin.along_m).abs() < SHORTCUT_M
                && (foot.along_m - leader_m).abs() > SHORTCUT_M
        };
        let passes = Passes::near_fix(route, track, origin);
        self.candidates = self.candidates.advanced(&passes, track, stride_m, false, admits);
        let is_back = |it: &&Candidate| {
            it.is_onward()
                && it.has_lasted(track)
                && (it.foot.along_m - leader_m).abs() > SHORTCUT_M
        };
        let back = *self.candidates.iter().find(is_back)?;
        self.probation = None;
        self.horizon_m = Some(back.foot.along_m + SHORTCUT_M);
        self.leader = Some(Leader::new(route, track, back.foot));
        self.note_match();
        Some(Verdict::Joined { entry_m: back.entry_m.min(origin.along_m) })
    }

    /// Makes a leap final, since a stop has been reached by it.
    pub fn end_probation(&mut self) {
        self.probation = None;
    }
}
