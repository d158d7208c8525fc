//! The `fogline` command.
//!
//! `cli` has the arguments and the commands. `hil` has what hardware-in-the-loop tests are made of:
//! the control port, scenarios and recordings. `cli` uses `hil`, and both use the library.

mod cli;
mod hil;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use cli::{Cli, Error};

fn main() -> ExitCode {
    let arguments = Cli::parse();
    start_logging();
    match cli::run(arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Error::AlreadyReported) => ExitCode::FAILURE,
        Err(error) => {
            // If even this fails, the status is all that is left to tell.
            let _ = writeln!(std::io::stderr(), "fogline: {error}");
            ExitCode::FAILURE
        }
    }
}

fn start_logging() {
    let filter = env_logger::Env::new().filter_or("FOGLINE_LOG", "off,fogline=info");
    env_logger::Builder::from_env(filter)
        .format(|out, record| match record.level() {
            log::Level::Info => writeln!(out, "fogline: {}", record.args()),
            level => writeln!(out, "fogline: {}: {}", level.as_str().to_lowercase(), record.args()),
        })
        .init();
}
