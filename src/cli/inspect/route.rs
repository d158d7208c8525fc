//! `fogline inspect` for a route.

use std::path::Path;

use fogline::{Maneuver, ManeuverKind, Route, RouteError};
use serde_json::{Value, json};

/// The description, or the error, if the file's content or extension says that it is a route.
pub fn describe(path: &Path) -> Option<Result<Value, RouteError>> {
    let error = match Route::open(path) {
        Ok(route) => return Some(Ok(describe_route(&route))),
        Err(error) => error,
    };
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_named_so =
        ["json", "geojson", "gpx", "kml", "kmz"].iter().any(|name| extension == *name);
    let RouteError::InFile { cause, .. } = &error else { return None };
    let is_something_else = matches!(
        **cause,
        RouteError::Empty
            | RouteError::NotJson(_)
            | RouteError::UnknownFormat
            | RouteError::Text(_)
    );
    (is_named_so || !is_something_else).then_some(Err(error))
}

fn describe_route(route: &Route) -> Value {
    let is_an_end = |m: &&Maneuver| {
        matches!(m.kind, ManeuverKind::Depart | ManeuverKind::Waypoint | ManeuverKind::Arrive)
    };
    let ends_m = Vec::from_iter(route.maneuvers().iter().filter(is_an_end).map(|m| m.at_m));
    let legs = ends_m.windows(2).map(|leg| {
        let duration_s = route.time_left_s(leg[0]) - route.time_left_s(leg[1]);
        json!({"length_m": tenths(leg[1] - leg[0]), "duration_s": tenths(duration_s)})
    });
    json!({
        "kind": "route",
        "format": route.format(),
        "length_m": tenths(route.length_m()),
        "duration_s": tenths(route.time_left_s(0.0)),
        "is_duration_assumed": !route.has_durations(),
        "start": [route.start().lon, route.start().lat],
        "end": [route.end().lon, route.end().lat],
        "legs": Vec::from_iter(legs),
        "maneuvers": Vec::from_iter(route.maneuvers().iter().map(describe_maneuver)),
        "heap_bytes": route.heap_bytes(),
        "note": route.note(),
    })
}

fn describe_maneuver(maneuver: &Maneuver) -> Value {
    let mut description = json!({
        "at_m": tenths(maneuver.at_m),
        "position": [maneuver.position.lon, maneuver.position.lat],
        "street": maneuver.street,
        "road_number": maneuver.road_number,
        "turn_deg": maneuver.turn_deg.round() as i32,
        "lanes": maneuver.lanes,
        "drives_on_left": maneuver.drives_on_left,
    });
    for lane in 0..maneuver.lanes.len() {
        description["lanes"][lane]["named_arrow"] = json!(maneuver.named_arrow(lane));
    }
    // A kind serialises as its name, or as an object of its name and its detail.
    let (kind, detail) = match json!(maneuver.kind) {
        Value::Object(members) => members.into_iter().next().map(|(k, v)| (json!(k), v)).unzip(),
        name => (Some(name), None),
    };
    description["kind"] = json!(kind);
    match maneuver.kind {
        ManeuverKind::Roundabout { exit } => description["exit"] = json!(exit),
        _ => description["direction"] = json!(detail),
    }
    description
}

fn tenths(number: f64) -> f64 {
    (number * 10.0).round() / 10.0
}
