//! Real files of each form.

use fogline::{LonLat, Maneuver, ManeuverKind, Route, Turn};
use serde_json::{Value, json};

use super::{assert_notes, kinds, parse};
use crate::navigation_rig::angle_deg;
use crate::support::shared;

fn open(name: &str) -> Route {
    Route::open(shared::data(&format!("route-forms/{name}"))).expect(name)
}

fn json_of(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(shared::data(name)).expect(name)).expect(name)
}

fn roundabouts(route: &Route) -> Vec<&Maneuver> {
    let is_one = |it: &&Maneuver| matches!(it.kind, ManeuverKind::Roundabout { .. });
    route.maneuvers().iter().filter(is_one).collect()
}

/// Decodes a polyline of six decimals, and encodes it again with `decimals`. A `sign` of -1
/// mirrors it, which makes its traffic keep left.
fn redraw(encoded: &Value, sign: f64, decimals: u32) -> Value {
    let line = polyline::decode_polyline(encoded.as_str().expect("it is text"), 6);
    let points = line.expect("it decodes").into_iter().map(|at| [sign * at.x, at.y].into());
    json!(polyline::encode_coordinates(points, decimals).expect("it encodes"))
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn valhallas_roundabouts_need_no_exit_steps_on_either_side_of_the_road() {
    let four = [71.0, 72.0, -94.0, -180.0];
    for (name, angles_deg) in [
        ("monaco-roundabouts.valhalla.json", &four[..]),
        ("monaco-roundabouts.valhalla-no-exit-steps.json", &four),
        ("monaco.valhalla-no-exit-steps.json", &[2.0]),
    ] {
        for sign in [1.0, -1.0] {
            let mut response = json_of(&format!("route-forms/{name}"));
            let leg = &mut response["trip"]["legs"][0];
            leg["shape"] = redraw(&leg["shape"], sign, 6);
            response["trip"]["locations"] = json!([]);
            let route = parse(response);
            let found =
                Vec::from_iter(roundabouts(&route).iter().map(|it| sign * it.turn_deg.round()));
            let is_near = |(found, stated): (&f64, &f64)| (found - stated).abs() < 5.0;
            assert_eq!(found.len(), angles_deg.len());
            assert!(found.iter().zip(angles_deg).all(is_near), "{name}, {sign}: {found:?}");
            assert!(
                route.maneuvers().iter().all(|it| it.drives_on_left == (sign < 0.0)),
                "{name}, {sign}"
            );
        }
    }
}

/// The response with no exit steps and no driving side, at a precision and on a side of the road.
fn stripped(response: &Value, sign: f64, decimals: u32) -> Value {
    let leg = |leg: &Value| {
        let steps = leg["steps"].as_array().into_iter().flatten().map(|step| {
            let kind = step["maneuver"]["type"].as_str().unwrap_or_default();
            let kind = if kind.starts_with("exit") { "new name" } else { kind };
            json!({"geometry": redraw(&step["geometry"], sign, decimals), "maneuver": {"type": kind}})
        });
        json!({"steps": Vec::from_iter(steps)})
    };
    let route = &response["routes"][0];
    let legs = Vec::from_iter(route["legs"].as_array().into_iter().flatten().map(leg));
    json!({"routes": [{"legs": legs, "distance": route["distance"]}]})
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn osrms_roundabouts_need_no_exit_steps_at_either_precision() {
    let (mut count, mut worst_deg) = (0, 0.0_f64);
    for name in [
        "routes/monaco-tunnels-2legs.osrm.polyline6.json",
        "trips/andorra.osrm.polyline6.json",
        "trips/andorra.valhalla-osrm-format.json",
    ] {
        let response = json_of(name);
        let stated = parse(&response);
        count += roundabouts(&stated).len();
        for (sign, decimals) in [(1.0, 6), (1.0, 5), (-1.0, 6), (-1.0, 5)] {
            let route = parse(stripped(&response, sign, decimals));
            assert_eq!(roundabouts(&route).len(), roundabouts(&stated).len());
            for (found, stated) in roundabouts(&route).iter().zip(roundabouts(&stated)) {
                let error_deg = angle_deg(sign * found.turn_deg, stated.turn_deg).abs();
                assert!(error_deg < 30.0, "{name}, {decimals}: {found:?} is not {stated:?}");
                assert_eq!((found.drives_on_left, stated.drives_on_left), (sign < 0.0, false));
                worst_deg = worst_deg.max(error_deg);
            }
        }
    }
    println!("{count} roundabouts, at most {worst_deg:.0}° from the angle with exit steps");
    assert!(count > 20);
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn mapboxs_simplified_overview_has_its_stops_at_its_waypoints() {
    let route = open("mapbox-overview-only.json");
    let stops =
        Vec::from_iter(route.maneuvers().iter().filter(|it| it.kind == ManeuverKind::Waypoint));
    let [first, second] = stops[..] else { panic!("{stops:?}") };
    assert!(first.position.distance_m(LonLat::new(-122.461_997, 37.896_21)) < 5.0);
    assert!(second.position.distance_m(LonLat::new(-122.480_005, 37.730_039)) < 5.0);
    assert!((first.at_m - 24_937.0).abs() < 5.0, "{}", first.at_m);
    assert_notes(&route, "steps=true or overview=full");
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn files_from_garmin_brouter_and_gpsbabel_say_what_they_should() {
    let garmin = open("garmin-shaped.gpx");
    assert_eq!((garmin.length_m().round(), garmin.note()), (30_225.0, None));

    let brouter = open("brouter.geojson");
    assert_eq!((brouter.time_left_s(0.0).round(), brouter.has_durations()), (44.0, true));
    assert_eq!(kinds(&brouter)[1..3], [Turn::Right, Turn::Left].map(ManeuverKind::Turn));

    let kml = open("gpsbabel.kml");
    assert_eq!((kml.start().lon, kml.end().lon), (140.615_728, -127.622_914));
    assert_eq!((kml.length_m() / 1000.0).round(), 7583.0);
}
