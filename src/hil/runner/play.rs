//! Plays scenarios to a target, and notes what it makes of them.

use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};

use super::checker::Checker;
use super::compare::DEFAULT_SLACK_LEVELS;
use super::figures::{Figures, Observed};
use super::goldens::{BITS, Goldens, SHRINK};
use super::target::Target;
use super::vehicle::SimulatedVehicle;
use crate::hil::control::LinkError;
use crate::hil::protocol::Command;
use crate::hil::report::{Outcome, StepOutcome, printable};
use crate::hil::scenario::{LoadedScenario, LoadedStep};

pub struct Runner<'a> {
    pub target: &'a mut Target,
    pub goldens: Goldens<'a>,
    pub skips_frame_limits: bool,
}

/// One scenario under way.
struct ScenarioRun<'a> {
    target: &'a mut Target,
    vehicle: SimulatedVehicle,
    /// Of the present step.
    observed: Observed,
    png: Vec<u8>,
}

impl Runner<'_> {
    /// `counter` starts each line of progress.
    pub fn run(&mut self, scenario: &LoadedScenario, counter: &str) -> Outcome {
        if self.target.is_interrupted() {
            return Outcome::not_run(scenario);
        }
        let mut outcome = Outcome::of(scenario);
        let start = Instant::now();
        if self.target.is_link_broken() {
            outcome.error = Some("not run, since the link to the target has failed".to_owned());
        } else if let Err(error) = self.play(scenario, counter, &mut outcome) {
            let line = scenario.steps.get(outcome.steps.len()).map_or(0, |loaded| loaded.line);
            outcome.error = Some(format!("line {line}: {error}"));
            outcome.is_interrupted = matches!(error, LinkError::Interrupted);
        }
        Outcome { took: start.elapsed(), ..outcome }
    }

    fn play(
        &mut self,
        scenario: &LoadedScenario,
        counter: &str,
        outcome: &mut Outcome,
    ) -> Result<(), LinkError> {
        self.target.reset(scenario.data)?;
        let mut checker = Checker::new(&scenario.always, self.skips_frame_limits);
        let mut run = ScenarioRun {
            target: self.target,
            vehicle: SimulatedVehicle::new(),
            observed: Observed::default(),
            png: Vec::new(),
        };
        for (index, loaded) in scenario.steps.iter().enumerate() {
            let step = &loaded.step;
            let title = format!("step {}", index + 1)
                + &step.about.as_ref().map_or(String::new(), |it| format!(": {it}"));
            log::info!("{counter} {}, {}", scenario.name, printable(&title));
            run.play_step(loaded, step.golden.is_some() && !self.goldens.are_skipped())?;
            let (figures, frame_ms) = run.end_step()?;
            let mut checks = checker.check_step(&step.expect, &figures);
            let mut pictures = None;
            if let Some(name) = &step.golden {
                let slack_levels = step.golden_slack.unwrap_or(DEFAULT_SLACK_LEVELS);
                let (check, compared) =
                    self.goldens.judge(scenario.folder(), name, slack_levels, &run.png);
                checks.push(check);
                pictures = Some(compared);
            }
            outcome.steps.push(StepOutcome {
                title,
                line: loaded.line,
                checks,
                pictures,
                labels: figures.describe("labels"),
                frame_ms,
                limit_ms: checker.frame_limit_ms(&step.expect),
            });
        }
        outcome.always = checker.finish();
        Ok(())
    }
}

impl ScenarioRun<'_> {
    fn play_step(&mut self, loaded: &LoadedStep, keeps_last_frame: bool) -> Result<(), LinkError> {
        let LoadedStep { step, commands, path, receiver_time, .. } = loaded;
        for command in commands {
            self.stimulate(command)?;
        }
        if let Some(path) = path {
            self.vehicle.start_path(path.clone());
        }
        if let Some(speed_kmh) = step.speed_kmh {
            self.vehicle.set_speed_kmh(speed_kmh);
        }
        self.vehicle.skip(Duration::from_secs_f64(step.skip_s));
        self.vehicle.reception = step.receiver.unwrap_or(self.vehicle.reception);
        self.vehicle.time = receiver_time.unwrap_or(self.vehicle.time);

        let length = Duration::from_secs_f64(step.drive_s);
        let frames = step.frames();
        let mut driven = Duration::ZERO;
        for frame in 1..=frames {
            let stop = length * frame / frames;
            self.drive(stop - driven)?;
            driven = stop;
            self.draw(step.waits(), frame == frames && keeps_last_frame)?;
        }
        self.drive(length - driven)
    }

    /// Sends an input, or moves the clock.
    fn stimulate(&mut self, command: &Command) -> Result<(), LinkError> {
        self.observed.was_stimulated = true;
        self.observed.has_sent_nmea |= matches!(command, Command::Nmea { .. });
        self.target.request(command).map(drop)
    }

    /// Moves the clock on without drawing, and stops for each of the receiver's fixes.
    fn drive(&mut self, mut left: Duration) -> Result<(), LinkError> {
        loop {
            if let Some(bytes) = self.vehicle.transmit() {
                let base64 = Some(BASE64_STANDARD.encode(bytes));
                self.stimulate(&Command::Nmea { text: None, base64 })?;
            }
            if left.is_zero() {
                return Ok(());
            }
            let stride = left.min(self.vehicle.until_fix());
            let seconds = stride.as_secs_f64();
            self.stimulate(&Command::Step { seconds, frames: 0, wait: false })?;
            self.vehicle.advance(stride);
            left -= stride;
        }
    }

    fn draw(&mut self, wait: bool, is_kept: bool) -> Result<(), LinkError> {
        let command = if is_kept {
            Command::Screenshot { shrink: SHRINK, bits: Some(BITS), wait }
        } else {
            Command::Step { seconds: 0.0, frames: 1, wait }
        };
        let reply = self.target.request(&command)?;
        self.observed.frame_ms.extend(reply["frame_ms"][0].as_f64());
        if wait {
            *self.observed.wait_ms.get_or_insert(0.0) += reply["wait_ms"].as_f64().unwrap_or(0.0);
        }
        let code = reply["png"].as_str().unwrap_or_default();
        self.png = BASE64_STANDARD.decode(code).unwrap_or_default();
        Ok(())
    }

    /// The step's figures, and the time of each of its frames.
    fn end_step(&mut self) -> Result<(Figures, Vec<f64>), LinkError> {
        let state = self.target.request(&Command::State {})?;
        let mut step = std::mem::take(&mut self.observed);
        step.events = self.target.take_events();
        step.true_position = self.vehicle.true_fix().map(|fix| fix.position);
        let figures = Figures::new(state, &step);
        self.observed.frames_before = figures.total_frames;
        self.observed.has_sent_nmea = step.has_sent_nmea;
        Ok((figures, step.frame_ms))
    }
}
