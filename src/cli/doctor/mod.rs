//! `fogline doctor`: what this machine offers, what is wrong with it, and how to mend that.

mod benchmark;
mod gpu;
mod report;
#[cfg(feature = "kms")]
mod screens;
mod serial;
mod test_drive;

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use fogline::Board;

use crate::args::{BoardArgs, DriveArgs, Output, key_value, within};
use crate::displays::{self, Wish};
use crate::error::Error;
use crate::{output, service, stage};
use report::{Report, Severity};
use test_drive::TestDrive;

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
    let fitted = examine_devices(&mut report, &board)?;
    let wish = Wish { output: args.output, patience: Duration::ZERO, keeps_size: false };
    let test_drive = args.benchmark.then(|| TestDrive::open(&board, wish));
    gpu::examine(&mut report, &fitted, !args.link_only);
    let timed = test_drive.map(|drive| drive?.run(&mut report, args.seconds)).transpose();
    let page = timed.inspect_err(|error| report.find_error(Severity::Fault, error)).ok().flatten();
    if args.benchmark && service::wants_restart() {
        return Ok(());
    }
    let is_sound = report.is_sound();
    output::print(&if args.json { report.into_json() } else { report.into_text() })?;
    if let Some(page) = page {
        page.hold(Some(args.seconds))?;
    }
    if is_sound { Ok(()) } else { Err(Error::Told) }
}

/// The benchmark, as a settings file asks for it. Its result stays on the screen.
pub fn run_as_drive(args: &DriveArgs) -> Result<(), Error> {
    let wish = Wish::of(args);
    let others = args.settings.iter().chain(&args.gnss).chain(&args.token_file);
    let outputs = output::Outputs::sparing(args.scene.inputs().chain(others));
    args.report.iter().try_for_each(|path| outputs.prepare(path))?;
    if args.output == Some(Output::Kms) {
        displays::wait_for_screen(wish.patience);
    }
    let mut report = Report::default();
    let fitted = examine_devices(&mut report, &args.scene.board)?;
    let test_drive = TestDrive::open(&args.scene.board, wish)?;
    service::with_watchdog_fed(|| gpu::examine(&mut report, &fitted, true));
    let seconds = args.seconds.unwrap_or(BENCHMARK_S).clamp(1.0, MAX_BENCHMARK_S);
    let page = test_drive.run(&mut report, seconds)?;
    let json = report.into_json();
    output::print(&json)?;
    args.report.iter().try_for_each(|path| outputs.text(path, &json))?;
    page.hold(args.seconds)
}

/// All but the GPU. Returns the profile as it would be on the screen.
fn examine_devices(report: &mut Report, args: &BoardArgs) -> Result<Board, Error> {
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
    Ok(board)
}
