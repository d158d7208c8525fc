//! Pictures spread along the route, for a machine with no screen. It does not wait in between.

use std::time::Duration;

use super::presenter::DrawMode;
use super::session::Session;
use super::shots::Shots;
use crate::cli::error::Error;
use crate::cli::output;

const PICTURES: u32 = 8;
const STEP: Duration = Duration::from_millis(200);

/// Returns the report.
pub fn run(mut session: Session, mut shots: Shots) -> Result<String, Error> {
    let scene = session.scene;
    let count = if scene.route.is_some() { PICTURES } else { 1 };
    let length_m = scene.route.as_ref().map_or(0.0, |route| route.length_m());
    let mut now = Duration::ZERO;
    session.is_stepped = true;
    for number in 0..count {
        let stop_m = length_m * f64::from(number) / f64::from(count);
        loop {
            session.tick(now, DrawMode::Nothing)?;
            let progress = session.drive.guidance().progress;
            if session.have_positions_ended() || progress.is_none_or(|at| at.along_m >= stop_m) {
                break;
            }
            now += STEP;
        }
        let picture = session.capture(now, DrawMode::Everything)?;
        session.presenter.meter.unmeasured(|| shots.save(&scene.outputs, &picture))?;
    }
    output::print(&shots.summary())?;
    session.finish()
}
