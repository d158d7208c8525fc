//! Whether it is day or night at a place.

use std::time::{SystemTime, UNIX_EPOCH};

use super::style::Look;
use crate::geo::LonLat;

/// Noon of 1 January 2000, which the almanac's formulas count from.
const J2000_UNIX_S: f64 = 946_728_000.0;
/// Half way through civil twilight, when drivers turn their lights on.
const DUSK_ELEVATION_DEG: f64 = -3.0;

impl Look {
    /// The look that suits the sun at a place and time.
    pub fn by_the_sun(place: LonLat, time: SystemTime) -> Self {
        if sun_elevation_deg(place, time) > DUSK_ELEVATION_DEG { Self::Day } else { Self::Night }
    }
}

/// The low-precision formulas of the Astronomical Almanac, which are good to a minute of time.
fn sun_elevation_deg(place: LonLat, time: SystemTime) -> f64 {
    let days = (time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64() - J2000_UNIX_S)
        / 86_400.0;
    let anomaly = (357.529 + 0.985_600_28 * days).to_radians();
    let mean_longitude_deg = 280.459 + 0.985_647_36 * days;
    let longitude =
        (mean_longitude_deg + 1.915 * anomaly.sin() + 0.020 * (2.0 * anomaly).sin()).to_radians();
    let tilt = 23.436_f64.to_radians();
    let right_ascension = (tilt.cos() * longitude.sin()).atan2(longitude.cos());
    let declination = (tilt.sin() * longitude.sin()).asin();
    let hour_angle = (280.461 + 360.985_647_37 * days + place.lon).to_radians() - right_ascension;
    let latitude = place.lat.to_radians();
    (latitude.sin() * declination.sin() + latitude.cos() * declination.cos() * hour_angle.cos())
        .asin()
        .to_degrees()
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// Midnight UTC on 21 June and on 21 December 2025.
    const MIDSUMMER_S: u64 = 1_750_464_000;
    const MIDWINTER_S: u64 = 1_766_275_200;

    fn at(midnight_s: u64, hours: f64) -> SystemTime {
        UNIX_EPOCH + Duration::from_secs(midnight_s) + Duration::from_secs_f64(hours * 3600.0)
    }

    #[test]
    fn the_midsummer_sun_stands_over_the_tropic_at_noon() {
        assert!(sun_elevation_deg(LonLat::new(0.0, 23.44), at(MIDSUMMER_S, 12.0)) > 89.3);
        assert!(
            (sun_elevation_deg(LonLat::new(90.0, 60.0), at(MIDSUMMER_S, 6.0)) - 53.44).abs() < 0.05
        );
    }

    #[test]
    fn the_look_follows_longitude_and_the_polar_seasons() {
        let (helsinki, perth, svalbard) =
            (LonLat::new(24.94, 60.17), LonLat::new(115.86, -31.95), LonLat::new(15.6, 78.2));
        let looks = |place, day| {
            [3.0, 11.0, 15.0, 23.0]
                .map(|hours| Look::by_the_sun(place, at(day, hours)) == Look::Day)
        };
        assert_eq!(looks(helsinki, MIDWINTER_S), [false, true, false, false]);
        assert_eq!(looks(perth, MIDWINTER_S), [true, true, false, true]);
        assert_eq!(
            (looks(svalbard, MIDSUMMER_S), looks(svalbard, MIDWINTER_S)),
            ([true; 4], [false; 4])
        );
    }
}
