//! Synchronises the receiver's clock with the host's.
//!
//! A fix's own time says how long after the last one it was taken, and its arrival says roughly
//! when that was for the host. Either clock may step, by any amount and either way.

use std::time::{Duration, SystemTime};

use super::measurement::Measurement;
use crate::geo::LonLat;
use crate::navigation::gnss::Fix;
use crate::navigation::guidance::geometry::offset_m;

const DEFAULT_ERROR_M: f64 = 4.0;
const MAX_SPEED_MPS: f64 = 150.0;
/// A fix that seems later than this shows at once that one of the two clocks has stepped.
const MAX_DELAY_S: f64 = 5.0;
/// A fix that is less late than this is prompt.
const PROMPT_S: f64 = 0.15;
/// A clock step of this size has put the vehicle in the wrong place, so the marker may jump.
const LARGE_STEP_S: f64 = 1.0;
/// The share of each interval by which the receiver's clock may run slow against the host's.
const MAX_DRIFT: f64 = 0.005;

/// The host's clock, run at the speed of a replay. It never goes back.
#[derive(Clone, Debug)]
pub(crate) struct Clock {
    pub now_s: f64,
    pub speed: f64,
    host: Duration,
    /// While the host's clock is behind `host`, the earliest time that it has given.
    behind_since: Option<Duration>,
}

impl Default for Clock {
    fn default() -> Self {
        Self { now_s: 0.0, speed: 1.0, host: Duration::ZERO, behind_since: None }
    }
}

impl Clock {
    pub fn advance_to(&mut self, host: Duration) {
        /// A clock that runs on for this long from an earlier time has been set back.
        const SET_BACK: Duration = Duration::from_secs(1);
        if host < self.host {
            let since = self.behind_since.map_or(host, |since| since.min(host));
            self.behind_since = Some(since);
            if host - since < SET_BACK {
                return;
            }
            self.host = since;
        }
        self.now_s += (host - self.host).as_secs_f64() * self.speed;
        self.host = host;
        self.behind_since = None;
    }
}

/// A time that a fix gave, paired with the same instant on another clock.
#[derive(Clone, Copy, Debug)]
struct Timestamp {
    time: SystemTime,
    seconds: f64,
}

/// What a fix's time says of its place among the others.
enum Order {
    /// Its [`Measurement::epoch_s`].
    Epoch(f64),
    Unknown,
    /// The receiver's clock has been set back.
    SetBack,
    /// A newer fix has already arrived.
    Overtaken,
}

/// A run of fixes that were all late.
#[derive(Clone, Copy, Debug)]
struct LateRun {
    /// When the first of them arrived.
    since_s: f64,
    /// The smallest delay among them.
    min_s: f64,
}

/// Removes the delays of delivery from fixes. It is a minimum-delay filter: the promptest recent
/// fix is taken to have had no delay.
#[derive(Clone, Debug, Default)]
pub(crate) struct ClockSync {
    last: Option<Measurement>,
    last_arrival_s: f64,
    /// The last time that a fix gave, with the [`Measurement::epoch_s`] of the first fix to give
    /// it.
    stamp: Option<Timestamp>,
    /// The last fix's time and arrival, if that time was before the stamp's.
    early: Option<Timestamp>,
    late_run: Option<LateRun>,
    /// When a large step was last found.
    stepped_s: Option<f64>,
    /// The mean time between fixes.
    interval_s: Option<f64>,
}

impl ClockSync {
    /// `None` for a fix with an invalid position, or one that a newer fix has overtaken.
    pub fn read(&mut self, fix: &Fix, now_s: f64) -> Option<Measurement> {
        /// A backlog looks like a step at first. All of it comes within this time.
        const BACKLOG_S: f64 = 0.5;

        let LonLat { lon, lat } = fix.position;
        if !(lon.abs() <= 180.0 && lat.abs() <= 90.0) || (lon == 0.0 && lat == 0.0) {
            return None;
        }
        let stamped_s = match self.order(fix.time, now_s) {
            Order::Epoch(epoch_s) => Some(epoch_s),
            Order::Unknown => None,
            Order::SetBack => {
                self.stamp = None;
                None
            }
            Order::Overtaken => return None,
        };
        let accuracy_m = fix.accuracy_m.filter(|metres| metres.is_finite());
        let mut measurement = Measurement {
            world: fix.position.to_world(),
            error_m: accuracy_m.map_or(DEFAULT_ERROR_M, |metres| metres.clamp(2.0, 100.0)),
            speed_mps: fix.speed_mps.filter(|mps| (0.0..MAX_SPEED_MPS).contains(mps)),
            course_deg: fix.course_deg.filter(|deg| deg.is_finite()),
            at_s: now_s,
            epoch_s: 0.0,
            time_error_s: 0.0,
            follows_clock_step: false,
        };
        if let Some(last) = self.last {
            self.place_in_time(&mut measurement, &last, stamped_s, now_s);
        }
        measurement.follows_clock_step =
            self.stepped_s.is_some_and(|at_s| now_s - at_s < BACKLOG_S);
        if let Some(time) = fix.time.filter(|&time| self.stamp.is_none_or(|it| it.time != time)) {
            self.stamp = Some(Timestamp { time, seconds: measurement.epoch_s });
        }
        self.last_arrival_s = now_s;
        self.last = Some(measurement);
        self.last
    }

    fn order(&mut self, time: Option<SystemTime>, now_s: f64) -> Order {
        let Some((time, stamp)) = time.zip(self.stamp) else { return Order::Unknown };
        let early = self.early;
        self.early = (time < stamp.time).then_some(Timestamp { time, seconds: now_s });
        match early.map(|early| (time.duration_since(early.time), now_s - early.seconds)) {
            // Times that keep going back are those of a reversed track, and say nothing of order.
            Some((Err(_), _)) => return Order::Unknown,
            // Times that go on at the host's pace from an early one were not merely held up.
            Some((Ok(since), waited_s)) if is_about(waited_s, since.as_secs_f64()) => {
                self.early = None;
                return Order::SetBack;
            }
            _ => {}
        }
        match time.duration_since(stamp.time) {
            Ok(since) if !since.is_zero() => Order::Epoch(stamp.seconds + since.as_secs_f64()),
            Err(by) if by.duration().as_secs_f64() < MAX_DELAY_S => Order::Overtaken,
            _ => Order::Unknown,
        }
    }

    /// Gives a measurement its times, from those of the one before.
    fn place_in_time(
        &mut self,
        measurement: &mut Measurement,
        last: &Measurement,
        stamped_s: Option<f64>,
        now_s: f64,
    ) {
        let waited_s = now_s - self.last_arrival_s;
        let stamped_step_s = stamped_s
            .map(|epoch_s| (epoch_s - last.epoch_s).max(0.0))
            .filter(|&step_s| !self.has_receiver_stepped(measurement, last, step_s, waited_s));
        let step_s = stamped_step_s.unwrap_or(waited_s);
        measurement.epoch_s = last.epoch_s + step_s;
        if stamped_step_s.is_some() {
            let due_s = (last.at_s + step_s * (1.0 + MAX_DRIFT)).min(now_s);
            measurement.at_s = due_s + self.clock_step_s(now_s - due_s, now_s);
        } else {
            measurement.time_error_s =
                self.interval_s.map_or(0.0, |usual_s| (waited_s - usual_s).abs());
            self.late_run = None;
        }
        let usual_s = self.interval_s.unwrap_or(step_s.min(MAX_DELAY_S));
        self.interval_s = Some(usual_s + 0.1 * (step_s.min(usual_s + 2.0) - usual_s));
    }

    /// Whether a fix arrived when expected, but with a time that contradicts the distance moved.
    fn has_receiver_stepped(
        &self,
        measurement: &Measurement,
        last: &Measurement,
        step_s: f64,
        waited_s: f64,
    ) -> bool {
        const FAST_CAR_MPS: f64 = 45.0;
        let Some(usual_s) = self.interval_s else { return false };
        if !is_about(waited_s, usual_s) || (step_s - waited_s).abs() < 0.5 * usual_s.max(1.0) {
            return false;
        }
        let moved_m = offset_m(last.world, measurement.world).length();
        match last.speed_mps.zip(measurement.speed_mps).map(|(from, to)| from.midpoint(to)) {
            Some(mps) => (moved_m - mps * waited_s).abs() < (moved_m - mps * step_s).abs(),
            None => moved_m < FAST_CAR_MPS * waited_s + 2.0 * measurement.error_m,
        }
    }

    /// How much of a fix's delay is a step between the clocks. Delays come and go; a step lasts.
    fn clock_step_s(&mut self, delay_s: f64, now_s: f64) -> f64 {
        /// How long a large step and a small one must last to be believed.
        const LARGE_LASTS_S: f64 = 1.9;
        const SMALL_LASTS_S: f64 = 5.9;

        let run = self.late_run.take();
        if delay_s < PROMPT_S {
            return 0.0;
        }
        let mut run = run.unwrap_or(LateRun { since_s: now_s, min_s: delay_s });
        run.min_s = run.min_s.min(delay_s);
        let lasts_s = if run.min_s >= LARGE_STEP_S { LARGE_LASTS_S } else { SMALL_LASTS_S };
        let step_s = if delay_s >= MAX_DELAY_S {
            delay_s
        } else if now_s - run.since_s >= lasts_s {
            run.min_s
        } else {
            self.late_run = Some(run);
            0.0
        };
        if step_s >= LARGE_STEP_S {
            self.stepped_s = Some(now_s);
        }
        step_s
    }

    /// How long a fix stays live: long enough to miss one, and to have the next one late.
    pub fn live_s(&self) -> f64 {
        (1.5 * self.interval_s.unwrap_or(1.0) + 1.0).clamp(2.5, 8.0)
    }

    /// The receiver's time at `now_s`.
    pub fn time(&self, now_s: f64) -> Option<SystemTime> {
        let (stamp, last) = self.stamp.zip(self.last)?;
        let since_s = last.epoch_s - stamp.seconds + now_s - last.at_s;
        stamp.time.checked_add(Duration::try_from_secs_f64(since_s).ok()?)
    }
}

fn is_about(seconds: f64, expected_s: f64) -> bool {
    (seconds - expected_s).abs() < 0.5 * expected_s
}
