//! `fogline estimate`: the frame rate of a camera path on a Pi 3 and on a Mali-400, by arithmetic.
//!
//! The path is played on this machine, once with each board's profile. `cost` turns each frame's
//! counts into times, from the `cycles` of Mesa's compilers and the figures assumed in `hardware`.
//! `pipeline` then runs those times through the display loop.

mod cost;
mod cycles;
mod hardware;
mod pipeline;
mod summary;

use std::os::unix::process::CommandExt;
use std::path::Path;

use fogline::Camera;
use fogline::tooling::FrameMeasurement;

use crate::cli::args::{BoardArgs, EstimateArgs, PathArgs};
use crate::cli::camera_path::{self, PathPlayer};
use crate::cli::error::{Error, EstimateError};
use crate::cli::output;
use crate::cli::platform::pacing::{FRAME, Pacer};
use crate::cli::platform::service;
use crate::cli::scene::{LoadedScene, load_board};
use hardware::Hardware;
use summary::Summary;

/// Counting the GPU's work is slow, so each counted frame stands for this many.
const FRAMES_PER_WORKLOAD: u32 = 8;
const API_VARIABLE: &str = "FOGLINE_GL";

pub fn run(args: &EstimateArgs) -> Result<(), Error> {
    if std::env::var_os(API_VARIABLE).is_none_or(|api| api != "desktop") {
        // OpenGL ES 2.0 cannot count pixels. `exec` returns only if it fails.
        let failure = service::command().env(API_VARIABLE, "desktop").exec();
        return Err(EstimateError::Restart(failure).into());
    }
    let mut scene = LoadedScene::load(&args.path.scene, &[])?;
    let cameras = camera_path::read(&args.path.camera)?;
    let mut summaries = Vec::new();
    for hardware in &hardware::ALL {
        scene.board = load_board(&board_for(hardware, &args.path.scene.board))?;
        let frames = measure(&scene, &args.path, &cameras)?;
        summaries.push(Summary::new(hardware, &scene.board, args.cpu_slowdown, &frames)?);
    }
    output::print(&if args.json { summary::json(&summaries) } else { summary::text(&summaries) })
}

/// Each board has its own profile, unless one other than the default is named for both.
fn board_for(hardware: &Hardware, given: &BoardArgs) -> BoardArgs {
    let is_default = given.board == Path::new("pi3");
    BoardArgs {
        board: if is_default { hardware.profile.into() } else { given.board.clone() },
        ..given.clone()
    }
}

/// Loads the first view, and then plays the path in real time and waits for nothing, as a drive
/// does.
fn measure(
    scene: &LoadedScene,
    args: &PathArgs,
    cameras: &[Camera],
) -> Result<Vec<FrameMeasurement>, Error> {
    let (_display, mut renderer) = scene.headless(cameras[0])?;
    let mut player = PathPlayer::start(args, scene.route.as_ref(), cameras[0], &mut renderer);
    let mut pacer = Pacer::new();
    let mut frames = Vec::new();
    for (row, &camera) in (0..).zip(cameras) {
        player.move_to(row, camera, &mut renderer);
        if row == 0 {
            renderer.wait_until_loaded();
            // The first frame of all takes in what was loaded, and is like no other.
            renderer.measure_frame(FRAME * row, false).map_err(EstimateError::Gl)?;
        }
        pacer.wait_for_next_frame();
        let frame = renderer.measure_frame(FRAME * row, row % FRAMES_PER_WORKLOAD == 0);
        frames.push(frame.map_err(EstimateError::Gl)?);
    }
    let mut draws =
        frames.iter().flat_map(|frame| &frame.workload).flat_map(|workload| &workload.draws);
    if draws.all(|draw| draw.passed_px == 0) {
        return Err(EstimateError::NoPixels.into());
    }
    Ok(frames)
}
