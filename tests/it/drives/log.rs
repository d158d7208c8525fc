//! What a navigator made of a drive.

use std::ops::Range;
use std::time::Duration;

use fogline::{Event, Guidance, Navigator, Progress, Route};

use super::car::{Car, time_of};
use super::reception::{Fixes, Reception};
use crate::navigation_rig::{angle_deg, most};

pub struct Log {
    /// One for each tick.
    pub frames: Vec<Guidance>,
    pub events: Vec<(usize, Event)>,
}

impl Log {
    pub fn of(route: Option<&Route>, car: &Car, reception: Reception) -> Self {
        Self::of_fixes(route, &reception.observe(car), car.now())
    }

    pub fn of_fixes(route: Option<&Route>, fixes: &Fixes, ticks: usize) -> Self {
        Self::by_clock(route, fixes, ticks, time_of)
    }

    pub fn by_clock(
        route: Option<&Route>,
        fixes: &Fixes,
        ticks: usize,
        clock: impl Fn(usize) -> Duration,
    ) -> Self {
        let (mut navigator, mut fixes) = (Navigator::new(), fixes.iter().peekable());
        let mut log = Self { frames: Vec::new(), events: Vec::new() };
        navigator.set_route(route);
        for tick in 0..ticks {
            while let Some((_, fix)) = fixes.next_if(|(arrival, _)| *arrival <= tick) {
                navigator.push_fix(*fix, clock(tick));
            }
            log.frames.push(navigator.update(clock(tick)));
            log.events.extend(std::iter::from_fn(|| navigator.next_event()).map(|it| (tick, it)));
        }
        log
    }

    fn names(&self) -> impl Iterator<Item = (usize, String)> {
        let name = |event| serde_json::json!(event)["event"].as_str().map(str::to_owned);
        self.events.iter().filter_map(move |(tick, event)| Some((*tick, name(event)?)))
    }

    /// The names of the events, but for `maneuver_ahead`.
    pub fn story(&self) -> Vec<String> {
        self.names().map(|(_, name)| name).filter(|name| name != "maneuver_ahead").collect()
    }

    /// The tick of the first event of this name.
    pub fn when(&self, wanted: &str) -> usize {
        self.names().find(|(_, name)| name == wanted).expect("the event came").0
    }

    /// The maneuver that a host had last heard of at a tick.
    pub fn announced_at(&self, tick: usize) -> Option<usize> {
        self.events.iter().rev().find_map(|(at, event)| match event {
            Event::ManeuverAhead { index } if *at <= tick => Some(*index),
            _ => None,
        })
    }

    pub fn progress(&self, tick: usize) -> Progress {
        self.frames[tick].progress.expect("there is a route")
    }

    pub fn furthest_m(&self, ticks: Range<usize>) -> f64 {
        most(ticks.map(|tick| self.progress(tick).along_m))
    }

    /// The most that the marker points away from a heading.
    pub fn swing_deg(&self, ticks: Range<usize>, from_deg: f64) -> f64 {
        let vehicles = self.frames[ticks].iter().filter_map(|frame| frame.vehicle);
        most(vehicles.map(|vehicle| angle_deg(vehicle.heading_deg, from_deg)))
    }

    /// How far the marker is from the car.
    pub fn error_m(&self, car: &Car, tick: usize) -> f64 {
        let vehicle = self.frames[tick].vehicle.expect("there has been a fix");
        vehicle.position.distance_m(car.ticks[tick].position)
    }
}
