//! The gates of map matching: how far from the route a fix may be.

use crate::navigation::guidance::tracking::Measurement;

/// Traversals within this distance of a place share its road, if perhaps not its carriageway.
pub(super) const ROAD_M: f64 = 45.0;

/// The largest cross-track error of a fix that stays on the route.
pub(super) fn gate_m(measurement: &Measurement) -> f64 {
    (20.0 + 2.0 * measurement.error_m).min(60.0)
}

/// The same for a fix that joins the route. It is smaller, for hysteresis.
pub(super) fn joining_gate_m(measurement: &Measurement) -> f64 {
    0.7 * gate_m(measurement)
}
