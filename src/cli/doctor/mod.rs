//! `fogline doctor`: what this machine offers, what is wrong with it, and how to fix that.
//!
//! `screens`, `serial` and `gpu` each examine one part of the machine and add to one `report`,
//! which is printed as text or as JSON. A part that fails is a finding with a remedy, and the
//! others still run. With `--benchmark`, `test_drive` times the demo, and `benchmark` sums that up.

mod benchmark;
mod gpu;
mod report;
#[cfg(feature = "kms")]
mod screens;
mod serial;
mod test_drive;

use fogline::Board;

use crate::cli::args::{
    BoardArgs, DEFAULT_BENCHMARK_S, DoctorArgs, DriveArgs, MAX_BENCHMARK_S, Output,
};
use crate::cli::error::Error;
use crate::cli::platform::displays::{self, DisplayOptions};
use crate::cli::platform::service;
use crate::cli::{output, scene};
use report::{Report, Severity};
use test_drive::TestDrive;

pub fn run(args: &DoctorArgs) -> Result<(), Error> {
    let board = BoardArgs {
        board: args.board.clone().unwrap_or_else(|| Board::detect().unwrap_or("pi3").into()),
        overrides: args.overrides.clone(),
        size: None,
    };
    let mut report = Report::default();
    report.is_brief = args.brief;
    let fitted = examine_devices(&mut report, &board)?;
    let options = DisplayOptions::immediate(args.output);
    let test_drive = args.benchmark.then(|| TestDrive::open(&board, options));
    gpu::examine(&mut report, &fitted, !args.link_only);
    let mut page = None;
    if let Some(test_drive) = test_drive {
        match test_drive.and_then(|drive| drive.run(&mut report, args.seconds)) {
            Ok(result) => page = Some(result),
            Err(error) => report.add_error(Severity::Fault, &error),
        }
    }
    if args.benchmark && service::wants_restart() {
        return Ok(());
    }
    let has_no_fault = report.has_no_fault();
    output::print(&if args.json { report.into_json() } else { report.into_text() })?;
    if let Some(page) = page {
        page.show(Some(args.seconds))?;
    }
    if has_no_fault { Ok(()) } else { Err(Error::AlreadyReported) }
}

/// The benchmark, as a settings file asks for it. Its result stays on the screen.
pub fn run_as_drive(args: &DriveArgs) -> Result<(), Error> {
    let options = DisplayOptions::of(args);
    let others = args.settings.iter().chain(&args.gnss).chain(&args.token_file);
    let outputs = output::Outputs::protecting(args.scene.inputs().chain(others));
    if let Some(path) = &args.report {
        outputs.prepare(path)?;
    }
    if args.output == Some(Output::Kms) {
        displays::wait_for_screen(options.screen_timeout);
    }
    let mut report = Report::default();
    let fitted = examine_devices(&mut report, &args.scene.board)?;
    let test_drive = TestDrive::open(&args.scene.board, options)?;
    service::with_watchdog_fed(|| gpu::examine(&mut report, &fitted, true));
    let seconds = args.seconds.unwrap_or(DEFAULT_BENCHMARK_S).clamp(1.0, MAX_BENCHMARK_S);
    let page = test_drive.run(&mut report, seconds)?;
    let json = report.into_json();
    output::print(&json)?;
    if let Some(path) = &args.report {
        outputs.text(path, &json)?;
    }
    page.show(args.seconds)
}

/// All but the GPU. Returns the profile as it would be on the screen.
fn examine_devices(report: &mut Report, args: &BoardArgs) -> Result<Board, Error> {
    let board = scene::load_board(args)?;
    let model = std::fs::read_to_string("/proc/device-tree/model").ok();
    let model = model.as_deref().map(|model| model.trim_end_matches('\0'));
    let name = args.board.display();
    let profile = format!("checked against the profile {name}");
    report.machine = format!("{}, profile {name}", model.unwrap_or(std::env::consts::ARCH));
    report.section("Machine", model.map(str::to_owned).into_iter().chain([profile]));
    report.set_json("model", model);
    report.set_json("board", args.board.to_string_lossy());

    #[cfg(feature = "kms")]
    let board = screens::examine(report, board);
    serial::examine(report);
    Ok(board)
}
