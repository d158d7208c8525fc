//! The drive under test, here or elsewhere: how it is reached, leased and released.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::origin::Origin;
use crate::hil::control::{Address, Client, LinkError, Port, Token};
use crate::hil::protocol::{Command, Data};

/// A target that hears no renewal for this long goes back to its own drive.
const LEASE_S: f64 = 10.0;
const RENEWAL_INTERVAL: Duration = Duration::from_secs(2);
/// How long the target may take to finish, once the user has asked to stop.
const TIMEOUT_WHEN_INTERRUPTED: Duration = Duration::from_secs(5);
const JOIN_INTERVAL: Duration = Duration::from_millis(10);

type DriveResult = Result<(), Box<dyn std::error::Error + Send + Sync>>;
type DriveThread = JoinHandle<DriveResult>;

#[derive(Debug, thiserror::Error)]
pub enum TargetError {
    #[error("{target}: {cause}")]
    Link { target: String, cause: LinkError },
    #[error("cannot start a thread: {0}")]
    Thread(std::io::Error),
    #[error(transparent)]
    Drive(Box<dyn std::error::Error + Send + Sync>),
    #[error("the drive under test panicked")]
    DrivePanicked,
}

pub struct Target {
    client: Client,
    name: String,
    /// Its answer to the greeting.
    identity: Value,
    /// Of a drive in this process.
    thread: Option<DriveThread>,
    timeout: Duration,
    /// `None` while no lease is held.
    renewed_at: Option<Instant>,
    is_link_broken: bool,
}

impl Target {
    /// The target may take `start_timeout` to answer at all, and then `timeout` for each request.
    pub fn remote(
        address: &Address,
        token: Option<&Token>,
        start_timeout: Duration,
        timeout: Duration,
        interrupt: Arc<AtomicBool>,
    ) -> Result<Self, TargetError> {
        let client = Client::connect(address, Instant::now() + start_timeout, timeout, interrupt)
            .map_err(|cause| TargetError::Link { target: address.to_string(), cause })?;
        Self::new(client, address.to_string(), timeout).greet(token, start_timeout)
    }

    /// Calls `serve` on a thread, to run a drive on the given port until its client leaves.
    pub fn in_process(
        serve: impl FnOnce(Port) -> DriveResult + Send + 'static,
        timeout: Duration,
        interrupt: Arc<AtomicBool>,
    ) -> Result<Self, TargetError> {
        let (port, socket) = Port::pair().map_err(TargetError::Thread)?;
        let client = Client::paired(socket, timeout, interrupt).map_err(TargetError::Thread)?;
        let builder = std::thread::Builder::new().name("fogline-drive".to_owned());
        let thread = builder.spawn(move || serve(port));
        let mut target = Self::new(client, "in-process".to_owned(), timeout);
        target.thread = Some(thread.map_err(TargetError::Thread)?);
        target.greet(None, timeout)
    }

    fn new(client: Client, name: String, timeout: Duration) -> Self {
        Self {
            client,
            name,
            identity: Value::Null,
            thread: None,
            timeout,
            renewed_at: None,
            is_link_broken: false,
        }
    }

    fn greet(mut self, token: Option<&Token>, timeout: Duration) -> Result<Self, TargetError> {
        match self.client.greet(token, timeout) {
            Ok(identity) => Ok(Self { identity, ..self }),
            Err(cause) => {
                let target = self.name.clone();
                self.is_link_broken = true;
                // A drive that could not start knows why, which the link does not.
                self.release().and(Err(TargetError::Link { target, cause }))
            }
        }
    }

    /// For the head of a report.
    pub fn description(&self) -> String {
        let text = |key: &str| self.identity[key].as_str().unwrap_or("?");
        let version = text("fogline");
        let arch = text("arch");
        let gl = text("gl");
        format!("{}: Fogline {version} for {arch}, {}, {gl}", self.name, self.origin())
    }

    pub fn origin(&self) -> Origin {
        let side = |index: usize| self.identity["size"][index].as_u64().unwrap_or(0);
        Origin {
            profile: self.identity["board"].as_str().map(str::to_owned),
            size: format!("{}x{}", side(0), side(1)),
        }
    }

    pub fn is_link_broken(&self) -> bool {
        self.is_link_broken
    }

    pub fn is_interrupted(&self) -> bool {
        self.client.is_interrupted()
    }

    /// Makes it a blank drive with a frozen clock.
    pub fn reset(&mut self, data: Data) -> Result<(), LinkError> {
        // A drive in this process cannot outlive the runner.
        if self.thread.is_none() {
            let asked_at = Instant::now();
            self.renewed_at = match self.send(&Command::Lease { seconds: LEASE_S }) {
                Ok(_) => Some(asked_at),
                // An older Fogline has no leases, and runs scenarios all the same.
                Err(LinkError::Refused(_)) => None,
                Err(error) => return Err(error),
            };
        }
        self.request(&Command::Freeze { hold_s: Some(self.timeout.as_secs_f64().max(1.0)) })?;
        self.request(&Command::Reset { data })?;
        self.client.events.clear();
        Ok(())
    }

    /// Renews the lease first if that is due, which fails if the drive has restarted meanwhile.
    pub fn request(&mut self, command: &Command) -> Result<Value, LinkError> {
        if self.renewed_at.is_some_and(|at| at.elapsed() > RENEWAL_INTERVAL) {
            self.renewed_at = Some(Instant::now());
            self.send(&Command::Renew {})?;
        }
        self.send(command)
    }

    fn send(&mut self, command: &Command) -> Result<Value, LinkError> {
        let reply = self.client.request(command);
        self.is_link_broken |=
            !matches!(reply, Ok(_) | Err(LinkError::Refused(_) | LinkError::Interrupted));
        reply
    }

    /// The names of the events that have come since the last call.
    pub fn take_events(&mut self) -> Vec<String> {
        std::mem::take(&mut self.client.events)
    }

    /// Ends a drive in this process. Any other goes back to its own drive, with no fault left on.
    pub fn release(self) -> Result<(), TargetError> {
        let is_hurried = self.is_interrupted() || self.is_link_broken;
        let timeout = if is_hurried { TIMEOUT_WHEN_INTERRUPTED } else { self.timeout };
        if let Some(thread) = self.thread {
            drop(self.client);
            return join(thread, timeout);
        }
        if self.is_link_broken {
            return Ok(());
        }
        match self.client.request_last(&Command::Restart {}, TIMEOUT_WHEN_INTERRUPTED) {
            Err(LinkError::Interrupted) => {
                log::warn!("{}: is busy, and goes back to its drive afterwards", self.name);
                Ok(())
            }
            reply => {
                reply.map(drop).map_err(|cause| TargetError::Link { target: self.name, cause })
            }
        }
    }
}

/// A drive that is still waiting for its tiles after `timeout` is left to end with the process.
fn join(thread: DriveThread, timeout: Duration) -> Result<(), TargetError> {
    let start = Instant::now();
    while !thread.is_finished() {
        if start.elapsed() > timeout {
            return Ok(());
        }
        std::thread::sleep(JOIN_INTERVAL);
    }
    let result = thread.join().map_err(|_| TargetError::DrivePanicked)?;
    result.map_err(TargetError::Drive)
}
