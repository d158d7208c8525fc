//! Positions from satellite receivers.
//!
//! ```text
//! port, socket -> framer -> sentence -> epoch -> live ----> receiver
//!              -> ubx ------------------^        ^           ^
//! socket -------> gpsd --------------------------'           |
//! file ---------> the same steps, or GPX -> recording -> replay
//! ```

mod decoder;
mod epoch;
mod error;
mod fix;
mod foreign;
mod framer;
mod gpsd;
mod live;
mod mailbox;
mod port;
mod receiver;
mod recording;
mod replay;
mod sentence;
mod source;
mod status;
mod stream;
mod ubx;

pub use error::{ReceiverError, ReceiverFault};
pub use fix::Fix;
#[cfg(feature = "fuzzing")]
pub use gpsd::gpsd_fixes;
pub use receiver::{Receiver, ReceiverOptions};
pub use recording::GnssLog;
pub use status::{Link, ReceiverStatus};
pub use stream::NmeaStream;
