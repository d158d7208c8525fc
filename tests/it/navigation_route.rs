//! Progress along a route, and the events on the way.

use fogline::{Event, LonLat, PositionState, Route};
use serde_json::json;

use crate::navigation_rig::*;
use crate::support::site::HOME;

#[test]
fn progress_never_leaps_where_a_route_meets_itself() {
    let block = [[0., 0.], [0., 200.], [200., 200.], [200., 0.], [0., 0.]];
    for (name, route) in [
        ("crossing", route(&[[0., 0.], [0., 300.], [80., 300.], [80., 220.], [-200., 220.]])),
        ("there and back", route(&[[0., 0.], [0., 400.], [0., 0.]])),
        ("two carriageways", route(&[[0., 0.], [0., 400.], [-8., 400.], [-8., 0.]])),
        ("two laps", route(&[block, block].concat())),
    ] {
        let truth = truth(&route, 14.0);
        for seed in 0..20 {
            let receiver = Receiver { seed, has_speed: seed < 15, has_course: seed < 10, ..NOISY };
            let drive = record(Some(&route), &receiver.observe(&truth), truth.len());
            let (min_m, most_m) = drive.progress_steps_m();
            assert!(min_m >= 0.0 && most_m < 0.6, "{name} {seed}: {min_m} {most_m}");
            assert_eq!(drive.story(), ["arrived"], "{name} {seed}");
            assert_eq!(drive.announced(), Vec::from_iter(1..route.maneuvers().len()));
            assert!(!drive.frames[truth.len() - 20 * FPS].progress.unwrap().has_arrived);
        }
    }
}

#[test]
fn driving_up_to_the_start_of_a_loop_is_not_arriving() {
    let block = [[0., 0.], [0., 300.], [300., 300.], [300., 0.], [0., 0.]];
    let truth = truth(&route(&[[60., 0.], [0., 0.], [0., 250.]]), 14.0);
    let drive = record(Some(&route(&block)), &NOISY.observe(&truth), truth.len());
    assert!(drive.story().is_empty(), "{:?}", drive.events);
    assert!((drive.frames[truth.len() - 1].progress.unwrap().along_m - 250.0).abs() < 6.0);
}

#[test]
fn a_vehicle_beside_the_route_is_drawn_on_it() {
    let truth = truth(&route(&[[9.0, 0.0], [9.0, 500.0]]), 14.0);
    let drive = record(Some(&route(&[[0., 0.], [0., 900.]])), &NOISY.observe(&truth), truth.len());
    let meridian = HOME.place([0.0, 0.0]).lon;
    assert!(
        most((0..truth.len()).map(|at| (drive.vehicle(at).position.lon - meridian).abs())) < 1e-8
    );
}

#[test]
fn a_detour_leaves_and_rejoins_once_without_a_jump() {
    let planned = route(&[[0., 0.], [0., 1200.]]);
    let detour = [[0., 0.], [0., 300.], [200., 300.], [200., 500.], [-200., 500.], [-200., 700.]];
    let truth = truth(&route(&[&detour[..], &[[0., 700.], [0., 1200.]]].concat()), 14.0);
    for seed in 0..10 {
        let drive =
            record(Some(&planned), &Receiver { seed, ..NOISY }.observe(&truth), truth.len());
        assert_eq!(drive.story(), ["left_route", "rejoined_route", "arrived"], "{seed}");
        let Event::LeftRoute { position, heading_deg } = drive.events[1] else { panic!() };
        assert!(position.distance_m(HOME.place([0.0, 300.0])) < 100.0);
        assert!(angle_deg(heading_deg, 90.0) < 15.0 && drive.longest_step_m() < 0.7);
    }
}

#[test]
fn driving_the_wrong_way_is_off_the_route() {
    let truth = truth(&route(&[[0., 0.], [0., 400.], [0., 100.]]), 14.0);
    let drive = record(Some(&route(&[[0., 0.], [0., 900.]])), &NOISY.observe(&truth), truth.len());
    assert_eq!(drive.story(), ["left_route"]);
}

#[test]
fn a_host_reroutes_a_missed_turn_while_driving() {
    let truth = truth(&route(&[[0., 0.], [0., 600.], [300., 600.]]), 14.0);
    let planned = route(&[[0., 0.], [0., 300.], [300., 300.], [300., 600.]]);
    let reroute = |frame, navigator: &mut fogline::Navigator| {
        if frame == 36 * FPS + 20 {
            navigator.set_route(Some(&route(&[[0., 400.], [0., 600.], [300., 600.]])));
        }
    };
    let drive = record_with(Some(&planned), &NOISY.observe(&truth), truth.len(), reroute);
    assert_eq!(drive.story(), ["left_route", "arrived"]);
    let [before, after] = [36, 37].map(|second| drive.frames[second * FPS].progress.unwrap());
    assert!(before.is_off_route && !after.is_off_route);
    assert!((after.along_m - 69.0).abs() < 8.0 && after.next_maneuver == Some(1), "{after:?}");
    assert!(drive.longest_step_m() < 0.7, "{}", drive.longest_step_m());
}

#[test]
fn a_route_that_starts_outside_the_yard_has_not_been_left() {
    let truth = truth(&route(&[[60., 0.], [0., 0.], [0., 300.]]), 4.0);
    let drive = record(Some(&route(&[[0., 0.], [0., 300.]])), &NOISY.observe(&truth), truth.len());
    assert_eq!(drive.story(), ["arrived"]);
    let drive = record(Some(&Route::demo()), &NOISY.observe(&truth), truth.len());
    assert_eq!(drive.story(), ["left_route"]);
}

#[test]
fn in_a_tunnel_the_vehicle_follows_the_bend_and_comes_out_without_a_jump() {
    let road = route(&[[0., 0.], [0., 1400.], [200., 2000.], [900., 2900.]]);
    let truth = truth(&road, 20.0);
    let mut fixes = NOISY.observe(&truth);
    fixes.drain(60..130);
    let drive = record(Some(&road), &fixes, truth.len());
    assert!(drive.frames[62 * FPS..130 * FPS].iter().all(|f| f.state == PositionState::Estimated));
    let errors_m = drive.errors_m(&truth);
    assert!(errors_m[129 * FPS] < 60.0 && errors_m[140 * FPS] < 6.0, "{}", errors_m[129 * FPS]);
    assert!(drive.longest_step_m() < 0.65);
    assert_eq!(drive.story(), ["arrived"]);
}

#[test]
fn an_estimate_never_arrives_and_is_lost_after_three_minutes() {
    let road = route(&[[0., 0.], [0., 1500.]]);
    let drive = record(Some(&road), &NOISY.observe(&truth(&road, 20.0))[..=30], 220 * FPS);
    let states = [209, 211].map(|second| drive.frames[second * FPS].state);
    assert_eq!(states, [PositionState::Estimated, PositionState::Lost]);
    assert_eq!(drive.story(), ["fix_lost"]);
}

#[test]
fn a_waypoint_is_reached_once_and_time_left_follows_the_legs() {
    let line = [0., 300., 900.].map(|north| HOME.place([0.0, north])).map(|p| [p.lon, p.lat]);
    let response = json!({"code": "Ok", "routes": [{
        "geometry": {"type": "LineString", "coordinates": line},
        "legs": [{"distance": 300, "duration": 100}, {"distance": 600, "duration": 50}],
    }]});
    let route = Route::parse(&response.to_string()).unwrap();
    let truth = truth(&route, 14.0);
    let drive = record(Some(&route), &NOISY.observe(&truth), truth.len());
    assert_eq!(drive.story(), ["reached_waypoint", "arrived"]);
    let mut progress = drive.frames.iter().filter_map(|frame| frame.progress);
    for (along_m, left_s) in [(150.0, 100.0), (600.0, 25.0)] {
        assert!((progress.find(|p| p.along_m > along_m).unwrap().left_s - left_s).abs() < 0.5);
    }
}

#[test]
fn an_event_is_one_json_object() {
    let left = Event::LeftRoute { position: LonLat::new(7.5, 43.25), heading_deg: 90.0 };
    assert_eq!(
        json!([left, Event::ManeuverAhead { index: 3 }, Event::FixLost]),
        json!([
            {"event": "left_route", "position": [7.5, 43.25], "heading_deg": 90.0},
            {"event": "maneuver_ahead", "index": 3},
            {"event": "fix_lost"},
        ])
    );
}
