//! Stands in for `kms` in a build without that feature.

use std::time::Duration;

use fogline::{Board, Display};

use super::options::DisplayOptions;
use crate::cli::error::Error;

pub fn has_screen() -> bool {
    false
}

pub fn log_why_no_screen() {}

pub fn wait_for_screen(_: Duration) {}

pub fn can_open(_: &Board) -> bool {
    false
}

pub fn show_failure(failure: Error, _: Option<f64>, _: impl Fn() -> bool) -> Result<(), Error> {
    Err(failure)
}

pub fn open(_: DisplayOptions, _: &mut Board) -> Result<Box<dyn Display>, Error> {
    Err(Error::NotBuilt { action: "drive a screen", feature: "kms" })
}
