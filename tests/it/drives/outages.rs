//! Ferries, where the line is no guide, and tunnels, where there are no fixes.

use fogline::Route;

use super::car::{Car, TICKS_PER_S};
use super::log::Log;
use super::plan::{of_steps, step, trip};
use super::reception::Reception;
use crate::support::site::Metres;

const QUAY: Metres = [300.0, 0.0];

/// 300 m of road, a ferry, and 500 m of road.
fn crossing(sea_m: f64) -> Route {
    let (landing, end) = ([300.0 + sea_m, 0.0], [800.0 + sea_m, 0.0]);
    of_steps([vec![
        step("depart", "driving", &[[0.0, 0.0], QUAY]),
        step("notification", "ferry", &[QUAY, landing]),
        step("notification", "driving", &[landing, end]),
        step("arrive", "driving", &[end, end]),
    ]])
}

fn voyage(sea_m: f64, beside_m: f64) -> Car {
    let way =
        [[300.0 + 0.3 * sea_m, beside_m], [300.0 + 0.7 * sea_m, beside_m], [300.0 + sea_m, 0.0]];
    Car::at([0.0, 0.0], 90.0).drive(&[QUAY], 10.0).wait(20).drive(&way, 8.0).wait(20)
}

#[test]
fn a_ferry_may_stray_from_its_line_and_is_drawn_where_it_is() {
    for (sea_m, beside_m) in [(2000.0, 120.0), (400.0, -90.0), (4000.0, 900.0)] {
        let car = voyage(sea_m, beside_m).drive(&[[800.0 + sea_m, 0.0]], 10.0).wait(10);
        let midway = car.passes([300.0 + 0.5 * sea_m, beside_m], 0);
        for reception in Reception::all() {
            let log = Log::of(Some(&crossing(sea_m)), &car, reception);
            assert_eq!(log.story(), ["arrived"], "{sea_m} {reception:?}");
            assert!((log.progress(midway).along_m - 300.0 - 0.5 * sea_m).abs() < 30.0);
            assert!(log.error_m(&car, midway) < 15.0, "{sea_m} {reception:?}");
        }
    }
}

#[test]
fn a_ferry_is_still_followed_after_a_spell_below_deck_and_a_route_may_start_aboard() {
    let car = voyage(4000.0, 400.0).drive(&[[4800.0, 0.0]], 10.0).wait(10);
    let aboard = of_steps([vec![
        step("depart", "ferry", &[[700.0, 0.0], [4300.0, 0.0]]),
        step("notification", "driving", &[[4300.0, 0.0], [4800.0, 0.0]]),
        step("arrive", "driving", &[[4800.0, 0.0]; 2]),
    ]]);
    for reception in Reception::all() {
        let mut fixes = reception.observe(&car);
        fixes.retain(|(tick, _)| !(45..300).contains(&(tick / TICKS_PER_S)));
        let log = Log::of_fixes(Some(&crossing(4000.0)), &fixes, car.now());
        assert_eq!(log.story(), ["fix_lost", "fix_regained", "arrived"], "{reception:?}");
        let log = Log::of(Some(&aboard), &car.clone().after(130), reception);
        assert_eq!(log.story(), ["arrived"], "{reception:?}");
    }
}

#[test]
fn the_roads_at_either_end_of_a_ferry_can_still_be_left() {
    let at_the_quay = Car::at([0.0, 0.0], 90.0).drive(&[QUAY], 10.0).wait(20);
    for car in [
        at_the_quay.clone().drive(&[[300.0, 6.0], [0.0, 6.0]], 10.0),
        at_the_quay.drive(&[[300.0, 500.0]], 10.0),
        voyage(2000.0, 120.0).drive(&[[2450.0, 0.0], [2450.0, 130.0]], 10.0),
    ] {
        for reception in Reception::all() {
            let log = Log::of(Some(&crossing(2000.0)), &car, reception);
            assert_eq!(log.story(), ["left_route"], "{reception:?}");
        }
    }
}

#[test]
fn maneuvers_that_an_estimate_overshot_are_announced_again() {
    let way = [[0.0, 0.0], [2000.0, 0.0], [2400.0, -150.0], [2400.0, -2000.0]];
    let route = trip(&[&way]);
    // The estimate ends far past two maneuvers, just past one, and lost.
    for (portal_m, queue_s, out_m) in [(600., 80, 1200.), (1700., 6, 1930.), (1000., 200, 1500.)] {
        let car = Car::at(way[0], 90.0).drive(&[[portal_m + 150.0, 0.0]], 20.0).wait(queue_s);
        let car = car.drive(&way[1..], 15.0).wait(10);
        let dark = car.passes([portal_m, 0.0], 0)..car.passes([out_m, 0.0], 0);
        for reception in Reception::all() {
            let case = format!("{queue_s} s, {reception:?}");
            let mut fixes = reception.observe(&car);
            fixes.retain(|(tick, _)| !dark.contains(tick));
            let log = Log::of_fixes(Some(&route), &fixes, car.now());
            assert!(log.announced_at(dark.end - 1) > Some(1), "{case}");
            assert_eq!(log.announced_at(dark.end + TICKS_PER_S), Some(1), "{case}");
            for index in [1, 2] {
                let after = car.passes(way[index], 0) + 5 * TICKS_PER_S;
                assert_eq!(log.announced_at(after), Some(index + 1), "{case}");
            }
            assert!(!log.story().contains(&"left_route".into()), "{case}");
            assert!(log.progress(car.now() - 1).has_arrived, "{case}");
        }
    }
}

#[test]
fn a_waypoint_is_reached_in_a_garage_but_not_by_turning_back_unseen() {
    let (home, shop) = ([0.0, 0.0], [2000.0, 0.0]);
    let route = trip(&[&[home, shop], &[shop, home]]);
    for (turn_m, story) in [
        (2000.0, &["fix_lost", "fix_regained", "reached_waypoint", "arrived"][..]),
        (700.0, &["fix_lost", "fix_regained", "left_route"]),
    ] {
        let car = Car::at(home, 90.0).drive(&[[turn_m, 0.0]], 14.0).wait(300);
        let parked = car.now();
        let car = car.drive(&[[turn_m, 5.0], [0.0, 5.0]], 14.0).wait(20);
        let dark = car.passes([turn_m - 80.0, 0.0], 0)..car.passes([turn_m - 80.0, 5.0], parked);
        for reception in Reception::all() {
            let mut fixes = reception.observe(&car);
            fixes.retain(|(tick, _)| !dark.contains(tick));
            let log = Log::of_fixes(Some(&route), &fixes, car.now());
            assert_eq!(log.story(), story, "{reception:?}");
        }
    }
}
