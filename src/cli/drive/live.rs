//! The loop of a drive in real time.

use super::clock::Clock;
use super::journey::Journey;
use super::remote::Remote;
use super::{Draw, Session};
use crate::error::Error;
use crate::pacing::real_time;

pub struct Plan {
    pub seconds: Option<f64>,
    pub ends_with_the_positions: bool,
    pub first_frame: Draw,
}

pub fn run(mut session: Session, plan: &Plan) -> Result<Journey, Error> {
    let (mut clock, mut remote, mut draw) = (Clock::default(), Remote::default(), plan.first_frame);
    for _ in real_time(plan.seconds) {
        session.take_input();
        session = remote.serve(session, &mut clock)?;
        if session.journey.controls.is_closed {
            break;
        }
        if !clock.is_frozen() {
            session.tick(clock.now(), std::mem::replace(&mut draw, Draw::WhatIsLoaded))?;
        }
        if plan.ends_with_the_positions && session.is_over() {
            break;
        }
    }
    session.finish()
}
