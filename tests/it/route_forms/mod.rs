//! The forms that routers and planners give a route in. Each must give the same guidance.

mod files;
mod legs;
mod real;
mod roundabouts;
mod routers;
mod trip;

use fogline::{ManeuverKind, Route};

#[track_caller]
fn parse(document: impl ToString) -> Route {
    let text = document.to_string();
    Route::parse(&text).unwrap_or_else(|error| panic!("{error}: {text}"))
}

fn kinds(route: &Route) -> Vec<ManeuverKind> {
    route.maneuvers().iter().map(|maneuver| maneuver.kind).collect()
}

/// How far along the route each stop is, to the nearest 10 m.
fn stops_m(route: &Route) -> Vec<f64> {
    let stops = route.maneuvers().iter().filter(|it| it.kind == ManeuverKind::Waypoint);
    stops.map(|stop| (stop.at_m / 10.0).round() * 10.0).collect()
}

#[track_caller]
fn assert_notes(route: &Route, words: &str) {
    assert!(route.note().is_some_and(|note| note.contains(words)), "{:?}", route.note());
}
