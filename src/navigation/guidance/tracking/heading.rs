//! The heading, which is the way that the vehicle points. The course is the way that it moves.
//!
//! A receiver gives only the course. A car turns as it rolls, so a course that it could have
//! steered to is accepted. Any other is unconfirmed until the car has gone a few metres that way.
//! The car is then reversing if it had stopped and now goes slowly backwards, and has turned if
//! not.

use glam::DVec2;

use crate::navigation::guidance::geometry::{angle_deg, direction, heading_deg};
use crate::navigation::route::turn_deg;

/// Nobody reverses faster or further than this.
const MAX_REVERSE_MPS: f64 = 5.5;
const MAX_REVERSE_M: f64 = 60.0;
/// Below this speed the car may change gear between two fixes, and its course is rough.
const SLOW_MPS: f64 = 3.0;
/// How much the course may change through noise alone.
const NOISE_DEG: f64 = 15.0;
/// How much more it may change for each metre driven.
const STEERING_DEG_PER_M: f64 = 12.0;
/// After a stop, a course this far from the heading means reversing.
const BEHIND_DEG: f64 = 120.0;
/// The same where the car slowed down but was not seen to stop.
const STRAIGHT_BEHIND_DEG: f64 = 155.0;

/// The motion from one fix to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FixStep {
    /// The distance that the speed implies.
    pub metres: f64,
    /// The step between the two positions.
    pub moved_m: DVec2,
    pub speed_mps: f64,
    pub course: Option<Course>,
}

/// A direction of travel, by what it was taken from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Course {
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

/// The slowest that the car has been since the last course that was accepted.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum MinSpeed {
    Standstill,
    Slow,
    Rolling,
}

/// The travel over consecutive fixes that support one conclusion.
#[derive(Clone, Copy, Debug, Default)]
struct CourseEvidence {
    fixes: u32,
    /// The travel that their speeds and courses imply.
    claimed_m: DVec2,
    /// The travel that their positions show.
    moved_m: DVec2,
}

impl CourseEvidence {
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
        let is_confirmed = self.moved_m.dot(self.claimed_m) > 0.5 * self.claimed_m.length_squared();
        let claimed_m = self.claimed_m.length();
        self.fixes >= 2 && claimed_m >= min_m && (is_confirmed || claimed_m >= 4.0 * min_m)
    }
}

/// Estimates the heading and the gear from a sequence of courses.
#[derive(Clone, Debug)]
pub(crate) struct HeadingEstimator {
    /// Clockwise from north.
    pub deg: Option<f64>,
    pub is_reversing: bool,
    /// Whether the car has gone too fast or too far for its first motion to have been backwards.
    pub is_gear_known: bool,
    /// Whether the last fix had a course that was accepted.
    pub has_accepted_course: bool,
    min_speed: MinSpeed,
    /// The distance since the last change of gear.
    in_gear_m: f64,
    /// The distance since the last fix that had a course.
    since_course_m: f64,
    /// The latest fixes whose course the car could not have steered to.
    unconfirmed: CourseEvidence,
    /// The latest fixes that are too fast for reverse.
    fast: CourseEvidence,
}

impl HeadingEstimator {
    pub fn new(course_deg: Option<f64>, speed_mps: f64) -> Self {
        Self {
            deg: course_deg,
            is_reversing: false,
            is_gear_known: course_deg.is_some() && speed_mps > MAX_REVERSE_MPS,
            has_accepted_course: course_deg.is_some(),
            min_speed: if course_deg.is_some() { MinSpeed::Rolling } else { MinSpeed::Standstill },
            in_gear_m: 0.0,
            since_course_m: 0.0,
            unconfirmed: CourseEvidence::default(),
            fast: CourseEvidence::default(),
        }
    }

    /// Whether travel against a road's direction could be reversing or noise, and not a wrong way.
    pub fn may_be_reversing(&self) -> bool {
        let is_in_doubt = self.unconfirmed.fixes > 0
            || (!self.has_accepted_course && self.min_speed < MinSpeed::Rolling);
        self.is_reversing || !self.is_gear_known || is_in_doubt
    }

    /// 1 in a forward gear and -1 in reverse. `None` from a stop until that is known.
    pub fn gear(&self) -> Option<f64> {
        (self.min_speed > MinSpeed::Standstill).then_some(if self.is_reversing {
            -1.0
        } else {
            1.0
        })
    }

    pub fn note_standstill(&mut self) {
        self.min_speed = MinSpeed::Standstill;
        self.has_accepted_course = false;
        self.since_course_m = 0.0;
        self.unconfirmed = CourseEvidence::default();
        self.fast = CourseEvidence::default();
    }

    pub fn update(&mut self, step: FixStep) {
        self.has_accepted_course = false;
        self.in_gear_m += step.metres;
        self.since_course_m += step.metres;
        if step.speed_mps < SLOW_MPS && self.min_speed > MinSpeed::Slow {
            self.min_speed = MinSpeed::Slow;
        }
        let is_fast = step.speed_mps > MAX_REVERSE_MPS;
        if !is_fast {
            self.fast = CourseEvidence::default();
        }
        let Some(course) = step.course else { return };
        self.take_course(course, &step);
        if is_fast {
            self.fast.add(direction(course.deg()) * step.metres, step.moved_m);
        }
        let is_driving = self.in_gear_m > MAX_REVERSE_M || is_fast && self.fast.is_enough(course);
        if is_driving && self.has_accepted_course {
            if self.is_reversing {
                self.deg = Some(course.deg());
            }
            self.is_reversing = false;
            self.is_gear_known = true;
        }
    }

    /// Steers to the course if the car could have, and otherwise gathers evidence for it.
    fn take_course(&mut self, course: Course, step: &FixStep) {
        let metres = std::mem::take(&mut self.since_course_m);
        let travel = direction(course.deg());
        let steered = self.deg.zip(self.gear()).and_then(|(deg, gear)| {
            let turn_deg = turn_deg(direction(deg) * gear, travel);
            let limit_deg = if self.min_speed == MinSpeed::Rolling { 180.0 } else { BEHIND_DEG };
            let max_deg = (NOISE_DEG + STEERING_DEG_PER_M * metres).min(limit_deg);
            let share = self.smoothing_gain(course, metres, step.speed_mps);
            (turn_deg.abs() <= max_deg).then_some(deg + share * turn_deg)
        });
        if let Some(deg) = steered {
            self.deg = Some(deg.rem_euclid(360.0));
        } else {
            self.unconfirmed.add(travel * metres, step.moved_m);
            if !self.unconfirmed.is_enough(course) {
                return;
            }
            self.choose_gear(course, metres, step.speed_mps);
        }
        self.has_accepted_course = true;
        self.unconfirmed = CourseEvidence::default();
        self.min_speed = if step.speed_mps < SLOW_MPS { MinSpeed::Slow } else { MinSpeed::Rolling };
    }

    /// The share of a change of course that goes into the heading. Slow courses are noisy, so they
    /// pass through an exponential moving average over distance.
    fn smoothing_gain(&self, course: Course, metres: f64, speed_mps: f64) -> f64 {
        let averaged_m = match course {
            Course::Reported(_) if self.is_reversing => 5.0,
            Course::Reported(_) if speed_mps < SLOW_MPS => 3.0,
            Course::Velocity(_) | Course::Chord(_) if self.is_reversing => 60.0,
            _ => return 1.0,
        };
        1.0 - (-metres / averaged_m).exp()
    }

    /// Decides what the unconfirmed courses were: reversing, or driving off in a new direction.
    fn choose_gear(&mut self, course: Course, metres: f64, speed_mps: f64) {
        let behind_deg = match (self.min_speed, course) {
            (MinSpeed::Standstill, _) => BEHIND_DEG,
            _ if self.is_reversing => 90.0,
            (MinSpeed::Slow, Course::Reported(_)) => STRAIGHT_BEHIND_DEG,
            (MinSpeed::Slow, _) => BEHIND_DEG,
            (MinSpeed::Rolling, _) => f64::INFINITY,
        };
        let travel = self.unconfirmed.claimed_m;
        let is_behind = |&deg: &f64| angle_deg(direction(deg), travel) > behind_deg;
        let reversing_deg = self.deg.filter(is_behind);
        if reversing_deg.is_some() != self.is_reversing {
            self.is_reversing = reversing_deg.is_some();
            self.in_gear_m = travel.length();
        }
        let steered = |deg| {
            deg + self.smoothing_gain(course, metres, speed_mps) * turn_deg(direction(deg), -travel)
        };
        let forward_deg = if speed_mps < SLOW_MPS { heading_deg(travel) } else { course.deg() };
        self.deg = Some(reversing_deg.map_or(forward_deg, steered).rem_euclid(360.0));
    }

    /// Takes a hint from the road that the car is on, where its own motion leaves room for one: a
    /// car is likelier to point along its route than to reverse along it.
    pub fn align_with(&mut self, road: DVec2) {
        let travel = self.deg.zip(self.gear()).map(|(deg, gear)| direction(deg) * gear);
        let is_onward = travel.is_some_and(|travel| travel.dot(road) > 0.0);
        if !self.is_gear_known || self.is_reversing && is_onward {
            self.is_reversing = travel.is_some_and(|it| angle_deg(it, road) > BEHIND_DEG);
            self.deg = Some(heading_deg(road));
        }
    }
}
