//! All that a finished route holds.

use std::ops::Range;

use super::index::Index;
use super::line::Line;
use super::maneuver::Maneuver;
use super::timetable::Timetable;
use crate::geo::LonLat;

/// It never changes, and the clones of a route share it.
#[derive(Debug)]
pub(super) struct RouteData {
    pub line: Line,
    pub index: Index,
    pub maneuvers: Box<[Maneuver]>,
    /// The indices of the waypoints and the destination among the maneuvers.
    pub stops: Box<[usize]>,
    /// The stretches that are by ferry, in order.
    pub ferries: Box<[Range<f64>]>,
    /// The same for those that the router says are in tunnels.
    pub tunnels: Box<[Range<f64>]>,
    pub timetable: Timetable,
    pub has_durations: bool,
    /// The ends as given, free of the projection's rounding.
    pub start: LonLat,
    pub end: LonLat,
    pub format: &'static str,
    pub note: Option<Box<str>>,
}
