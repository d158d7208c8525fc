//! Where the vehicle is, and what to do next.
//!
//! `gnss` reads fixes from a receiver, and `route` reads the line to drive along with its
//! maneuvers. Neither knows the other. `guidance` takes both, matches the fixes to the route, and
//! gives each frame the vehicle's position and progress. Nothing here draws, reads the map or
//! computes a route.

pub(crate) mod gnss;
pub(crate) mod guidance;
pub(crate) mod route;
