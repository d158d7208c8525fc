//! The demo, driven against the clock.

use std::time::{Duration, Instant};

use fogline::{Display, Fog, Route};

use super::{Draw, Session};
use crate::controls;
use crate::error::Error;
use crate::pacing::{FRAME, real_time};
use crate::recording::format::{Outset, Source};
use crate::stage::Stage;

const CRUISE_MPS: f64 = 50.0 / 3.6;

/// A frame that was shown.
#[derive(Clone, Copy)]
pub struct TimedFrame {
    /// From the start of the drive.
    pub at: Duration,
    /// For how long the frame before it stayed on the screen.
    pub interval: Duration,
}

pub struct TimedDrive {
    pub frames: Vec<TimedFrame>,
    /// As `--report` has it.
    pub report: String,
}

/// Drives the demo's route through its fog in real time, for `seconds` or until the user leaves.
/// The clock starts once the first view has loaded.
pub fn timed_demo(
    display: &mut dyn Display,
    mut stage: Stage,
    seconds: f64,
) -> Result<TimedDrive, Error> {
    stage.route = Some(Route::demo());
    stage.fog = Some(Fog::demo()?);
    let outset = Outset { source: Source::Simulation(CRUISE_MPS), ..Outset::default() };
    let mut session = Session::new(display, &stage, outset)?;
    session.tick(Duration::ZERO, Draw::Everything)?;

    let mut frames = Vec::with_capacity((seconds / FRAME.as_secs_f64()) as usize + 2);
    let (start, mut shown_at) = (Instant::now(), Duration::ZERO);
    // The first tick is at zero, and would repeat the frame above.
    for now in real_time(Some(seconds)).skip(1) {
        if controls::is_dismissed(session.display) || session.is_over() {
            break;
        }
        let frames_before = session.journey.screen.recorder.frames();
        session.tick(now, Draw::WhatIsLoaded)?;
        let at = start.elapsed();
        if session.journey.screen.recorder.frames() > frames_before {
            frames.push(TimedFrame { at, interval: at - shown_at });
        }
        shown_at = at;
    }
    Ok(TimedDrive { frames, report: session.finish()?.report() })
}
