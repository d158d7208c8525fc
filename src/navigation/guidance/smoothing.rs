//! Motion between fixes: dead reckoning from the last one, and hiding the step at the next.

/// The difference between what is shown and what is estimated, along one axis. It decays as a
/// critically damped spring does, so a new estimate makes no step in the shown position or speed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Correction {
    pub offset_m: f64,
    pub rate_mps: f64,
    stiffness_per_s: f64,
}

impl Correction {
    pub fn new(offset_m: f64, rate_mps: f64) -> Self {
        const STIFFNESS_PER_S: f64 = 2.5;
        /// A large offset is given longer, so that it never closes faster than this.
        const MAX_SPEED_MPS: f64 = 15.0;
        let gentle_per_s = MAX_SPEED_MPS * std::f64::consts::E / offset_m.abs();
        Self { offset_m, rate_mps, stiffness_per_s: gentle_per_s.min(STIFFNESS_PER_S) }
    }

    /// Exact for a step of any length, so the frame rate does not change the path.
    pub fn advance(&mut self, seconds: f64) {
        let decay = (-self.stiffness_per_s * seconds).exp();
        let drift_m = (self.rate_mps + self.stiffness_per_s * self.offset_m) * seconds;
        self.offset_m = (self.offset_m + drift_m) * decay;
        self.rate_mps = (self.rate_mps - self.stiffness_per_s * drift_m) * decay;
    }
}

/// How far the vehicle has gone, and its speed there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Travel {
    pub distance_m: f64,
    pub speed_mps: f64,
}

/// The travel after `seconds` at `speed_mps`, which is held for `hold_s` and then approaches
/// `final_mps` exponentially, with the time constant `ease_s`.
pub(super) fn dead_reckon(
    seconds: f64,
    speed_mps: f64,
    hold_s: f64,
    final_mps: f64,
    ease_s: f64,
) -> Travel {
    let easing_s = (seconds - hold_s).max(0.0);
    let decay = (-easing_s / ease_s).exp();
    let excess_mps = speed_mps - final_mps;
    let eased_m = final_mps * easing_s + excess_mps * ease_s * (1.0 - decay);
    Travel {
        distance_m: speed_mps * (seconds - easing_s) + eased_m,
        speed_mps: final_mps + excess_mps * decay,
    }
}
