//! The control port: JSON lines over a socket or a serial line.
//!
//! ```text
//! listener -> connection (lines, limits, token) -> server thread -> port -> the frame loop
//! ```
//!
//! All reading, parsing, encoding and writing is the server thread's. The frame loop takes jobs
//! from one bounded queue and leaves answers in another, so no client can hold up a frame. `client`
//! is the other end, which the scenario runner uses.

mod address;
mod client;
mod connection;
mod lease;
mod limits;
mod lines;
mod listener;
mod port;
mod queue;
mod reply;
mod server;
mod token;

pub use address::Address;
pub use client::{Client, LinkError};
pub use limits::{MAX_LINE_BYTES, REQUESTS_PER_S};
pub use listener::ListenError;
pub use port::Port;
pub use queue::{Job, ReplyTo};
pub use reply::{Answer, event_json};
pub use token::{Token, TokenError};
