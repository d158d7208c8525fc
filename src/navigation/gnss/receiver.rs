//! A source of fixes that a frame loop can ask without waiting.

use std::collections::VecDeque;
use std::ffi::OsStr;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::error::{ReceiverError, ReceiverFault};
use super::fix::Fix;
use super::reader::mailbox::{Delivery, Mailbox};
use super::reader::recording::Recording;
use super::reader::source::{self, Endpoint, Source};
use super::reader::{live, replay};
use super::status::{Link, ReceiverStatus};

/// How to read a source.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReceiverOptions {
    /// A serial port's rate. `None` detects it, and `PATH@BAUD` overrides it.
    pub baud: Option<u32>,
    /// How many seconds of a recording pass in one of the caller's, from 0.001 to 10,000.
    pub replay_speed: f64,
}

impl Default for ReceiverOptions {
    fn default() -> Self {
        Self { baud: None, replay_speed: 1.0 }
    }
}

/// A source of positions, read on a thread of its own, which ends when this is dropped.
///
/// ```no_run
/// # use fogline::{Receiver, ReceiverOptions};
/// let mut receiver = Receiver::open("/dev/ttyACM0", &ReceiverOptions::default())?;
/// # let now = std::time::Duration::ZERO;
/// // In each frame:
/// while let Some(fix) = receiver.poll(now) {
///     println!("{:?}", fix.position);
/// }
/// # Ok::<(), fogline::ReceiverError>(())
/// ```
pub struct Receiver {
    mailbox: Arc<Mailbox>,
    thread: Option<JoinHandle<()>>,
    /// Taken from the mailbox and not yet given. Only `wait_until` holds more than one.
    held: VecDeque<Delivery>,
    /// A replay's status as of the last fix given. `None` for a live source.
    replayed: Option<ReceiverStatus>,
    /// Looking up and reaching a host can take seconds, which a drop should not wait for.
    is_remote: bool,
}

impl Receiver {
    /// Starts to read a source:
    ///
    /// - a serial device, as `PATH` or `PATH@BAUD`, a FIFO, or `-` for standard input;
    /// - `gpsd://HOST[:PORT]`, or NMEA and UBX from `tcp://HOST:PORT`;
    /// - `udp://[HOST]:PORT`, which listens on loopback unless given a host such as `0.0.0.0`;
    /// - a recorded NMEA, UBX or GPX file, which is replayed by its own timestamps.
    ///
    /// A server that is down, or a device under `/dev` that is not there yet, is waited for.
    pub fn open(
        source: impl AsRef<OsStr>,
        options: &ReceiverOptions,
    ) -> Result<Self, ReceiverError> {
        let name = source.as_ref().to_string_lossy().into_owned();
        Self::start(source.as_ref(), name.clone(), options)
            .map_err(|cause| ReceiverError { name, cause })
    }

    fn start(
        source: &OsStr,
        name: String,
        options: &ReceiverOptions,
    ) -> Result<Self, ReceiverFault> {
        let speed = options.replay_speed;
        if !(0.001..=10_000.0).contains(&speed) {
            return Err(ReceiverFault::ReplaySpeed(speed));
        }
        let source = source::open(source, options.baud)?;
        let is_remote = matches!(source, Source::Live(Endpoint::Tcp { .. }, _));
        let replayed = matches!(source, Source::Recording(_))
            .then(|| ReceiverStatus { link: Link::Connected, ..ReceiverStatus::default() });
        let mailbox = Arc::new(Mailbox::new());
        let shared = mailbox.clone();
        let builder = thread::Builder::new().name("gnss".into());
        let thread = match source {
            Source::Live(endpoint, stream) => {
                builder.spawn(move || live::run(&name, &endpoint, stream, &shared))?
            }
            Source::Recording(file) => {
                let mut recording = Recording::open(file)?;
                let first = recording.next_epoch()?.ok_or(ReceiverFault::NoFix)?;
                builder.spawn(move || replay::run(&name, recording, first, speed, &shared))?
            }
        };
        let held = VecDeque::with_capacity(1);
        Ok(Self { mailbox, thread: Some(thread), held, replayed, is_remote })
    }

    /// The next fix, oldest first. Call it until it gives `None`. It never waits or allocates.
    ///
    /// `now` is the caller's frame clock, from zero. A live source gives what has arrived, and a
    /// replay gives the fixes whose time has come on that clock.
    pub fn poll(&mut self, now: Duration) -> Option<Fix> {
        if self.held.is_empty() && !self.fetch() {
            return None;
        }
        let delivery = *self.held.front().filter(|delivery| delivery.due <= now)?;
        self.held.pop_front();
        self.replayed = self.replayed.map(|_| delivery.status);
        delivery.fix
    }

    /// Blocks until a replay has been read as far as `now`, so that a clock that is stepped faster
    /// than real time gets the same fixes on every run. It does nothing for a live source.
    pub fn wait_until(&mut self, now: Duration) {
        while self.replayed.is_some() && self.held.back().is_none_or(|last| last.due <= now) {
            let is_finished = self.thread.as_ref().is_none_or(JoinHandle::is_finished);
            if !self.fetch() {
                if is_finished {
                    return;
                }
                thread::sleep(Duration::from_micros(200));
            }
        }
    }

    /// Whether data is flowing, and what has been read and skipped.
    pub fn status(&self) -> ReceiverStatus {
        self.replayed.unwrap_or_else(|| self.mailbox.status())
    }

    fn fetch(&mut self) -> bool {
        let Some(delivery) = self.mailbox.deliveries.pop() else { return false };
        self.held.push_back(delivery);
        if let (Some(thread), Some(_)) = (&self.thread, self.replayed) {
            thread.thread().unpark();
        }
        true
    }
}

impl std::fmt::Debug for Receiver {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Receiver").field("status", &self.status()).finish_non_exhaustive()
    }
}

impl Drop for Receiver {
    fn drop(&mut self) {
        self.mailbox.close();
        let Some(thread) = self.thread.take() else { return };
        thread.thread().unpark();
        // Joining frees the device or the port for whoever opens it next.
        if !self.is_remote && thread.join().is_err() {
            log::error!("the thread that reads the receiver failed");
        }
    }
}
