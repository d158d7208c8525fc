//! A fix, checked and placed in time.

use glam::DVec2;

use crate::navigation::guidance::geometry::direction;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Measurement {
    pub world: DVec2,
    /// The standard deviation of the position.
    pub error_m: f64,
    pub speed_mps: Option<f64>,
    pub course_deg: Option<f64>,
    /// When it was true, on the host's clock.
    pub at_s: f64,
    /// When it was true, on a clock that adds up the receiver's intervals. Delays in delivery do
    /// not disturb this one.
    pub epoch_s: f64,
    /// How wrong `epoch_s` may be. It is zero for a fix with a time.
    pub time_error_s: f64,
    /// Whether the clocks have just been found to have stepped, so that what is shown is wrong.
    pub follows_clock_step: bool,
}

impl Measurement {
    /// In m/s, east and south.
    pub fn velocity(&self) -> Option<DVec2> {
        self.speed_mps.zip(self.course_deg).map(|(mps, deg)| direction(deg) * mps)
    }
}
