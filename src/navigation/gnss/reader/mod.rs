//! Opens a source of positions, and reads it on a thread.
//!
//! `source` works out what a name means. A device or a socket is read by `live`, which detects the
//! baud rate and reconnects with exponential backoff. A `recording` is read by `replay`, which runs
//! ahead of the caller and marks each fix with the time that it is due. Both pass fixes to the
//! frame loop through the lock-free `mailbox`.

pub(super) mod live;
pub(super) mod mailbox;
mod port;
pub(super) mod recording;
pub(super) mod replay;
pub(super) mod source;
