//! What a live drive reads by itself: its receiver, its route's file and the time of day.

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use fogline::{Drive, Link, Receiver, ReceiverOptions, ReceiverStatus};

use super::route_watch;
use crate::cli::args::DriveArgs;
use crate::cli::error::Error;
use crate::hil::protocol::Command;
use crate::hil::stimulus::{DEMO, ParsedCommand};

/// How far the drive's time of day may be off before it is set again. The sun moves little in this.
const MAX_CLOCK_ERROR: Duration = Duration::from_secs(30);

/// The default has nothing to give.
#[derive(Default)]
pub struct LiveInputs {
    receiver_name: Option<PathBuf>,
    receiver_options: ReceiverOptions,
    receiver: Option<Receiver>,
    new_routes: Option<mpsc::Receiver<ParsedCommand>>,
    is_on: bool,
    /// Whether the demo starts again at its end.
    pub repeats_demo: bool,
}

impl LiveInputs {
    pub fn open(args: &DriveArgs) -> Result<Self, Error> {
        let mut inputs = Self { receiver_name: args.gnss.clone(), ..Self::default() };
        inputs.receiver_options.baud = args.baud;
        inputs.receiver_options.replay_speed = args.replay_speed;
        if let Some(path) = &args.scene.route {
            inputs.new_routes = Some(route_watch::watch(path.clone()).map_err(Error::Thread)?);
        }
        inputs.turn_on()?;
        Ok(inputs)
    }

    /// Opens the receiver afresh. The other inputs are on even if that fails.
    pub fn turn_on(&mut self) -> Result<(), Error> {
        self.is_on = true;
        // The old one must free the device first.
        self.receiver = None;
        if let Some(name) = &self.receiver_name {
            self.receiver = Some(Receiver::open(name, &self.receiver_options)?);
        }
        Ok(())
    }

    pub fn turn_off(&mut self) {
        self.is_on = false;
        self.receiver = None;
    }

    pub fn close_receiver(&mut self) {
        // Closing a receiver waits for its thread, so another thread does that.
        if let Some(receiver) = self.receiver.take() {
            let _ = std::thread::Builder::new().spawn(move || drop(receiver));
        }
    }

    /// The next input that is due by `now`. With `may_wait`, a log keeps up with a stepped clock.
    pub fn next(&mut self, drive: &Drive, now: Duration, may_wait: bool) -> Option<ParsedCommand> {
        if !self.is_on {
            return None;
        }
        let real_time = SystemTime::now();
        let is_clock_right = drive.wall_clock().is_some_and(|time| is_close(time, real_time));
        if !is_clock_right && real_time > SystemTime::UNIX_EPOCH {
            return ParsedCommand::of_wall_clock(real_time);
        }
        if let Some(route) = self.new_routes.as_ref().and_then(|routes| routes.try_recv().ok()) {
            return Some(route);
        }
        if self.repeats_demo && drive.has_source_ended() {
            return ParsedCommand::new(Command::Route { text: Some(DEMO.to_owned()) }).ok();
        }
        if drive.is_paused() {
            return None;
        }
        let receiver = self.receiver.as_mut()?;
        let vehicle_time = drive.vehicle_time_at(now);
        if may_wait {
            receiver.wait_until(vehicle_time);
        }
        std::iter::from_fn(|| receiver.poll(vehicle_time)).find_map(ParsedCommand::of_fix)
    }

    pub fn receiver_status(&self) -> Option<ReceiverStatus> {
        self.receiver.as_ref().map(Receiver::status)
    }

    /// True also if there is no receiver.
    pub fn has_receiver_ended(&self) -> bool {
        self.receiver_status().is_none_or(|status| status.link == Link::Ended)
    }
}

fn is_close(a: SystemTime, b: SystemTime) -> bool {
    a.duration_since(b).unwrap_or_else(|behind| behind.duration()) <= MAX_CLOCK_ERROR
}
