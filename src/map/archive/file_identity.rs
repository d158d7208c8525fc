//! Tells whether the file at a path is still the one that was opened.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Stamp {
    pub path: PathBuf,
    device_and_inode: [u64; 2],
    bytes: u64,
    changed: [i64; 2],
}

impl Stamp {
    pub fn new(path: &Path, stat: &Metadata) -> Self {
        Self {
            path: std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
            device_and_inode: [stat.dev(), stat.ino()],
            bytes: stat.len(),
            changed: [stat.ctime(), stat.ctime_nsec()],
        }
    }

    pub fn is_current(&self) -> bool {
        self.path.metadata().is_ok_and(|stat| Self::new(&self.path, &stat) == *self)
    }
}
