//! Receivers' protocols: bytes in, fixes out.
//!
//! ```text
//! decoder:  nmea_framer -> nmea -> report -> epoch -> Fix
//!           ubx --------------------^
//! gpsd:     lines of JSON --------------------------> Fix
//! ```
//!
//! A receiver describes each instant, or *epoch*, in several messages, and no protocol marks the
//! last. So the decoders merge messages, and learn from recent epochs when one is complete. They
//! take one byte at a time, so input may be cut anywhere, and they skip and count what is damaged.
//! `unsupported` recognises other binary protocols, only to name them in a message.

pub(super) mod decoder;
pub(super) mod epoch;
pub(super) mod gpsd;
mod nmea;
mod nmea_framer;
mod report;
pub(super) mod timing;
pub(super) mod ubx;
pub(super) mod unsupported;
