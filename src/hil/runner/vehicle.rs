//! The vehicle of a scenario: where it truly is, and the NMEA that its receiver makes of that.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use fogline::tooling::format_utc;
use fogline::{Fix, Route, SimulatedDrive};

use crate::hil::scenario::Reception;

const DEFAULT_SPEED_KMH: f64 = 50.0;
const FIX_INTERVAL: Duration = Duration::from_secs(1);
/// 2026-06-01 at 12:00 UTC.
const FIRST_TIME: Duration = Duration::from_secs(1_780_315_200);
const KNOTS_PER_MPS: f64 = 3600.0 / 1852.0;

pub struct SimulatedVehicle {
    drive: Option<SimulatedDrive>,
    /// Since it set out on its path.
    driven: Duration,
    pub reception: Reception,
    /// By the receiver's clock.
    pub time: SystemTime,
    until_fix: Duration,
    noise: fastrand::Rng,
}

impl SimulatedVehicle {
    pub fn new() -> Self {
        Self {
            drive: None,
            driven: Duration::ZERO,
            reception: Reception::Good,
            time: UNIX_EPOCH + FIRST_TIME,
            until_fix: Duration::ZERO,
            noise: fastrand::Rng::with_seed(183),
        }
    }

    pub fn start_path(&mut self, path: Route) {
        self.drive = Some(SimulatedDrive::new(path, DEFAULT_SPEED_KMH / 3.6));
        self.driven = Duration::ZERO;
    }

    /// The speed to cruise at from now on, which is negative in reverse.
    pub fn set_speed_kmh(&mut self, speed_kmh: f64) {
        if let Some(drive) = &mut self.drive {
            drive.set_cruise(self.driven, speed_kmh / 3.6);
        }
    }

    /// Moves it along its path in no time.
    pub fn skip(&mut self, by: Duration) {
        self.driven += by;
    }

    pub fn until_fix(&self) -> Duration {
        if self.drive.is_some() { self.until_fix } else { FIX_INTERVAL }
    }

    pub fn advance(&mut self, by: Duration) {
        self.driven += by;
        self.time += by;
        self.until_fix = self.until_fix.saturating_sub(by);
    }

    pub fn true_fix(&mut self) -> Option<Fix> {
        Some(self.drive.as_mut()?.fix_at(self.driven))
    }

    /// What the receiver sends now, if anything.
    pub fn transmit(&mut self) -> Option<Vec<u8>> {
        let fix = self.true_fix().filter(|_| self.until_fix.is_zero())?;
        self.until_fix = FIX_INTERVAL;
        let good = sentences(Some(fix), self.time).into_bytes();
        match self.reception {
            Reception::Good => Some(good),
            Reception::Silent => None,
            Reception::Void => Some(sentences(None, self.time).into_bytes()),
            Reception::Garbage => Some(self.garbage(&good)),
            Reception::Noisy => Some([self.garbage(&good), good].concat()),
        }
    }

    /// Noise, half a sentence, and whole ones that one wrong letter puts in the other hemisphere.
    fn garbage(&mut self, good: &[u8]) -> Vec<u8> {
        let noise = Vec::from_iter((0..120).map(|_| self.noise.u8(..)));
        let flip = |&byte: &u8| match byte {
            b'E' => b'W',
            b'W' => b'E',
            byte => byte,
        };
        [&noise, &good[..30], b"\r\n", &Vec::from_iter(good.iter().map(flip))].concat()
    }
}

/// GGA and RMC.
fn sentences(fix: Option<Fix>, time: SystemTime) -> String {
    let clock = format_utc(time, "%H%M%S%.2f").unwrap_or_default();
    // `%y` stops at 2068, and NMEA's years go on to 2079.
    let date = format_utc(time, "%d%m%Y").map(|date| [&date[..4], &date[6..]].concat());
    let date = date.unwrap_or_default();
    let angle = |degrees: f64, digits: usize, [positive, negative]: [char; 2]| {
        // It is rounded as a whole, or the minutes could come to 60.
        const STEPS_PER_MINUTE: u64 = 100_000;
        const STEPS_PER_DEGREE: u64 = 60 * STEPS_PER_MINUTE;
        let steps = (degrees.abs() * STEPS_PER_DEGREE as f64).round() as u64;
        let whole = steps / STEPS_PER_DEGREE;
        let minutes = (steps % STEPS_PER_DEGREE) as f64 / STEPS_PER_MINUTE as f64;
        format!(
            "{whole:0digits$}{minutes:08.5},{}",
            if degrees < 0.0 { negative } else { positive }
        )
    };
    let bodies = match fix {
        Some(Fix { position, speed_mps, course_deg, .. }) => {
            let place =
                [angle(position.lat, 2, ['N', 'S']), angle(position.lon, 3, ['E', 'W'])].join(",");
            let knots = speed_mps.unwrap_or(0.0) * KNOTS_PER_MPS;
            let course = course_deg.unwrap_or(0.0);
            [
                format!("GPGGA,{clock},{place},1,10,0.8,10.0,M,,M,,"),
                format!("GPRMC,{clock},A,{place},{knots:.2},{course:.1},{date},,,A"),
            ]
        }
        None => [
            format!("GPGGA,{clock},,,,,0,00,,,M,,M,,"),
            format!("GPRMC,{clock},V,,,,,,,{date},,,N"),
        ],
    };
    bodies
        .map(|body| format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte)))
        .concat()
}

#[cfg(test)]
mod tests {
    use fogline::{LonLat, NmeaStream};

    use super::*;

    #[test]
    fn the_sentences_say_where_the_vehicle_is_in_every_hemisphere() {
        for (lon, lat) in [(24.94, 60.17), (-0.000_000_01, -33.999_999_999), (-179.5, 0.5)] {
            let place = LonLat::new(lon, lat);
            let time = UNIX_EPOCH + FIRST_TIME;
            let mut stream = NmeaStream::default();
            let mut fixes = Vec::new();
            stream.push(sentences(Some(Fix::at(place)), time).as_bytes(), Duration::ZERO, drop);
            stream.push(b"", FIX_INTERVAL, |fix| fixes.push(fix));
            assert!(fixes[0].position.distance_m(place) < 0.02 && fixes[0].time == Some(time));
        }
    }
}
