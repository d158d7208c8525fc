//! A drive on a display. Every input and every tick passes through here, and so can be recorded.

use std::time::Duration;

use fogline::{Display, Drive, Image, Input, ReceiverStatus};

use super::appearance::Appearance;
use super::events::EventPrinter;
use super::live_inputs::LiveInputs;
use super::presenter::{DrawMode, FrameOptions, Presenter};
use super::shots::Shots;
use super::start;
use crate::cli::error::Error;
use crate::cli::platform::input;
use crate::cli::scene::LoadedScene;
use crate::hil::control::{Answer, Port, ReplyTo};
use crate::hil::protocol::{Command, Data};
use crate::hil::recording::{Entry, Recorder, Source, StartState};
use crate::hil::stimulus::{ParsedCommand, Stimulus};

pub struct Session<'a> {
    pub drive: Drive,
    pub presenter: Presenter,
    pub display: &'a mut dyn Display,
    pub scene: &'a LoadedScene,
    pub live_inputs: LiveInputs,
    pub port: Option<Port>,
    pub recorder: Option<Recorder>,
    pub shots: Option<Shots>,
    /// Whether time is stepped rather than real, so that waiting costs no frame.
    pub is_stepped: bool,
    pub is_replay: bool,
    /// Whether the user or the port has ended the drive.
    pub has_quit: bool,
    appearance: Appearance,
    events: Option<EventPrinter>,
    start: StartState,
    /// What the display has just reported. It is a field so that a frame need not allocate.
    inputs: Vec<Input>,
}

impl<'a> Session<'a> {
    pub fn new(
        display: &'a mut dyn Display,
        scene: &'a LoadedScene,
        start: StartState,
    ) -> Result<Self, Error> {
        Ok(Self {
            drive: start::drive(scene, start, display)?,
            presenter: Presenter::new(),
            display,
            scene,
            live_inputs: LiveInputs::default(),
            port: None,
            recorder: None,
            shots: None,
            is_stepped: false,
            is_replay: false,
            has_quit: false,
            appearance: Appearance::new(&scene.theme, start.daylight),
            events: None,
            start,
            inputs: Vec::with_capacity(256),
        })
    }

    /// Prints events on standard output from now on.
    pub fn print_events(&mut self) -> Result<(), Error> {
        self.events = Some(EventPrinter::start().map_err(Error::Thread)?);
        Ok(())
    }

    /// Changes to a drive with no route, no weather and no live inputs, on this data.
    pub fn reset(mut self, data: Data) -> Result<Self, Error> {
        self.record(Entry::Input(Command::Reset { data }));
        self.live_inputs.turn_off();
        let scene = self.scene.blank(data)?;
        self.replace_drive(&scene, StartState::default())
    }

    /// Changes to the drive that the session began with, from its start.
    pub fn restart(mut self) -> Result<Self, Error> {
        self.record(Entry::Input(Command::Restart {}));
        if let Err(error) = self.live_inputs.turn_on() {
            log::warn!("{error}");
        }
        let Self { scene, start, .. } = self;
        self.replace_drive(scene, start)
    }

    fn replace_drive(mut self, scene: &LoadedScene, start: StartState) -> Result<Self, Error> {
        self.presenter.recover(self.drive.renderer_mut(), self.display)?;
        // The budget has no room for two renderers.
        drop(self.drive);
        Ok(Self {
            drive: start::drive(scene, start, self.display)?,
            presenter: Presenter::new(),
            appearance: Appearance::new(&scene.theme, start.daylight),
            ..self
        })
    }

    pub fn apply(
        &mut self,
        ParsedCommand { command, stimulus }: ParsedCommand,
    ) -> Result<(), Error> {
        let Some(stimulus) = stimulus else { return Ok(()) };
        self.record(Entry::Input(command));
        let drive = &mut self.drive;
        match stimulus {
            Stimulus::Fix(fix) => drive.push_fix(fix),
            Stimulus::Nmea(bytes) => drive.push_nmea(&bytes),
            Stimulus::Input(input) if input::is_quit(input) => self.has_quit = true,
            Stimulus::Input(input) => drive.handle_input(input),
            Stimulus::Route(route) => drive.set_route(route.as_ref()),
            Stimulus::Weather { fog, visibility_m } => {
                drive.renderer_mut().set_fog(&fog);
                drive.renderer_mut().set_visibility_m(visibility_m);
            }
            Stimulus::Theme(name) => self.appearance.set_theme(drive, name)?,
            Stimulus::WallClock(time) => drive.set_wall_clock(time),
            Stimulus::Diagnostics(is_on) => drive.set_shows_diagnostics(is_on),
            Stimulus::Fault(fault) => drive.renderer_mut().inject(fault),
        }
        Ok(())
    }

    pub fn apply_or_warn(&mut self, command: ParsedCommand) {
        if let Err(error) = self.apply(command) {
            log::warn!("{error}");
        }
    }

    /// Acts on what the user has done.
    pub fn take_input(&mut self) {
        let mut inputs = std::mem::take(&mut self.inputs);
        self.display.poll(&mut |input| inputs.push(input));
        for command in inputs.drain(..).filter_map(ParsedCommand::of_input) {
            self.apply_or_warn(command);
        }
        self.inputs = inputs;
    }

    /// Moves the drive on to `now`, and draws a frame if `mode` asks for one.
    pub fn tick(&mut self, now: Duration, mode: DrawMode) -> Result<(), Error> {
        if mode != DrawMode::Nothing && self.shots.as_ref().is_some_and(|shots| shots.is_due(now)) {
            self.capture(now, mode).map(drop)
        } else {
            self.update(now, mode);
            self.draw(mode, None)
        }
    }

    /// A tick that returns its frame.
    pub fn capture(&mut self, now: Duration, mode: DrawMode) -> Result<Image, Error> {
        let [width, height] = self.scene.board.screen_px();
        let mut picture = Image::filled(width, height, [0; 4]);
        self.update(now, mode);
        self.draw(mode, Some(&mut picture))?;
        if let Some(shots) = &mut self.shots
            && shots.is_due(now)
        {
            self.presenter.meter.unmeasured(|| shots.save(&self.scene.outputs, &picture))?;
        }
        Ok(picture)
    }

    fn update(&mut self, now: Duration, mode: DrawMode) {
        while let Some(command) = self.live_inputs.next(&self.drive, now, self.is_stepped) {
            self.apply_or_warn(command);
        }
        let ns = u64::try_from(now.as_nanos()).unwrap_or(u64::MAX);
        self.record(match mode {
            DrawMode::Nothing => Entry::Tick(ns),
            DrawMode::WhatIsLoaded => Entry::Frame(ns),
            DrawMode::Everything => Entry::WholeFrame(ns),
        });
        self.drive.update(now);
        self.appearance.update(&mut self.drive);
        while let Some(event) = self.drive.next_event() {
            if let Some(events) = &self.events {
                events.send(event, now);
            }
            if let Some(port) = &self.port {
                port.publish(event, now);
            }
        }
    }

    fn draw(&mut self, mode: DrawMode, copy: Option<&mut Image>) -> Result<(), Error> {
        if mode == DrawMode::Nothing {
            return Ok(());
        }
        if mode == DrawMode::WhatIsLoaded && self.is_replay {
            // A replay outruns the loader, so it waits for the tiles. It does not wait for the new
            // guidance panel, which is a frame behind in a live drive too.
            let camera = self.drive.camera();
            self.drive.renderer_mut().set_camera(camera);
            self.drive.renderer_mut().wait_until_loaded();
        }
        let options = FrameOptions {
            waits_until_loaded: mode == DrawMode::Everything,
            may_skip_repeat: !self.is_stepped,
            receiver: self.live_inputs.receiver_status(),
            copy,
        };
        self.presenter.present(&mut self.drive, self.display, options)
    }

    fn record(&mut self, entry: Entry) {
        if let Some(recorder) = &mut self.recorder {
            recorder.add(entry, self.is_stepped);
        }
    }

    pub fn answer(&self, reply_to: ReplyTo, answer: Answer) {
        if let Some(port) = &self.port {
            port.answer(reply_to, answer);
        }
    }

    pub fn receiver_status(&self) -> ReceiverStatus {
        self.live_inputs.receiver_status().or(self.drive.receiver_status()).unwrap_or_default()
    }

    /// Whether the source that the drive began with will move the vehicle no more.
    pub fn have_positions_ended(&self) -> bool {
        match self.start.source {
            Source::Simulation(_) => self.drive.has_source_ended(),
            Source::Receiver | Source::Log(_) | Source::Nowhere => {
                self.live_inputs.has_receiver_ended()
            }
        }
    }

    /// Completes the recording, and returns the figures for `--report`.
    pub fn finish(self) -> Result<String, Error> {
        if let Some(shots) = &self.shots {
            // This goes to the log, since standard output has the events.
            log::info!("{}", shots.summary());
        }
        if let Some(recorder) = self.recorder {
            let path = recorder.path().to_owned();
            recorder.finish().map_err(|cause| Error::Write { path, cause })?;
        }
        Ok(self.presenter.meter.report(self.drive.renderer()))
    }
}
