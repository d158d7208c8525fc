//! Serial ports, and anything else that is read by its path. Nothing is ever written to one.

use std::fs::File;
use std::io;
use std::path::Path;

use rustix::fs::OFlags;

use crate::os::serial;

/// The commonest first.
const BAUDS: [u32; 9] = [9600, 4800, 38_400, 115_200, 57_600, 19_200, 230_400, 460_800, 921_600];

/// Opens without waiting for a carrier or a writer. With no `baud`, a port keeps its rate.
pub(super) fn open(path: &Path, baud: Option<u32>) -> io::Result<File> {
    let file = serial::open(path, OFlags::RDONLY, baud)?;
    if file.metadata()?.is_file() {
        return Err(io::Error::other("an ordinary file has taken the device's place"));
    }
    Ok(file)
}

/// The rates to try, without end, on a port that is now at `first`.
pub(super) fn bauds_after(first: Option<u32>) -> impl Iterator<Item = u32> {
    BAUDS.into_iter().filter(move |&baud| Some(baud) != first).chain(BAUDS.into_iter().cycle())
}
