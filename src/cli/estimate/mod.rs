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

use clap::Args;
use fogline::tooling::FrameSurvey;
use fogline::{Camera, GlError};

use crate::args::{BoardArgs, PathArgs, within};
use crate::error::Error;
use crate::pacing::{FRAME, Pacer};
use crate::path_drive::PathDrive;
use crate::stage::{Stage, load_board};
use crate::{camera_path, output, service};
use hardware::Hardware;
use summary::Summary;

/// Counting the GPU's work is slow, so each counted frame stands for this many.
const FRAMES_PER_TALLY: u32 = 8;
const API_VARIABLE: &str = "FOGLINE_GL";

#[derive(Args)]
pub struct EstimateArgs {
    #[command(flatten)]
    path: PathArgs,
    /// How many times slower than this machine's CPU the boards' is
    #[arg(long, value_name = "FACTOR", default_value = "15", value_parser = within(0.0..=1000.0))]
    cpu_slowdown: f64,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum EstimateError {
    #[error("the command could not start again with desktop OpenGL: {0}")]
    Restart(std::io::Error),
    #[error(transparent)]
    Gl(#[from] GlError),
    #[error("this GL driver counted no pixels; use one that draws, such as Mesa's llvmpipe")]
    NoPixels,
    #[error("the table of cycles has no row for the shader `{0}`")]
    UnknownShader(String),
}

pub fn run(args: &EstimateArgs) -> Result<(), Error> {
    if std::env::var_os(API_VARIABLE).is_none_or(|api| api != "desktop") {
        // OpenGL ES 2.0 cannot count pixels. `exec` returns only if it fails.
        let failure = service::command().env(API_VARIABLE, "desktop").exec();
        return Err(EstimateError::Restart(failure).into());
    }
    let mut stage = Stage::load(&args.path.scene, &[])?;
    let cameras = camera_path::read(&args.path.camera)?;
    let mut summaries = Vec::new();
    for hardware in &hardware::ALL {
        stage.board = load_board(&board_for(hardware, &args.path.scene.board))?;
        let frames = survey(&stage, &args.path, &cameras)?;
        summaries.push(Summary::new(hardware, &stage.board, args.cpu_slowdown, &frames)?);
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

/// Loads the first view, and then plays the path in real time and waits for nothing, as a drive does.
fn survey(stage: &Stage, args: &PathArgs, cameras: &[Camera]) -> Result<Vec<FrameSurvey>, Error> {
    let (_display, mut renderer) = stage.headless(cameras[0])?;
    let mut drive = PathDrive::start(args, stage.route.as_ref(), cameras[0], &mut renderer);
    let (mut pacer, mut frames) = (Pacer::new(), Vec::new());
    for (row, &camera) in (0..).zip(cameras) {
        drive.move_to(row, camera, &mut renderer);
        if row == 0 {
            renderer.wait_until_loaded();
            // The first frame of all takes in what was loaded, and is like no other.
            renderer.survey_frame(FRAME * row, false).map_err(EstimateError::Gl)?;
        }
        pacer.wait_for_next_frame();
        let frame = renderer.survey_frame(FRAME * row, row % FRAMES_PER_TALLY == 0);
        frames.push(frame.map_err(EstimateError::Gl)?);
    }
    let mut draws = frames.iter().flat_map(|frame| &frame.tally).flat_map(|tally| &tally.draws);
    if draws.all(|draw| draw.passed_px == 0) {
        return Err(EstimateError::NoPixels.into());
    }
    Ok(frames)
}
