//! Motion along one axis: estimating it, and hiding the steps between estimates.

/// How freely a car changes its speed, as a noise density in m²/s³.
const AGILITY: f64 = 4.0;
/// Receivers measure speed from the Doppler shift, far better than positions give it.
const SPEED_VARIANCE: f64 = 0.25;
const UNKNOWN_SPEED_VARIANCE: f64 = 900.0;

/// A Kalman filter of position and speed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub at_m: f64,
    pub speed_mps: f64,
    /// Of the position, in m².
    pub variance: f64,
    covariance: f64,
    speed_variance: f64,
}

impl Axis {
    pub fn new(at_m: f64, error_m: f64, speed_mps: Option<f64>) -> Self {
        Self {
            at_m,
            speed_mps: speed_mps.unwrap_or(0.0),
            variance: error_m * error_m,
            covariance: 0.0,
            speed_variance: speed_mps.map_or(UNKNOWN_SPEED_VARIANCE, |_| SPEED_VARIANCE),
        }
    }

    pub fn predicted(mut self, seconds: f64) -> Self {
        let noise = AGILITY * seconds;
        self.at_m += self.speed_mps * seconds;
        self.variance +=
            seconds * (2.0 * self.covariance + seconds * (self.speed_variance + noise / 3.0));
        self.covariance += seconds * (self.speed_variance + noise / 2.0);
        self.speed_variance += noise;
        self
    }

    pub fn observe_position(&mut self, at_m: f64, error_m: f64) {
        let total = self.variance + error_m * error_m;
        let (gain, speed_gain) = (self.variance / total, self.covariance / total);
        let surprise_m = at_m - self.at_m;
        self.at_m += gain * surprise_m;
        self.speed_mps += speed_gain * surprise_m;
        self.speed_variance -= speed_gain * self.covariance;
        self.variance *= 1.0 - gain;
        self.covariance *= 1.0 - gain;
    }

    pub fn observe_speed(&mut self, speed_mps: f64) {
        let total = self.speed_variance + SPEED_VARIANCE;
        let (gain, speed_gain) = (self.covariance / total, self.speed_variance / total);
        let surprise_mps = speed_mps - self.speed_mps;
        self.at_m += gain * surprise_mps;
        self.speed_mps += speed_gain * surprise_mps;
        self.variance -= gain * self.covariance;
        self.covariance *= 1.0 - speed_gain;
        self.speed_variance *= 1.0 - speed_gain;
    }
}

/// What is shown less what is estimated. It dies away as a critically damped spring does, so a
/// new estimate changes neither the position nor the speed on the screen at once.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bleed {
    pub offset_m: f64,
    pub rate_mps: f64,
    stiffness_per_s: f64,
}

impl Bleed {
    pub fn new(offset_m: f64, rate_mps: f64) -> Self {
        const STIFFNESS_PER_S: f64 = 2.5;
        /// A large offset is given longer, so that it never closes faster than this.
        const FASTEST_MPS: f64 = 15.0;
        let gentle_per_s = FASTEST_MPS * std::f64::consts::E / offset_m.abs();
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

/// The distance and the speed after `seconds` at `speed_mps`, which is held for `hold_s` and then
/// eases to `final_mps` with the time constant `ease_s`.
pub(super) fn coast(
    seconds: f64,
    speed_mps: f64,
    hold_s: f64,
    final_mps: f64,
    ease_s: f64,
) -> (f64, f64) {
    let easing_s = (seconds - hold_s).max(0.0);
    let (decay, excess_mps) = ((-easing_s / ease_s).exp(), speed_mps - final_mps);
    let eased_m = final_mps * easing_s + excess_mps * ease_s * (1.0 - decay);
    (speed_mps * (seconds - easing_s) + eased_m, final_mps + excess_mps * decay)
}
