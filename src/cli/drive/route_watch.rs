//! Reads the route's file again whenever it changes, which is how a host reroutes.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Duration;

use crate::hil::protocol::Command;
use crate::hil::stimulus::{DocumentError, ParsedCommand, read_document};

const INTERVAL: Duration = Duration::from_millis(200);

/// What changes when a file is written or replaced.
#[derive(Clone, Copy, PartialEq, Eq)]
struct FileVersion {
    inode: u64,
    bytes: u64,
    modified_s: i64,
    modified_ns: i64,
}

impl FileVersion {
    fn of(path: &Path) -> Option<Self> {
        let stat = path.metadata().ok().filter(|stat| stat.is_file())?;
        Some(Self {
            inode: stat.ino(),
            bytes: stat.len(),
            modified_s: stat.mtime(),
            modified_ns: stat.mtime_nsec(),
        })
    }
}

/// New routes, as they are read. A pipe has none: it cannot be read twice.
pub fn watch(path: PathBuf) -> io::Result<Receiver<ParsedCommand>> {
    let (sender, routes) = sync_channel(1);
    let first = FileVersion::of(&path);
    let builder = std::thread::Builder::new().name("fogline-route".to_owned());
    builder.spawn(move || poll(&path, first, &sender))?;
    Ok(routes)
}

fn poll(path: &Path, mut last_read: Option<FileVersion>, sender: &SyncSender<ParsedCommand>) {
    let mut last_seen = None;
    loop {
        std::thread::sleep(INTERVAL);
        let version = FileVersion::of(path);
        // A file that has not changed for an interval is not half written.
        let has_settled = version.is_some() && version == last_seen;
        last_seen = version;
        if !has_settled || version == last_read {
            continue;
        }
        last_read = version;
        match read(path) {
            Ok(route) => {
                if sender.send(route).is_err() {
                    return;
                }
                log::info!("{}: following the new route", path.display());
            }
            Err(error) => log::warn!("the old route is kept: {}: {error}", path.display()),
        }
    }
}

fn read(path: &Path) -> Result<ParsedCommand, DocumentError> {
    ParsedCommand::new(Command::Route { text: Some(read_document(path)?) })
}
