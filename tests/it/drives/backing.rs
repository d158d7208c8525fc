//! Reversing and stray fixes do not turn the car round. Turning round does.

use super::car::{Car, TICKS_PER_S};
use super::log::Log;
use super::reception::Reception;
use crate::navigation_rig::route;

fn at_a_stop() -> Car {
    Car::at([0.0, 0.0], 90.0).drive(&[[300.0, 0.0]], 14.0)
}

#[test]
fn reversing_keeps_the_heading_and_the_route() {
    let street = route(&[[0.0, 0.0], [1500.0, 0.0]]);
    for (back_m, back_mps, pause_s) in
        [(16.0, 2.0, 3), (6.0, 1.0, 8), (45.0, 4.0, 1), (25.0, 1.6, 0)]
    {
        let stopped = at_a_stop().now();
        let car = at_a_stop().wait(pause_s).reverse(&[[300.0 - back_m, 0.0]], back_mps).wait(15);
        let backed = car.now();
        let car = car.drive(&[[700.0, 0.0]], 14.0);
        for reception in Reception::all() {
            let case = format!("{back_m} m, {reception:?}");
            let log = Log::of(Some(&street), &car, reception);
            assert!(log.story().is_empty(), "{:?}, {case}", log.story());
            assert!(log.swing_deg(0..car.now(), 90.0) < 20.0, "{case}");
            // With no speed, or a low one, the first 12 m look like fixes that wander at a stop.
            let most_m = if reception.has_speed && back_mps > 1.5 { 16.0 } else { 24.0 };
            assert!(log.error_m(&car, backed - 1) < most_m, "{case}");

            let max_deg = if reception.has_velocity() { 20.0 } else { 60.0 };
            let swing_deg = Log::of(None, &car, reception).swing_deg(stopped..car.now(), 90.0);
            assert!(swing_deg < max_deg, "{swing_deg} deg, {case}");
        }
    }
}

#[test]
fn stray_fixes_at_a_red_light_do_not_turn_the_marker() {
    let street = route(&[[0.0, 0.0], [1500.0, 0.0]]);
    let (stopped, car) = (at_a_stop().now(), at_a_stop().wait(40));
    for reception in Reception::all().filter(Reception::has_velocity) {
        for (count, speed_mps, course_deg) in
            [(1, 1.6, 200.), (1, 7., 270.), (2, 2., 0.), (3, 1.6, 140.)]
        {
            let mut fixes = reception.observe(&car);
            let later = fixes.iter_mut().filter(|(tick, _)| *tick > stopped + 15 * TICKS_PER_S);
            for (_, fix) in later.take(count) {
                (fix.speed_mps, fix.course_deg) = (Some(speed_mps), Some(course_deg));
            }
            for route in [Some(&street), None] {
                let log = Log::of_fixes(route, &fixes, car.now());
                assert!(log.story().is_empty(), "{course_deg} {reception:?}");
                assert!(
                    log.swing_deg(stopped..car.now(), 90.0) < 20.0,
                    "{course_deg} {reception:?}"
                );
            }
        }
    }
}

#[test]
fn a_car_that_turns_round_is_followed() {
    let street = route(&[[0.0, 0.0], [1500.0, 0.0]]);
    let u_turn =
        |cruise_mps| at_a_stop().wait(3).drive(&[[306., 0.], [306., 8.], [50., 8.]], cruise_mps);
    let three_point = at_a_stop().drive(&[[304.0, 0.0], [307.0, 7.0]], 2.0).wait(1);
    let three_point = three_point.reverse(&[[308.0, 1.0], [312.0, -2.0]], 1.5).wait(1);
    let on_the_spot = at_a_stop().wait(5);
    let [three_point, on_the_spot] =
        [three_point, on_the_spot].map(|it| it.drive(&[[50., 4.]], 10.0));
    for (name, car) in [
        ("brisk", u_turn(12.0)),
        ("slow", u_turn(2.5)),
        ("three-point", three_point),
        ("on the spot", on_the_spot),
    ] {
        let well_back = car.passes([150.0, 5.0], at_a_stop().now());
        for reception in Reception::all() {
            for route in [Some(&street), None] {
                let log = Log::of(route, &car, reception);
                assert_eq!(
                    log.story(),
                    &["left_route"][..route.iter().len()],
                    "{name} {reception:?}"
                );
                let swing_deg = log.swing_deg(well_back..well_back + 5 * TICKS_PER_S, 270.0);
                let max_deg = if reception.has_velocity() { 20.0 } else { 45.0 };
                assert!(swing_deg < max_deg, "{swing_deg} deg, {name} {reception:?}");
            }
        }
    }
}
