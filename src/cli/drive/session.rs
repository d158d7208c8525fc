//! A journey on a display. Every input and every tick passes through here, and so can be recorded.

use std::time::Duration;

use fogline::{Display, Image, Input, ReceiverStatus};

use super::events::EventLines;
use super::feeds::Feeds;
use super::journey::Journey;
use super::{Draw, Shots};
use crate::control::protocol::{Command, Data};
use crate::control::{Answer, Port, Ticket};
use crate::error::Error;
use crate::recording::Tape;
use crate::recording::format::{Entry, Outset};
use crate::stage::Stage;
use crate::stimulus::Prepared;

pub struct Session<'a> {
    pub journey: Journey,
    pub display: &'a mut dyn Display,
    pub stage: &'a Stage,
    pub feeds: Feeds,
    pub port: Option<Port>,
    pub tape: Option<Tape>,
    pub shots: Option<Shots>,
    /// Whether time is stepped rather than real, so that waiting costs no frame.
    pub is_stepped: bool,
    pub is_replay: bool,
    events: Option<EventLines>,
    outset: Outset,
    /// What the display has just reported. Kept for its room.
    inputs: Vec<Input>,
}

impl<'a> Session<'a> {
    pub fn new(
        display: &'a mut dyn Display,
        stage: &'a Stage,
        outset: Outset,
    ) -> Result<Self, Error> {
        Ok(Self {
            journey: Journey::new(stage, outset, display)?,
            display,
            stage,
            feeds: Feeds::default(),
            port: None,
            tape: None,
            shots: None,
            is_stepped: false,
            is_replay: false,
            events: None,
            outset,
            inputs: Vec::with_capacity(256),
        })
    }

    /// Prints events on standard output.
    pub fn with_events(self) -> Result<Self, Error> {
        Ok(Self { events: Some(EventLines::start().map_err(Error::Thread)?), ..self })
    }

    /// A blank journey on this data, or with `None`, the first one again.
    pub fn start_over(mut self, blank: Option<Data>) -> Result<Self, Error> {
        self.record(Entry::Input(
            blank.map_or(Command::Restart {}, |data| Command::Reset { data }),
        ));
        if let Err(error) = self.feeds.switch(blank.is_none()) {
            log::warn!("{error}");
        }
        self.journey.screen.recover(self.display)?;
        // The budget has no room for two renderers.
        drop(self.journey);
        let journey = match blank {
            Some(data) => Journey::new(&self.stage.blank(data)?, Outset::default(), self.display)?,
            None => Journey::new(self.stage, self.outset, self.display)?,
        };
        Ok(Self { journey, ..self })
    }

    pub fn apply(&mut self, Prepared { command, stimulus }: Prepared) -> Result<(), Error> {
        let Some(stimulus) = stimulus else { return Ok(()) };
        self.record(Entry::Input(command));
        self.journey.apply(stimulus)
    }

    pub fn apply_or_warn(&mut self, input: Prepared) {
        if let Err(error) = self.apply(input) {
            log::warn!("{error}");
        }
    }

    /// Acts on what the user has done.
    pub fn take_input(&mut self) {
        let mut inputs = std::mem::take(&mut self.inputs);
        self.display.poll(&mut |input| inputs.push(input));
        inputs.drain(..).filter_map(Prepared::of_input).for_each(|input| self.apply_or_warn(input));
        self.inputs = inputs;
    }

    pub fn tick(&mut self, now: Duration, draw: Draw) -> Result<(), Error> {
        if draw != Draw::Nothing && self.shots.as_ref().is_some_and(|shots| shots.is_due(now)) {
            self.photograph(now, draw).map(drop)
        } else {
            self.advance(now, draw, None)
        }
    }

    /// A tick whose frame is kept.
    pub fn photograph(&mut self, now: Duration, draw: Draw) -> Result<Image, Error> {
        let [width, height] = self.stage.board.screen_px();
        let mut picture = Image::filled(width, height, [0; 4]);
        self.advance(now, draw, Some(&mut picture))?;
        if let Some(shots) = self.shots.as_mut().filter(|shots| shots.is_due(now)) {
            self.journey
                .screen
                .recorder
                .unmeasured(|| shots.save(&self.stage.outputs, &picture))?;
        }
        Ok(picture)
    }

    fn advance(
        &mut self,
        now: Duration,
        draw: Draw,
        copy: Option<&mut Image>,
    ) -> Result<(), Error> {
        while let Some(input) = self.feeds.next(&self.journey, now, self.is_stepped) {
            self.apply_or_warn(input);
        }
        let ns = u64::try_from(now.as_nanos()).unwrap_or(u64::MAX);
        self.record(match draw {
            Draw::Nothing => Entry::Tick(ns),
            Draw::WhatIsLoaded => Entry::Frame(ns),
            Draw::Everything => Entry::WholeFrame(ns),
        });
        self.journey.advance(now, |event| {
            self.events.iter().for_each(|events| events.send(event, now));
            self.port.iter().for_each(|port| port.publish(event, now));
        });
        if draw == Draw::WhatIsLoaded && self.is_replay {
            self.journey.screen.load(self.journey.camera);
        }
        let sight = self.journey.sight(self.receiver_status());
        self.journey.screen.skips_repeats = !self.is_stepped;
        self.journey.screen.draw(self.display, &sight, draw, copy)
    }

    fn record(&mut self, entry: Entry) {
        if let Some(tape) = &mut self.tape {
            tape.add(entry, self.is_stepped);
        }
    }

    pub fn answer(&self, ticket: Ticket, answer: Answer) {
        if let Some(port) = &self.port {
            port.answer(ticket, answer);
        }
    }

    pub fn receiver_status(&self) -> ReceiverStatus {
        self.feeds.receiver_status().unwrap_or_else(|| self.journey.nmea.status())
    }

    /// Whether the vehicle will move no more.
    pub fn is_over(&self) -> bool {
        self.journey.has_simulation_ended().unwrap_or_else(|| self.feeds.have_ended())
    }

    pub fn finish(self) -> Result<Journey, Error> {
        // Standard output has the events.
        self.shots.iter().for_each(|shots| log::info!("{}", shots.summary()));
        self.tape.map_or(Ok(()), Tape::finish).map(|()| self.journey)
    }
}
