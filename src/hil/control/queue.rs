//! What passes between the server's thread and the frame loop.

use std::os::fd::OwnedFd;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crossbeam_queue::ArrayQueue;
use fogline::Event;
use serde_json::Value;

use super::limits::{MAX_CLIENTS, MAX_IN_FLIGHT};
use super::reply::Answer;
use crate::hil::protocol::Refusal;
use crate::hil::stimulus::ParsedCommand;

pub const MAX_JOBS: usize = MAX_CLIENTS * MAX_IN_FLIGHT;
pub const MAX_EVENTS: usize = 256;

/// Which client, and which of its requests, an answer is for.
pub struct ReplyTo {
    pub(super) peer: u64,
    pub(super) id: Value,
}

/// A request for the frame loop. A refused one passes through there too, so that replies keep the
/// order of their requests.
pub struct Job {
    pub reply_to: ReplyTo,
    pub work: Result<ParsedCommand, Refusal>,
}

pub enum Outgoing {
    Answer(ReplyTo, Answer),
    Event(Event, Duration),
}

pub struct Shared {
    pub outgoing: ArrayQueue<Outgoing>,
    /// An eventfd that ends the server's wait.
    pub wakeup: OwnedFd,
    pub is_closed: AtomicBool,
}
