//! A whole recording, read into memory.

use std::fs::File;
use std::io;
use std::path::Path;

use super::error::{ReceiverError, ReceiverFault};
use super::fix::Fix;
use super::reader::recording::Recording;
use super::status::{Link, ReceiverStatus};

const WHOLE_LOG_LIMIT_BYTES: u64 = 256 << 20;

/// Every fix of an NMEA, UBX or GPX file, as recorded. [`Receiver`](super::Receiver) replays one.
#[derive(Clone, Debug)]
pub struct GnssLog {
    fixes: Vec<Fix>,
    status: ReceiverStatus,
}

impl GnssLog {
    /// Reads a file of up to 256 MiB.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReceiverError> {
        let path = path.as_ref();
        Self::read(path).map_err(|cause| ReceiverError { name: path.display().to_string(), cause })
    }

    fn read(path: &Path) -> Result<Self, ReceiverFault> {
        let stat = path.metadata()?;
        if stat.is_dir() {
            return Err(ReceiverFault::Directory);
        }
        if !stat.is_file() {
            return Err(io::Error::other("it is a device or a pipe, not a recorded file").into());
        }
        let mut recording = Recording::open(File::open(path)?)?;
        if stat.len() > WHOLE_LOG_LIMIT_BYTES {
            return Err(ReceiverFault::TooLarge { limit_bytes: WHOLE_LOG_LIMIT_BYTES });
        }
        let mut fixes = Vec::new();
        while let Some(epoch) = recording.next_epoch()? {
            fixes.push(epoch.fix);
        }
        Ok(Self { fixes, status: ReceiverStatus { link: Link::Ended, ..recording.status } })
    }

    /// One fix for each epoch that has a valid position.
    pub fn fixes(&self) -> &[Fix] {
        &self.fixes
    }

    /// What was read, and what was skipped.
    pub fn status(&self) -> ReceiverStatus {
        self.status
    }
}
