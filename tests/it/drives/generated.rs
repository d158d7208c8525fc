//! Random routes on a grid of streets, which cross and double back, driven with random mishaps.
//!
//! The driver strays, but always comes back to where the route was left and drives all of it. So
//! every stop is visited and every maneuver is made, at times that the generator knows.

use std::ops::Range;

use fastrand::Rng;
use fogline::{Event, Route};

use super::car::{Car, TICKS_PER_S, Truth};
use super::log::Log;
use super::plan::{trip, waypoints};
use super::reception::{Reception, rounds};
use crate::navigation_rig::angle_deg;
use crate::support::site::{HOME, Metres};

const WAYS: [Metres; 4] = [[0.0, 1.0], [1.0, 0.0], [0.0, -1.0], [-1.0, 0.0]];
/// A stop counts within 30 m, and the receiver adds its error.
const AT_STOP_M: f64 = 45.0;

/// The place `ahead_m` along one of [`WAYS`] and `left_m` to its left.
fn beyond(from: Metres, way: usize, ahead_m: f64, left_m: f64) -> Metres {
    let [east, north] = WAYS[way % 4];
    [from[0] + east * ahead_m - north * left_m, from[1] + north * ahead_m + east * left_m]
}

/// One block of the route.
#[derive(Clone, Copy, Debug)]
struct Street {
    from: Metres,
    to: Metres,
    way: usize,
    ends_leg: bool,
}

fn streets(random: &mut Rng, block_m: f64) -> Vec<Street> {
    let (mut from, mut way, mut streets) = ([0.0; 2], random.usize(..4), Vec::new());
    for _ in 0..random.usize(3..10) {
        let to = beyond(from, way, block_m, 0.0);
        streets.push(Street { from, to, way, ends_leg: random.usize(..5) == 0 });
        from = to;
        way = (way + [0, 0, 1, 1, 1, 3, 3, 2][random.usize(..8)]) % 4;
    }
    if random.usize(..3) == 0 {
        // Home again, by the same streets.
        let back = |it: &Street| Street {
            from: it.to,
            to: it.from,
            way: (it.way + 2) % 4,
            ends_leg: false,
        };
        let way_home = Vec::from_iter(streets.iter().rev().map(back));
        streets.last_mut().expect("there are streets").ends_leg = random.bool();
        streets.extend(way_home);
    }
    streets.last_mut().expect("there are streets").ends_leg = true;
    streets
}

struct Outing {
    route: Route,
    car: Car,
    /// The ticks with no fixes.
    gaps: Vec<Range<usize>>,
    /// For each maneuver after the first, the ticks of the driver's last run up to it.
    approaches: Vec<Range<usize>>,
    /// What befell the driver on each street, for the message of a failure.
    mishaps: Vec<&'static str>,
    streets: Vec<Street>,
}

impl Outing {
    fn new(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let block_m = f64::from(random.u32(150..400));
        let cruise_mps = f64::from(random.u32(6..22));
        let streets = streets(random, block_m);
        let legs = Vec::from_iter(streets.split_inclusive(|street| street.ends_leg).map(|leg| {
            Vec::from_iter([leg[0].from].into_iter().chain(leg.iter().map(|street| street.to)))
        }));
        let route = trip(&Vec::from_iter(legs.iter().map(Vec::as_slice)));

        let mut car = Car::at([0.0; 2], 90.0 * streets[0].way as f64).wait(3);
        let (mut path, mut mishaps) = (Vec::new(), Vec::new());
        // The places that the car goes by in turn, which time its approaches.
        let mut marks = Vec::new();
        for (index, street) in streets.iter().enumerate() {
            let on = |ahead_m, left_m| beyond(street.from, street.way, ahead_m, left_m);
            let midway_m = block_m * (0.35 + 0.2 * random.f64());
            let mut via = Vec::new();
            let mut stop_midway = |car: Car| {
                path.push(on(midway_m, 0.0));
                car.drive(&std::mem::take(&mut path), cruise_mps)
            };
            mishaps.push(match random.usize(..12) {
                0 | 1 => {
                    car = stop_midway(car).wait(random.usize(3..50));
                    "wait"
                }
                2 => {
                    let (back_m, back_mps) = (5.0 + 30.0 * random.f64(), 1.0 + 3.0 * random.f64());
                    car = stop_midway(car).wait(random.usize(1..6));
                    car = car.reverse(&[on(midway_m - back_m, 0.0)], back_mps).wait(2);
                    "reverse"
                }
                3 => {
                    let back_m = 0.1 * block_m;
                    via.extend([
                        on(midway_m, 0.0),
                        on(midway_m, 7.0),
                        on(back_m, 7.0),
                        on(back_m, 0.0),
                    ]);
                    "turn back"
                }
                4 | 5 if index > 0 => {
                    let behind = (streets[index - 1].way + 2) % 4;
                    let wrong = (0..4).filter(|&way| way != street.way && way != behind);
                    let wrong = random.choice(Vec::from_iter(wrong)).expect("two are left");
                    let far_m = block_m * (0.3 + 0.5 * random.f64());
                    let astray = |ahead_m, left_m| beyond(street.from, wrong, ahead_m, left_m);
                    via.extend([
                        astray(far_m, 0.0),
                        astray(far_m, 7.0),
                        astray(10.0, 7.0),
                        street.from,
                    ]);
                    "wrong turn"
                }
                _ => "",
            });
            path.extend(via.iter().chain([&street.to]));
            marks.push((via, on(0.6 * block_m, 0.0), street.to));
            if street.ends_leg {
                car = car.drive(&std::mem::take(&mut path), cruise_mps).wait(random.usize(8..30));
            }
        }

        let mut tick = 0;
        let approaches = Vec::from_iter(marks.into_iter().map(|(via, near, to)| {
            tick = via.into_iter().fold(tick, |tick, place| car.passes(place, tick));
            let from = car.passes(near, tick);
            tick = car.passes(to, from);
            from..tick
        }));
        let gaps = Vec::from_iter((0..random.usize(..3)).map(|_| {
            let from = random.usize(5 * TICKS_PER_S..tick);
            from..(from + random.usize(3..45) * TICKS_PER_S).min(tick)
        }));
        Self { route, car: car.wait(15), gaps, approaches, mishaps, streets }
    }

    fn is_dark(&self, tick: usize) -> bool {
        self.gaps.iter().any(|gap| gap.contains(&tick))
    }

    /// Whether the car turns round in a gap, or too near one for the fixes to show it. No navigator
    /// can then know which pass it is on, though it must still claim no stop that was not reached.
    fn turns_round_unseen(&self) -> bool {
        self.gaps.iter().any(|gap| {
            let near = &self.car.ticks[gap.start - 2 * TICKS_PER_S..gap.end + 2 * TICKS_PER_S];
            let turn_deg = |from: &Truth, to: &Truth| angle_deg(from.facing_deg, to.facing_deg);
            near.iter().zip(near.iter().skip(5 * TICKS_PER_S)).any(|(a, b)| turn_deg(a, b) > 135.0)
        })
    }

    /// Whether the driver has done all of the route up to a stop, or is parked at its place.
    fn has_earned(&self, index: usize, tick: usize) -> bool {
        let (truth, approach) = (self.car.ticks[tick], &self.approaches[index - 1]);
        let place = HOME.place(self.streets[index - 1].to);
        let is_there = truth.position.distance_m(place) < AT_STOP_M;
        tick >= approach.end || is_there && (tick >= approach.start || truth.speed_mps == 0.0)
    }

    fn faults(&self, log: &Log) -> Vec<String> {
        let mut faults = Vec::new();
        let last = self.route.maneuvers().len() - 1;
        let mut due = waypoints(&self.route);
        let mut has_left = false;
        let mut arrival = None;
        for &(tick, event) in &log.events {
            let index = match event {
                Event::ReachedWaypoint { index } => index,
                Event::Arrived => last,
                _ => {
                    has_left |= matches!(event, Event::LeftRoute { .. });
                    continue;
                }
            };
            if !self.has_earned(index, tick) {
                faults.push(format!("false {event:?} at tick {tick}"));
            }
            if !has_left && due.iter().any(|&other| other < index) {
                faults.push(format!("silently skipped a stop before {index}"));
            }
            due.retain(|&other| other > index);
            has_left = log.progress(tick).is_off_route;
            arrival = (index == last).then_some(tick);
        }
        let is_told = |&tick: &usize| log.progress(tick).next_maneuver == log.announced_at(tick);
        if let Some(tick) = (0..arrival.unwrap_or(self.car.now())).find(|tick| !is_told(tick)) {
            faults.push(format!("the card and the last announcement differ at tick {tick}"));
        }
        if self.turns_round_unseen() {
            return faults;
        }

        let Some(arrival) = arrival else { return [faults, vec!["never arrived".into()]].concat() };

        for (index, approach) in (1..).zip(&self.approaches).filter(|(_, it)| it.end < arrival) {
            let is_seen = (approach.start..approach.end).all(|tick| !self.is_dark(tick));
            let is_announced = approach.clone().any(|tick| log.announced_at(tick) == Some(index));
            if is_seen && !is_announced {
                faults.push(format!("unannounced maneuver {index} at tick {}", approach.end));
            }
        }
        faults
    }
}

#[test]
fn no_drive_has_a_false_arrival_a_silently_skipped_stop_or_an_unannounced_maneuver() {
    let (mut failures, mut unseen_turns, seeds) = (0, 0, 0..144 * rounds());
    for seed in seeds.clone() {
        let (outing, reception) = (Outing::new(seed), Reception::numbered(seed));
        let mut fixes = reception.observe(&outing.car);
        fixes.retain(|(tick, _)| !outing.is_dark(*tick));
        let log = Log::of_fixes(Some(&outing.route), &fixes, outing.car.now());
        let faults = outing.faults(&log);
        unseen_turns += u64::from(outing.turns_round_unseen());
        if !faults.is_empty() {
            failures += 1;
            println!("{faults:?}\n  {reception:?}, gaps {:?}", outing.gaps);
            for (index, street) in outing.streets.iter().enumerate() {
                let (mishap, approach) = (outing.mishaps[index], &outing.approaches[index]);
                let stop = if street.ends_leg { "stop" } else { "" };
                println!("  {}: {mishap} to {:?} {stop} at {}", index + 1, street.to, approach.end);
            }
            println!("  {:?}", log.events);
        }
    }
    println!("{} drives, of which {unseen_turns} turn round in a gap", seeds.end);
    assert_eq!(failures, 0);
    assert!(unseen_turns < seeds.end / 3);
}
