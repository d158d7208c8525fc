//! `fogline doctor`: what this machine offers, what is wrong with it, and how to mend that.

mod benchmark;
mod gpu;
mod report;
#[cfg(feature = "kms")]
mod screens;
mod serial;

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use fogline::{Board, Display};

use crate::args::{BoardArgs, DriveArgs, Output, SceneArgs, key_value, within};
use crate::displays::{self, Wish};
use crate::error::Error;
use crate::notice::Page;
use crate::scenery::Scenery;
use crate::stage::{self, Stage};
use crate::{drive, output, service};
use benchmark::{Benchmark, FrameRate};
use report::{Report, Severity};

const BENCHMARK_S: f64 = 60.0;
/// The demo's route ends a little later.
const MAX_BENCHMARK_S: f64 = 150.0;

#[derive(Args)]
pub struct DoctorArgs {
    /// The board profile to check against [default: the machine's own, or pi3]
    #[arg(long, value_name = "NAME|FILE")]
    board: Option<PathBuf>,
    /// Override a key of the board profile
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = key_value)]
    overrides: Vec<(String, String)>,
    /// Compile and link every shader, but draw with none
    #[arg(long)]
    link_only: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print only the screens, the driver and the faults
    #[arg(long, conflicts_with = "json")]
    brief: bool,
    /// Also time the built-in drive, and show the result on the screen for as long again
    #[arg(long)]
    benchmark: bool,
    /// How long the benchmark drives
    #[arg(long, value_name = "N", default_value_t = BENCHMARK_S, requires = "benchmark")]
    #[arg(value_parser = within(1.0..=MAX_BENCHMARK_S))]
    seconds: f64,
    /// Where the benchmark draws [default: as for a drive]
    #[arg(long, requires = "benchmark")]
    output: Option<Output>,
}

pub fn run(args: &DoctorArgs) -> Result<(), Error> {
    let board = BoardArgs {
        board: args.board.clone().unwrap_or_else(|| Board::detect().unwrap_or("pi3").into()),
        overrides: args.overrides.clone(),
        size: None,
    };
    let mut report = Report::default();
    report.is_brief = args.brief;
    examine(&mut report, &board, !args.link_only)?;
    let mut shown = None;
    if args.benchmark {
        let wish = Wish { output: args.output, patience: Duration::ZERO, keeps_size: false };
        match time_the_demo(&mut report, &board, wish, args.seconds) {
            Ok(result) => shown = result,
            Err(error) => report.find_error(Severity::Fault, &error),
        }
    }
    if args.benchmark && service::wants_restart() {
        return Ok(());
    }
    let is_sound = report.is_sound();
    output::print(&if args.json { report.into_json() } else { report.into_text() })?;
    if let Some(shown) = shown {
        shown.hold(Some(args.seconds))?;
    }
    if is_sound { Ok(()) } else { Err(Error::Told) }
}

/// The benchmark, as a settings file asks for it. Its result stays on the screen.
pub fn run_as_drive(args: &DriveArgs) -> Result<(), Error> {
    let wish = Wish::of(args);
    let outputs = output::Outputs::sparing(args.settings.iter().chain(&args.scene.map));
    if args.output == Some(Output::Kms) {
        displays::wait_for_screen(wish.patience);
    }
    let mut report = Report::default();
    examine(&mut report, &args.scene.board, true)?;
    let seconds = args.seconds.unwrap_or(BENCHMARK_S).clamp(1.0, MAX_BENCHMARK_S);
    let shown = time_the_demo(&mut report, &args.scene.board, wish, seconds)?;
    let json = report.into_json();
    output::print(&json)?;
    args.report.iter().try_for_each(|path| outputs.text(path, &json))?;
    shown.map_or(Ok(()), |shown| shown.hold(args.seconds))
}

fn examine(report: &mut Report, args: &BoardArgs, draws: bool) -> Result<(), Error> {
    let board = stage::load_board(args)?;
    let model = std::fs::read_to_string("/proc/device-tree/model").ok();
    let model = model.as_deref().map(|model| model.trim_end_matches('\0'));
    let name = args.board.display();
    let profile = format!("checked against the profile {name}");
    report.machine = format!("{}, profile {name}", model.unwrap_or(std::env::consts::ARCH));
    report.section("Machine", model.map(str::to_owned).into_iter().chain([profile]));
    report.record("model", model);
    report.record("board", args.board.to_string_lossy());

    #[cfg(feature = "kms")]
    let board = screens::examine(report, board);
    serial::examine(report);
    gpu::examine(report, &board, draws);
    Ok(())
}

/// A benchmark's result, and the screen that it ran on.
struct ResultPage {
    display: Box<dyn Display>,
    board: Board,
    text: String,
}

impl ResultPage {
    fn hold(mut self, seconds: Option<f64>) -> Result<(), Error> {
        let page = Page { heading: benchmark::HEADING, text: &self.text, seconds };
        page.hold(&mut *self.display, &self.board, |_| {}).map(drop)
    }
}

/// Adds the benchmark to the report. There is no page if nobody could see it.
fn time_the_demo(
    report: &mut Report,
    board: &BoardArgs,
    wish: Wish,
    seconds: f64,
) -> Result<Option<ResultPage>, Error> {
    let scene = SceneArgs { board: board.clone(), ..Scenery::default().into_scene() };
    let mut stage = Stage::load(&scene, &[])?;
    let (mut display, is_on_screen) = displays::open(wish, &mut stage.board)?;
    let board = stage.board.clone();
    log::info!("timing the built-in drive for {seconds} s");
    let drive = drive::timed_demo(&mut *display, stage, seconds)?;
    let benchmark = Benchmark {
        version: env!("CARGO_PKG_VERSION"),
        driver: display.gl().description(),
        size_px: board.size_px(),
        is_on_screen,
        rate: FrameRate::of(drive.frames),
        report: serde_json::from_str(&drive.report).unwrap_or_default(),
    };
    report.section("Benchmark", benchmark.lines());
    report.record("benchmark", &benchmark);
    let text = benchmark.page(report);
    Ok(is_on_screen.then_some(ResultPage { display, board, text }))
}
