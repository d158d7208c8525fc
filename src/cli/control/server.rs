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
use super::port::{MAX_ORDERS, Outgoing, Shared};
use super::protocol::{Command, Refusal, Request};
use super::{Order, Ticket, Token, reply};
use crate::drive::event_json;
use crate::stimulus::Prepared;

/// How often times are checked, and a serial device that has gone is looked for.
const TICK: Duration = Duration::from_secs(1);
/// The number of no visit, for an order of the server's own.
const NOBODY: u64 = 0;

pub struct Server {
    listener: Listener,
    token: Option<Token>,
    orders: SyncSender<Order>,
    shared: Arc<Shared>,
    connections: Vec<Connection>,
    accepted: u64,
    next_accept: Instant,
    /// Orders that are not answered yet, those of clients that have left among them.
    under_way: usize,
    lease: Lease,
}

impl Server {
    pub fn new(
        listener: Listener,
        token: Option<Token>,
        orders: SyncSender<Order>,
        shared: Arc<Shared>,
    ) -> Self {
        let (connections, next_accept) = (Vec::new(), Instant::now());
        Self {
            listener,
            token,
            orders,
            shared,
            connections,
            accepted: 0,
            next_accept,
            under_way: 0,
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
                connection.listen(&mut buffer, self.token.as_ref());
            }
            self.forward();
            self.connections.retain(|connection| !connection.is_over());
            self.watch_lease();
            let is_deserted =
                matches!(self.listener, Listener::Pair) && self.connections.is_empty();
            if is_closed || is_deserted {
                return;
            }
            self.wait();
        }
    }

    fn wait(&self) {
        let mut watched = vec![PollFd::new(&self.shared.bell, PollFlags::IN)];
        let until_accept = self.next_accept.saturating_duration_since(Instant::now());
        let door = self.listener.door().filter(|_| until_accept.is_zero());
        watched.extend(door.map(|door| PollFd::from_borrowed_fd(door, PollFlags::IN)));
        let interested = self.connections.iter().filter(|it| !it.interest().is_empty());
        watched.extend(interested.map(|it| PollFd::new(&it.stream, it.interest())));
        let patience = if until_accept.is_zero() { TICK } else { until_accept };
        // An interrupted wait is a short one, and a bell that was not rung has nothing to read.
        let _ = rustix::event::poll(&mut watched, Timespec::try_from(patience).ok().as_ref());
        let _ = rustix::io::read(&self.shared.bell, &mut [0; 8]);
    }

    fn accept(&mut self) {
        let is_serial = matches!(self.listener, Listener::Serial(..));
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

    /// Strangers and the long idle give way, so that neither can keep a real client out.
    pub fn admit(&mut self, stream: File) {
        self.accepted += 1;
        let is_serial = matches!(self.listener, Listener::Serial(..));
        self.connections.push(Connection::new(stream, self.accepted << 32, is_serial));
        if self.connections.len() > MAX_CLIENTS {
            let gives_way = |it: &Connection| !it.visit.is_admitted || it.visit.is_idle();
            let index = self.connections.iter().position(gives_way).unwrap_or(MAX_CLIENTS);
            let rule = format!("the port takes {MAX_CLIENTS} clients at a time");
            self.connections.remove(index).refuse(&Refusal::new("busy", rule));
        }
    }

    fn forward(&mut self) {
        for connection in &mut self.connections {
            while self.under_way < MAX_ORDERS
                && let Some(Request { id, command }) = connection.next_request(self.token.as_ref())
            {
                let ticket = Ticket { visit: connection.visit.number, id };
                let work = command.and_then(|command| {
                    self.lease.note(ticket.visit, &command)?;
                    Prepared::new(command).map_err(Refusal::bad_request)
                });
                self.under_way += 1;
                // The channel has room for all that may be under way.
                let _ = self.orders.try_send(Order { ticket, work });
            }
        }
    }

    /// Restarts the drive if the client that leased it has gone.
    fn watch_lease(&mut self) {
        // With no room for the order, this waits for a later turn.
        let Some(visit) = self.lease.visit().filter(|_| self.under_way < MAX_ORDERS) else {
            return;
        };
        let holder = match self.connections.iter().find(|it| it.visit.number == visit) {
            Some(connection) if connection.is_busy() => Holder::Busy,
            Some(_) => Holder::Idle,
            None => Holder::Gone,
        };
        if self.lease.lapses(holder, Instant::now()) {
            log::warn!("the client that leased the drive has gone, so the drive starts again");
            let ticket = Ticket { visit: NOBODY, id: Value::Null };
            let work = Prepared::new(Command::Restart {}).map_err(Refusal::bad_request);
            self.under_way += 1;
            let _ = self.orders.try_send(Order { ticket, work });
        }
    }

    fn deliver(&mut self) {
        while let Some(outgoing) = self.shared.outgoing.pop() {
            let mut connections = self.connections.iter_mut();
            match outgoing {
                Outgoing::Answer(Ticket { visit, id }, answer) => {
                    self.under_way -= 1;
                    if let Some(connection) = connections.find(|it| it.visit.number == visit) {
                        connection.reply(reply::answer(&id, answer));
                    }
                }
                Outgoing::Event(event, time) => {
                    let line = reply::line(event_json(event, time));
                    connections.for_each(|connection| connection.tell(&line));
                }
            }
        }
    }
}
