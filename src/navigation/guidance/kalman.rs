//! A constant-velocity Kalman filter along one axis.

/// The process noise: the spectral density of a car's acceleration, in m²/s³.
const PROCESS_NOISE: f64 = 4.0;
/// Receivers measure speed from the Doppler shift, far better than positions give it.
const SPEED_VARIANCE: f64 = 0.25;
const UNKNOWN_SPEED_VARIANCE: f64 = 900.0;

/// The estimate of position and speed along one axis, with its covariance matrix.
#[derive(Clone, Copy, Debug)]
pub(super) struct AxisFilter {
    pub at_m: f64,
    pub speed_mps: f64,
    /// The variance of the position, in m².
    pub variance: f64,
    covariance: f64,
    speed_variance: f64,
}

impl AxisFilter {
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
        let noise = PROCESS_NOISE * seconds;
        self.at_m += self.speed_mps * seconds;
        self.variance +=
            seconds * (2.0 * self.covariance + seconds * (self.speed_variance + noise / 3.0));
        self.covariance += seconds * (self.speed_variance + noise / 2.0);
        self.speed_variance += noise;
        self
    }

    pub fn observe_position(&mut self, at_m: f64, error_m: f64) {
        let innovation_variance = self.variance + error_m * error_m;
        let (gain, speed_gain) =
            (self.variance / innovation_variance, self.covariance / innovation_variance);
        let innovation_m = at_m - self.at_m;
        self.at_m += gain * innovation_m;
        self.speed_mps += speed_gain * innovation_m;
        self.speed_variance -= speed_gain * self.covariance;
        self.variance *= 1.0 - gain;
        self.covariance *= 1.0 - gain;
    }

    pub fn observe_speed(&mut self, speed_mps: f64) {
        let innovation_variance = self.speed_variance + SPEED_VARIANCE;
        let (gain, speed_gain) =
            (self.covariance / innovation_variance, self.speed_variance / innovation_variance);
        let innovation_mps = speed_mps - self.speed_mps;
        self.at_m += gain * innovation_mps;
        self.speed_mps += speed_gain * innovation_mps;
        self.variance -= gain * self.covariance;
        self.covariance *= 1.0 - speed_gain;
        self.speed_variance *= 1.0 - speed_gain;
    }
}
