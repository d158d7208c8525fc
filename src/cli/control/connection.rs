//! One client: what it has sent, what it is owed, and whether it keeps to the limits.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::time::Instant;

use rustix::event::PollFlags;
use serde_json::Value;

use super::limits::*;
use super::lines::Lines;
use super::protocol::{self, Command, Refusal, Request};
use super::{Token, reply};

pub struct Connection {
    pub stream: File,
    is_serial: bool,
    lines: Lines,
    /// Whole lines, so that a serial line's next user never gets half of one.
    unsent: VecDeque<Vec<u8>>,
    sent_bytes: usize,
    flowed_at: Instant,
    heard_at: Instant,
    deaf_until: Instant,
    has_hung_up: bool,
    is_refused: bool,
    pub visit: Visit,
}

/// What a serial line forgets where a socket would be closed.
pub struct Visit {
    /// Replies to an earlier visit's requests are dropped.
    pub number: u64,
    pub is_admitted: bool,
    pub wants_events: bool,
    /// Requests that the frame loop has, and whether one of them is for a picture.
    pub under_way: usize,
    awaits_picture: bool,
    waiting: VecDeque<Vec<u8>>,
    allowance: Allowance,
    started_at: Instant,
    active_at: Instant,
}

impl Visit {
    fn new(number: u64) -> Self {
        Self {
            number,
            is_admitted: false,
            wants_events: false,
            under_way: 0,
            awaits_picture: false,
            waiting: VecDeque::new(),
            allowance: Allowance::full(),
            started_at: Instant::now(),
            active_at: Instant::now(),
        }
    }

    fn is_served(&self) -> bool {
        self.under_way == 0 && self.waiting.is_empty()
    }

    pub fn is_idle(&self) -> bool {
        self.is_served() && self.active_at.elapsed() > IDLE_TIME
    }
}

impl Connection {
    pub fn new(stream: File, number: u64, is_serial: bool) -> Self {
        Self {
            stream,
            is_serial,
            lines: Lines::default(),
            unsent: VecDeque::new(),
            sent_bytes: 0,
            flowed_at: Instant::now(),
            heard_at: Instant::now(),
            deaf_until: Instant::now(),
            has_hung_up: false,
            is_refused: false,
            visit: Visit::new(number),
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
        self.is_refused || (self.has_hung_up && self.visit.is_served() && self.unsent.is_empty())
    }

    /// Whether a request is on its way here, is being served, or has its reply on the way back.
    pub fn is_busy(&self) -> bool {
        let is_receiving = self.lines.is_mid_line() && self.heard_at.elapsed() < TRANSFER_GAP;
        let is_sending = !self.unsent.is_empty() && self.flowed_at.elapsed() < TRANSFER_GAP;
        is_receiving || !self.visit.is_served() || is_sending
    }

    /// Reads what has arrived, and holds the client to the limits.
    pub fn listen(&mut self, buffer: &mut [u8], token: Option<&Token>) {
        let bytes = match self.stream.read(buffer) {
            Ok(count @ 1..) => &buffer[..count],
            Err(e) if matches!(e.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => &[][..],
            _ if std::mem::replace(&mut self.has_hung_up, true) => &[][..],
            _ => b"\n",
        };
        if let Err(refusal) = self.take(bytes, token).and_then(|()| self.check_times(token)) {
            self.refuse(&refusal);
        }
    }

    fn take(&mut self, mut bytes: &[u8], token: Option<&Token>) -> Result<(), Refusal> {
        let (visit, now) = (&mut self.visit, Instant::now());
        if now < self.deaf_until || bytes.is_empty() {
            return Ok(());
        }
        self.heard_at = now;
        let flood = || {
            let rule =
                format!("send at most {REQUESTS_PER_S} requests a second, and read the replies");
            Refusal::new("flood", rule)
        };
        let mut waiting_bytes: usize = visit.waiting.iter().map(Vec::len).sum();
        visit.allowance.spend(bytes.len() as f64 / BYTES_PER_REQUEST, now);
        loop {
            let is_stranger = token.is_some() && !visit.is_admitted;
            let max_bytes = if is_stranger { MAX_GREETING_BYTES } else { MAX_LINE_BYTES };
            let Some(line) = self.lines.next(&mut bytes, max_bytes) else { return Ok(()) };
            let line = line.map_err(|_| {
                Refusal::new("too_long", format!("a line is at most {max_bytes} bytes"))
            })?;
            let is_blank = line.trim_ascii().is_empty();
            waiting_bytes += line.len();
            if !visit.allowance.spend(f64::from(!is_blank), now)
                || visit.waiting.len() >= BURST
                || waiting_bytes > MAX_WAITING_BYTES
            {
                return Err(flood());
            }
            if is_blank {
                continue;
            }
            if !visit.is_admitted {
                match protocol::parse(&line).command {
                    // A line picks up noise while it is plugged in.
                    Err(_) if self.is_serial && !line.starts_with(b"{") => continue,
                    // This turns away a web page's request to loopback, whose body may be JSON.
                    Err(refusal) if token.is_none() => return Err(refusal),
                    command => vet(command.as_ref().ok(), token)?,
                }
            }
            (visit.is_admitted, visit.active_at) = (true, now);
            visit.waiting.push_back(line);
        }
    }

    fn check_times(&mut self, token: Option<&Token>) -> Result<(), Refusal> {
        if !self.unsent.is_empty() && self.flowed_at.elapsed() > STALL_TIME {
            return Err(Refusal::new("stalled", "replies were not read"));
        }
        if self.is_serial && token.is_some() && self.visit.is_idle() {
            self.visit = Visit::new(self.visit.number + 1);
        }
        if !self.is_serial
            && !self.visit.is_admitted
            && self.visit.started_at.elapsed() > GREETING_TIME
        {
            return Err(Refusal::new("silent", "send a request within 5 s of connecting"));
        }
        Ok(())
    }

    /// Says why, as far as that takes no waiting, and ends the visit.
    pub fn refuse(&mut self, refusal: &Refusal) {
        log::debug!("a client is refused: {}", refusal.message);
        self.unsent.truncate(usize::from(self.sent_bytes > 0));
        self.send(reply::refusal(&Value::Null, refusal));
        self.flush();
        self.visit = Visit::new(self.visit.number + u64::from(self.is_serial));
        (self.is_refused, self.lines) = (!self.is_serial, Lines::default());
        (self.deaf_until, self.flowed_at) = (Instant::now() + DEAF_TIME, Instant::now());
    }

    /// The next request, unless the client has enough under way or unread.
    pub fn next_request(&mut self, token: Option<&Token>) -> Option<Request> {
        let is_behind = self.backlog_bytes() > BACKLOG_BYTES;
        if self.visit.under_way >= MAX_UNDER_WAY || self.visit.awaits_picture || is_behind {
            return None;
        }
        let request = protocol::parse(&self.visit.waiting.pop_front()?);
        if let Ok(hello @ Command::Hello { events, .. }) = &request.command {
            vet(Some(hello), token).inspect_err(|refusal| self.refuse(refusal)).ok()?;
            self.visit.wants_events = *events;
        }
        self.visit.awaits_picture = matches!(request.command, Ok(Command::Screenshot { .. }));
        self.visit.under_way += 1;
        Some(request)
    }

    pub fn reply(&mut self, line: Vec<u8>) {
        self.visit.under_way -= 1;
        self.visit.awaits_picture &= self.visit.under_way > 0;
        self.visit.active_at = Instant::now();
        self.send(line);
    }

    pub fn tell(&mut self, event: &[u8]) {
        if self.visit.wants_events && self.backlog_bytes() < MAX_BACKLOG_BYTES {
            self.send(event.to_vec());
        }
    }

    fn backlog_bytes(&self) -> usize {
        self.unsent.iter().map(Vec::len).sum::<usize>() - self.sent_bytes
    }

    fn send(&mut self, line: Vec<u8>) {
        if self.unsent.is_empty() {
            self.flowed_at = Instant::now();
        }
        self.unsent.push_back(line);
    }

    /// Writes as much as the stream takes. What a client has left for is dropped.
    pub fn flush(&mut self) {
        while let Some(line) = self.unsent.front() {
            self.sent_bytes += match self.stream.write(&line[self.sent_bytes..]) {
                Ok(count @ 1..) => count,
                Err(e) if matches!(e.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                    return;
                }
                _ => line.len() - self.sent_bytes,
            };
            self.flowed_at = Instant::now();
            if self.sent_bytes == line.len() {
                self.unsent.pop_front();
                self.sent_bytes = 0;
            }
        }
    }
}

/// Whether a command carries the token, if there is one.
fn vet(command: Option<&Command>, token: Option<&Token>) -> Result<(), Refusal> {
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
