//! The line to drive along, and the files that it comes from.
//!
//! A reader in `format` turns a file into a `Draft`: points, with maneuvers and durations that are
//! placed by a point's index. Finishing the draft measures it. The points become a compact `Line`,
//! everything is placed by its distance along that, and `turns` derives maneuvers from the shape
//! if the file names none.
//!
//! A [`Route`] never changes after that, so threads share it freely. Its `index` answers the two
//! spatial queries without a scan or an allocation: the closest points to a place, for map
//! matching, and the stretches within a rectangle, for drawing.

mod draft;
mod error;
mod ferries;
mod format;
mod index;
mod line;
mod maneuver;
mod route_data;
#[cfg(test)]
mod tests;
mod timetable;
mod tunnels;
mod turns;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use draft::Draft;
pub use error::RouteError;
use glam::DVec2;
use index::Search;
pub(crate) use index::{ClosestPoint, nearest_copy};
use line::{CHUNK_POINTS, MAX_POINTS};
pub(crate) use line::{CORNER_M, Line, Pose, turn_deg};
pub use maneuver::{Lane, Maneuver, ManeuverKind, Side, Turn};
use route_data::RouteData;

use crate::formats::text_file;
use crate::geo::{Bounds, LonLat, Rect};

const FILE_LIMIT_BYTES: u64 = 32 << 20;

/// A line to drive along. Clones share their points.
///
/// ```
/// let line = r#"{"type": "LineString", "coordinates": [[24.94, 60.17], [24.94, 60.18]]}"#;
/// let route = fogline::Route::parse(line)?;
/// assert_eq!(route.length_m().round(), 1112.0);
/// # Ok::<(), fogline::RouteError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Route(Arc<RouteData>);

impl Route {
    /// Reads a file of up to 32 MiB in any format that [`Self::parse`] takes.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, RouteError> {
        let path = path.as_ref();
        text_file::read(path, FILE_LIMIT_BYTES)
            .map_err(RouteError::Text)
            .and_then(|text| Self::parse(&text))
            .map_err(|cause| RouteError::InFile { path: path.into(), cause: Box::new(cause) })
    }

    /// Parses GeoJSON, GPX, KML, or a response from OSRM, Valhalla, GraphHopper or
    /// openrouteservice, telling which from the content.
    ///
    /// Several GeoJSON lines are joined in order. Of a router's alternatives the first is taken.
    pub fn parse(text: &str) -> Result<Self, RouteError> {
        let data = format::parse(text)?.finish()?;
        if let Some(note) = &data.note {
            log::warn!("{note}");
        }
        Ok(Self(Arc::new(data)))
    }

    /// A route through up to 500,000 points, of which two must differ, with turns from its shape.
    ///
    /// Each stretch goes the short way round the Earth, across the antimeridian if need be.
    pub fn from_points(points: impl IntoIterator<Item = LonLat>) -> Result<Self, RouteError> {
        let points = points.into_iter().take(MAX_POINTS + 1).collect();
        Ok(Self(Arc::new(Draft::new("points", points).finish()?)))
    }

    /// A loop through central Helsinki, on the built-in map.
    pub fn demo() -> Self {
        Self::parse(include_str!("../../../assets/demo/route.json"))
            .expect("a test parses the built-in route")
    }

    /// The length on the ground.
    pub fn length_m(&self) -> f64 {
        self.0.line.length_m()
    }

    /// The maneuvers in order, from [`ManeuverKind::Depart`] to [`ManeuverKind::Arrive`].
    pub fn maneuvers(&self) -> &[Maneuver] {
        &self.0.maneuvers
    }

    /// The time from `along_m` to the end, by the router's durations or else at 50 km/h.
    pub fn time_left_s(&self, along_m: f64) -> f64 {
        self.0.timetable.time_left_s(along_m)
    }

    /// Whether [`Self::time_left_s`] rests on a router's durations.
    pub fn has_durations(&self) -> bool {
        self.0.has_durations
    }

    /// What it was made from: `geojson`, `gpx`, `kml`, `osrm`, `valhalla`, `graphhopper`,
    /// `openrouteservice` or `points`.
    pub fn format(&self) -> &'static str {
        self.0.format
    }

    /// Which part of an ambiguous file was taken, or what in it was not used, and why.
    pub fn note(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// The memory that it and all its clones hold between them.
    pub fn heap_bytes(&self) -> usize {
        let RouteData { line, index, maneuvers, stops, ferries, tunnels, timetable, note, .. } =
            &*self.0;
        let arc_counts_bytes = 2 * size_of::<usize>();
        arc_counts_bytes
            + size_of::<RouteData>()
            + line.heap_bytes()
            + index.heap_bytes()
            + size_of_val(&**maneuvers)
            + maneuvers.iter().map(Maneuver::heap_bytes).sum::<usize>()
            + size_of_val(&**stops)
            + size_of_val(&**ferries)
            + size_of_val(&**tunnels)
            + timetable.heap_bytes()
            + note.as_deref().map_or(0, str::len)
    }

    /// The area that it spans.
    pub fn bounds(&self) -> Bounds {
        let rect = self.0.index.bounds();
        let (min, max) = (LonLat::from_world(rect.min), LonLat::from_world(rect.max));
        let (west, east) = if rect.size().x < 1.0 { (min.lon, max.lon) } else { (-180.0, 180.0) };
        Bounds { west, south: max.lat, east, north: min.lat }
    }

    /// The first point.
    pub fn start(&self) -> LonLat {
        self.0.start
    }

    /// The last point.
    pub fn end(&self) -> LonLat {
        self.0.end
    }

    /// The position `distance_m` from the start, stopping at either end.
    pub fn position_at(&self, distance_m: f64) -> LonLat {
        LonLat::from_world(self.world_at(distance_m))
    }

    /// [`Self::position_at`] in the unwrapped coordinates of [`Self::line`].
    pub(crate) fn world_at(&self, distance_m: f64) -> DVec2 {
        self.0.line.world_at(distance_m)
    }

    pub(crate) fn line(&self) -> &Line {
        &self.0.line
    }

    /// The indices in [`Self::maneuvers`] of the waypoints and, last, the destination.
    pub(crate) fn stops(&self) -> &[usize] {
        &self.0.stops
    }

    /// The stretches that are by ferry, in order, as distances along the route.
    pub(crate) fn ferries(&self) -> &[Range<f64>] {
        &self.0.ferries
    }

    /// The stretch round `along_m` that the router says is in a tunnel, if there is one.
    pub(crate) fn tunnel_at(&self, along_m: f64) -> Option<Range<f64>> {
        let tunnels = &self.0.tunnels;
        let next = tunnels.get(tunnels.partition_point(|tunnel| tunnel.end <= along_m))?;
        next.contains(&along_m).then(|| next.clone())
    }

    /// How far along it the point nearest to `world` is. The stretch round `last_m` is preferred,
    /// which keeps to the same traversal where the route crosses itself.
    pub(crate) fn locate(&self, world: DVec2, last_m: f64) -> f64 {
        const WINDOW_M: f64 = 400.0;
        const NEAR_M: f64 = 60.0;
        self.nearest(world, last_m - WINDOW_M..last_m + WINDOW_M, NEAR_M)
            .or_else(|| self.nearest(world, 0.0..self.length_m(), f64::INFINITY))
            .map_or(0.0, |closest| closest.along_m)
    }

    /// The point of a stretch that is closest to `world`, if one is within the radius.
    pub(crate) fn nearest(
        &self,
        world: DVec2,
        stretch_m: Range<f64>,
        radius_m: f64,
    ) -> Option<ClosestPoint> {
        let mut best: Option<ClosestPoint> = None;
        self.search(world, stretch_m, radius_m, |closest| {
            if best.is_none_or(|best| closest.cross_track_m < best.cross_track_m) {
                best = Some(closest);
            }
            closest.cross_track_m
        });
        best
    }

    /// Visits the closest point of each segment of a stretch, if it is within the radius of
    /// `world`. The visitor returns the radius from then on.
    pub(crate) fn search(
        &self,
        world: DVec2,
        stretch_m: Range<f64>,
        radius_m: f64,
        visit: impl FnMut(ClosestPoint) -> f64,
    ) {
        let line = self.line();
        let segments = line.segment_at(stretch_m.start)..line.segment_at(stretch_m.end) + 1;
        self.0.index.search(Search { line, world, segments, radius_m, visit });
    }

    /// Runs of indices into [`Self::line`], in order, that hold all of it that is in `window`.
    pub(crate) fn runs_in(&self, window: Rect) -> impl Iterator<Item = Range<usize>> {
        self.0.index.chunks_in(window).map(|chunks| {
            chunks.start * CHUNK_POINTS..self.line().len().min(chunks.end * CHUNK_POINTS + 1)
        })
    }
}
