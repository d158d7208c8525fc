//! The frame loop's side of the control port. Nothing here waits for a client.

use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam_queue::ArrayQueue;
use fogline::Event;
use rustix::event::{EventfdFlags, eventfd};
use serde_json::Value;

use super::limits::{MAX_CLIENTS, MAX_UNDER_WAY};
use super::listener::{ListenError, Listener, unblocked};
use super::protocol::Refusal;
use super::server::Server;
use super::{Address, Answer, Token};
use crate::stimulus::Prepared;

pub(super) const MAX_ORDERS: usize = MAX_CLIENTS * MAX_UNDER_WAY;
const MAX_EVENTS: usize = 256;

/// Who is owed an answer.
pub struct Ticket {
    pub(super) visit: u64,
    pub(super) id: Value,
}

/// A refusal goes round by the frame loop too, so that replies keep the order of their requests.
pub struct Order {
    pub ticket: Ticket,
    pub work: Result<Prepared, Refusal>,
}

pub(super) enum Outgoing {
    Answer(Ticket, Answer),
    Event(Event, Duration),
}

pub(super) struct Shared {
    pub outgoing: ArrayQueue<Outgoing>,
    pub bell: OwnedFd,
    pub is_closed: AtomicBool,
}

pub struct Port {
    orders: Receiver<Order>,
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Port {
    pub fn listen(address: &Address, token: Option<Token>) -> Result<Self, ListenError> {
        let listener = Listener::open(address, token.is_some())?;
        let is_serial = matches!(listener, Listener::Serial(..));
        let line = is_serial.then(|| listener.accept()).transpose();
        line.and_then(|line| Self::start(listener, line, token))
            .map_err(|cause| ListenError::Open(address.clone(), cause))
    }

    /// A port for one client in this process, and that client's end.
    pub fn pair() -> io::Result<(Self, UnixStream)> {
        let (ours, theirs) = UnixStream::pair()?;
        Ok((Self::start(Listener::Pair, Some(unblocked(ours)?), None)?, theirs))
    }

    fn start(
        listener: Listener,
        first: Option<std::fs::File>,
        token: Option<Token>,
    ) -> io::Result<Self> {
        let shared = Arc::new(Shared {
            outgoing: ArrayQueue::new(MAX_ORDERS + MAX_EVENTS),
            bell: eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?,
            is_closed: AtomicBool::new(false),
        });
        let (sender, orders) = sync_channel(MAX_ORDERS);
        let mut server = Server::new(listener, token, sender, shared.clone());
        first.into_iter().for_each(|stream| server.admit(stream));
        let builder = std::thread::Builder::new().name("fogline-control".to_owned());
        Ok(Self { orders, shared, thread: Some(builder.spawn(move || server.run())?) })
    }

    /// `Disconnected` means that there will never be another.
    pub fn next_order(&self, patience: Duration) -> Result<Order, RecvTimeoutError> {
        self.orders.recv_timeout(patience)
    }

    pub fn answer(&self, ticket: Ticket, answer: Answer) {
        self.post(Outgoing::Answer(ticket, answer));
    }

    pub fn publish(&self, event: Event, time: Duration) {
        if self.shared.outgoing.len() < MAX_EVENTS {
            self.post(Outgoing::Event(event, time));
        }
    }

    fn post(&self, outgoing: Outgoing) {
        // Events leave room for an answer to every order.
        let _ = self.shared.outgoing.push(outgoing);
        self.ring();
    }

    fn ring(&self) {
        // This fails only if the bell has been rung already.
        let _ = rustix::io::write(&self.shared.bell, &1_u64.to_ne_bytes());
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        self.shared.is_closed.store(true, Ordering::SeqCst);
        self.ring();
        if self.thread.take().is_some_and(|thread| thread.join().is_err()) {
            log::error!("the control port had stopped");
        }
    }
}
