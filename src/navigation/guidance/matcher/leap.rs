//! Leaps in along-track distance: how unlikely one is, and when it becomes final.

use super::gate::ROAD_M;

/// A vehicle that joins the route within this distance of a stop has been at the stop.
const AT_STOP_M: f64 = 35.0;
/// A leap is trusted once it has been followed for its unexplained length, or at most this.
const TRUSTED_M: f64 = 400.0;
/// The same for the leap to become final.
const FINAL_M: f64 = 1500.0;

/// The stretch from the last stop that was reached, or the start, to the next that is due.
#[derive(Clone, Copy, Debug)]
pub(in crate::navigation::guidance) struct Leg {
    pub from_m: f64,
    pub to_m: f64,
}

impl Leg {
    /// The first distance from which a vehicle that joins at `entry_m` has not missed a stop.
    pub fn entered_from_m(entry_m: f64) -> f64 {
        entry_m - AT_STOP_M
    }
}

/// What a leap along the route is measured from.
#[derive(Clone, Copy, Debug)]
pub(in crate::navigation::guidance) struct LeapOrigin {
    pub along_m: f64,
    pub leg: Leg,
}

impl LeapOrigin {
    /// Whether going to `along_m` would skip a stop, or go back before one that was reached.
    pub(super) fn crosses_stop(&self, along_m: f64) -> bool {
        along_m < self.leg.from_m - AT_STOP_M || along_m > self.leg.to_m + AT_STOP_M
    }

    /// How unlikely a leap to `along_m` is, on the scale of a squared error in standard deviations.
    pub(super) fn cost(&self, along_m: f64) -> f64 {
        const STOP_COST: f64 = 10.0;
        let weight = if along_m < self.along_m { 6.0 } else { 3.0 };
        let for_stop = if self.crosses_stop(along_m) { STOP_COST } else { 0.0 };
        weight * ((along_m - self.along_m).abs() / 100.0).ln_1p() + for_stop
    }

    /// Whether the traversal at `rival_m` keeps to the leg, and that at `along_m` does not.
    pub(super) fn spares_stop(&self, rival_m: f64, along_m: f64) -> bool {
        self.crosses_stop(along_m) && !self.crosses_stop(rival_m)
    }

    /// Whether the traversal at `rival_m` is clearly the shorter leap, and crosses no more stops.
    pub(super) fn is_nearer(&self, rival_m: f64, along_m: f64) -> bool {
        /// Allows for a driver who turns round up to half of this before the route does.
        const MARGIN_M: f64 = 150.0;
        let margin_m = if along_m > self.along_m { MARGIN_M } else { ROAD_M };
        let leap_m = |to_m: f64| (to_m - self.along_m).abs();
        leap_m(rival_m) + margin_m < leap_m(along_m) && !self.spares_stop(along_m, rival_m)
    }
}

/// A leap from `from_m` that may be no more than a wrong turn, and may yet be undone.
#[derive(Clone, Copy, Debug)]
pub(super) struct ProvisionalLeap {
    pub from_m: f64,
    /// From here on, the match is trusted to reach stops.
    pub trusted_m: f64,
    /// From here on, the leap is final.
    pub final_m: f64,
}

impl ProvisionalLeap {
    /// A leap to `entry_m`. `None` if the detour explains all of it.
    pub fn new(origin: LeapOrigin, entry_m: f64, unexplained_m: f64) -> Option<Self> {
        (unexplained_m > 0.0).then_some(Self {
            from_m: origin.along_m,
            trusted_m: entry_m + unexplained_m.min(TRUSTED_M),
            final_m: entry_m + unexplained_m.min(FINAL_M),
        })
    }
}
