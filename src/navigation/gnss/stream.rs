//! NMEA or UBX that a host has read by itself.

use std::time::Duration;

use super::fix::Fix;
use super::protocol::decoder::Decoder;
use super::protocol::epoch::Epoch;
use super::protocol::timing::{EPOCH_PAUSE, SILENCE_TIMEOUT, undo_rollover};
use super::status::{Link, ReceiverStatus};

/// Decodes NMEA and UBX as a live [`Receiver`](super::Receiver) does, with no thread and no clock
/// of its own.
///
/// ```
/// use std::time::Duration;
///
/// let (mut stream, mut fixes) = (fogline::NmeaStream::default(), Vec::new());
/// let line = b"$GPRMC,120000,A,6010.2,N,02456.4,E,10,90,010626,,,A\r\n";
/// stream.push(line, Duration::ZERO, |fix| fixes.push(fix));
/// stream.push(b"", Duration::from_secs(1), |fix| fixes.push(fix));
/// assert_eq!(fixes[0].course_deg, Some(90.0));
/// ```
#[derive(Default)]
pub struct NmeaStream {
    decoder: Decoder,
    status: ReceiverStatus,
    heard_at: Option<Duration>,
}

impl NmeaStream {
    /// Takes the bytes that arrived at `now`, cut anywhere, and gives the fixes that they complete.
    /// Call it with no bytes too, since a pause also completes a fix. It never allocates.
    pub fn push(&mut self, bytes: &[u8], now: Duration, mut take: impl FnMut(Fix)) {
        let Self { decoder, status, .. } = self;
        let mut give = |Epoch { fix, .. }| take(Fix { time: fix.time.map(undo_rollover), ..fix });
        let silence = self.heard_at.map_or(Duration::ZERO, |heard| now.saturating_sub(heard));
        if silence >= EPOCH_PAUSE
            && let Some(epoch) = decoder.take_partial(status)
        {
            give(epoch);
        }
        if silence >= SILENCE_TIMEOUT {
            status.link = Link::Connecting;
        }
        if bytes.is_empty() {
            return;
        }
        let was_heard = self.heard_at.replace(now).is_some();
        status.reconnects += u64::from(was_heard && status.link == Link::Connecting);
        status.link = Link::Connected;
        for &byte in bytes {
            let epochs = [decoder.push(byte, status), decoder.take_complete(status)];
            for epoch in epochs.into_iter().flatten() {
                give(epoch);
            }
        }
    }

    /// Whether bytes are arriving, and what has been read and skipped.
    pub fn status(&self) -> ReceiverStatus {
        self.status
    }
}

impl std::fmt::Debug for NmeaStream {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("NmeaStream").field("status", &self.status).finish_non_exhaustive()
    }
}
