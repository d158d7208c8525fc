//! The vehicle and its progress along a route.
//!
//! A fix passes through these in turn. `timing` places it on one clock. `track` filters it in the
//! plane, and `facing` tells reversing from turning; neither knows the route. `matcher` judges
//! where on the route the vehicle is, if anywhere. `journey` turns that into progress and events,
//! with `stops` for the waypoints and the destination. `snap` and `navigator` carry the last
//! estimate forward to each frame. All state has a fixed size.

mod facing;
mod filter;
mod journey;
mod matcher;
mod navigator;
mod reading;
mod simulation;
mod snap;
mod status;
mod stops;
mod timing;
mod track;

use crate::geo::LonLat;
pub use navigator::Navigator;
pub use simulation::SimulatedDrive;
pub use status::{Event, Guidance, PositionState, Progress};

/// Where the vehicle is and which way it points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vehicle {
    /// Its place.
    pub position: LonLat,
    /// Its direction, clockwise from north.
    pub heading_deg: f64,
}

impl Vehicle {
    /// A vehicle at a place, with a heading.
    pub fn new(position: LonLat, heading_deg: f64) -> Self {
        Self { position, heading_deg }
    }
}
