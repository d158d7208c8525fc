//! Which way the vehicle points, which is not always the way that it goes.
//!
//! A receiver gives only the course. A car turns as it rolls, so a course that it could have
//! steered to is followed. Any other is in doubt until the car has gone a few metres that way. It
//! is then reversing if it had stopped and now goes slowly backwards, and has turned if not.

use glam::DVec2;

use super::reading::{angle_deg, direction, heading_deg};
use crate::navigation::route::turn_deg;

/// Nobody reverses faster or further than this.
const FASTEST_REVERSE_MPS: f64 = 5.5;
const LONGEST_REVERSE_M: f64 = 60.0;
/// Below this speed the car may change gear between two fixes, and its course is rough.
const SLOW_MPS: f64 = 3.0;
/// The course may change by the first angle through noise, and by the second for each metre.
const NOISE_DEG: f64 = 15.0;
const STEERING_DEG_PER_M: f64 = 12.0;
/// How far behind the car must go to be reversing: after a stop, and with none seen.
const BEHIND_DEG: f64 = 120.0;
const STRAIGHT_BEHIND_DEG: f64 = 155.0;

/// The motion from one fix to the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stride {
    /// The distance by the speed, and the step between the two positions.
    pub metres: f64,
    pub moved_m: DVec2,
    pub speed_mps: f64,
    pub course: Option<Course>,
}

/// A direction of travel, by what it was taken from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Course {
    Reported(f64),
    /// The filtered velocity, which is too rough at low speed.
    Velocity(f64),
    /// The line between two positions that are well apart.
    Chord(f64),
}

impl Course {
    fn deg(self) -> f64 {
        let (Self::Reported(deg) | Self::Velocity(deg) | Self::Chord(deg)) = self;
        deg
    }
}

/// The least speed since the last course that was believed.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Pace {
    Stood,
    Slowed,
    Rolling,
}

/// Consecutive fixes that say the same.
#[derive(Clone, Copy, Debug, Default)]
struct Evidence {
    fixes: u32,
    /// The travel that their speeds and courses claim, and what their positions show.
    claimed_m: DVec2,
    moved_m: DVec2,
}

impl Evidence {
    fn add(&mut self, claimed_m: DVec2, moved_m: DVec2) {
        self.fixes = self.fixes.saturating_add(1);
        self.claimed_m += claimed_m;
        self.moved_m += moved_m;
    }

    fn is_enough(&self, course: Course) -> bool {
        let min_m = match course {
            Course::Reported(_) => 5.0,
            Course::Velocity(_) => 15.0,
            Course::Chord(_) => return true,
        };
        let is_borne_out = self.moved_m.dot(self.claimed_m) > 0.5 * self.claimed_m.length_squared();
        let claimed_m = self.claimed_m.length();
        self.fixes >= 2 && claimed_m >= min_m && (is_borne_out || claimed_m >= 4.0 * min_m)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Facing {
    /// Clockwise from north.
    pub deg: Option<f64>,
    pub is_reversing: bool,
    /// Whether the car has gone too fast or too far for its first motion to have been backwards.
    pub is_certain: bool,
    /// Whether the last fix had a course that was believed.
    pub is_current: bool,
    pace: Pace,
    /// The distance since the last change of gear, and since the last course.
    in_gear_m: f64,
    since_course_m: f64,
    /// The fixes whose course is in doubt, and those that are too fast for reverse.
    doubted: Evidence,
    fast: Evidence,
}

impl Facing {
    pub fn new(course_deg: Option<f64>, speed_mps: f64) -> Self {
        Self {
            deg: course_deg,
            is_reversing: false,
            is_certain: course_deg.is_some() && speed_mps > FASTEST_REVERSE_MPS,
            is_current: course_deg.is_some(),
            pace: if course_deg.is_some() { Pace::Rolling } else { Pace::Stood },
            in_gear_m: 0.0,
            since_course_m: 0.0,
            doubted: Evidence::default(),
            fast: Evidence::default(),
        }
    }

    /// Whether travel against a road's direction may be no more than reversing, or a stray fix.
    pub fn may_be_reversing(&self) -> bool {
        let is_in_doubt = self.doubted.fixes > 0 || (!self.is_current && self.pace < Pace::Rolling);
        self.is_reversing || !self.is_certain || is_in_doubt
    }

    /// 1 in a forward gear and -1 in reverse. `None` from a stop until that is known.
    pub fn gear(&self) -> Option<f64> {
        (self.pace > Pace::Stood).then_some(if self.is_reversing { -1.0 } else { 1.0 })
    }

    pub fn stand(&mut self) {
        self.pace = Pace::Stood;
        self.is_current = false;
        self.since_course_m = 0.0;
        self.doubted = Evidence::default();
        self.fast = Evidence::default();
    }

    pub fn take(&mut self, stride: Stride) {
        self.is_current = false;
        self.in_gear_m += stride.metres;
        self.since_course_m += stride.metres;
        if stride.speed_mps < SLOW_MPS && self.pace > Pace::Slowed {
            self.pace = Pace::Slowed;
        }
        let is_fast = stride.speed_mps > FASTEST_REVERSE_MPS;
        if !is_fast {
            self.fast = Evidence::default();
        }
        let Some(course) = stride.course else { return };
        self.weigh(course, &stride);
        if is_fast {
            self.fast.add(direction(course.deg()) * stride.metres, stride.moved_m);
        }
        let is_driving =
            self.in_gear_m > LONGEST_REVERSE_M || is_fast && self.fast.is_enough(course);
        if is_driving && self.is_current {
            if self.is_reversing {
                self.deg = Some(course.deg());
            }
            self.is_reversing = false;
            self.is_certain = true;
        }
    }

    fn weigh(&mut self, course: Course, stride: &Stride) {
        let metres = std::mem::take(&mut self.since_course_m);
        let travel = direction(course.deg());
        let steered = self.deg.zip(self.gear()).and_then(|(deg, gear)| {
            let turn_deg = turn_deg(direction(deg) * gear, travel);
            let widest_deg = if self.pace == Pace::Rolling { 180.0 } else { BEHIND_DEG };
            let max_deg = (NOISE_DEG + STEERING_DEG_PER_M * metres).min(widest_deg);
            let share = self.trust(course, metres, stride.speed_mps);
            (turn_deg.abs() <= max_deg).then_some(deg + share * turn_deg)
        });
        if let Some(deg) = steered {
            self.deg = Some(deg.rem_euclid(360.0));
        } else {
            self.doubted.add(travel * metres, stride.moved_m);
            if !self.doubted.is_enough(course) {
                return;
            }
            self.choose_gear(course, metres, stride.speed_mps);
        }
        self.is_current = true;
        self.doubted = Evidence::default();
        self.pace = if stride.speed_mps < SLOW_MPS { Pace::Slowed } else { Pace::Rolling };
    }

    /// The share of a change of course that is taken for a turn. Slow courses are averaged.
    fn trust(&self, course: Course, metres: f64, speed_mps: f64) -> f64 {
        let averaged_m = match course {
            Course::Reported(_) if self.is_reversing => 5.0,
            Course::Reported(_) if speed_mps < SLOW_MPS => 3.0,
            Course::Velocity(_) | Course::Chord(_) if self.is_reversing => 60.0,
            _ => return 1.0,
        };
        1.0 - (-metres / averaged_m).exp()
    }

    /// Settles what the doubted courses were: reversing, or driving off in a new direction.
    fn choose_gear(&mut self, course: Course, metres: f64, speed_mps: f64) {
        let behind_deg = match (self.pace, course) {
            (Pace::Stood, _) => BEHIND_DEG,
            _ if self.is_reversing => 90.0,
            (Pace::Slowed, Course::Reported(_)) => STRAIGHT_BEHIND_DEG,
            (Pace::Slowed, _) => BEHIND_DEG,
            (Pace::Rolling, _) => f64::INFINITY,
        };
        let travel = self.doubted.claimed_m;
        let is_behind = |&deg: &f64| angle_deg(direction(deg), travel) > behind_deg;
        let backing_deg = self.deg.filter(is_behind);
        if backing_deg.is_some() != self.is_reversing {
            self.is_reversing = backing_deg.is_some();
            self.in_gear_m = travel.length();
        }
        let steered =
            |deg| deg + self.trust(course, metres, speed_mps) * turn_deg(direction(deg), -travel);
        let forward_deg = if speed_mps < SLOW_MPS { heading_deg(travel) } else { course.deg() };
        self.deg = Some(backing_deg.map_or(forward_deg, steered).rem_euclid(360.0));
    }

    /// Takes a hint from the road that the car is on, where its own motion leaves room for one: a
    /// car is likelier to point along its route than to reverse along it.
    pub fn align_with(&mut self, road: DVec2) {
        let travel = self.deg.zip(self.gear()).map(|(deg, gear)| direction(deg) * gear);
        let is_onward = travel.is_some_and(|travel| travel.dot(road) > 0.0);
        if !self.is_certain || self.is_reversing && is_onward {
            self.is_reversing = travel.is_some_and(|it| angle_deg(it, road) > BEHIND_DEG);
            self.deg = Some(heading_deg(road));
        }
    }
}
