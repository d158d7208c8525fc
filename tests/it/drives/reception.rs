//! Receivers whose error drifts, as a real one's does.

use std::time::{Duration, SystemTime};

use fogline::Fix;

use super::car::{Car, TICKS_PER_S, time_of};
use crate::navigation_rig::{gaussian, moved};

/// How long the drifting error takes to forget itself.
const DRIFT_S: f64 = 30.0;
const FIRST_TIME: Duration = Duration::from_secs(1_780_315_200);

/// Fixes, each with the tick that it arrives in.
pub type Fixes = Vec<(usize, Fix)>;

/// `FOGLINE_TEST_ROUNDS` multiplies the number of seeds.
pub fn rounds() -> u64 {
    std::env::var("FOGLINE_TEST_ROUNDS").map_or(1, |text| text.parse().expect("it is a number"))
}

#[derive(Clone, Copy, Debug)]
pub struct Reception {
    pub seed: u64,
    pub hertz: usize,
    /// The deviation of the drift on each axis. Jitter, speed and course are noisy in proportion.
    pub noise_m: f64,
    pub has_speed: bool,
    pub has_course: bool,
}

impl Reception {
    /// Each rate with each set of fields, at one of two levels of noise.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..12 * rounds()).map(Self::numbered)
    }

    pub fn numbered(seed: u64) -> Self {
        Self {
            seed,
            hertz: [1, 5, 10][seed as usize % 3],
            has_speed: (seed / 3).is_multiple_of(2),
            has_course: (seed / 6).is_multiple_of(2),
            noise_m: [1.5, 3.0][(seed + seed / 12) as usize % 2],
        }
    }

    /// Whether it tells of slow motion at once, and not only by its positions.
    pub fn has_velocity(&self) -> bool {
        self.has_speed && self.has_course
    }

    pub fn observe(self, car: &Car) -> Fixes {
        let mut random = fastrand::Rng::with_seed(self.seed);
        let mut noise = move || self.noise_m * gaussian(&mut random);
        let kept = (-1.0 / (self.hertz as f64 * DRIFT_S)).exp();
        let mut drift_m = [noise(), noise()];
        let mut fixes = Vec::new();
        for (tick, truth) in car.ticks.iter().enumerate().step_by(TICKS_PER_S / self.hertz) {
            drift_m = drift_m.map(|metres| kept * metres + (1.0 - kept * kept).sqrt() * noise());
            let error_m = drift_m.map(|metres| metres + 0.3 * noise());
            // Speed and course are one measured velocity, so the course is wild when it is small.
            let (sin, cos) = truth.facing_deg.to_radians().sin_cos();
            let [east, north] = [sin, cos].map(|share| share * truth.speed_mps + 0.06 * noise());
            let mut fix = Fix::at(moved(truth.position, error_m));
            fix.speed_mps = self.has_speed.then(|| east.hypot(north));
            fix.course_deg =
                self.has_course.then(|| east.atan2(north).to_degrees().rem_euclid(360.0));
            fix.time = Some(SystemTime::UNIX_EPOCH + FIRST_TIME + time_of(tick));
            fixes.push((tick, fix));
        }
        fixes
    }
}
