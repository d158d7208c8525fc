//! A stop is a place, and may be reached from any side.

use super::car::{Car, TICKS_PER_S};
use super::log::Log;
use super::plan::trip;
use super::reception::Reception;
use crate::support::site::Metres;

const START: Metres = [0.0, 0.0];
const CORNER: Metres = [500.0, 0.0];
const STOP: Metres = [500.0, 400.0];
/// Past the corner and round the block, to the stop's street from its far end.
const ROUND_THE_BLOCK: [Metres; 3] = [[700.0, 0.0], [700.0, 600.0], [503.0, 600.0]];

#[test]
fn parking_at_the_destination_from_another_side_is_arriving() {
    let route = trip(&[&[START, CORNER, STOP]]);
    let from_behind = [&ROUND_THE_BLOCK[..], &[[503.0, 400.0]]].concat();
    let from_the_side = vec![[100.0, 0.0], [100.0, 400.0], [485.0, 400.0]];
    for (way, cruise_mps) in [(from_behind, 11.0), (from_the_side, 20.0)] {
        let car = Car::at(START, 90.0).drive(&way, cruise_mps);
        let parked = car.now();
        let car = car.wait(40);
        for reception in Reception::all() {
            let log = Log::of(Some(&route), &car, reception);
            assert_eq!(log.story(), ["left_route", "arrived"], "{reception:?}");
            assert!(log.when("arrived").abs_diff(parked) < 10 * TICKS_PER_S, "{reception:?}");
            assert!(!log.progress(car.now() - 1).is_off_route);
        }
    }
}

#[test]
fn parking_at_a_waypoint_from_another_side_reaches_it_and_the_next_leg_follows() {
    let route = trip(&[&[START, CORNER, STOP], &[STOP, CORNER, START]]);
    let car = Car::at(START, 90.0).drive(&[&ROUND_THE_BLOCK[..], &[[503.0, 400.0]]].concat(), 11.0);
    let car = car.wait(20);
    let leaving = car.now();
    let car = car.drive(&[CORNER, START], 11.0).wait(10);
    for reception in Reception::all() {
        let log = Log::of(Some(&route), &car, reception);
        // The way to the stop is the next leg's, so the route may be rejoined before or after it.
        let story = Vec::from_iter(log.story().into_iter().filter(|name| name != "rejoined_route"));
        assert_eq!(story, ["left_route", "reached_waypoint", "arrived"], "{reception:?}");
        assert_eq!(log.announced_at(leaving), Some(3));
    }
}

#[test]
fn parking_across_the_street_spares_the_trip_round_the_block() {
    let round = [START, [500.0, 0.0], [500.0, 100.0], [300.0, 100.0], [300.0, 9.0], [380.0, 9.0]];
    let car = Car::at(START, 90.0).drive(&[[380.0, 0.0]], 12.0).wait(25);
    for reception in Reception::all() {
        let log = Log::of(Some(&trip(&[&round])), &car, reception);
        assert_eq!(log.story(), ["arrived"], "{reception:?}");
    }
}

#[test]
fn driving_past_the_destination_off_the_route_is_not_arriving() {
    let route = trip(&[&[START, CORNER, STOP]]);
    for cruise_mps in [4.0, 14.0] {
        let way = [&ROUND_THE_BLOCK[..], &[[503.0, 200.0]]].concat();
        let car = Car::at(START, 90.0).drive(&way, cruise_mps).wait(20);
        for reception in Reception::all() {
            let log = Log::of(Some(&route), &car, reception);
            assert_eq!(log.story(), ["left_route"], "{reception:?}");
        }
    }
}

#[test]
fn a_red_light_by_the_destination_with_far_to_go_is_not_arriving() {
    let far_side = [[1200.0, 0.0], [1200.0, 10.0], [400.0, 10.0]];
    let route = trip(&[&[&[START], &far_side[..]].concat()]);
    let car = Car::at(START, 90.0).drive(&[[400.0, 0.0]], 14.0).wait(60).drive(&far_side, 14.0);
    let parked = car.now();
    let car = car.wait(10);
    for reception in Reception::all() {
        let log = Log::of(Some(&route), &car, reception);
        assert_eq!(log.story(), ["arrived"], "{reception:?}");
        assert!(log.when("arrived") > parked - 10 * TICKS_PER_S, "{reception:?}");
    }
}

#[test]
fn a_stop_that_is_driven_round_is_skipped_once_the_host_has_heard() {
    let end = [1500.0, 0.0];
    let spur = trip(&[&[START, CORNER, [500.0, 90.0]], &[[500.0, 90.0], CORNER, end]]);
    let street = trip(&[&[START, CORNER], &[CORNER, end]]);
    let bypass = [[300.0, 0.0], [300.0, -150.0], [700.0, -150.0], [700.0, 0.0], end];
    for (route, way) in [(spur, &[end][..]), (street, &bypass)] {
        let car = Car::at(START, 90.0).drive(way, 14.0).wait(10);
        for reception in Reception::all() {
            let log = Log::of(Some(&route), &car, reception);
            assert_eq!(log.story(), ["left_route", "rejoined_route", "arrived"], "{reception:?}");
        }
    }
}
