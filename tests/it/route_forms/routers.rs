//! What each router's response says of turns, times, lanes and failure.

use fogline::ManeuverKind::{Arrive, Depart, Ferry, Fork, Turn, Waypoint};
use fogline::{Route, Side, Turn as Way};
use serde_json::{Value, json};

use super::trip::{Action, STEP_S, Trip, encoded, step};
use super::{assert_notes, kinds, parse, stops_m};
use crate::support::site::HOME;

/// 1,200 m. Its count of points lets a polyline be read both with and without heights.
fn trip() -> Trip {
    let points = [[0., 0.], [0., 300.], [-200., 300.], [-400., 300.], [-700., 300.], [-500., 300.]];
    let steps = vec![
        step(Action::Depart, 0, "Quay"),
        step(Action::Left, 1, "Töölönkatu"),
        step(Action::KeepRight, 3, ""),
        step(Action::UTurn, 4, "Back Lane"),
        step(Action::Arrive, 5, ""),
    ];
    Trip { points: points.into(), steps }
}

#[test]
fn every_router_gives_the_same_line_maneuvers_and_times() {
    let expected = [Depart, Turn(Way::Left), Fork(Side::Right), Turn(Way::UTurnLeft), Arrive];
    for (format, response) in trip().responses() {
        let route = parse(response);
        assert_eq!(
            (route.format(), route.note(), &kinds(&route)[..]),
            (format, None, &expected[..])
        );
        assert!((route.length_m() - 1200.0).abs() < 4.0, "{format}: {}", route.length_m());
        assert!(route.end().distance_m(HOME.place([-500.0, 300.0])) < 1.0, "{format}");
        let streets = Vec::from_iter(route.maneuvers().iter().map(|it| it.street.as_str()));
        assert_eq!(streets, ["Quay", "Töölönkatu", "", "Back Lane", ""], "{format}");
        assert_eq!(route.time_left_s(route.maneuvers()[1].at_m), 4.0 * STEP_S, "{format}");
    }
    assert_eq!(kinds(&parse(trip().brouter())), expected);
}

#[test]
fn numbers_in_quotes_are_read_as_numbers() {
    fn quote(value: &mut Value) {
        match value {
            Value::Number(number) => *value = json!(number.to_string()),
            Value::Array(items) => items.iter_mut().for_each(quote),
            Value::Object(members) => members.values_mut().for_each(quote),
            _ => {}
        }
    }
    let trip = trip();
    let graphhopper = trip.graphhopper(encoded(&trip.points, 5, false));
    for mut response in [graphhopper, trip.openrouteservice_geojson(), trip.brouter()] {
        let plain = parse(&response);
        quote(&mut response);
        let quoted = parse(response);
        assert_eq!(
            (kinds(&quoted), quoted.time_left_s(0.0)),
            (kinds(&plain), plain.time_left_s(0.0))
        );
    }
}

#[test]
fn of_alternatives_the_first_is_taken_with_a_note() {
    for (format, mut response) in trip().responses() {
        let key = ["routes", "paths", "features"].into_iter().find(|&key| response[key].is_array());
        match key {
            Some(key) => response[key] = json!([response[key][0], response[key][0]]),
            None => response["alternates"] = json!([response]),
        }
        let route = parse(response);
        assert!(route.length_m() < 1210.0, "{format}");
        assert_notes(&route, "has 2 routes; took the first");
    }
}

#[test]
fn graphhopper_and_openrouteservice_give_stops_with_and_without_instructions() {
    let mut trip = trip();
    trip.steps.splice(2..2, [step(Action::Arrive, 2, ""), step(Action::Depart, 2, "")]);
    for (format, response) in trip.responses() {
        assert_eq!(stops_m(&parse(response)), [500.0], "{format}");
    }
    for has_height in [false, true] {
        let stops = [0, 2, 5].map(|index| trip.points[index]);
        let path = json!({
            "points": encoded(&trip.points, 5, has_height), "distance": 1200, "time": 77_000,
            "snapped_waypoints": encoded(&stops, 5, has_height),
        });
        let geometry = encoded(&trip.points, 5, has_height);
        let route =
            json!({"summary": {"duration": 77}, "way_points": [0, 2, 5], "geometry": geometry});
        for route in [json!({"paths": [path]}), json!({"routes": [route]})].map(parse) {
            assert_eq!((stops_m(&route), route.time_left_s(0.0)), (vec![500.0], 77.0));
            assert_eq!(kinds(&route)[..3], [Depart, Turn(Way::Left), Waypoint]);
        }
    }
}

#[test]
fn a_ferry_is_taken_from_the_details() {
    let mut graphhopper = trip().graphhopper(encoded(&trip().points, 5, false));
    graphhopper["paths"][0]["details"] =
        json!({"road_environment": [[0, 2, "road"], [2, 3, "ferry"]]});
    assert_eq!(kinds(&parse(graphhopper))[1..4], [Turn(Way::Left), Ferry, Fork(Side::Right)]);
    let mut openrouteservice = trip().openrouteservice(false);
    openrouteservice["routes"][0]["extras"] =
        json!({"waytypes": {"values": [[0, 1, 3], [1, 3, 9]]}});
    assert_eq!(kinds(&parse(openrouteservice))[..3], [Depart, Ferry, Fork(Side::Right)]);
}

#[test]
fn the_arrow_that_a_router_names_is_kept_for_each_lane() {
    let (mut osrm, mut valhalla) = (trip().osrm(6), trip().valhalla());
    let both = ["straight", "slight right"];
    osrm["routes"][0]["legs"][0]["steps"][2]["intersections"] = json!([{"lanes": [
        {"indications": ["left"], "valid": false},
        {"indications": both, "valid": true, "valid_indication": "straight"},
        {"indications": both, "valid": true, "valid_indication": "slight right"},
    ]}]);
    valhalla["trip"]["legs"][0]["maneuvers"][2]["lanes"] = json!([{"directions": 8}, {"directions": 34, "valid": 2}, {"directions": 34, "active": 32}]);
    for route in [osrm, valhalla].map(parse) {
        let named = [0, 1, 2, 3].map(|lane| route.maneuvers()[2].named_arrow(lane));
        assert_eq!(named, [None, Some(Way::Straight), Some(Way::SlightRight), None]);
    }
}

#[test]
fn brouters_times_are_used_or_a_note_says_why_not() {
    let with = |key: &str, value: Value| {
        let mut response = trip().brouter();
        response["features"][0]["properties"][key] = value;
        parse(response)
    };
    let timed = with("times", json!([0, 30, 35, 40, 42, 44.1]));
    assert!((timed.time_left_s(timed.maneuvers()[1].at_m) - 14.1).abs() < 1e-6);
    assert_eq!((timed.note(), with("name", json!("Track")).time_left_s(0.0)), (None, 44.0));

    let misfit = with("times", json!([0, 30]));
    assert_eq!(misfit.time_left_s(0.0), 44.0);
    assert_notes(&misfit, "`total-time` is used");
    let untimed = with("total-time", json!("soon"));
    assert!(!untimed.has_durations());
    assert_notes(&untimed, "times are not used");
    assert_notes(&with("voicehints", json!([[99, 2, 0]])), "turns are read from the shape");
}

#[test]
fn each_refusal_gives_its_cause() {
    let stray = json!([{"sign": 2, "interval": [7, 8]}]);
    let points = encoded(&trip().points[..2], 5, false);
    for (response, cause) in [
        (json!({"message": "Cannot find point 0", "hints": [{}]}), "error: Cannot find point 0;"),
        (json!({"error": {"code": 2010, "message": "No point"}}), "error: No point (2010);"),
        (json!({"error": "Access has been disallowed"}), "error: Access has been disallowed;"),
        (json!({"paths": [{"distance": 5}]}), "calc_points=true"),
        (json!({"paths": []}), "GraphHopper response holds no geometry"),
        (json!({"routes": [{"summary": {}}]}), "openrouteservice response holds no geometry"),
        (
            json!({"paths": [{"points": points, "instructions": stray}]}),
            "point 7 of a shape that has 2",
        ),
        (json!({"paths": [{"points": points, "points_encoded_multiplier": 3}]}), "power of ten"),
        (json!({"paths": [{"points": "a b"}]}), "polyline cannot be decoded"),
    ] {
        let message = Route::parse(&response.to_string()).unwrap_err().to_string();
        assert!(message.contains(cause), "{response}: {message}");
    }
}
