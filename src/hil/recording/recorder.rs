//! Writes a recording on a thread of its own, so that slow storage never holds up a frame.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::format::{Entry, Header};

/// About a minute of frames.
const MAX_WAITING: usize = 4096;
/// How much a killed process loses, and how much a power cut does.
const FLUSH_INTERVAL: Duration = Duration::from_millis(250);
const SYNC_INTERVAL: Duration = Duration::from_secs(5);

pub struct Recorder {
    path: PathBuf,
    /// `None` once an entry has been lost, since what came after it would replay wrongly.
    entries: Option<SyncSender<Entry>>,
    thread: Option<JoinHandle<io::Result<()>>>,
}

/// Creates a recording's file and writes its header, so that a failure shows before the drive
/// begins.
pub fn create_file(path: &Path, header: &Header<impl Serialize>) -> io::Result<BufWriter<File>> {
    let mut file = BufWriter::new(File::create(path)?);
    write_line(&mut file, header)?;
    file.flush()?;
    Ok(file)
}

impl Recorder {
    /// Takes the file that [`create_file`] made at `path`.
    pub fn start(path: &Path, file: BufWriter<File>) -> io::Result<Self> {
        let (entries, queue) = sync_channel(MAX_WAITING);
        let builder = std::thread::Builder::new().name("fogline-recorder".to_owned());
        let thread = builder.spawn(move || write_all(file, &queue))?;
        Ok(Self { path: path.to_owned(), entries: Some(entries), thread: Some(thread) })
    }

    /// With `may_wait`, a clock that is stepped faster than the file is written loses nothing.
    pub fn add(&mut self, entry: Entry, may_wait: bool) {
        let Some(entries) = &self.entries else { return };
        let is_sent =
            if may_wait { entries.send(entry).is_ok() } else { entries.try_send(entry).is_ok() };
        if !is_sent {
            log::warn!("{}: the recording ends here, as it cannot be written", self.path.display());
            self.entries = None;
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.close()
    }

    fn close(&mut self) -> io::Result<()> {
        let is_whole = self.entries.take().is_some();
        let Some(thread) = self.thread.take() else { return Ok(()) };
        thread.join().unwrap_or(Err(io::ErrorKind::Other.into()))?;
        if !is_whole {
            return Err(io::Error::other("the storage was too slow, so it holds only the start"));
        }
        Ok(())
    }
}

/// The last moments of a drive that fails are the ones worth having.
impl Drop for Recorder {
    fn drop(&mut self) {
        if let Err(cause) = self.close() {
            log::warn!("{}: cannot be written: {cause}", self.path.display());
        }
    }
}

fn write_line(file: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *file, value)?;
    file.write_all(b"\n")
}

fn write_all(mut file: BufWriter<File>, queue: &Receiver<Entry>) -> io::Result<()> {
    let mut flushed_at = Instant::now();
    let mut synced_at = Instant::now();
    loop {
        match queue.recv_timeout(FLUSH_INTERVAL) {
            Ok(entry) => write_line(&mut file, &entry)?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return file.flush(),
        }
        if flushed_at.elapsed() >= FLUSH_INTERVAL {
            file.flush()?;
            flushed_at = Instant::now();
        }
        if synced_at.elapsed() >= SYNC_INTERVAL {
            // A pipe cannot be synced, and need not be.
            let _ = file.get_ref().sync_data();
            synced_at = Instant::now();
        }
    }
}
