//! Tells whether the file at a path is still the one that was opened.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

#[derive(Debug, PartialEq, Eq)]
pub(super) struct FileIdentity {
    pub path: PathBuf,
    device: u64,
    inode: u64,
    bytes: u64,
    changed_s: i64,
    changed_ns: i64,
}

impl FileIdentity {
    pub fn new(path: &Path, stat: &Metadata) -> Self {
        Self {
            path: std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
            device: stat.dev(),
            inode: stat.ino(),
            bytes: stat.len(),
            changed_s: stat.ctime(),
            changed_ns: stat.ctime_nsec(),
        }
    }

    pub fn is_current(&self) -> bool {
        self.path.metadata().is_ok_and(|stat| Self::new(&self.path, &stat) == *self)
    }
}
