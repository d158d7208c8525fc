//! The demo in real time, with the time of each frame.

use std::time::{Duration, Instant};

use fogline::{Display, Fog, Route};

use super::presenter::DrawMode;
use super::session::Session;
use crate::cli::error::Error;
use crate::cli::platform::input;
use crate::cli::platform::pacing::{FRAME, real_time};
use crate::cli::scene::LoadedScene;
use crate::hil::recording::{Source, StartState};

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
    mut scene: LoadedScene,
    seconds: f64,
) -> Result<TimedDrive, Error> {
    scene.route = Some(Route::demo());
    scene.fog = Some(Fog::demo()?);
    let state = StartState { source: Source::Simulation(CRUISE_MPS), ..StartState::default() };
    let mut session = Session::new(display, &scene, state)?;
    session.tick(Duration::ZERO, DrawMode::Everything)?;

    let mut frames = Vec::with_capacity((seconds / FRAME.as_secs_f64()) as usize + 2);
    let start = Instant::now();
    let mut shown_at = Duration::ZERO;
    // The first tick is at zero, and would repeat the frame above.
    for now in real_time(Some(seconds)).skip(1) {
        if input::poll_for_quit(session.display) || session.have_positions_ended() {
            break;
        }
        let frames_before = session.presenter.meter.frames();
        session.tick(now, DrawMode::WhatIsLoaded)?;
        let at = start.elapsed();
        if session.presenter.meter.frames() > frames_before {
            frames.push(TimedFrame { at, interval: at - shown_at });
        }
        shown_at = at;
    }
    Ok(TimedDrive { frames, report: session.finish()? })
}
