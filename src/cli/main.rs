//! The `fogline` command. It uses the library's public API and its hidden `tooling` module.

mod args;
mod atlas;
mod bench;
mod camera_path;
#[cfg(feature = "kms")]
mod console;
mod control;
mod controls;
mod displays;
mod doctor;
mod drive;
mod error;
mod estimate;
mod hil;
mod inspect;
mod inspect_log;
mod inspect_route;
mod notice;
mod output;
mod pacing;
mod path_drive;
mod picture;
mod recording;
mod render;
mod report;
mod scenery;
mod service;
mod settings;
mod soak;
mod stage;
mod stimulus;

use std::io::Write;
use std::process::ExitCode;

use args::{Cli, Command, DriveArgs};
use clap::Parser;
use error::Error;

fn main() -> ExitCode {
    let cli = Cli::parse();
    let filter = env_logger::Env::new().filter_or("FOGLINE_LOG", "off,fogline=info");
    env_logger::Builder::from_env(filter)
        .format(|out, record| match record.level() {
            log::Level::Info => writeln!(out, "fogline: {}", record.args()),
            level => writeln!(out, "fogline: {}: {}", level.as_str().to_lowercase(), record.args()),
        })
        .init();

    let result = match cli.command {
        None => drive(&cli.demo),
        Some(Command::Drive(args)) => drive(&args),
        Some(Command::Replay(args)) => recording::replay(&args),
        Some(Command::Hil(args)) => hil::run(&args),
        Some(Command::Render(args)) => render::run(&args),
        Some(Command::Bench(args)) => bench::run(&args),
        Some(Command::Estimate(args)) => estimate::run(&args),
        Some(Command::Soak(args)) => soak::run(&args),
        Some(Command::Inspect(args)) => inspect::run(&args),
        Some(Command::Atlas(args)) => atlas::run(&args),
        Some(Command::Doctor(args)) => restarting(doctor::run(&args)),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(Error::Told) => ExitCode::FAILURE,
        Err(error) => {
            // If even this fails, the status is all that is left to tell.
            let _ = writeln!(std::io::stderr(), "fogline: {error}");
            ExitCode::FAILURE
        }
    }
}

fn drive(args: &DriveArgs) -> Result<(), Error> {
    let start = |args: &DriveArgs| {
        if args.benchmark { doctor::run_as_drive(args) } else { drive::run(args) }
    };
    restarting(match &args.settings {
        Some(path) => settings::run(args, path, start),
        None => start(args),
    })
}

/// Starts the command again if it ended for that.
fn restarting(result: Result<(), Error>) -> Result<(), Error> {
    if service::wants_restart() && !service::was_signalled() {
        return Err(Error::Restart(service::restart()));
    }
    result
}
