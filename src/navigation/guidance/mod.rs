//! The vehicle and its progress along a route.
//!
//! [`Navigator`] passes each fix through three stages. `tracking` puts it on one clock and filters
//! it in the plane, without knowing the route. `matcher` does the map matching: it finds where on
//! the route the vehicle is, if anywhere. `follower` turns that into progress, the off-route state
//! and events, with `stops` for the waypoints and the destination.
//!
//! Frames come far more often than fixes, so each frame shows the last estimate carried forward by
//! dead reckoning: along the route in `snap`, and in the plane otherwise. `smoothing` hides the
//! step that a new fix makes. All state has a fixed size, and nothing here reads a clock.
//!
//! An *along-track distance* (`along_m`) is measured along the route from its start. The
//! *cross-track error* is a fix's distance from the route. The *course* is the direction of travel,
//! and the *heading* is the way that the vehicle points; they differ in reverse.

mod follower;
mod geometry;
mod kalman;
mod matcher;
mod navigator;
mod simulation;
mod smoothing;
mod snap;
mod status;
mod stops;
mod tracking;

pub use navigator::Navigator;
pub use simulation::SimulatedDrive;
pub use status::{Event, Guidance, PositionState, Progress, Vehicle};
