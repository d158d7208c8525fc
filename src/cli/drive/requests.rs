//! Carries out what clients of the control port ask, between frames.

use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use fogline::Headless;
use serde_json::json;

use super::clock::Clock;
use super::presenter::{DrawMode, FrameTimes};
use super::session::Session;
use super::state;
use crate::cli::error::Error;
use crate::cli::meter::milliseconds;
use crate::cli::scene::LoadedScene;
use crate::hil::control::{Answer, Job, Port, ReplyTo};
use crate::hil::protocol::{Command, Fault, Refusal};
use crate::hil::recording::StartState;

/// How much of a frame requests may take while the clock runs.
const RUNNING_TURN: Duration = Duration::from_millis(2);
/// How long they may take while it is frozen, before the display's input gets its turn.
const FROZEN_TURN: Duration = Duration::from_millis(50);
/// A step moves guidance and the camera on by at most this much at a time.
const MAX_TICK: Duration = Duration::from_millis(50);

/// A step that is under way. It may take many turns of the loop.
struct Step {
    reply_to: ReplyTo,
    start: Duration,
    length: Duration,
    frames: u32,
    mode: DrawMode,
    drawn: Vec<FrameTimes>,
}

#[derive(Default)]
pub struct RequestHandler {
    step: Option<Step>,
}

/// Runs a headless drive that does nothing but what the port's one client asks, until that leaves.
/// Signals are left to that client.
pub fn serve_headless(scene: &LoadedScene, port: Port) -> Result<(), Error> {
    let mut display = Headless::new(&scene.board)?;
    let mut session = Session::new(&mut display, scene, StartState::default())?;
    session.port = Some(port);
    let mut clock = Clock::default();
    let mut requests = RequestHandler::default();
    while !session.has_quit {
        clock.freeze(None);
        session = requests.serve(session, &mut clock)?;
    }
    session.finish().map(drop)
}

impl RequestHandler {
    /// Serves requests for one turn of the loop. It takes the session and gives it back, since a
    /// reset must drop the old drive before it makes the new one.
    pub fn serve<'a>(
        &mut self,
        mut session: Session<'a>,
        clock: &mut Clock,
    ) -> Result<Session<'a>, Error> {
        let began = Instant::now();
        while let Some(port) = &session.port
            && !session.has_quit
        {
            let turn = if clock.is_frozen() { FROZEN_TURN } else { RUNNING_TURN };
            let Some(left) = turn.checked_sub(began.elapsed()) else { break };
            session.is_stepped = clock.is_frozen();
            if let Some(step) = self.step.take() {
                self.step = step.advance(&mut session, clock)?;
            } else {
                match port.next_job(if clock.is_frozen() { left } else { Duration::ZERO }) {
                    Ok(job) => session = self.carry_out(job, session, clock)?,
                    Err(RecvTimeoutError::Timeout) => {
                        clock.run_if_abandoned();
                        break;
                    }
                    Err(RecvTimeoutError::Disconnected) => session.has_quit = true,
                }
            }
            clock.renew_hold();
        }
        session.is_stepped = clock.is_frozen();
        Ok(session)
    }

    fn carry_out<'a>(
        &mut self,
        Job { reply_to, work }: Job,
        mut session: Session<'a>,
        clock: &mut Clock,
    ) -> Result<Session<'a>, Error> {
        let parsed = match work {
            Ok(parsed) => parsed,
            Err(refusal) => {
                session.answer(reply_to, Answer::Refused(refusal));
                return Ok(session);
            }
        };
        let mut answer = Answer::Done;
        match parsed.command {
            Command::Hello { .. } => answer = Answer::Members(state::identity(&session)),
            Command::State {} => answer = Answer::State(state::of(&session, clock)),
            Command::Freeze { hold_s } => clock.freeze(hold_s.map(Duration::from_secs_f64)),
            // The server's thread keeps the lease, and orders a restart when that lapses.
            Command::Lease { .. } | Command::Renew {} => {}
            Command::Run {} => clock.run(),
            Command::Reset { data } => {
                session = session.reset(data)?;
                clock.freeze(None);
                clock.set(Duration::ZERO);
            }
            Command::Restart {} => {
                session = session.restart()?;
                *clock = Clock::default();
            }
            Command::Step { seconds, frames, wait } => {
                clock.freeze(None);
                self.step = Some(Step {
                    reply_to,
                    start: clock.now(),
                    length: Duration::from_secs_f64(seconds),
                    frames,
                    mode: DrawMode::waiting_if(wait),
                    drawn: Vec::new(),
                });
                return Ok(session);
            }
            Command::Screenshot { shrink, bits, wait } => {
                let image = session.capture(clock.now(), DrawMode::waiting_if(wait))?;
                let members = timings(&[session.presenter.last_frame], clock.now());
                answer = Answer::Picture { image, shrink, bits: bits.unwrap_or(8), members };
            }
            Command::Fault(Fault::ClockJump { seconds }) => {
                let now = clock.now();
                let by = Duration::from_secs_f64(seconds.abs());
                clock.set(if seconds < 0.0 { now.saturating_sub(by) } else { now + by });
            }
            _ => {
                // A client's fixes take the place of the receiver's.
                if matches!(parsed.command, Command::Fix { .. } | Command::Nmea { .. }) {
                    session.live_inputs.close_receiver();
                }
                if let Err(error) = session.apply(parsed) {
                    answer = Answer::Refused(Refusal::new("failed", error));
                }
                if clock.is_frozen() {
                    session.tick(clock.now(), DrawMode::Nothing)?;
                }
            }
        }
        session.answer(reply_to, answer);
        Ok(session)
    }
}

impl Step {
    /// Moves on by one tick, and answers after the last.
    fn advance(mut self, session: &mut Session, clock: &mut Clock) -> Result<Option<Self>, Error> {
        // The frames are spread evenly, with the last at the end of the step.
        let stops = self.frames.max(1);
        let stop = self.start + self.length * (self.drawn.len() as u32 + 1) / stops;
        let now = stop.min(clock.now() + MAX_TICK);
        let draws = now == stop && self.frames > 0;
        clock.set(now);
        session.tick(now, if draws { self.mode } else { DrawMode::Nothing })?;
        if draws {
            self.drawn.push(session.presenter.last_frame);
        }
        if now < stop || (self.drawn.len() as u32) < self.frames {
            return Ok(Some(self));
        }
        session.answer(self.reply_to, Answer::Members(timings(&self.drawn, now)));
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
