//! Chooses and opens the display of a drive.

use std::time::Duration;

use fogline::{Board, Display, Headless};

use crate::args::{DriveArgs, Output};
use crate::error::Error;

pub use kms::{can_open, has_screen, hold_failure, wait_for_screen};

type Opened = Result<Box<dyn Display>, Error>;

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "kms"), allow(dead_code))]
pub struct Wish {
    pub output: Option<Output>,
    /// How long to wait for a screen to appear.
    pub patience: Duration,
    /// Whether a screen must take the board's size, and not the board the screen's.
    pub keeps_size: bool,
}

impl Wish {
    pub fn of(args: &DriveArgs) -> Self {
        let run = args.seconds.map_or(Duration::MAX, Duration::from_secs_f64);
        let patience = if args.settings.is_some() { run } else { Duration::ZERO };
        Self { output: args.output, patience, keeps_size: args.scene.board.size.is_some() }
    }
}

/// The display, and whether anybody can see it. A real screen has `board` fitted to it.
pub fn open(wish: Wish, board: &mut Board) -> Result<(Box<dyn Display>, bool), Error> {
    Ok(match open_seen(wish, board)? {
        Some(display) => (display, true),
        None => (Box::new(Headless::new(board)?), false),
    })
}

/// `None` means to draw headless.
pub fn open_seen(wish: Wish, board: &mut Board) -> Result<Option<Box<dyn Display>>, Error> {
    match wish.output {
        Some(Output::Headless) => Ok(None),
        Some(Output::Window) => window(board).map(Some),
        Some(Output::Kms) => kms::open(wish, board).map(Some),
        None => match window(board) {
            Ok(window) => Ok(Some(window)),
            Err(_) if has_screen() => kms::open(wish, board).map(Some),
            Err(error) => {
                log::info!("drawing headless, since Fogline {error}");
                kms::explain();
                Ok(None)
            }
        },
    }
}

#[cfg(feature = "window")]
fn window(board: &Board) -> Opened {
    Ok(Box::new(fogline::Window::new(board, "Fogline")?))
}

#[cfg(not(feature = "window"))]
fn window(_: &Board) -> Opened {
    Err(Error::NotBuilt("open a window", "window"))
}

#[cfg(not(feature = "kms"))]
mod kms {
    use super::*;

    pub fn has_screen() -> bool {
        false
    }

    pub fn explain() {}

    pub fn wait_for_screen(_: Duration) {}

    pub fn can_open(_: &Board) -> bool {
        false
    }

    pub fn hold_failure(failure: Error, _: Option<f64>, _: impl Fn() -> bool) -> Result<(), Error> {
        Err(failure)
    }

    pub fn open(_: Wish, _: &mut Board) -> Opened {
        Err(Error::NotBuilt("drive a screen", "kms"))
    }
}

#[cfg(feature = "kms")]
mod kms {
    use std::time::Instant;

    use fogline::{DisplayError, GlContext, Input, Kms};

    use super::*;
    use crate::pacing::real_time;
    use crate::{console, service};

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
    pub fn explain() {
        if let Some(error) = find_any().err().filter(|_| !Kms::cards().is_empty()) {
            log::info!("Fogline also {error}");
        }
    }

    pub fn open(wish: Wish, board: &mut Board) -> Opened {
        wait_for_screen(wish.patience);
        if wish.keeps_size {
            let [width, height] = board.screen_px();
            board.set("display.mode", &format!("{width}x{height}"))?;
        }
        let kms = Kms::with_console(board)?;
        *board = kms.board().clone();
        Ok(Box::new(Restarting(kms)))
    }

    /// A service may start before the card's driver, and a car's screen may wake after its board.
    pub fn wait_for_screen(patience: Duration) {
        let (start, mut logged, mut shown) = (Instant::now(), String::new(), String::new());
        while start.elapsed() < patience
            && let Err(error) = find_any()
            && service::carry_on()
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

    /// Keeps a failure of the display on the console, and starts again once it `is_mended`.
    /// With no console, the failure is returned.
    pub fn hold_failure(
        failure: Error,
        seconds: Option<f64>,
        is_mended: impl Fn() -> bool,
    ) -> Result<(), Error> {
        if !console::show(&failure.to_string()) {
            return Err(failure);
        }
        real_time(seconds).for_each(service::restart_when(GL_RETRY, is_mended));
        Ok(())
    }

    /// Another screen takes other buffers and another budget, so the command starts again for it.
    struct Restarting(Kms);

    impl Display for Restarting {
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

    impl Drop for Restarting {
        /// Keys that could not be grabbed reach the console too, and the shell must not run them afterwards.
        fn drop(&mut self) {
            use rustix::termios::{QueueSelector, tcflush, tcgetpgrp};
            // From the background, a flush would stop the process.
            if tcgetpgrp(std::io::stdin()) == Ok(rustix::process::getpgrp()) {
                let _ = tcflush(std::io::stdin(), QueueSelector::IFlush);
            }
        }
    }
}
