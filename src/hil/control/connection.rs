//! One client: what it has sent, what it is owed, and whether it keeps to the limits.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::time::Instant;

use rustix::event::PollFlags;
use serde_json::Value;

use super::limits::*;
use super::lines::Lines;
use super::reply;
use super::token::Token;
use crate::hil::protocol::{self, Command, Refusal, Request};

pub struct Connection {
    pub stream: File,
    is_serial: bool,
    lines: Lines,
    /// Whole lines, so that a serial line's next user never gets half of one.
    unsent: VecDeque<Vec<u8>>,
    sent_bytes: usize,
    written_at: Instant,
    read_at: Instant,
    locked_out_until: Instant,
    has_hung_up: bool,
    is_refused: bool,
    pub peer: Peer,
}

/// The client at the other end of a connection. A socket has one for life. A serial line cannot be
/// closed, so it gets a new peer instead.
pub struct Peer {
    /// Replies to an earlier peer's requests are dropped.
    pub id: u64,
    pub is_admitted: bool,
    pub wants_events: bool,
    /// Requests that the frame loop has.
    pub in_flight: usize,
    /// Whether one of them is for a picture, which is too large to have several of.
    awaits_picture: bool,
    waiting: VecDeque<Vec<u8>>,
    rate_limiter: RateLimiter,
    started_at: Instant,
    active_at: Instant,
}

impl Peer {
    fn new(id: u64) -> Self {
        Self {
            id,
            is_admitted: false,
            wants_events: false,
            in_flight: 0,
            awaits_picture: false,
            waiting: VecDeque::new(),
            rate_limiter: RateLimiter::full(),
            started_at: Instant::now(),
            active_at: Instant::now(),
        }
    }

    fn is_served(&self) -> bool {
        self.in_flight == 0 && self.waiting.is_empty()
    }

    pub fn is_idle(&self) -> bool {
        self.is_served() && self.active_at.elapsed() > IDLE_TIME
    }
}

impl Connection {
    pub fn new(stream: File, id: u64, is_serial: bool) -> Self {
        Self {
            stream,
            is_serial,
            lines: Lines::default(),
            unsent: VecDeque::new(),
            sent_bytes: 0,
            written_at: Instant::now(),
            read_at: Instant::now(),
            locked_out_until: Instant::now(),
            has_hung_up: false,
            is_refused: false,
            peer: Peer::new(id),
        }
    }

    pub fn interest(&self) -> PollFlags {
        let mut flags = PollFlags::empty();
        flags.set(PollFlags::IN, !self.has_hung_up);
        flags.set(PollFlags::OUT, !self.unsent.is_empty());
        flags
    }

    /// A client that has only stopped sending still gets its replies.
    pub fn is_over(&self) -> bool {
        self.is_refused || (self.has_hung_up && self.peer.is_served() && self.unsent.is_empty())
    }

    /// Whether a request is on its way here, is being served, or has its reply on the way back.
    pub fn is_busy(&self) -> bool {
        let is_receiving = self.lines.is_mid_line() && self.read_at.elapsed() < TRANSFER_GAP;
        let is_sending = !self.unsent.is_empty() && self.written_at.elapsed() < TRANSFER_GAP;
        is_receiving || !self.peer.is_served() || is_sending
    }

    /// Reads what has arrived, and holds the client to the limits.
    pub fn receive(&mut self, buffer: &mut [u8], token: Option<&Token>) {
        let bytes = match self.stream.read(buffer) {
            Ok(count @ 1..) => &buffer[..count],
            Err(e) if matches!(e.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => &[][..],
            _ if self.has_hung_up => &[][..],
            _ => {
                self.has_hung_up = true;
                // The end of the stream also ends its last line.
                b"\n"
            }
        };
        if let Err(refusal) = self.take_bytes(bytes, token).and_then(|()| self.check_times(token)) {
            self.refuse(&refusal);
        }
    }

    fn take_bytes(&mut self, mut bytes: &[u8], token: Option<&Token>) -> Result<(), Refusal> {
        let peer = &mut self.peer;
        let now = Instant::now();
        if now < self.locked_out_until || bytes.is_empty() {
            return Ok(());
        }
        self.read_at = now;
        let flood = || {
            let rule =
                format!("send at most {REQUESTS_PER_S} requests a second, and read the replies");
            Refusal::new("flood", rule)
        };
        let mut waiting_bytes: usize = peer.waiting.iter().map(Vec::len).sum();
        peer.rate_limiter.spend(bytes.len() as f64 / BYTES_PER_REQUEST, now);
        loop {
            let needs_token = token.is_some() && !peer.is_admitted;
            let max_bytes = if needs_token { MAX_GREETING_BYTES } else { MAX_LINE_BYTES };
            let Some(line) = self.lines.next(&mut bytes, max_bytes) else { return Ok(()) };
            let line = line.map_err(|_| {
                Refusal::new("too_long", format!("a line is at most {max_bytes} bytes"))
            })?;
            let is_blank = line.trim_ascii().is_empty();
            waiting_bytes += line.len();
            if !peer.rate_limiter.spend(f64::from(!is_blank), now)
                || peer.waiting.len() >= BURST
                || waiting_bytes > MAX_WAITING_BYTES
            {
                return Err(flood());
            }
            if is_blank {
                continue;
            }
            if !peer.is_admitted {
                match protocol::parse(&line).command {
                    // A line picks up noise while it is plugged in.
                    Err(_) if self.is_serial && !line.starts_with(b"{") => continue,
                    // This turns away a web page's request to loopback, whose body may be JSON.
                    Err(refusal) if token.is_none() => return Err(refusal),
                    command => authenticate(command.as_ref().ok(), token)?,
                }
            }
            peer.is_admitted = true;
            peer.active_at = now;
            peer.waiting.push_back(line);
        }
    }

    fn check_times(&mut self, token: Option<&Token>) -> Result<(), Refusal> {
        if !self.unsent.is_empty() && self.written_at.elapsed() > STALL_TIME {
            return Err(Refusal::new("stalled", "replies were not read"));
        }
        if self.is_serial && token.is_some() && self.peer.is_idle() {
            self.peer = Peer::new(self.peer.id + 1);
        }
        if !self.is_serial
            && !self.peer.is_admitted
            && self.peer.started_at.elapsed() > GREETING_TIME
        {
            return Err(Refusal::new("silent", "send a request within 5 s of connecting"));
        }
        Ok(())
    }

    /// Says why, as far as that takes no waiting, and drops the peer.
    pub fn refuse(&mut self, refusal: &Refusal) {
        log::debug!("a client is refused: {}", refusal.message);
        // A line that is partly sent must be finished, or the refusal would be garbled.
        self.unsent.truncate(usize::from(self.sent_bytes > 0));
        self.send(reply::refusal(&Value::Null, refusal));
        self.flush();
        self.peer = Peer::new(self.peer.id + u64::from(self.is_serial));
        self.is_refused = !self.is_serial;
        self.lines = Lines::default();
        self.locked_out_until = Instant::now() + LOCKOUT_TIME;
        self.written_at = Instant::now();
    }

    /// The next request, unless the client has enough under way or unread.
    pub fn next_request(&mut self, token: Option<&Token>) -> Option<Request> {
        let is_behind = self.backlog_bytes() > BACKLOG_BYTES;
        if self.peer.in_flight >= MAX_IN_FLIGHT || self.peer.awaits_picture || is_behind {
            return None;
        }
        let request = protocol::parse(&self.peer.waiting.pop_front()?);
        if let Ok(hello @ Command::Hello { events, .. }) = &request.command {
            if let Err(refusal) = authenticate(Some(hello), token) {
                self.refuse(&refusal);
                return None;
            }
            self.peer.wants_events = *events;
        }
        self.peer.awaits_picture = matches!(request.command, Ok(Command::Screenshot { .. }));
        self.peer.in_flight += 1;
        Some(request)
    }

    pub fn reply(&mut self, line: Vec<u8>) {
        self.peer.in_flight -= 1;
        if self.peer.in_flight == 0 {
            self.peer.awaits_picture = false;
        }
        self.peer.active_at = Instant::now();
        self.send(line);
    }

    pub fn send_event(&mut self, event: &[u8]) {
        if self.peer.wants_events && self.backlog_bytes() < MAX_BACKLOG_BYTES {
            self.send(event.to_vec());
        }
    }

    fn backlog_bytes(&self) -> usize {
        self.unsent.iter().map(Vec::len).sum::<usize>() - self.sent_bytes
    }

    fn send(&mut self, line: Vec<u8>) {
        if self.unsent.is_empty() {
            self.written_at = Instant::now();
        }
        self.unsent.push_back(line);
    }

    /// Writes as much as the stream takes. What was meant for a client that has left is dropped.
    pub fn flush(&mut self) {
        while let Some(line) = self.unsent.front() {
            self.sent_bytes += match self.stream.write(&line[self.sent_bytes..]) {
                Ok(count @ 1..) => count,
                Err(e) if matches!(e.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                    return;
                }
                _ => line.len() - self.sent_bytes,
            };
            self.written_at = Instant::now();
            if self.sent_bytes == line.len() {
                self.unsent.pop_front();
                self.sent_bytes = 0;
            }
        }
    }
}

/// Whether a command carries the token, if there is one.
fn authenticate(command: Option<&Command>, token: Option<&Token>) -> Result<(), Refusal> {
    match (command, token) {
        (_, None) => Ok(()),
        (Some(Command::Hello { token: Some(offer), .. }), Some(token)) => token
            .matches(offer)
            .then_some(())
            .ok_or(Refusal::new("bad_token", "the token is wrong")),
        _ => Err(Refusal::new(
            "no_token",
            r#"this port needs a token; start with {"v":1,"cmd":"hello","token":"..."}"#,
        )),
    }
}
