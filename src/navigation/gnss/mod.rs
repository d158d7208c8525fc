//! Positions from satellite receivers.
//!
//! `protocol` turns bytes into fixes, and does no I/O. `reader` opens devices, sockets and
//! recordings, and reads them on a thread. A [`Receiver`] joins the two behind a `poll` that never
//! waits or allocates, so a frame loop can call it.
//!
//! There are two other ways in. [`NmeaStream`] decodes bytes that a host has read by itself, and
//! [`GnssLog`] reads a whole recording at once. Nothing here filters a position: that is for
//! `guidance`.

mod error;
mod fix;
mod gnss_log;
mod protocol;
mod reader;
mod receiver;
mod status;
mod stream;

pub use error::{ReceiverError, ReceiverFault};
pub use fix::Fix;
pub use gnss_log::GnssLog;
#[cfg(feature = "fuzzing")]
pub use protocol::gpsd::gpsd_fixes;
pub use receiver::{Receiver, ReceiverOptions};
pub use status::{Link, ReceiverStatus};
pub use stream::NmeaStream;
