//! Where the fixes alone say that the vehicle is, whatever the route.

use glam::DVec2;

use super::facing::{Course, Facing, Stride};
use super::filter::{Axis, coast};
use super::reading::{Reading, direction, heading_deg, offset_m};
use crate::geo::metres_per_world_unit;
use crate::navigation::route::{near, turn_deg};

/// The vehicle stops below the first speed, and moves again above the second.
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
pub(super) const STALE_S: f64 = 6.0;

#[derive(Clone, Debug)]
pub(super) struct Track {
    /// The last reading that was taken in.
    pub last: Reading,
    /// The estimate at that time. The axes count from it, east and south.
    pub world: DVec2,
    axes: [Axis; 2],
    /// The direction of travel, if the last reading shows one.
    pub heading_deg: Option<f64>,
    pub facing: Facing,
    turn_deg_per_s: f64,
    /// Where the vehicle was when it last stood or had a course.
    chord_from: DVec2,
    /// The mean speed of the last while.
    pub cruise_mps: f64,
    /// Where the vehicle is held, while it stands.
    stand: Option<DVec2>,
    /// The middle of the latest fixes that lie together, their count, and the first one's epoch.
    cluster: (DVec2, f64, f64),
}

impl Track {
    /// The span of [`Self::cruise_mps`].
    pub const CRUISE_S: f64 = 20.0;

    pub fn new(reading: Reading) -> Self {
        let velocity = reading.velocity();
        let speed_mps = reading.speed_mps.unwrap_or(0.0);
        let heading_deg = reading.course_deg.filter(|_| speed_mps >= COURSE_MPS);
        Self {
            last: reading,
            world: reading.world,
            axes: [0, 1].map(|axis| Axis::new(0.0, reading.error_m, velocity.map(|v| v[axis]))),
            heading_deg,
            facing: Facing::new(heading_deg, speed_mps),
            turn_deg_per_s: 0.0,
            chord_from: reading.world,
            cruise_mps: speed_mps,
            stand: (speed_mps < START_MPS).then_some(reading.world),
            cluster: (reading.world, 1.0, reading.epoch_s),
        }
    }

    pub fn is_standing(&self) -> bool {
        self.stand.is_some()
    }

    /// Where the vehicle was at the last reading.
    pub fn position(&self) -> DVec2 {
        self.stand.unwrap_or(self.world)
    }

    pub fn speed_mps(&self) -> f64 {
        let moving_mps = self.last.speed_mps.unwrap_or(self.velocity().length());
        if self.is_standing() { 0.0 } else { moving_mps }
    }

    /// The reported speed along a road, which is negative backwards. `None` if either is unknown.
    pub fn speed_along_mps(&self, road: DVec2) -> Option<f64> {
        let speed_mps = self.last.speed_mps.map(|_| self.speed_mps())?;
        if self.is_standing() || !self.facing.may_be_reversing() {
            return Some(speed_mps);
        }
        let by_course = self.last.course_deg.map(|deg| direction(deg).dot(road).signum());
        by_course.or(self.facing.gear()).map(|sign| sign * speed_mps)
    }

    pub fn velocity(&self) -> DVec2 {
        self.axes.map(|axis| axis.speed_mps).into()
    }

    /// Whether a car could have got to the reading.
    pub fn can_reach(&self, reading: &Reading) -> bool {
        const SLACK_M: f64 = 15.0;
        const DEVIATIONS: f64 = 4.0;
        let axes = self.axes.map(|axis| axis.predicted(reading.epoch_s - self.last.epoch_s));
        let spread_m = (axes[0].variance + reading.error_m.powi(2)).sqrt();
        let doubt_m = self.speed_mps() * reading.doubt_s.max(self.last.doubt_s);
        offset_m(self.world, reading.world).distance(axes.map(|axis| axis.at_m).into())
            < SLACK_M + DEVIATIONS * spread_m + doubt_m
    }

    pub fn take(&mut self, mut reading: Reading) {
        let seconds = reading.epoch_s - self.last.epoch_s;
        reading.world = near(reading.world, self.world);
        if seconds > STALE_S {
            return self.start_again(reading);
        }
        if self.is_glitch(&reading, seconds) {
            (reading.speed_mps, reading.course_deg) = (None, None);
        }
        self.filter(&reading, seconds);
        let moved_m = offset_m(self.last.world, reading.world);
        self.last = reading;
        self.judge_standing();

        let speed_mps = self.speed_mps();
        let derived = (speed_mps >= DERIVED_COURSE_MPS).then(|| heading_deg(self.velocity()));
        // Without a speed, only the positions can tell a course from that of a vehicle at rest.
        let is_moving_along = |&deg: &f64| match reading.speed_mps {
            Some(_) => speed_mps >= COURSE_MPS,
            None => self.velocity().dot(direction(deg)) >= DERIVED_COURSE_MPS,
        };
        let reported = reading.course_deg.filter(is_moving_along);
        self.heading_deg = reported.or(derived);
        self.turn_deg_per_s = 0.0;
        if let Some(stand) = self.stand {
            self.chord_from = stand;
            return self.facing.stand();
        }
        self.cruise_mps += (speed_mps - self.cruise_mps) * seconds / Self::CRUISE_S;

        let before_deg = self.facing.deg.filter(|_| self.facing.is_current);
        let course = reported.map(Course::Reported).or_else(|| self.derived_course());
        if course.is_some() {
            self.chord_from = self.world;
        }
        self.facing.take(Stride { metres: speed_mps * seconds, moved_m, speed_mps, course });
        if let Some((from, to)) = before_deg.zip(self.facing.deg).filter(|_| reported.is_some()) {
            // Dividing by no less than a second keeps a fast receiver's noise out of it.
            self.turn_deg_per_s = turn_deg(direction(from), direction(to)) / seconds.max(1.0);
        }
    }

    /// After a gap, only a vehicle that has stayed where it stood keeps its place and its facing.
    fn start_again(&mut self, reading: Reading) {
        let mut fresh = Self { cruise_mps: self.cruise_mps, ..Self::new(reading) };
        let has_stayed = |&at: &DVec2| offset_m(at, reading.world).length() < WANDER_M;
        if let Some(stand) = self.stand.filter(has_stayed) {
            fresh.stand = fresh.stand.and(Some(stand));
            fresh.facing = self.facing.clone();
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
    fn is_glitch(&self, reading: &Reading, seconds: f64) -> bool {
        const GRIP_MPS2: f64 = 9.0;
        const SLACK_MPS: f64 = 3.0;
        let max_mps = SLACK_MPS + GRIP_MPS2 * (seconds + reading.doubt_s);
        let both = self.last.velocity().zip(reading.velocity());
        both.is_some_and(|(before, after)| before.distance(after) > max_mps)
    }

    fn filter(&mut self, reading: &Reading, seconds: f64) {
        let seen_m = offset_m(self.world, reading.world);
        let is_still = matches!(reading.speed_mps, Some(..STOP_MPS));
        let velocity = reading.velocity().or(is_still.then_some(DVec2::ZERO));
        let doubt_m = self.speed_mps() * reading.doubt_s;
        for (index, axis) in self.axes.iter_mut().enumerate() {
            *axis = axis.predicted(seconds);
            axis.variance += doubt_m * doubt_m;
            if let Some(velocity) = velocity {
                axis.observe_speed(velocity[index]);
            }
            axis.observe_position(seen_m[index], reading.error_m);
        }
        let moved_m = self.axes.each_mut().map(|axis| std::mem::take(&mut axis.at_m));
        self.world += DVec2::from(moved_m) / metres_per_world_unit(self.world.y);
    }

    fn judge_standing(&mut self) {
        let Reading { world, epoch_s, speed_mps, error_m, .. } = self.last;
        let wander_m = WANDER_M.max(2.0 * error_m);
        let (middle, count, since_s) = self.cluster;
        self.cluster = match offset_m(middle, world).length() < 0.7 * wander_m {
            true => (middle.lerp(world, 1.0 / (count + 1.0)), count + 1.0, since_s),
            false => (world, 1.0, epoch_s),
        };
        let has_strayed = |stand| offset_m(stand, self.world).length() > wander_m;
        self.stand = match (self.stand, speed_mps) {
            (_, Some(START_MPS..)) => None,
            (Some(stand), _) if has_strayed(stand) => None,
            (Some(stand), _) => Some(stand),
            (None, Some(speed_mps)) => (speed_mps < STOP_MPS).then_some(self.world),
            (None, None) => {
                let is_slow = self.velocity().length() < 0.5 * DERIVED_COURSE_MPS;
                (is_slow && epoch_s - self.cluster.2 > SETTLE_S).then_some(self.cluster.0)
            }
        };
    }

    /// The position at `now_s` and the velocity in m/s. After `live_s` it rolls to a stop.
    pub fn motion_at(&self, now_s: f64, live_s: f64) -> (DVec2, DVec2) {
        const ROLL_S: f64 = 0.7;
        let (travel_m, speed_mps) =
            coast(now_s - self.last.at_s, self.speed_mps(), live_s, 0.0, ROLL_S);
        let way = self.velocity().normalize_or_zero();
        let moved = way * travel_m / metres_per_world_unit(self.world.y);
        (self.stand.unwrap_or(self.world + moved), way * speed_mps)
    }

    /// The way that it points at `now_s`, if that is known: a turn is taken to go on for a moment.
    pub fn facing_at(&self, now_s: f64) -> Option<f64> {
        const TURN_GOES_ON_S: f64 = 0.6;
        let turning_s = (now_s - self.last.at_s).min(TURN_GOES_ON_S);
        self.facing.deg.map(|deg| deg + self.turn_deg_per_s * turning_s)
    }
}
