//! The other end of a control port: one request at a time.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec};
use serde_json::{Value, json};

use super::address::{Address, open_serial};
use super::limits::{BYTES_PER_REQUEST, LOCKOUT_TIME, REQUESTS_PER_S};
use super::lines::Lines;
use super::listener::non_blocking;
use super::reply;
use super::token::Token;
use crate::hil::protocol::Command;

const MAX_REPLY_BYTES: usize = 128 << 20;
const MAX_EVENTS: usize = 10_000;
const RETRY: Duration = Duration::from_millis(200);
/// How often a wait looks for an interrupt. A connection attempt cannot, so it is cut short.
const INTERRUPT_CHECK: Duration = Duration::from_millis(100);
const MAX_CONNECT_TIME: Duration = Duration::from_secs(4);

#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    #[error("cannot connect: {0}; start `fogline drive --listen` there, or give a longer --wait")]
    Connect(io::Error),
    #[error("no answer came in {:.0} s; check that the drive is running, or allow more with {option}", waited.as_secs_f64())]
    Silent { waited: Duration, option: &'static str },
    #[error("the link was lost: {0}; see the target's log")]
    Lost(io::Error),
    #[error("the target turned this client away: {0}")]
    TurnedAway(String),
    /// The link is still good.
    #[error("the target refused the request: {0}")]
    Refused(String),
    /// The link is still good, for [`Client::request_last`].
    #[error("the run was interrupted")]
    Interrupted,
}

pub struct Client {
    stream: File,
    lines: Lines,
    received: VecDeque<Value>,
    last_id: u64,
    timeout: Duration,
    next_request: Instant,
    /// Once it is set, waits end: at once, or when the `grace` has passed.
    interrupt: Arc<AtomicBool>,
    grace: Duration,
    interrupted_at: Option<Instant>,
    /// The names of the events that have come, for the caller to take.
    pub events: Vec<String>,
}

impl Client {
    /// Tries until `deadline`, since the target may still be starting.
    pub fn connect(
        address: &Address,
        deadline: Instant,
        timeout: Duration,
        interrupt: Arc<AtomicBool>,
    ) -> Result<Self, LinkError> {
        while !interrupt.load(Ordering::Relaxed) {
            match open(address, deadline) {
                Ok(stream) => return Ok(Self::new(stream, timeout, interrupt)),
                Err(cause) => {
                    let is_hopeless = matches!(
                        cause.kind(),
                        ErrorKind::InvalidInput | ErrorKind::PermissionDenied
                    );
                    if is_hopeless || Instant::now() + RETRY >= deadline {
                        return Err(LinkError::Connect(cause));
                    }
                }
            }
            std::thread::sleep(RETRY);
        }
        Err(LinkError::Interrupted)
    }

    pub fn paired(
        socket: UnixStream,
        timeout: Duration,
        interrupt: Arc<AtomicBool>,
    ) -> io::Result<Self> {
        Ok(Self::new(non_blocking(socket)?, timeout, interrupt))
    }

    fn new(stream: File, timeout: Duration, interrupt: Arc<AtomicBool>) -> Self {
        // A serial line may still hold replies to an earlier run.
        let last_id = std::time::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_micros() as u64);

        Self {
            stream,
            lines: Lines::default(),
            received: VecDeque::new(),
            last_id,
            timeout,
            next_request: Instant::now(),
            interrupt,
            grace: Duration::ZERO,
            interrupted_at: None,
            events: Vec::new(),
        }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// Repeats the greeting until it is answered, since a line loses what is sent before the target
    /// listens. Gives the target's description of itself.
    pub fn greet(&mut self, token: Option<&Token>, timeout: Duration) -> Result<Value, LinkError> {
        let hello = Command::Hello { token: token.map(|it| it.reveal().to_owned()), events: true };
        let deadline = Instant::now() + timeout;
        let first_id = self.last_id + 1;
        loop {
            let retry_at = deadline.min(Instant::now() + 2 * LOCKOUT_TIME);
            // The line end separates it from whatever noise came before.
            let sent = self.write(b"\n", retry_at).and_then(|()| self.send(&hello, retry_at));
            let is_final = |reply: &Value| {
                reply["id"].as_u64().is_some_and(|id| id >= first_id)
                    || ["no_token", "bad_token", "bad_version", "busy"]
                        .map(Value::from)
                        .contains(&reply["error"])
            };
            match sent.and_then(|()| self.receive(retry_at, is_final)) {
                Err(LinkError::Silent { .. }) if retry_at < deadline => {}
                Err(LinkError::Silent { .. }) => {
                    return Err(LinkError::Silent { waited: timeout, option: "--wait" });
                }
                outcome => return outcome,
            }
        }
    }

    pub fn request(&mut self, command: &Command) -> Result<Value, LinkError> {
        let deadline = Instant::now() + self.timeout;
        self.send(command, deadline)?;
        let id = self.last_id;
        self.receive(deadline, |reply| reply["id"] == id || reply["id"].is_null())
    }

    /// A request that is made even after an interrupt, and is then given `grace` to be answered.
    pub fn request_last(mut self, command: &Command, grace: Duration) -> Result<Value, LinkError> {
        self.grace = grace;
        self.interrupted_at = None;
        let deadline = Instant::now() + self.timeout;
        // An interrupt may have cut a line short. This ends it, and its refusal is passed over.
        self.write(b"\n", deadline)?;
        self.send(command, deadline)?;
        let id = self.last_id;
        self.receive(deadline, |reply| reply["id"] == id)
    }

    fn send(&mut self, command: &Command, deadline: Instant) -> Result<(), LinkError> {
        self.last_id += 1;
        let mut members = json!(command);
        members["id"] = self.last_id.into();
        let line = reply::line(members);
        std::thread::sleep(self.next_request.saturating_duration_since(Instant::now()));
        // This keeps a tenth under the port's rate limit, which counts a long line as several
        // requests.
        let requests = 1.1 + line.len() as f64 / BYTES_PER_REQUEST;
        self.next_request = Instant::now() + Duration::from_secs_f64(requests / REQUESTS_PER_S);
        match self.write(&line, deadline) {
            // A target says why before it hangs up, and the read that follows will find that.
            Err(LinkError::Lost(_)) => Ok(()),
            outcome => outcome,
        }
    }

    fn write(&mut self, mut bytes: &[u8], deadline: Instant) -> Result<(), LinkError> {
        while !bytes.is_empty() {
            self.wait(PollFlags::OUT, deadline)?;
            bytes = &bytes[bytes_transferred(self.stream.write(bytes))?..];
        }
        Ok(())
    }

    /// The first reply that is wanted. Lines that are no replies, such as echoes, are passed over.
    fn receive(
        &mut self,
        deadline: Instant,
        is_wanted: impl Fn(&Value) -> bool,
    ) -> Result<Value, LinkError> {
        let mut buffer = vec![0; 64 << 10];
        loop {
            while let Some(line) = self.received.pop_front() {
                if let Some(event) = line["event"].as_str()
                    && self.events.len() < MAX_EVENTS
                {
                    self.events.push(event.to_owned());
                }
                let message = || line["message"].as_str().unwrap_or_default().to_owned();
                match line["ok"].as_bool().filter(|_| is_wanted(&line)) {
                    Some(true) => return Ok(line),
                    Some(false) if line["error"] == "no_token" => {
                        let remedy = "it needs a token; give --token-file or set FOGLINE_TOKEN";
                        return Err(LinkError::TurnedAway(remedy.to_owned()));
                    }
                    Some(false) if line["id"].is_null() => {
                        return Err(LinkError::TurnedAway(message()));
                    }
                    Some(false) => return Err(LinkError::Refused(message())),
                    None => {}
                }
            }
            self.wait(PollFlags::IN, deadline)?;
            let count = bytes_transferred(self.stream.read(&mut buffer))?;
            let mut bytes = &buffer[..count];
            let lines = std::iter::from_fn(|| self.lines.next(&mut bytes, MAX_REPLY_BYTES));
            self.received.extend(lines.flatten().flat_map(|line| serde_json::from_slice(&line)));
        }
    }

    fn wait(&mut self, flags: PollFlags, deadline: Instant) -> Result<(), LinkError> {
        if self.is_interrupted()
            && self.interrupted_at.get_or_insert_with(Instant::now).elapsed() >= self.grace
        {
            return Err(LinkError::Interrupted);
        }
        let left = deadline.checked_duration_since(Instant::now());
        let left = left.ok_or(LinkError::Silent { waited: self.timeout, option: "--timeout" })?;
        // After a short or a failed wait, the caller finds nothing and comes back.
        let _ = rustix::event::poll(
            &mut [PollFd::new(&self.stream, flags)],
            Timespec::try_from(left.min(INTERRUPT_CHECK)).ok().as_ref(),
        );
        Ok(())
    }
}

fn bytes_transferred(count: io::Result<usize>) -> Result<usize, LinkError> {
    match count {
        Ok(0) => Err(LinkError::Lost(io::Error::other("the target closed it"))),
        Err(e) if matches!(e.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(0),
        count => count.map_err(LinkError::Lost),
    }
}

fn open(address: &Address, deadline: Instant) -> io::Result<File> {
    match address {
        Address::Tcp { host, port } => {
            let timeout =
                deadline.saturating_duration_since(Instant::now()).clamp(RETRY, MAX_CONNECT_TIME);
            let mut stream = Err(io::Error::other("the host has no address"));
            for socket in (host.as_str(), *port).to_socket_addrs()? {
                stream = stream.or_else(|_| TcpStream::connect_timeout(&socket, timeout));
            }
            let stream = stream?;
            stream.set_nodelay(true)?;
            non_blocking(stream)
        }
        Address::Unix(path) => non_blocking(UnixStream::connect(path)?),
        Address::Serial { path, baud } => open_serial(path, *baud),
    }
}
