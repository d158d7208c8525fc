//! Why a source cannot be used.

use std::io;

/// A source of positions that cannot be opened.
#[derive(Debug, thiserror::Error)]
#[error("{name}: {cause}")]
#[non_exhaustive]
pub struct ReceiverError {
    /// The path or address, as it was given.
    pub name: String,
    /// What is wrong with it.
    pub cause: ReceiverFault,
}

/// What is wrong with a source of positions.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReceiverFault {
    /// The operating system could not open or read it.
    #[error("cannot be read: {0}; check the path and its permissions")]
    Io(#[from] io::Error),
    /// The user may not open the device.
    #[error("permission denied; join the group that owns the device, usually `dialout`")]
    DeviceDenied,
    /// The path names a directory.
    #[error("this is a directory; give a log file or a serial device")]
    Directory,
    /// The address is malformed.
    #[error("{0}; give gpsd://HOST[:PORT], tcp://HOST:PORT or udp://[HOST]:PORT")]
    Address(&'static str),
    /// The UDP port cannot be bound.
    #[error("cannot listen there: {0}; give a free port and an address of this machine")]
    Listen(io::Error),
    /// The baud rate is out of range.
    #[error("{0} is not a baud rate; give one such as 9600 or 115200, or none to detect it")]
    Baud(String),
    /// The replay speed is out of range.
    #[error("cannot be replayed at speed {0}; give a speed from 0.001 to 10000")]
    ReplaySpeed(f64),
    /// The file is neither NMEA, UBX nor GPX.
    #[error(
        "is not GPX and has no NMEA sentence or UBX NAV-PVT message in its first MiB; give an \
         NMEA 0183, UBX or GPX log, unpacked if it is compressed; for any other protocol, use gpsd"
    )]
    NotALog,
    /// The data is in a receiver's binary protocol that is not read.
    #[error(
        "is {protocol}, which Fogline does not read; set the receiver to send NMEA 0183 or UBX \
         NAV-PVT, or put gpsd in front of it and give gpsd:// (gpsfake replays a log)"
    )]
    #[non_exhaustive]
    Unsupported {
        /// The protocol's name.
        protocol: &'static str,
    },
    /// The file looks like NMEA or UBX, but no message passes its checksum.
    #[error(
        "every NMEA sentence or UBX message has a wrong checksum; give the log as the receiver wrote it"
    )]
    Checksums,
    /// The log has nothing to replay.
    #[error("has no valid fix; give a log made with a view of the sky, or a GPX track")]
    NoFix,
    /// The GPX is damaged. The message gives the line.
    #[error("{0}")]
    Gpx(String),
    /// The log is too large to hold in memory.
    #[error("is over the limit of {limit_bytes} bytes for a log read whole; split it")]
    TooLarge {
        /// The largest file that is read.
        limit_bytes: u64,
    },
}
