//! Chooses and opens the display of a drive.
//!
//! Unless `--output` names one, the first that works is taken: a window, then a screen through KMS,
//! then headless. A build without KMS has `no_kms` in the place of `kms`, so that the callers need
//! no conditions of their own.

#[cfg_attr(not(feature = "kms"), path = "no_kms.rs")]
mod kms;
mod options;

use fogline::{Board, Display, Headless};

use crate::cli::args::Output;
use crate::cli::error::Error;
pub use kms::{can_open, has_screen, show_failure, wait_for_screen};
pub use options::DisplayOptions;

pub struct OpenDisplay {
    pub display: Box<dyn Display>,
    /// False for a headless one.
    pub is_visible: bool,
}

/// A real screen has `board` fitted to it.
pub fn open(options: DisplayOptions, board: &mut Board) -> Result<OpenDisplay, Error> {
    Ok(match open_visible(options, board)? {
        Some(display) => OpenDisplay { display, is_visible: true },
        None => OpenDisplay { display: Box::new(Headless::new(board)?), is_visible: false },
    })
}

/// `None` means to draw headless.
pub fn open_visible(
    options: DisplayOptions,
    board: &mut Board,
) -> Result<Option<Box<dyn Display>>, Error> {
    match options.output {
        Some(Output::Headless) => Ok(None),
        Some(Output::Window) => window(board).map(Some),
        Some(Output::Kms) => kms::open(options, board).map(Some),
        None => match window(board) {
            Ok(window) => Ok(Some(window)),
            Err(_) if has_screen() => kms::open(options, board).map(Some),
            Err(error) => {
                log::info!("drawing headless, since Fogline {error}");
                kms::log_why_no_screen();
                Ok(None)
            }
        },
    }
}

#[cfg(feature = "window")]
fn window(board: &Board) -> Result<Box<dyn Display>, Error> {
    Ok(Box::new(fogline::Window::new(board, "Fogline")?))
}

#[cfg(not(feature = "window"))]
fn window(_: &Board) -> Result<Box<dyn Display>, Error> {
    Err(Error::NotBuilt { action: "open a window", feature: "window" })
}
