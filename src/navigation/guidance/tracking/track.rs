//! Filters fixes in the plane, and detects outliers and standstills.

use glam::DVec2;

use super::heading::{Course, FixStep, HeadingEstimator};
use super::measurement::Measurement;
use crate::geo::metres_per_world_unit;
use crate::navigation::guidance::geometry::{direction, heading_deg, offset_m};
use crate::navigation::guidance::kalman::AxisFilter;
use crate::navigation::guidance::smoothing::dead_reckon;
use crate::navigation::route::{nearest_copy, turn_deg};

/// Hysteresis: the vehicle stops below the first speed, and moves again above the second.
const STOP_MPS: f64 = 0.6;
const START_MPS: f64 = 1.3;
/// Below these speeds a reported course, and one that is taken from positions, are noise.
const COURSE_MPS: f64 = 1.5;
const DERIVED_COURSE_MPS: f64 = 3.0;
/// Fixes wander this far round a vehicle that stands.
const WANDER_M: f64 = 12.0;
/// Without a speed, the vehicle has stopped once its fixes have stayed together this long.
const SETTLE_S: f64 = 3.5;
/// After a longer gap the old estimate says nothing about the new.
pub(crate) const STALE_S: f64 = 6.0;

/// A position and a velocity in the plane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlaneMotion {
    pub world: DVec2,
    /// East and south.
    pub velocity_mps: DVec2,
}

/// The latest fixes that lie close together. Without a speed, they are what shows a standstill.
#[derive(Clone, Copy, Debug)]
struct Cluster {
    /// The mean of their world positions.
    centre: DVec2,
    count: f64,
    /// The epoch of the first of them.
    since_s: f64,
}

impl Cluster {
    fn new(world: DVec2, epoch_s: f64) -> Self {
        Self { centre: world, count: 1.0, since_s: epoch_s }
    }

    fn add(&mut self, world: DVec2) {
        self.count += 1.0;
        self.centre = self.centre.lerp(world, 1.0 / self.count);
    }
}

/// The estimate of the vehicle's motion as of the last measurement.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    /// The last measurement that was taken in.
    pub last: Measurement,
    /// The filtered position at that time. The two filters count from it, east and south.
    pub world: DVec2,
    axes: [AxisFilter; 2],
    /// The direction of travel, if the last measurement shows one.
    pub course_deg: Option<f64>,
    pub heading: HeadingEstimator,
    turn_deg_per_s: f64,
    /// Where the vehicle was when it last stood or had a course.
    chord_from: DVec2,
    /// A moving average of the speed.
    pub cruise_mps: f64,
    /// Where the vehicle is held, while it stands.
    standstill: Option<DVec2>,
    cluster: Cluster,
}

impl Track {
    /// The time constant of [`Self::cruise_mps`].
    pub const CRUISE_S: f64 = 20.0;

    pub fn new(measurement: Measurement) -> Self {
        let velocity = measurement.velocity();
        let speed_mps = measurement.speed_mps.unwrap_or(0.0);
        let course_deg = measurement.course_deg.filter(|_| speed_mps >= COURSE_MPS);
        Self {
            last: measurement,
            world: measurement.world,
            axes: [0, 1]
                .map(|axis| AxisFilter::new(0.0, measurement.error_m, velocity.map(|v| v[axis]))),
            course_deg,
            heading: HeadingEstimator::new(course_deg, speed_mps),
            turn_deg_per_s: 0.0,
            chord_from: measurement.world,
            cruise_mps: speed_mps,
            standstill: (speed_mps < START_MPS).then_some(measurement.world),
            cluster: Cluster::new(measurement.world, measurement.epoch_s),
        }
    }

    pub fn is_standing(&self) -> bool {
        self.standstill.is_some()
    }

    /// Where the vehicle was at the last measurement.
    pub fn position(&self) -> DVec2 {
        self.standstill.unwrap_or(self.world)
    }

    pub fn speed_mps(&self) -> f64 {
        let moving_mps = self.last.speed_mps.unwrap_or(self.velocity().length());
        if self.is_standing() { 0.0 } else { moving_mps }
    }

    /// The reported speed along a road, which is negative backwards. `None` if either is unknown.
    pub fn speed_along_mps(&self, road: DVec2) -> Option<f64> {
        let speed_mps = self.last.speed_mps.map(|_| self.speed_mps())?;
        if self.is_standing() || !self.heading.may_be_reversing() {
            return Some(speed_mps);
        }
        let by_course = self.last.course_deg.map(|deg| direction(deg).dot(road).signum());
        by_course.or(self.heading.gear()).map(|sign| sign * speed_mps)
    }

    pub fn velocity(&self) -> DVec2 {
        self.axes.map(|axis| axis.speed_mps).into()
    }

    /// Whether a car could have got to the measurement. This is the filter's validation gate.
    pub fn can_reach(&self, measurement: &Measurement) -> bool {
        const SLACK_M: f64 = 15.0;
        const DEVIATIONS: f64 = 4.0;
        let axes = self.axes.map(|axis| axis.predicted(measurement.epoch_s - self.last.epoch_s));
        let spread_m = (axes[0].variance + measurement.error_m.powi(2)).sqrt();
        let timing_error_m =
            self.speed_mps() * measurement.time_error_s.max(self.last.time_error_s);
        offset_m(self.world, measurement.world).distance(axes.map(|axis| axis.at_m).into())
            < SLACK_M + DEVIATIONS * spread_m + timing_error_m
    }

    pub fn update(&mut self, mut measurement: Measurement) {
        let seconds = measurement.epoch_s - self.last.epoch_s;
        measurement.world = nearest_copy(measurement.world, self.world);
        if seconds > STALE_S {
            return self.restart(measurement);
        }
        if self.is_velocity_outlier(&measurement, seconds) {
            measurement.speed_mps = None;
            measurement.course_deg = None;
        }
        self.filter(&measurement, seconds);
        let moved_m = offset_m(self.last.world, measurement.world);
        self.last = measurement;
        self.detect_standstill();

        let speed_mps = self.speed_mps();
        let derived = (speed_mps >= DERIVED_COURSE_MPS).then(|| heading_deg(self.velocity()));
        // Without a speed, only the positions can tell a course from that of a vehicle at rest.
        let is_moving_along = |&deg: &f64| match measurement.speed_mps {
            Some(_) => speed_mps >= COURSE_MPS,
            None => self.velocity().dot(direction(deg)) >= DERIVED_COURSE_MPS,
        };
        let reported = measurement.course_deg.filter(is_moving_along);
        self.course_deg = reported.or(derived);
        self.turn_deg_per_s = 0.0;
        if let Some(standstill) = self.standstill {
            self.chord_from = standstill;
            self.heading.note_standstill();
            return;
        }
        self.cruise_mps += (speed_mps - self.cruise_mps) * seconds / Self::CRUISE_S;

        let before_deg = self.heading.deg.filter(|_| self.heading.has_accepted_course);
        let course = reported.map(Course::Reported).or_else(|| self.derived_course());
        if course.is_some() {
            self.chord_from = self.world;
        }
        self.heading.update(FixStep { metres: speed_mps * seconds, moved_m, speed_mps, course });
        if let Some((from, to)) = before_deg.zip(self.heading.deg).filter(|_| reported.is_some()) {
            // Dividing by no less than a second keeps a fast receiver's noise out of it.
            self.turn_deg_per_s = turn_deg(direction(from), direction(to)) / seconds.max(1.0);
        }
    }

    /// After a gap, only a vehicle that has stayed where it stood keeps its place and its heading.
    fn restart(&mut self, measurement: Measurement) {
        let mut fresh = Self { cruise_mps: self.cruise_mps, ..Self::new(measurement) };
        let has_stayed = |&at: &DVec2| offset_m(at, measurement.world).length() < WANDER_M;
        if let Some(standstill) = self.standstill.filter(has_stayed) {
            fresh.standstill = fresh.standstill.and(Some(standstill));
            fresh.heading = self.heading.clone();
        }
        *self = fresh;
    }

    /// The course by positions alone. The slower the vehicle, the longer that takes to show.
    fn derived_course(&self) -> Option<Course> {
        const STEADY_MPS: f64 = 6.0;
        const CHORD_M: f64 = 12.0;
        if self.speed_mps() >= STEADY_MPS && self.velocity().length() >= DERIVED_COURSE_MPS {
            return Some(Course::Velocity(heading_deg(self.velocity())));
        }
        let chord_m = offset_m(self.chord_from, self.world);
        let is_long = chord_m.length() >= CHORD_M.max(3.0 * self.last.error_m);
        is_long.then(|| Course::Chord(heading_deg(chord_m)))
    }

    /// Whether the reported velocity has changed faster than tyres allow.
    fn is_velocity_outlier(&self, measurement: &Measurement, seconds: f64) -> bool {
        const GRIP_MPS2: f64 = 9.0;
        const SLACK_MPS: f64 = 3.0;
        let max_mps = SLACK_MPS + GRIP_MPS2 * (seconds + measurement.time_error_s);
        let both = self.last.velocity().zip(measurement.velocity());
        both.is_some_and(|(before, after)| before.distance(after) > max_mps)
    }

    fn filter(&mut self, measurement: &Measurement, seconds: f64) {
        let measured_m = offset_m(self.world, measurement.world);
        let is_still = matches!(measurement.speed_mps, Some(..STOP_MPS));
        let velocity = measurement.velocity().or(is_still.then_some(DVec2::ZERO));
        let timing_error_m = self.speed_mps() * measurement.time_error_s;
        for (index, axis) in self.axes.iter_mut().enumerate() {
            *axis = axis.predicted(seconds);
            axis.variance += timing_error_m * timing_error_m;
            if let Some(velocity) = velocity {
                axis.observe_speed(velocity[index]);
            }
            axis.observe_position(measured_m[index], measurement.error_m);
        }
        let moved_m = self.axes.each_mut().map(|axis| std::mem::take(&mut axis.at_m));
        self.world += DVec2::from(moved_m) / metres_per_world_unit(self.world.y);
    }

    fn detect_standstill(&mut self) {
        let Measurement { world, epoch_s, speed_mps, error_m, .. } = self.last;
        let wander_m = WANDER_M.max(2.0 * error_m);
        if offset_m(self.cluster.centre, world).length() < 0.7 * wander_m {
            self.cluster.add(world);
        } else {
            self.cluster = Cluster::new(world, epoch_s);
        }
        let has_strayed = |standstill| offset_m(standstill, self.world).length() > wander_m;
        self.standstill = match (self.standstill, speed_mps) {
            (_, Some(START_MPS..)) => None,
            (Some(standstill), _) if has_strayed(standstill) => None,
            (Some(standstill), _) => Some(standstill),
            (None, Some(speed_mps)) => (speed_mps < STOP_MPS).then_some(self.world),
            (None, None) => {
                let is_slow = self.velocity().length() < 0.5 * DERIVED_COURSE_MPS;
                let has_settled = epoch_s - self.cluster.since_s > SETTLE_S;
                (is_slow && has_settled).then_some(self.cluster.centre)
            }
        };
    }

    /// The dead-reckoned motion at `now_s`. After `live_s` the vehicle rolls to a stop.
    pub fn motion_at(&self, now_s: f64, live_s: f64) -> PlaneMotion {
        const ROLL_S: f64 = 0.7;
        let travel = dead_reckon(now_s - self.last.at_s, self.speed_mps(), live_s, 0.0, ROLL_S);
        let forward = self.velocity().normalize_or_zero();
        let moved = forward * travel.distance_m / metres_per_world_unit(self.world.y);
        PlaneMotion {
            world: self.standstill.unwrap_or(self.world + moved),
            velocity_mps: forward * travel.speed_mps,
        }
    }

    /// The heading at `now_s`, if it is known. A turn is extrapolated for a short time.
    pub fn heading_at(&self, now_s: f64) -> Option<f64> {
        const TURN_GOES_ON_S: f64 = 0.6;
        let turning_s = (now_s - self.last.at_s).min(TURN_GOES_ON_S);
        self.heading.deg.map(|deg| deg + self.turn_deg_per_s * turning_s)
    }
}
