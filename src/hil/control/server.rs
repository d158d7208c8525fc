//! The one thread that talks to every client, and waits for none of them.

use std::fs::File;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::SyncSender;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec};
use serde_json::Value;

use super::connection::Connection;
use super::lease::{Holder, Lease};
use super::limits::{ACCEPT_INTERVAL, MAX_CLIENTS};
use super::listener::Listener;
use super::queue::{Job, MAX_JOBS, Outgoing, ReplyTo, Shared};
use super::reply::{self, event_json};
use super::token::Token;
use crate::hil::protocol::{Command, Refusal, Request};
use crate::hil::stimulus::ParsedCommand;

/// How often times are checked, and a serial device that has gone is looked for.
const TICK: Duration = Duration::from_secs(1);
/// The id of no peer, for a job of the server's own.
const NOBODY: u64 = 0;

pub struct Server {
    listener: Listener,
    token: Option<Token>,
    jobs: SyncSender<Job>,
    shared: Arc<Shared>,
    connections: Vec<Connection>,
    accepted: u64,
    next_accept: Instant,
    /// Jobs that are not answered yet, those of clients that have left among them.
    in_flight: usize,
    lease: Lease,
}

impl Server {
    pub fn new(
        listener: Listener,
        token: Option<Token>,
        jobs: SyncSender<Job>,
        shared: Arc<Shared>,
    ) -> Self {
        Self {
            listener,
            token,
            jobs,
            shared,
            connections: Vec::new(),
            accepted: 0,
            next_accept: Instant::now(),
            in_flight: 0,
            lease: Lease::default(),
        }
    }

    pub fn run(mut self) {
        let mut buffer = vec![0; 64 << 10];
        loop {
            let is_closed = self.shared.is_closed.load(Ordering::SeqCst);
            self.deliver();
            self.accept();
            for connection in &mut self.connections {
                connection.flush();
                connection.receive(&mut buffer, self.token.as_ref());
            }
            self.forward();
            self.connections.retain(|connection| !connection.is_over());
            self.watch_lease();
            let has_lost_its_client =
                matches!(self.listener, Listener::Pair) && self.connections.is_empty();
            if is_closed || has_lost_its_client {
                return;
            }
            self.wait();
        }
    }

    fn wait(&self) {
        let mut watched = vec![PollFd::new(&self.shared.wakeup, PollFlags::IN)];
        let until_accept = self.next_accept.saturating_duration_since(Instant::now());
        if until_accept.is_zero()
            && let Some(socket) = self.listener.socket()
        {
            watched.push(PollFd::from_borrowed_fd(socket, PollFlags::IN));
        }
        let interested = self.connections.iter().filter(|it| !it.interest().is_empty());
        watched.extend(interested.map(|it| PollFd::new(&it.stream, it.interest())));
        let timeout = if until_accept.is_zero() { TICK } else { until_accept };
        // Neither failure matters: the loop comes round again, and there may be no wake-up to
        // clear.
        let _ = rustix::event::poll(&mut watched, Timespec::try_from(timeout).ok().as_ref());
        let _ = rustix::io::read(&self.shared.wakeup, &mut [0; 8]);
    }

    fn accept(&mut self) {
        let is_serial = self.listener.is_serial();
        if Instant::now() < self.next_accept || (is_serial && !self.connections.is_empty()) {
            return;
        }
        match self.listener.accept() {
            Ok(stream) => self.admit(stream),
            Err(cause) if cause.kind() == std::io::ErrorKind::WouldBlock => return,
            Err(cause) => log::debug!("no client could be taken: {cause}"),
        }
        self.next_accept = Instant::now() + if is_serial { TICK } else { ACCEPT_INTERVAL };
    }

    /// A full port drops a client that is not admitted or has long been idle, so that neither kind
    /// can keep a real client out.
    pub fn admit(&mut self, stream: File) {
        self.accepted += 1;
        let is_serial = self.listener.is_serial();
        // The low half counts the peers that follow one another on a serial line.
        let peer_id = self.accepted << 32;
        self.connections.push(Connection::new(stream, peer_id, is_serial));
        if self.connections.len() > MAX_CLIENTS {
            let may_be_dropped = |it: &Connection| !it.peer.is_admitted || it.peer.is_idle();
            let index = self.connections.iter().position(may_be_dropped).unwrap_or(MAX_CLIENTS);
            let rule = format!("the port takes {MAX_CLIENTS} clients at a time");
            self.connections.remove(index).refuse(&Refusal::new("busy", rule));
        }
    }

    fn forward(&mut self) {
        for connection in &mut self.connections {
            while self.in_flight < MAX_JOBS
                && let Some(Request { id, command }) = connection.next_request(self.token.as_ref())
            {
                let reply_to = ReplyTo { peer: connection.peer.id, id };
                let work = command.and_then(|command| {
                    self.lease.note(reply_to.peer, &command)?;
                    ParsedCommand::new(command).map_err(Refusal::bad_request)
                });
                self.in_flight += 1;
                // The channel has room for all that may be under way.
                let _ = self.jobs.try_send(Job { reply_to, work });
            }
        }
    }

    /// Restarts the drive if the client that leased it has gone.
    fn watch_lease(&mut self) {
        // With no room for the job, this waits for a later turn.
        let Some(peer) = self.lease.peer().filter(|_| self.in_flight < MAX_JOBS) else {
            return;
        };
        let holder = match self.connections.iter().find(|it| it.peer.id == peer) {
            Some(connection) if connection.is_busy() => Holder::Busy,
            Some(_) => Holder::Idle,
            None => Holder::Gone,
        };
        if self.lease.lapses(holder, Instant::now()) {
            log::warn!("the client that leased the drive has gone, so the drive starts again");
            let reply_to = ReplyTo { peer: NOBODY, id: Value::Null };
            let work = ParsedCommand::new(Command::Restart {}).map_err(Refusal::bad_request);
            self.in_flight += 1;
            let _ = self.jobs.try_send(Job { reply_to, work });
        }
    }

    fn deliver(&mut self) {
        while let Some(outgoing) = self.shared.outgoing.pop() {
            let mut connections = self.connections.iter_mut();
            match outgoing {
                Outgoing::Answer(ReplyTo { peer, id }, answer) => {
                    self.in_flight -= 1;
                    if let Some(connection) = connections.find(|it| it.peer.id == peer) {
                        connection.reply(reply::answer(&id, answer));
                    }
                }
                Outgoing::Event(event, time) => {
                    let line = reply::line(event_json(event, time));
                    for connection in connections {
                        connection.send_event(&line);
                    }
                }
            }
        }
    }
}
