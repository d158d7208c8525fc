//! Routes with stops, from places in metres.

use fogline::{ManeuverKind, Route};
use serde_json::{Value, json};

use crate::support::site::{HOME, Metres};

pub fn length_m(points: &[Metres]) -> f64 {
    points.windows(2).map(|pair| (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1])).sum()
}

pub fn line_string(points: &[Metres]) -> Value {
    let places = points.iter().map(|&point| HOME.place(point)).map(|place| [place.lon, place.lat]);
    json!({"type": "LineString", "coordinates": Vec::from_iter(places)})
}

/// An OSRM step along `points`.
pub fn step(kind: &str, mode: &str, points: &[Metres]) -> Value {
    json!({
        "geometry": line_string(points),
        "duration": length_m(points) / 14.0,
        "mode": mode,
        "maneuver": {"type": kind, "modifier": "straight"},
    })
}

pub fn of_steps(legs: impl IntoIterator<Item = Vec<Value>>) -> Route {
    let legs = Vec::from_iter(legs.into_iter().map(|steps| json!({"steps": steps})));
    let response = json!({"code": "Ok", "routes": [{"legs": legs}]});
    Route::parse(&response.to_string()).expect("the response is valid")
}

/// A route with a maneuver at each point, and a waypoint between each two legs.
pub fn trip(legs: &[&[Metres]]) -> Route {
    of_steps(legs.iter().map(|leg| {
        let kinds = std::iter::once("depart").chain(std::iter::repeat("turn"));
        let roads = leg.windows(2).zip(kinds).map(|(road, kind)| step(kind, "driving", road));
        roads.chain([step("arrive", "driving", &[leg[leg.len() - 1]; 2])]).collect()
    }))
}

/// The indices of the waypoints among the maneuvers.
pub fn waypoints(route: &Route) -> Vec<usize> {
    let is_waypoint = |&index: &usize| route.maneuvers()[index].kind == ManeuverKind::Waypoint;
    (0..route.maneuvers().len()).filter(is_waypoint).collect()
}
