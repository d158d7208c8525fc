//! A drive along a route with no receiver.

use std::time::Duration;

use super::geometry::heading_deg;
use super::status::Vehicle;
use crate::geo::LonLat;
use crate::navigation::gnss::Fix;
use crate::navigation::route::{CORNER_M, Route, turn_deg};

/// The motion is integrated in steps of this length, whatever the frame rate.
const STEP: Duration = Duration::from_millis(10);
const ACCELERATION_MPS2: f64 = 2.0;
const BRAKING_MPS2: f64 = 2.5;
const CORNERING_MPS2: f64 = 3.0;
const CRAWL_MPS: f64 = 1.0;

/// Drives a route as a person would: pulling away, slowing for bends and stopping at the end.
#[derive(Clone, Debug)]
pub struct SimulatedDrive {
    route: Route,
    /// Negative in reverse.
    cruise_mps: f64,
    clock: Duration,
    distance_m: f64,
    /// Never negative.
    speed_mps: f64,
    /// 1 in a forward gear and -1 in reverse.
    gear: f64,
}

impl SimulatedDrive {
    /// A drive that stands at the route's start at time zero.
    pub fn new(route: Route, cruise_mps: f64) -> Self {
        let cruise_mps = if cruise_mps.is_finite() { cruise_mps.max(CRAWL_MPS) } else { CRAWL_MPS };
        Self {
            route,
            cruise_mps,
            clock: Duration::ZERO,
            distance_m: 0.0,
            speed_mps: 0.0,
            gear: 1.0,
        }
    }

    /// From `time` on, the vehicle brakes or accelerates to another cruising speed.
    ///
    /// At 0 it stops. At a negative speed it stops and then reverses, as far as the route's start.
    /// A speed that is not finite counts as 0.
    pub fn set_cruise(&mut self, time: Duration, cruise_mps: f64) {
        self.advance_to(time);
        if self.is_parked() {
            // The time for which it stood is not driven afterwards.
            self.clock = self.clock.max(time);
        }
        self.cruise_mps = if cruise_mps.is_finite() { cruise_mps } else { 0.0 };
    }

    /// The vehicle at `time` after the start. An earlier time than the last leaves it where it is.
    pub fn advance_to(&mut self, time: Duration) -> Vehicle {
        while self.clock + STEP <= time && !self.is_parked() {
            self.step();
        }
        let distance_m = self.distance_after_m(time.saturating_sub(self.clock).min(STEP));
        let pose = self.route.line().pose_at(distance_m);
        Vehicle::new(LonLat::from_world(pose.world), heading_deg(pose.direction))
    }

    /// What a perfect receiver would report at `time`, for [`Navigator`](crate::Navigator).
    ///
    /// Fixes may be taken at any rate, up to one a frame. They have no time of day.
    pub fn fix_at(&mut self, time: Duration) -> Fix {
        let vehicle = self.advance_to(time);
        let backward_deg = (vehicle.heading_deg + 180.0) % 360.0;
        Fix {
            speed_mps: Some(self.speed_mps),
            // A receiver gives the direction of travel, and knows nothing of gears.
            course_deg: Some(if self.gear < 0.0 { backward_deg } else { vehicle.heading_deg }),
            accuracy_m: Some(1.0),
            ..Fix::at(vehicle.position)
        }
    }

    /// Whether the vehicle has reached the route's end.
    pub fn has_arrived(&self) -> bool {
        self.distance_m >= self.route.length_m()
    }

    /// Whether it stands, and will until its cruising speed is changed.
    fn is_parked(&self) -> bool {
        self.speed_mps == 0.0 && (self.cruise_mps == 0.0 || self.room_m(self.cruise_mps) <= 0.0)
    }

    /// How much of the route is left: behind if `sign` is negative, and otherwise ahead.
    fn room_m(&self, sign: f64) -> f64 {
        if sign < 0.0 { self.distance_m } else { self.route.length_m() - self.distance_m }
    }

    fn distance_after_m(&self, time: Duration) -> f64 {
        let moved_m = self.gear * self.speed_mps * time.as_secs_f64();
        (self.distance_m + moved_m).clamp(0.0, self.route.length_m())
    }

    fn step(&mut self) {
        let step_s = STEP.as_secs_f64();
        self.clock += STEP;
        if self.speed_mps == 0.0 {
            self.gear = self.cruise_mps.signum();
        }
        self.distance_m = self.distance_after_m(STEP);
        let slowest_mps = (self.speed_mps - BRAKING_MPS2 * step_s).max(0.0);
        let fastest_mps = self.speed_mps + ACCELERATION_MPS2 * step_s;
        let wanted_mps = (self.gear * self.cruise_mps).clamp(slowest_mps, fastest_mps);
        self.speed_mps = wanted_mps.min(self.safe_speed_mps());
    }

    /// The speed from which braking still makes every bend on its way, and the end of the route.
    fn safe_speed_mps(&self) -> f64 {
        let room_m = self.room_m(self.gear);
        if room_m <= 0.0 {
            return 0.0;
        }
        let braking_from =
            |mps: f64, ahead_m: f64| (mps * mps + 2.0 * BRAKING_MPS2 * ahead_m).sqrt();
        let lookahead_m = self.speed_mps.powi(2) / (2.0 * BRAKING_MPS2) + 2.0 * CORNER_M;
        let furthest_m = self.distance_m + self.gear * lookahead_m;
        // Bends are judged at fixed marks, so that the limit does not ripple as the car moves.
        let mark_at = |at_m: f64| (at_m / CORNER_M) as u64;
        let marks =
            mark_at(self.distance_m.min(furthest_m))..mark_at(self.distance_m.max(furthest_m));
        let bends = marks.map(|mark| mark as f64 * CORNER_M).map(|at_m| {
            let run = |from_m| self.route.line().run(from_m, from_m + 2.0 * CORNER_M);
            let bend = turn_deg(run(at_m - 2.0 * CORNER_M), run(at_m)).abs().to_radians();
            let radius_m = 2.0 * CORNER_M / bend.max(1e-6);
            let ahead_m = (self.gear * (at_m - self.distance_m)).max(0.0);
            braking_from((CORNERING_MPS2 * radius_m).sqrt(), ahead_m)
        });
        bends.fold(braking_from(CRAWL_MPS, room_m), f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn round_a_corner() -> SimulatedDrive {
        let points =
            [(25.0, 60.0), (25.0, 60.003), (25.006, 60.003)].map(|(x, y)| LonLat::new(x, y));
        SimulatedDrive::new(Route::from_points(points).unwrap(), 14.0)
    }

    #[test]
    fn it_slows_for_the_corner_never_jumps_and_arrives() {
        let mut drive = round_a_corner();
        let poses = Vec::from_iter(
            (0..900).map(|tenth| drive.advance_to(Duration::from_millis(100 * tenth))),
        );
        let speeds =
            poses.windows(2).map(|pair| pair[0].position.distance_m(pair[1].position) * 10.0);
        let speeds = Vec::from_iter(speeds);
        let in_the_corner = poses.iter().position(|pose| pose.heading_deg > 45.0).unwrap();
        assert!((13.9..14.1).contains(&speeds.iter().copied().fold(0.0, f64::max)));
        assert!(speeds[in_the_corner] < 7.0);
        assert!(drive.has_arrived());
        assert!(poses[899].position.distance_m(drive.route.end()) < 1.0);
    }

    #[test]
    fn it_slows_stops_reverses_and_goes_on_without_a_jolt() {
        let (mut drive, mut now) = (round_a_corner(), Duration::ZERO);
        let mut last = drive.fix_at(now);
        for cruise_mps in [14.0, 5.0, 0.0, -2.0, 0.5, 8.0, -3.0] {
            drive.set_cruise(now, cruise_mps);
            let mut northward_mps = f64::NAN;
            for _ in 0..80 {
                now += Duration::from_millis(100);
                let fix = drive.fix_at(now);
                assert!((fix.speed_mps.unwrap() - last.speed_mps.unwrap()).abs() < 0.26);
                let moved_m = fix.position.distance_m(last.position);
                northward_mps = 10.0 * moved_m.copysign(fix.position.lat - last.position.lat);
                last = fix;
            }
            assert!((northward_mps - cruise_mps).abs() < 0.05, "{northward_mps} for {cruise_mps}");
            assert_eq!(last.speed_mps, Some(cruise_mps.abs()));
            let is_southward = (last.course_deg.unwrap() - 180.0).abs() < 1.0;
            assert_eq!(is_southward, cruise_mps < 0.0);
            assert!(drive.advance_to(now).heading_deg.to_radians().cos() > 0.99);
        }
    }

    #[test]
    fn after_a_long_wait_at_the_end_it_reverses_from_there_to_the_start() {
        let (mut drive, at) = (round_a_corner(), Duration::from_secs);
        drive.set_cruise(at(1000), -5.0);
        let backed_m = drive.advance_to(at(1002)).position.distance_m(drive.route.end());
        assert!((3.0..5.0).contains(&backed_m) && !drive.has_arrived(), "{backed_m}");
        let fix = drive.fix_at(at(2000));
        assert!(fix.position.distance_m(drive.route.start()) < 1.0 && fix.speed_mps == Some(0.0));
    }

    #[test]
    fn the_frame_rate_does_not_change_the_drive() {
        let (mut stepped, time) = (round_a_corner(), Duration::from_secs(30));
        for frame in 0..1800 {
            stepped.advance_to(time * frame / 1800);
        }
        assert_eq!(stepped.advance_to(time), round_a_corner().advance_to(time));
    }
}
