//! What a car truly does, ten times a second.

use std::time::Duration;

use fogline::{LonLat, SimulatedDrive};

use crate::navigation_rig::route;
use crate::support::site::{HOME, Metres};

pub const TICKS_PER_S: usize = 10;

pub fn time_of(tick: usize) -> Duration {
    Duration::from_secs(1) * tick as u32 / TICKS_PER_S as u32
}

#[derive(Clone, Copy, Debug)]
pub struct Truth {
    pub position: LonLat,
    /// The way that the car points.
    pub facing_deg: f64,
    /// It is negative in reverse.
    pub speed_mps: f64,
}

/// Each move starts and ends at rest.
#[derive(Clone, Debug)]
pub struct Car {
    pub ticks: Vec<Truth>,
    at: Metres,
}

impl Car {
    pub fn at(at: Metres, facing_deg: f64) -> Self {
        Self { ticks: vec![Truth { position: HOME.place(at), facing_deg, speed_mps: 0.0 }], at }
    }

    pub fn drive(self, through: &[Metres], cruise_mps: f64) -> Self {
        self.go(through, cruise_mps, false)
    }

    pub fn reverse(self, through: &[Metres], cruise_mps: f64) -> Self {
        self.go(through, cruise_mps, true)
    }

    pub fn wait(mut self, seconds: usize) -> Self {
        let rest = Truth { speed_mps: 0.0, ..self.ticks[self.ticks.len() - 1] };
        self.ticks.extend(vec![rest; seconds * TICKS_PER_S]);
        self
    }

    /// The drive without its first seconds, as when the display is switched on under way.
    pub fn after(mut self, seconds: usize) -> Self {
        self.ticks.drain(..seconds * TICKS_PER_S);
        self
    }

    /// The tick that comes next.
    pub fn now(&self) -> usize {
        self.ticks.len()
    }

    /// The first tick from `from` on at which the car is within 8 m of a place.
    pub fn passes(&self, place: Metres, from: usize) -> usize {
        let is_there = |truth: &Truth| truth.position.distance_m(HOME.place(place)) < 8.0;
        from + self.ticks[from..].iter().position(is_there).expect("the car goes there")
    }

    fn go(mut self, through: &[Metres], cruise_mps: f64, is_reverse: bool) -> Self {
        let path = route(&[&[self.at], through].concat());
        let (mut drive, start) = (SimulatedDrive::new(path, cruise_mps), self.now());
        while !drive.has_arrived() {
            let fix = drive.fix_at(time_of(self.now() - start));
            let (course_deg, speed_mps) = fix.course_deg.zip(fix.speed_mps).expect("it has both");
            self.ticks.push(Truth {
                position: fix.position,
                facing_deg: if is_reverse { course_deg + 180.0 } else { course_deg },
                speed_mps: if is_reverse { -speed_mps } else { speed_mps },
            });
        }
        self.at = through[through.len() - 1];
        self
    }
}
