//! What silence on a live source means, and the GPS week number rollover.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// An epoch's sentences come in a burst, so a pause this long ends it.
pub(crate) const EPOCH_PAUSE: Duration = Duration::from_millis(300);
/// A source that is silent for this long is lost. A peer that loses power never closes its
/// connection.
pub(crate) const SILENCE_TIMEOUT: Duration = Duration::from_secs(10);
/// 2026-01-01. No live fix is older than this software.
const DATE_FLOOR: Duration = Duration::from_secs(1_767_225_600);
/// GPS counts weeks in ten bits.
const ROLLOVER: Duration = Duration::from_secs(1024 * 7 * 86_400);

/// Moves a date that an old receiver has put 1,024 weeks back, or a multiple of that, to the
/// present.
pub(crate) fn undo_rollover(mut time: SystemTime) -> SystemTime {
    while time < UNIX_EPOCH + DATE_FLOOR {
        time += ROLLOVER;
    }
    time
}
