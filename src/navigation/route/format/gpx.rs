//! GPX: the longest run of tracks that follow on from each other, or without any, of routes.

use super::shared::chains::{Lines, TIMES_NOTE};
use super::shared::points::length_m;
use crate::formats::gpx::{self, GpxKind};
use crate::navigation::route::draft::{Cue, Draft};
use crate::navigation::route::error::RouteError;
use crate::navigation::route::line::MAX_POINTS;
use crate::navigation::route::maneuver::ManeuverKind;

/// Route points that are further apart than this, on average, mark places and not a road.
const SPARSE_M: f64 = 1000.0;
/// A via point this near to an end of the route is that end.
const SAME_PLACE_M: f64 = 1.0;

pub(super) fn parse(text: &str) -> Result<Draft, RouteError> {
    let mut tracks = Lines::new("track");
    let mut routes = Lines::new("route");
    let mut stops = Vec::new();
    let mut first_time = None;
    let mut is_timed = false;
    gpx::for_each_point(text, |point| {
        let number = point.group + 1;
        match point.kind {
            GpxKind::Track => {
                tracks.push(number, point.position, point.starts_segment);
                // Some converters stamp every point with the same time.
                first_time = first_time.or(point.time);
                is_timed |= point.time > first_time;
            }
            GpxKind::Route => {
                if point.is_stop && routes.next_index() < MAX_POINTS {
                    stops.push(routes.next_index());
                }
                routes.push(number, point.position, point.starts_segment);
                for position in point.road {
                    routes.push(number, position, false);
                }
            }
            GpxKind::Waypoint => {}
        }
    })
    .map_err(|error| RouteError::Gpx(error.to_string()))?;

    // Planners write the stops as a route, and the road between them as a track.
    if let Some((mut draft, _)) = tracks.pick("gpx", &routes)? {
        if is_timed {
            draft.add_note(TIMES_NOTE);
        }
        return Ok(draft);
    }
    let (mut draft, taken) = routes.pick("gpx", &tracks)?.ok_or(RouteError::NoTrack)?;
    let stops = stops.iter().filter(|stop| taken.contains(stop)).map(|stop| stop - taken.start);
    add_stops(&mut draft, stops);
    if length_m(&draft.points) > SPARSE_M * (draft.points.len() - 1) as f64 {
        draft.add_note(
            "the GPX route has no road between its points, so straight lines join them; export \
             it as a track",
        );
    }
    Ok(draft)
}

/// Marks the points that are stops, but for the route's own ends and the joins of two routes.
fn add_stops(draft: &mut Draft, stops: impl Iterator<Item = usize>) {
    let whole_m = length_m(&draft.points);
    let mut along_m = 0.0;
    let mut last = 0;
    for stop in stops {
        let leg_m = length_m(&draft.points[last..=stop]);
        along_m += leg_m;
        last = stop;
        if leg_m > SAME_PLACE_M && whole_m - along_m > SAME_PLACE_M {
            draft.cues.push(Cue::new(ManeuverKind::Arrive, stop));
        }
    }
    if !draft.cues.is_empty() {
        draft.cues.push(Cue::new(ManeuverKind::Arrive, draft.points.len() - 1));
    }
}
