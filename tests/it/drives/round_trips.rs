//! Routes that use a road twice: home, a corner, the shop, and back the same way.

use fogline::Route;

use super::car::{Car, TICKS_PER_S};
use super::log::Log;
use super::plan::trip;
use super::reception::Reception;
use crate::navigation_rig::route;
use crate::support::site::Metres;

const HOME: Metres = [0.0, 0.0];

#[derive(Clone, Copy, Debug)]
struct Errand {
    corner_m: f64,
    shop_m: f64,
    cruise_mps: f64,
}

const ERRANDS: [Errand; 3] = [
    Errand { corner_m: 600.0, shop_m: 1500.0, cruise_mps: 12.0 },
    Errand { corner_m: 250.0, shop_m: 200.0, cruise_mps: 7.0 },
    Errand { corner_m: 1500.0, shop_m: 400.0, cruise_mps: 25.0 },
];

impl Errand {
    fn corner(&self) -> Metres {
        [self.corner_m, 0.0]
    }

    fn shop(&self) -> Metres {
        [self.corner_m, self.shop_m]
    }

    fn route(&self) -> Route {
        trip(&[&[HOME, self.corner(), self.shop()], &[self.shop(), self.corner(), HOME]])
    }

    /// From the shop, turning in the road.
    fn go_home(&self, car: Car) -> Car {
        let turn = [self.corner_m - 6.0, self.shop_m];
        car.drive(&[turn, [self.corner_m - 6.0, 5.0], [0.0, 5.0]], self.cruise_mps).wait(10)
    }

    fn assert_no_leap_to_the_way_home(&self, log: &Log, until: usize, reception: Reception) {
        let furthest_m = log.furthest_m(0..until);
        let most_m = self.corner_m + self.shop_m + 50.0;
        assert!(furthest_m < most_m, "{furthest_m} m, {self:?}, {reception:?}");
    }
}

#[test]
fn backing_out_at_the_start_is_neither_arriving_nor_leaving() {
    let starts = [(20.0, 17.0, 2.0), (5.0, 40.0, 3.0), (120.0, 30.0, 1.2)];
    for (errand, (start_m, back_m, back_mps)) in ERRANDS.into_iter().zip(starts) {
        let car = Car::at([start_m, 0.0], 90.0).wait(4);
        let car = car.reverse(&[[start_m - back_m, 0.0]], back_mps).wait(2);
        let car = car.drive(&[errand.corner(), errand.shop()], errand.cruise_mps).wait(10);
        let turn = car.passes([errand.corner_m - 40.0, 0.0], 0);
        for reception in Reception::all() {
            let log = Log::of(Some(&errand.route()), &car, reception);
            assert_eq!(log.story(), ["reached_waypoint"], "{errand:?} {reception:?}");
            // Behind the route's start there is no road to hold a heading from positions steady.
            if back_m < start_m || reception.has_velocity() {
                assert!(log.swing_deg(0..turn, 90.0) < 20.0, "{errand:?} {reception:?}");
            }
        }
    }
}

#[test]
fn turning_back_leaves_the_route_and_the_shop_is_still_due() {
    for errand in ERRANDS {
        let turn_m = errand.corner_m - 30.0;
        let out_and_back = [[turn_m, 0.0], [turn_m, 6.0], [0.0, 6.0]];
        let car = Car::at(HOME, 90.0).wait(3).drive(&out_and_back, errand.cruise_mps).wait(40);
        let car = car.drive(&[HOME, errand.corner(), errand.shop()], errand.cruise_mps).wait(10);
        let (turn, at_shop) = (car.passes([turn_m, 3.0], 0), car.now());
        let car = errand.go_home(car);
        let without_stop = route(&[HOME, errand.corner(), errand.shop(), errand.corner(), HOME]);
        for reception in Reception::all() {
            let log = Log::of(Some(&errand.route()), &car, reception);
            let story = ["left_route", "rejoined_route", "reached_waypoint", "arrived"];
            assert_eq!(log.story(), story, "{errand:?} {reception:?}");
            assert!((turn..turn + 18 * TICKS_PER_S).contains(&log.when("left_route")));
            errand.assert_no_leap_to_the_way_home(&log, at_shop, reception);

            let log = Log::of(Some(&without_stop), &car, reception);
            assert_eq!(log.story(), ["left_route", "rejoined_route", "arrived"], "{reception:?}");
            errand.assert_no_leap_to_the_way_home(&log, at_shop, reception);
        }
    }
}

#[test]
fn coming_back_past_a_missed_turn_is_not_the_way_home() {
    for (errand, back_m) in ERRANDS.into_iter().zip([70.0, 150.0, 400.0]) {
        let (far_m, near_m) = (errand.corner_m + 200.0, errand.corner_m - back_m);
        let detour = [[far_m, 0.0], [far_m, 7.0], [near_m, 7.0], [near_m, 0.0]];
        let way = [&detour[..], &[errand.corner(), errand.shop()]].concat();
        let car = Car::at(HOME, 90.0).drive(&way, errand.cruise_mps).wait(10);
        for reception in Reception::all() {
            let log = Log::of(Some(&errand.route()), &car, reception);
            let story = ["left_route", "rejoined_route", "reached_waypoint"];
            assert_eq!(log.story(), story, "{errand:?} {reception:?}");
            errand.assert_no_leap_to_the_way_home(&log, car.now(), reception);
            let parked = car.now() - 10 * TICKS_PER_S..car.now();
            assert!(log.swing_deg(parked, 0.0) < 45.0, "{errand:?} {reception:?}");
        }
    }
}

#[test]
fn a_drive_may_start_on_the_way_home() {
    let errand = ERRANDS[0];
    let standing = Car::at([600.0, 1000.0], 180.0).wait(10);
    let standing = standing.drive(&[errand.corner(), HOME], errand.cruise_mps).wait(10);
    for car in [standing.clone().after(20), standing] {
        for reception in Reception::all() {
            let log = Log::of(Some(&errand.route()), &car, reception);
            assert_eq!(log.story(), ["arrived"], "{reception:?}");
            assert!(log.progress(25 * TICKS_PER_S).along_m > 2600.0, "{reception:?}");
        }
    }
}

#[test]
fn a_detour_on_the_way_home_rejoins_the_way_home() {
    let errand = ERRANDS[0];
    let car = Car::at(HOME, 90.0).drive(&[errand.corner(), errand.shop()], 14.0).wait(10);
    let detour = [[594., 1500.], [594., 1200.], [400., 1200.], [400., 0.], HOME];
    let car = car.drive(&detour, 14.0).wait(10);
    for reception in Reception::all() {
        let story = ["reached_waypoint", "left_route", "rejoined_route", "arrived"];
        assert_eq!(Log::of(Some(&errand.route()), &car, reception).story(), story, "{reception:?}");
    }
}

#[test]
fn a_driver_who_parks_short_of_the_shop_is_guided_home() {
    let errand = ERRANDS[0];
    let car = Car::at(HOME, 90.0).drive(&[errand.corner(), [600.0, 1445.0]], 14.0).wait(60);
    let car = car.drive(&[[594.0, 1445.0], [594.0, 5.0], [0.0, 5.0]], 14.0).wait(10);
    for reception in Reception::all() {
        let story = ["left_route", "rejoined_route", "arrived"];
        assert_eq!(Log::of(Some(&errand.route()), &car, reception).story(), story, "{reception:?}");
    }
}
