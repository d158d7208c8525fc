//! Roundabouts of each size and angle, on each side of the road, with and without exit steps.

use fogline::ManeuverKind::{Arrive, Depart, Ferry, Roundabout, Turn};
use fogline::{Route, Turn as Way};
use serde_json::json;

use super::trip::{Action, Trip, step};
use super::{kinds, parse};
use crate::navigation_rig::angle_deg;

/// North to a roundabout, `sweep_deg` round it, and out along a road that winds the other way.
fn trip(radius_m: f64, sweep_deg: u32, drives_on_left: bool) -> Trip {
    let on_ring = |degrees: u32, from_centre_m: f64| {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        [from_centre_m * sin, -from_centre_m * cos]
    };
    let mut points = vec![[-200.0, -300.0], [0.0, -300.0]];
    points.extend((0..=sweep_deg).step_by(15).map(|degrees| on_ring(degrees, radius_m)));
    let exit = points.len() - 1;
    points.push(on_ring(sweep_deg, radius_m + 60.0));
    for bend in 0..8 {
        let ([x, y], heading_deg) = (points[points.len() - 1], 180 + 25 * bend - sweep_deg as i32);
        let (sin, cos) = f64::from(heading_deg).to_radians().sin_cos();
        points.push([x + 40.0 * sin, y + 40.0 * cos]);
    }
    if drives_on_left {
        points = points.iter().map(|&[x, y]| [-x, y]).collect();
    }
    let steps = vec![
        step(Action::Depart, 0, "Quay"),
        step(Action::Left, 1, "South Road"),
        step(Action::Enter, 2, ""),
        step(Action::Exit, exit, "West Road"),
        step(Action::Arrive, points.len() - 1, ""),
    ];
    Trip { points, steps }
}

#[test]
fn the_angle_and_the_side_are_the_same_in_every_format_with_and_without_exit_steps() {
    for (radius_m, drives_on_left) in
        [9.0, 25.0, 70.0].into_iter().flat_map(|m| [(m, false), (m, true)])
    {
        for sweep_deg in [45, 90, 180, 270, 330] {
            let with = trip(radius_m, sweep_deg, drives_on_left);
            let without = with.without_exit_steps();
            let brouter = ("geojson", without.brouter());
            let expected_deg =
                (180.0 - f64::from(sweep_deg)) * if drives_on_left { -1.0 } else { 1.0 };
            let ring_m = radius_m * f64::from(sweep_deg).to_radians();
            for (format, response) in
                [with.responses(), without.responses(), vec![brouter]].concat()
            {
                let route = parse(response);
                let found = &route.maneuvers()[2];
                let case = format!("{format}, {radius_m} m, {sweep_deg}°: {found:?}");
                assert_eq!(found.kind, Roundabout { exit: Some(2) }, "{case}");
                assert!(angle_deg(found.turn_deg, expected_deg).abs() < 5.0, "{case}");
                assert!((found.span_m - ring_m).abs() < 3.0 + 0.05 * ring_m, "{case}");
                let sides = [&route.maneuvers()[1], found].map(|it| it.drives_on_left);
                assert_eq!(sides, [drives_on_left; 2], "{case}");
            }
        }
    }
}

#[test]
fn a_route_that_starts_on_a_roundabout_first_leaves_it() {
    for drives_on_left in [false, true] {
        let whole = trip(25.0, 270, drives_on_left);
        let (exit, end) = (whole.steps[3].point - 5, whole.points.len() - 6);
        let points = whole.points[5..].to_vec();
        let steps = vec![
            step(Action::Depart, 0, "Ring"),
            step(Action::Exit, exit, "West Road"),
            step(Action::Arrive, end, ""),
        ];
        let mut responses = Trip { points: points.clone(), steps }.responses();
        // GraphHopper starts with the roundabout itself.
        let steps = vec![step(Action::Enter, 0, "West Road"), step(Action::Arrive, end, "")];
        responses.extend(Trip { points, steps }.responses());
        for (format, response) in responses {
            let route = parse(response);
            assert_eq!(kinds(&route), [Depart, Roundabout { exit: Some(2) }, Arrive], "{format}");
            let found = &route.maneuvers()[1];
            let to_kerb_deg = if drives_on_left { -found.turn_deg } else { found.turn_deg };
            assert!(
                (found.at_m - 98.0).abs() < 3.0 && (60.0..110.0).contains(&to_kerb_deg),
                "{found:?}"
            );
            assert_eq!((&*found.street, found.drives_on_left), ("West Road", drives_on_left));
        }
    }
}

#[test]
fn a_roundabout_that_is_drawn_as_a_point_turns_as_its_corner_does() {
    let points = vec![[0.0, 0.0], [0.0, 300.0], [-300.0, 300.0]];
    let steps =
        vec![step(Action::Depart, 0, ""), step(Action::Enter, 1, ""), step(Action::Arrive, 2, "")];
    for (format, response) in (Trip { points, steps }).responses() {
        let route = parse(response);
        let found = &route.maneuvers()[1];
        assert!(
            (found.turn_deg + 90.0).abs() < 1.0 && !found.drives_on_left,
            "{format}: {found:?}"
        );
    }
}

#[test]
fn the_side_turns_a_u_turn_and_stops_at_a_ferry() {
    let mut trip = trip(25.0, 180, true).without_exit_steps();
    trip.steps[1].action = Action::UTurn;
    for response in [trip.osrm(6), trip.openrouteservice(false), trip.brouter()] {
        assert_eq!(kinds(&parse(response))[1], Turn(Way::UTurnRight));
    }
    let mut crossing = trip.valhalla();
    crossing["trip"]["legs"][0]["maneuvers"][1]["type"] = json!(28);
    let route = parse(crossing);
    let sides =
        |route: &Route| Vec::from_iter(route.maneuvers().iter().map(|it| it.drives_on_left));
    assert_eq!((kinds(&route)[1], sides(&route)), (Ferry, vec![false, false, true, true]));
}
