//! The vehicle's motion as the fixes alone show it, whatever the route.
//!
//! `clock_sync` checks a fix and places it in time, which makes it a [`Measurement`]. A [`Track`]
//! takes measurements into a Kalman filter for each axis of the plane, and detects outliers and
//! standstills. Its `heading` tells reversing from turning.

mod clock_sync;
mod heading;
mod measurement;
mod track;

pub(super) use clock_sync::{Clock, ClockSync};
pub(super) use measurement::Measurement;
pub(super) use track::{PlaneMotion, STALE_S, Track};
