//! Distances, times and speeds, rounded as a driver reads them, so that they change rarely.

use crate::board::Units;

const MILE_M: f64 = 1609.344;

/// A rounded figure with its unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Amount {
    tenths: u32,
    has_decimal: bool,
    pub unit: &'static str,
}

impl Amount {
    fn rounded(value: f64, step: f64, unit: &'static str) -> Self {
        let tenths = ((value / step).round() * step * 10.0).round() as u32;
        Self { tenths, has_decimal: step < 1.0, unit }
    }

    pub fn distance(metres: f64, units: Units) -> Self {
        let metres = metres.max(0.0);
        let feet = metres / Units::FOOT_M;
        let long =
            |value: f64, unit| Self::rounded(value, if value < 9.95 { 0.1 } else { 1.0 }, unit);
        match units {
            Units::Metric if metres < 200.0 => Self::rounded(metres, 10.0, "m"),
            Units::Metric if metres < 975.0 => Self::rounded(metres, 50.0, "m"),
            Units::Metric => long(metres / 1000.0, "km"),
            Units::Imperial if feet < 975.0 => Self::rounded(feet, 50.0, "ft"),
            Units::Imperial => long(metres / MILE_M, "mi"),
        }
    }

    /// Keeps to `shown` while that is near enough. This hysteresis stops a steady speed flickering.
    pub fn speed(speed_mps: f64, units: Units, shown: Option<Self>) -> Self {
        let (value, unit) = match units {
            Units::Metric => (speed_mps * 3.6, "km/h"),
            Units::Imperial => (speed_mps * 3600.0 / MILE_M, "mph"),
        };
        match shown {
            Some(shown) if (f64::from(shown.tenths) / 10.0 - value).abs() < 0.8 => shown,
            _ => Self::rounded(value.min(999.0), 1.0, unit),
        }
    }

    pub fn is_zero(self) -> bool {
        self.tenths == 0
    }

    pub fn figure(self) -> String {
        let (whole, tenth) = (self.tenths / 10, self.tenths % 10);
        if self.has_decimal { format!("{whole}.{tenth}") } else { whole.to_string() }
    }
}

/// Never zero, since the trip is not over.
pub(super) fn minutes(seconds: f64) -> u32 {
    ((seconds / 60.0).round() as u32).max(1)
}

/// Figures with their units.
pub(super) fn duration(minutes: u32) -> Vec<(String, &'static str)> {
    match (minutes / 60, minutes % 60) {
        (0, minutes) => vec![(minutes.to_string(), "min")],
        (hours @ 1..10, minutes @ 1..) => {
            vec![(hours.to_string(), "h"), (minutes.to_string(), "min")]
        }
        (hours, minutes) => vec![((hours + minutes / 30).to_string(), "h")],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(amount: Amount) -> String {
        format!("{} {}", amount.figure(), amount.unit)
    }

    #[test]
    fn distances_round_more_coarsely_the_longer_they_are() {
        let metric = [f64::NAN, 84.0, 230.0, 974.0, 976.0, 4_349.0, 9_960.0, 2e6];
        assert_eq!(
            metric.map(|metres| words(Amount::distance(metres, Units::Metric))),
            ["0 m", "80 m", "250 m", "950 m", "1.0 km", "4.3 km", "10 km", "2000 km"]
        );
        assert_eq!(
            [30.0, 290.0, 300.0, 20_000.0].map(|m| words(Amount::distance(m, Units::Imperial))),
            ["100 ft", "950 ft", "0.2 mi", "12 mi"]
        );
    }

    #[test]
    fn a_speed_that_hovers_between_two_figures_keeps_one() {
        let speed = |kmh: f64, shown| Amount::speed(kmh / 3.6, Units::Metric, shown);
        let shown = Some(speed(50.4, None));
        assert_eq!([50.6, 50.9].map(|kmh| words(speed(kmh, shown))), ["50 km/h", "51 km/h"]);
        assert_eq!(words(Amount::speed(26.8, Units::Imperial, None)), "60 mph");
    }

    #[test]
    fn long_times_are_in_hours() {
        let words = |seconds| {
            let parts = duration(minutes(seconds)).into_iter();
            Vec::from_iter(parts.map(|(figure, unit)| format!("{figure} {unit}"))).join(" ")
        };
        let expected = ["1 min", "1 h", "1 h 25 min", "21 h"];
        assert_eq!([5.0, 3_590.0, 5_100.0, 74_400.0].map(words), expected);
    }
}
