//! The loop of a drive in real time.

use super::clock::Clock;
use super::presenter::DrawMode;
use super::requests::RequestHandler;
use super::session::Session;
use crate::cli::error::Error;
use crate::cli::platform::pacing::real_time;

pub struct LiveOptions {
    pub seconds: Option<f64>,
    pub ends_with_the_positions: bool,
    pub first_frame: DrawMode,
}

/// Returns the report.
pub fn run(mut session: Session, options: &LiveOptions) -> Result<String, Error> {
    let mut clock = Clock::default();
    let mut requests = RequestHandler::default();
    let mut mode = options.first_frame;
    for _ in real_time(options.seconds) {
        session.take_input();
        session = requests.serve(session, &mut clock)?;
        if session.has_quit {
            break;
        }
        if !clock.is_frozen() {
            session.tick(clock.now(), mode)?;
            mode = DrawMode::WhatIsLoaded;
        }
        if options.ends_with_the_positions && session.have_positions_ended() {
            break;
        }
    }
    session.finish()
}
