//! A lasting step between the host's clock and the receiver's.

use std::time::Duration;

use fogline::PositionState;

use super::car::{Car, TICKS_PER_S, time_of};
use super::log::Log;
use super::plan::trip;
use super::reception::Reception;

const STEP_AT: usize = 30 * TICKS_PER_S + 3;
const HEALED_AT: usize = STEP_AT + 10 * TICKS_PER_S;
const STEPS_S: [f64; 10] = [0.4, 1.0, 1.5, 2.0, 3.0, 4.9, 5.0, 12.0, 60.0, 3600.0];

/// Runs a drive in which `step` sets a clock, by each size and either way.
fn assert_heals(step: impl Fn(Option<&fogline::Route>, &Car, Reception, f64) -> Log) {
    let (home, shop) = ([0.0, 0.0], [1500.0, 0.0]);
    let route = trip(&[&[home, shop], &[shop, home]]);
    let car = Car::at(home, 90.0).drive(&[[1300.0, 0.0]], 22.0);
    for step_s in STEPS_S.into_iter().flat_map(|seconds| [seconds, -seconds]) {
        for reception in Reception::all().filter(|it| it.noise_m < 2.0 && it.hertz < 10) {
            for route in [Some(&route), None] {
                let case = format!("{step_s} s, route {}, {reception:?}", route.is_some());
                let log = step(route, &car, reception, step_s);
                for tick in HEALED_AT..HEALED_AT + 15 * TICKS_PER_S {
                    assert_eq!(log.frames[tick].state, PositionState::Live, "{case}");
                    assert!(
                        log.error_m(&car, tick) < 10.0,
                        "{} m, {case}",
                        log.error_m(&car, tick)
                    );
                }
                assert!(log.story().iter().all(|name| name.starts_with("fix_")), "{case}");
                assert_eq!(log.announced_at(HEALED_AT), route.map(|_| 1), "{case}");
            }
        }
    }
}

#[test]
fn a_step_in_the_hosts_clock_heals_in_seconds() {
    assert_heals(|route, car, reception, step_s| {
        let clock = |tick| {
            let stepped_s = if tick < STEP_AT { 0.0 } else { step_s };
            Duration::from_secs_f64(4000.0 + stepped_s) + time_of(tick)
        };
        Log::by_clock(route, &reception.observe(car), car.now(), clock)
    });
}

#[test]
fn a_step_in_the_receivers_clock_heals_in_seconds() {
    assert_heals(|route, car, reception, step_s| {
        let (mut fixes, by) = (reception.observe(car), Duration::from_secs_f64(step_s.abs()));
        for (_, fix) in fixes.iter_mut().filter(|(tick, _)| *tick >= STEP_AT) {
            fix.time = fix.time.map(|time| if step_s > 0.0 { time + by } else { time - by });
        }
        Log::of_fixes(route, &fixes, car.now())
    });
}

#[test]
fn a_backlog_of_fixes_is_no_step() {
    let route = trip(&[&[[0.0, 0.0], [1500.0, 0.0]]]);
    let car = Car::at([0.0, 0.0], 90.0).drive(&[[1300.0, 0.0]], 22.0);
    for held_s in [3, 8] {
        let released = STEP_AT + held_s * TICKS_PER_S;
        for reception in Reception::all().filter(|it| it.has_velocity() && it.noise_m < 2.0) {
            let mut fixes = reception.observe(&car);
            for (tick, _) in fixes.iter_mut().filter(|(tick, _)| *tick >= STEP_AT) {
                *tick = released.max(*tick);
            }
            let log = Log::of_fixes(Some(&route), &fixes, car.now());
            let error_m = log.error_m(&car, released + 4 * TICKS_PER_S);
            assert!(
                error_m < 10.0 && log.story().is_empty(),
                "{error_m} m, {held_s} s, {reception:?}"
            );
        }
    }
}
