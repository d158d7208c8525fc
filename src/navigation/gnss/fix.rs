//! One position from a receiver.

use std::time::SystemTime;

use crate::geo::LonLat;

/// A valid position, with whatever else the receiver said about it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fix {
    /// Where the receiver was.
    pub position: LonLat,
    /// When, by the receiver's own clock, if it knows the date.
    pub time: Option<SystemTime>,
    /// The speed over the ground.
    pub speed_mps: Option<f64>,
    /// The direction of travel, clockwise from north. `None` is unknown, not north.
    pub course_deg: Option<f64>,
    /// The expected horizontal error.
    pub accuracy_m: Option<f64>,
    /// How many satellites the position rests on.
    pub satellites: Option<u8>,
}

impl Fix {
    /// A fix that gives a position and nothing else.
    pub fn at(position: LonLat) -> Self {
        Self {
            position,
            time: None,
            speed_mps: None,
            course_deg: None,
            accuracy_m: None,
            satellites: None,
        }
    }
}

/// Whether a position is on the Earth and not 0,0, which a receiver with no fix may call valid.
pub(super) fn is_plausible(position: &LonLat) -> bool {
    position.lon.abs() <= 180.0 && position.lat.abs() <= 90.0 && *position != LonLat::new(0.0, 0.0)
}
