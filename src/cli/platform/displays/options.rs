//! Which display a command asks for.

use std::time::Duration;

use crate::cli::args::{DriveArgs, Output};

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "kms"), allow(dead_code))]
pub struct DisplayOptions {
    pub output: Option<Output>,
    /// How long to wait for a screen to appear.
    pub screen_timeout: Duration,
    /// Whether a screen must take the board's size, and not the board the screen's.
    pub keeps_size: bool,
}

impl DisplayOptions {
    /// Takes what is there now, at its own size.
    pub fn immediate(output: Option<Output>) -> Self {
        Self { output, screen_timeout: Duration::ZERO, keeps_size: false }
    }

    /// A drive with a settings file runs unattended, so it waits for a screen for as long as it may
    /// run.
    pub fn of(args: &DriveArgs) -> Self {
        let run = args.seconds.map_or(Duration::MAX, Duration::from_secs_f64);
        let screen_timeout = if args.settings.is_some() { run } else { Duration::ZERO };
        Self { output: args.output, screen_timeout, keeps_size: args.scene.board.size.is_some() }
    }
}
