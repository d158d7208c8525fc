//! A screen with no window system: waiting for it, opening it, and showing why it failed.

use std::time::{Duration, Instant};

use fogline::{Board, Display, DisplayError, GlContext, Input, Kms};

use super::options::DisplayOptions;
use crate::cli::error::Error;
use crate::cli::platform::pacing::real_time;
use crate::cli::platform::{console, service};

const RETRY: Duration = Duration::from_millis(500);
/// A driver may take this long to load in an ordinary start.
const QUIET_WAIT: Duration = Duration::from_secs(10);
const GL_RETRY: Duration = Duration::from_secs(5);

/// Whether there is any screen to be had, whatever the profile asks for.
fn find_any() -> Result<(), Error> {
    Ok(Kms::plan(&Kms::cards(), &Board::load("pi4")?).map(drop)?)
}

/// Whether a screen could be driven through KMS.
pub fn has_screen() -> bool {
    find_any().is_ok()
}

/// On a machine with no card at all, nobody expects a screen.
pub fn log_why_no_screen() {
    if let Some(error) = find_any().err().filter(|_| !Kms::cards().is_empty()) {
        log::info!("Fogline also {error}");
    }
}

pub fn open(options: DisplayOptions, board: &mut Board) -> Result<Box<dyn Display>, Error> {
    wait_for_screen(options.screen_timeout);
    if options.keeps_size {
        let [width, height] = board.screen_px();
        board.set("display.mode", &format!("{width}x{height}"))?;
    }
    let kms = Kms::with_console(board)?;
    *board = kms.board().clone();
    Ok(Box::new(RestartOnNewScreen(kms)))
}

/// A service may start before the card's driver, and a car's screen may wake after its board.
pub fn wait_for_screen(timeout: Duration) {
    let start = Instant::now();
    let mut logged = String::new();
    let mut shown = String::new();
    while start.elapsed() < timeout
        && let Err(error) = find_any()
        && service::keep_running()
    {
        let problem = error.to_string();
        if problem != logged {
            log::info!("waiting, since Fogline {problem}");
            logged.clone_from(&problem);
        }
        // The firmware's console may be on a screen that the kernel's driver has not found.
        if problem != shown && start.elapsed() > QUIET_WAIT {
            console::show(&problem);
            shown = problem;
        }
        std::thread::sleep(RETRY);
    }
}

pub fn can_open(board: &Board) -> bool {
    Kms::new(board).is_ok()
}

/// Keeps a failure of the display on the console, and starts again once it `is_fixed`.
/// With no console, the failure is returned.
pub fn show_failure(
    failure: Error,
    seconds: Option<f64>,
    is_fixed: impl Fn() -> bool,
) -> Result<(), Error> {
    if !console::show(&failure.to_string()) {
        return Err(failure);
    }
    let mut recheck = service::restart_when(GL_RETRY, is_fixed);
    for now in real_time(seconds) {
        recheck(now);
    }
    Ok(())
}

/// Another screen takes other buffers and another budget, so the command starts again for it.
struct RestartOnNewScreen(Kms);

impl Display for RestartOnNewScreen {
    fn gl(&self) -> &GlContext {
        self.0.gl()
    }

    fn present(&mut self) -> Result<(), DisplayError> {
        self.0.present()
    }

    fn poll(&mut self, handle: &mut dyn FnMut(Input)) {
        self.0.poll(&mut |input| match input {
            Input::ScreenReplaced => service::ask_for_restart(),
            input => handle(input),
        });
    }

    fn needs_frame(&self) -> bool {
        self.0.needs_frame()
    }
}

impl Drop for RestartOnNewScreen {
    /// Keys that could not be grabbed reach the console too, and the shell must not run them
    /// afterwards.
    fn drop(&mut self) {
        use rustix::termios::{QueueSelector, tcflush, tcgetpgrp};
        // From the background, a flush would stop the process.
        if tcgetpgrp(std::io::stdin()) == Ok(rustix::process::getpgrp()) {
            let _ = tcflush(std::io::stdin(), QueueSelector::IFlush);
        }
    }
}
