//! Keeps a page of text on the screen, since a car has no terminal.

use std::time::Duration;

use fogline::tooling::Notice;
use fogline::{Board, Display, RenderError};

use super::input;
use super::pacing::real_time;
use crate::cli::error::Error;

pub struct Page<'a> {
    pub heading: &'a str,
    pub text: &'a str,
    /// With `None`, it stays until it is closed or the process is stopped.
    pub seconds: Option<f64>,
}

impl Page<'_> {
    /// Calls `on_frame` with the time so far. Returns whether the user closed the page.
    pub fn show(
        &self,
        display: &mut dyn Display,
        board: &Board,
        mut on_frame: impl FnMut(Duration),
    ) -> Result<bool, Error> {
        let notice =
            Notice::new(display.gl(), board, self.heading, self.text).map_err(RenderError::from)?;
        let mut is_shown = false;
        for now in real_time(self.seconds) {
            if input::poll_for_quit(display) {
                return Ok(true);
            }
            if !is_shown || display.needs_frame() {
                notice.draw();
                display.present()?;
                is_shown = true;
            }
            on_frame(now);
        }
        Ok(false)
    }
}
