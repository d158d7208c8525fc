//! `fogline drive` and `fogline replay`. The demo is a drive with every default.
//!
//! ```text
//! live_inputs, the display, requests (the control port), replay
//!     -> session -> fogline::Drive -> presenter -> the display
//!           `-> recorder, events, shots
//! ```
//!
//! The library's `Drive` does the driving. A `Session` wraps it so that every input and every tick
//! passes one place, as a command that can be recorded. What differs is who moves the session's
//! clock: `live` follows real time, `requests` lets a client step it, `replay` takes the times from
//! a recording, `tour` hurries from one picture to the next, and `timed` measures the demo for
//! `doctor`.

mod appearance;
mod clock;
mod events;
mod live;
mod live_inputs;
mod presenter;
mod record;
mod replay;
mod requests;
mod route_watch;
mod session;
mod shots;
mod start;
mod state;
mod timed;
mod tour;

use fogline::{Fog, Route};

use crate::cli::args::DriveArgs;
use crate::cli::error::Error;
use crate::cli::platform::displays::{self, DisplayOptions, OpenDisplay};
use crate::cli::platform::input;
use crate::cli::scene::LoadedScene;
use crate::hil::control::{Port, Token};
use live::LiveOptions;
use live_inputs::LiveInputs;
use presenter::DrawMode;
pub use replay::run as replay;
pub use requests::serve_headless;
use session::Session;
use shots::Shots;
pub use timed::{TimedFrame, timed_demo};

pub fn run(args: &DriveArgs) -> Result<(), Error> {
    let mut scene = load_scene(args)?;
    let start = start::state_of(args, &scene);
    let live_inputs = LiveInputs::open(args)?;
    let port = match &args.listen {
        Some(address) => Some(Port::listen(address, Token::find(args.token_file.as_deref())?)?),
        None => None,
    };
    let unfitted_board = scene.board.clone();
    let OpenDisplay { mut display, is_visible } =
        displays::open(DisplayOptions::of(args), &mut scene.board)?;

    let mut session = Session::new(&mut *display, &scene, start)?;
    session.live_inputs = live_inputs;
    session.port = port;
    if let Some(path) = &args.record {
        session.recorder = Some(record::start(path, args, &scene, &unfitted_board, start)?);
    }
    let report = run_session(session, args, is_visible)?;
    if let Some(path) = &args.report {
        scene.outputs.text(path, &report)?;
    }
    Ok(())
}

fn load_scene(args: &DriveArgs) -> Result<LoadedScene, Error> {
    let other_inputs = Vec::from_iter(args.gnss.iter().chain(&args.token_file));
    let mut scene = LoadedScene::load(&args.scene, &other_inputs)?;
    if let Some(path) = &args.report {
        scene.outputs.prepare(path)?;
    }
    if args.is_demo() {
        scene.route = Some(Route::demo());
        if scene.fog.is_none() {
            scene.fog = Some(Fog::demo()?);
        }
    }
    Ok(scene)
}

/// Returns the report.
fn run_session(mut session: Session, args: &DriveArgs, is_visible: bool) -> Result<String, Error> {
    let is_attended = is_visible || session.port.is_some();
    // Whoever expected a screen and has none gets pictures instead, but only so many.
    let has_fallen_back = !is_attended && args.output.is_none();
    let scene = session.scene;
    let folder = || args.shots.clone().unwrap_or_else(|| shots::default_folder(scene));
    if has_fallen_back && args.seconds.is_none() && args.gnss.is_none() {
        return tour::run(session, Shots::new(folder()));
    }
    let saves_shots = args.shots.is_some() || (has_fallen_back && args.seconds.is_some());
    if is_visible {
        log::info!("{}", input::HELP);
    } else if saves_shots {
        session.shots = Some(Shots::new(folder()));
    }
    session.live_inputs.repeats_demo = is_attended && args.is_demo();
    session.print_events()?;
    let options = LiveOptions {
        seconds: args.seconds,
        ends_with_the_positions: !is_attended && args.seconds.is_none(),
        // Nobody watches it load, so even the shortest run gets a whole first frame.
        first_frame: if is_visible { DrawMode::WhatIsLoaded } else { DrawMode::Everything },
    };
    live::run(session, &options)
}
