//! The arguments and the commands.
//!
//! Each command is a module with a `run` function; `replay` is inside `drive`. A command
//! takes its `args`, reads and checks every input as a `scene` before it opens a display, and
//! writes through `output`, which never overwrites an input. `meter` times frames for `--report`,
//! `camera_path` plays a CSV file of views, `settings` turns a file into the arguments of a drive,
//! and `platform` deals with screens, signals and systemd. Every failure is one [`Error`], printed
//! as one line.

mod args;
mod atlas;
mod bench;
mod camera_path;
mod doctor;
mod drive;
mod error;
mod estimate;
mod hil;
mod inspect;
mod meter;
mod output;
mod platform;
mod render;
mod scene;
mod settings;
mod soak;

pub use args::Cli;
use args::{Command, DriveArgs};
pub use error::Error;
use platform::service;

pub fn run(arguments: Cli) -> Result<(), Error> {
    match arguments.command {
        None => drive(&arguments.demo),
        Some(Command::Drive(args)) => drive(&args),
        Some(Command::Replay(args)) => drive::replay(&args),
        Some(Command::Hil(args)) => hil::run(&args),
        Some(Command::Render(args)) => render::run(&args),
        Some(Command::Bench(args)) => bench::run(&args),
        Some(Command::Estimate(args)) => estimate::run(&args),
        Some(Command::Soak(args)) => soak::run(&args),
        Some(Command::Inspect(args)) => inspect::run(&args),
        Some(Command::Atlas(args)) => atlas::run(&args),
        Some(Command::Doctor(args)) => restart_if_asked(doctor::run(&args)),
    }
}

fn drive(args: &DriveArgs) -> Result<(), Error> {
    let start = |args: &DriveArgs| {
        if args.benchmark { doctor::run_as_drive(args) } else { drive::run(args) }
    };
    restart_if_asked(match &args.settings {
        Some(path) => settings::run(args, path, start),
        None => start(args),
    })
}

/// Starts the command again if it ended for that.
fn restart_if_asked(result: Result<(), Error>) -> Result<(), Error> {
    if service::wants_restart() && !service::was_signalled() {
        return Err(Error::Restart(service::restart()));
    }
    result
}
