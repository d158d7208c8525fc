//! Reads the route's file again whenever it changes, which is how a host reroutes.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Duration;

use crate::control::protocol::Command;
use crate::stimulus::{MAX_DOCUMENT_BYTES, Prepared};

const INTERVAL: Duration = Duration::from_millis(200);

/// New routes, as they are read. A pipe has none: it cannot be read twice.
pub fn watch(path: PathBuf) -> io::Result<Receiver<Prepared>> {
    let (sender, routes) = sync_channel(1);
    let (mut taken, mut last) = (version(&path), None);
    std::thread::Builder::new().name("fogline-route".to_owned()).spawn(move || {
        loop {
            std::thread::sleep(INTERVAL);
            // A file is read once it has stood still for an interval, and so is not half written.
            let now = version(&path);
            if std::mem::replace(&mut last, now) != now || now == taken || now.is_none() {
                continue;
            }
            taken = now;
            match read(&path).map(|route| sender.send(route).map_err(drop)) {
                Ok(Ok(())) => log::info!("{}: following the new route", path.display()),
                Ok(Err(_)) => return,
                Err(error) => log::warn!("the old route is kept: {}: {error}", path.display()),
            }
        }
    })?;
    Ok(routes)
}

fn read(path: &Path) -> Result<Prepared, String> {
    let text =
        fogline::tooling::read_text_file(path, MAX_DOCUMENT_BYTES).map_err(|e| e.to_string())?;
    Prepared::new(Command::Route { text: Some(text) })
}

fn version(path: &Path) -> Option<(u64, u64, i64, i64)> {
    let stat = path.metadata().ok().filter(|stat| stat.is_file())?;
    Some((stat.ino(), stat.len(), stat.mtime(), stat.mtime_nsec()))
}
