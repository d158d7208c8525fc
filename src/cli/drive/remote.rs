//! Carries out what clients of the control port ask, between frames.

use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use serde_json::json;

use super::clock::Clock;
use super::screen::FrameTimes;
use super::{Draw, Session, state};
use crate::control::protocol::{Command, Fault, Refusal};
use crate::control::{Answer, Order, Ticket};
use crate::error::Error;
use crate::report::milliseconds;
use crate::stimulus::Prepared;

/// How much of a frame requests may take while the clock runs.
const SHARE_OF_A_FRAME: Duration = Duration::from_millis(2);
/// How long the display's input is left alone while it is frozen.
const FROZEN_TURN: Duration = Duration::from_millis(50);
/// A step moves guidance and the camera on by at most this much at a time.
const LONGEST_TICK: Duration = Duration::from_millis(50);

/// A step that is under way. It may take many turns of the loop.
struct Step {
    ticket: Ticket,
    start: Duration,
    length: Duration,
    frames: u32,
    draw: Draw,
    drawn: Vec<FrameTimes>,
}

#[derive(Default)]
pub struct Remote {
    step: Option<Step>,
}

/// The loop of a drive whose clock only its client moves. Signals are left to that client.
pub fn serve_until_closed(mut session: Session) -> Result<(), Error> {
    let (mut clock, mut remote) = (Clock::default(), Remote::default());
    while !session.journey.controls.is_closed {
        clock.freeze(None);
        session = remote.serve(session, &mut clock)?;
    }
    session.finish().map(drop)
}

impl Remote {
    pub fn serve<'a>(
        &mut self,
        mut session: Session<'a>,
        clock: &mut Clock,
    ) -> Result<Session<'a>, Error> {
        let began = Instant::now();
        while let Some(port) = session.port.as_ref().filter(|_| !session.journey.controls.is_closed)
        {
            let turn = if clock.is_frozen() { FROZEN_TURN } else { SHARE_OF_A_FRAME };
            let Some(left) = turn.checked_sub(began.elapsed()) else { break };
            session.is_stepped = clock.is_frozen();
            if let Some(step) = self.step.take() {
                self.step = step.go_on(&mut session, clock)?;
            } else {
                match port.next_order(if clock.is_frozen() { left } else { Duration::ZERO }) {
                    Ok(order) => session = self.carry_out(order, session, clock)?,
                    Err(RecvTimeoutError::Timeout) => {
                        clock.run_if_abandoned();
                        break;
                    }
                    Err(RecvTimeoutError::Disconnected) => {
                        session.journey.controls.is_closed = true
                    }
                }
            }
            clock.renew_hold();
        }
        session.is_stepped = clock.is_frozen();
        Ok(session)
    }

    fn carry_out<'a>(
        &mut self,
        Order { ticket, work }: Order,
        mut session: Session<'a>,
        clock: &mut Clock,
    ) -> Result<Session<'a>, Error> {
        let input: Prepared = match work {
            Ok(input) => input,
            Err(refusal) => {
                session.answer(ticket, Answer::Refused(refusal));
                return Ok(session);
            }
        };
        let mut answer = Answer::Done;
        match input.command {
            Command::Hello { .. } => answer = Answer::Members(state::identity(&session)),
            Command::State {} => answer = Answer::State(state::of(&session, clock)),
            Command::Freeze { hold_s } => clock.freeze(hold_s.map(Duration::from_secs_f64)),
            // The server's thread keeps the lease, and orders a restart when that lapses.
            Command::Lease { .. } | Command::Renew {} => {}
            Command::Run {} => clock.run(),
            Command::Reset { data } => {
                session = session.start_over(Some(data))?;
                clock.freeze(None);
                clock.set(Duration::ZERO);
            }
            Command::Restart {} => {
                session = session.start_over(None)?;
                *clock = Clock::default();
            }
            Command::Step { seconds, frames, wait } => {
                clock.freeze(None);
                let (start, length) = (clock.now(), Duration::from_secs_f64(seconds));
                let (draw, drawn) = (Draw::waiting_if(wait), Vec::new());
                self.step = Some(Step { ticket, start, length, frames, draw, drawn });
                return Ok(session);
            }
            Command::Screenshot { shrink, bits, wait } => {
                let image = session.photograph(clock.now(), Draw::waiting_if(wait))?;
                let members = timings(&[session.journey.screen.last_frame], clock.now());
                answer = Answer::Picture { image, shrink, bits: bits.unwrap_or(8), members };
            }
            Command::Fault(Fault::ClockJump { seconds }) => {
                let (now, by) = (clock.now(), Duration::from_secs_f64(seconds.abs()));
                clock.set(if seconds < 0.0 { now.saturating_sub(by) } else { now + by });
            }
            _ => {
                if matches!(input.command, Command::Fix { .. } | Command::Nmea { .. }) {
                    session.feeds.give_way();
                }
                if let Err(error) = session.apply(input) {
                    answer = Answer::Refused(Refusal::new("failed", error));
                }
                if clock.is_frozen() {
                    session.tick(clock.now(), Draw::Nothing)?;
                }
            }
        }
        session.answer(ticket, answer);
        Ok(session)
    }
}

impl Step {
    /// Moves on by one tick, and answers after the last.
    fn go_on(mut self, session: &mut Session, clock: &mut Clock) -> Result<Option<Self>, Error> {
        let stops = self.frames.max(1);
        let stop = self.start + self.length * (self.drawn.len() as u32 + 1) / stops;
        let now = stop.min(clock.now() + LONGEST_TICK);
        let draws = now == stop && self.frames > 0;
        clock.set(now);
        session.tick(now, if draws { self.draw } else { Draw::Nothing })?;
        self.drawn.extend(draws.then_some(session.journey.screen.last_frame));
        if now < stop || (self.drawn.len() as u32) < self.frames {
            return Ok(Some(self));
        }
        session.answer(self.ticket, Answer::Members(timings(&self.drawn, now)));
        Ok(None)
    }
}

fn timings(frames: &[FrameTimes], now: Duration) -> serde_json::Value {
    json!({
        "time_s": now.as_secs_f64(),
        "frame_ms": Vec::from_iter(frames.iter().map(|frame| milliseconds(frame.drawing))),
        "wait_ms": milliseconds(frames.iter().map(|frame| frame.waiting).sum()),
    })
}
