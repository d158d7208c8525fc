//! How a source is doing.

/// Whether data is flowing. A connected receiver may still have no fix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    /// Nothing has arrived yet, or the source was lost and is being tried again.
    #[default]
    Connecting,
    /// Data is arriving, or a replay is under way.
    Connected,
    /// A replay or a pipe is over, and its last fix has been taken.
    Ended,
}

/// The state of a source, and totals since it was opened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReceiverStatus {
    /// Whether data is flowing.
    pub link: Link,
    /// Epochs with a valid position.
    pub fixes: u64,
    /// Epochs without one.
    pub void_fixes: u64,
    /// Sentences and NAV-PVT frames whose checksum is wrong.
    pub bad_checksums: u64,
    /// Bytes of comments, prefixes, other binary frames and half lines, white space aside.
    pub skipped_bytes: u64,
    /// How often data flowed again after the source was lost.
    pub reconnects: u64,
}
