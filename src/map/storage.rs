//! The one way that a renderer's threads read tiles: where faults are injected and counted.

use std::io::{self, BufRead};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::archive::{Archive, ArchiveError};
use crate::geo::TileId;

/// A stretch of the frame clock. A tile that failed in one epoch is tried again in the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RetryEpoch(u32);

impl RetryEpoch {
    const LENGTH_S: u64 = 2;

    pub fn at(now: Duration) -> Self {
        Self((now.as_secs() / Self::LENGTH_S) as u32)
    }

    pub fn seconds_since(self, earlier: Self) -> u64 {
        u64::from(self.0.saturating_sub(earlier.0)) * Self::LENGTH_S
    }
}

/// The faults to inject into reads, and counts of what went wrong. The frame thread shares it with
/// the threads that read.
#[derive(Debug, Default)]
pub(crate) struct Storage {
    delay_ms: AtomicU32,
    epoch: AtomicU32,
    /// Makes every read fail, as on a worn card.
    pub fails_reads: AtomicBool,
    /// Makes the device seem absent, as when a card is pulled.
    pub is_gone: AtomicBool,
    /// Makes every tile that is read corrupt.
    pub damages_tiles: AtomicBool,
    /// Asks the worker to forget its decoded tiles, which would hide a fault. The worker clears it.
    pub flushes: AtomicBool,
    /// Asks the worker to panic once. The worker clears it.
    pub panics: AtomicBool,
    pub tile_errors: AtomicU32,
    pub worker_restarts: AtomicU32,
    pub decoded_bytes: AtomicUsize,
}

impl Storage {
    /// Dropping a renderer waits for the read in progress, so a delay must have a limit.
    const MAX_DELAY_MS: u128 = 10_000;

    pub fn set_delay(&self, delay: Duration) {
        self.delay_ms.store(delay.as_millis().min(Self::MAX_DELAY_MS) as u32, Relaxed);
    }

    pub fn epoch(&self) -> RetryEpoch {
        RetryEpoch(self.epoch.load(Relaxed))
    }

    pub fn set_time(&self, now: Duration) {
        self.epoch.store(RetryEpoch::at(now).0, Relaxed);
    }

    /// As [`Archive::read_tile`].
    pub fn read(
        &self,
        archive: &Mutex<Archive>,
        id: TileId,
        out: &mut Vec<u8>,
    ) -> Result<bool, ArchiveError> {
        let is_there = self.lock_unless_faulty(archive)?.read_tile(id, out)?;
        if self.damages_tiles.load(Relaxed) {
            // What an erased block of flash reads as.
            out.fill(0xff);
        }
        Ok(is_there)
    }

    /// As [`Archive::stream_tile`].
    pub fn stream(
        &self,
        archive: &Mutex<Archive>,
        id: TileId,
        window_limit_bytes: usize,
        consume: &mut dyn FnMut(&mut dyn BufRead) -> io::Result<()>,
    ) -> Result<bool, ArchiveError> {
        let mut archive = self.lock_unless_faulty(archive)?;
        if self.damages_tiles.load(Relaxed) {
            return Err(ArchiveError::Damaged("an injected fault".to_owned()));
        }
        archive.stream_tile(id, window_limit_bytes, consume)
    }

    fn lock_unless_faulty<'a>(
        &self,
        archive: &'a Mutex<Archive>,
    ) -> Result<MutexGuard<'a, Archive>, ArchiveError> {
        self.sleep_for_delay();
        let mut archive = Archive::lock(archive);
        if self.is_gone.load(Relaxed) {
            archive.reopen_on_next_read();
            return Err(io::Error::from(rustix::io::Errno::NODEV).into());
        }
        if self.fails_reads.load(Relaxed) {
            return Err(io::Error::from(rustix::io::Errno::IO).into());
        }
        Ok(archive)
    }

    /// Sleeps in slices, so that a delay which is lifted ends at once.
    fn sleep_for_delay(&self) {
        const SLICE: Duration = Duration::from_millis(20);
        let start = Instant::now();
        let delay = || Duration::from_millis(self.delay_ms.load(Relaxed).into());
        while let Some(left) = delay().checked_sub(start.elapsed()).filter(|left| !left.is_zero()) {
            std::thread::sleep(left.min(SLICE));
        }
    }
}
