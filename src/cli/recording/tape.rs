//! Writes a recording on a thread of its own, so that slow storage never holds up a frame.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::format::{Entry, Header, KIND, Outset, VERSION};
use crate::args::DriveArgs;
use crate::error::Error;
use crate::scenery::Scenery;
use crate::stage::Stage;
use crate::stimulus::{DEMO, MAX_DOCUMENT_BYTES};

/// About a minute of frames.
const MAX_WAITING: usize = 4096;
/// How much a killed process loses, and how much a power cut does.
const FLUSH_INTERVAL: Duration = Duration::from_millis(250);
const SYNC_INTERVAL: Duration = Duration::from_secs(5);

pub struct Tape {
    path: PathBuf,
    /// `None` once an entry has been lost, since what came after it would replay wrongly.
    entries: Option<SyncSender<Entry>>,
    thread: Option<JoinHandle<io::Result<()>>>,
}

impl Tape {
    pub fn start(
        path: &Path,
        args: &DriveArgs,
        stage: &Stage,
        outset: Outset,
    ) -> Result<Self, Error> {
        let document = |file: &Option<PathBuf>| match file {
            Some(file) => read_again(file).map(Some),
            None => Ok(args.is_demo().then(|| DEMO.to_owned())),
        };
        let header = Header {
            kind: KIND.to_owned(),
            version: VERSION,
            scenery: Scenery::of(&args.scene, &stage.board),
            outset,
            route: document(&args.scene.route)?,
            fog: document(&args.scene.fog)?,
            visibility_m: args.scene.visibility,
        };
        stage.outputs.prepare(path)?;
        let begin = || {
            let mut file = BufWriter::new(File::create(path)?);
            write_line(&mut file, &header).and_then(|()| file.flush()).map(|()| file)
        };
        let file = begin().map_err(|cause| Error::Write { path: path.to_owned(), cause })?;
        let (entries, queue) = sync_channel(MAX_WAITING);
        let builder = std::thread::Builder::new().name("fogline-tape".to_owned());
        let thread = builder.spawn(move || write_all(file, &queue)).map_err(Error::Thread)?;
        Ok(Self { path: path.to_owned(), entries: Some(entries), thread: Some(thread) })
    }

    /// With `may_wait`, a clock that is stepped faster than the file is written loses nothing.
    pub fn add(&mut self, entry: Entry, may_wait: bool) {
        let Some(entries) = &self.entries else { return };
        if !if may_wait { entries.send(entry).is_ok() } else { entries.try_send(entry).is_ok() } {
            log::warn!("{}: the recording ends here, as it cannot be written", self.path.display());
            self.entries = None;
        }
    }

    pub fn finish(mut self) -> Result<(), Error> {
        self.close().map_err(|cause| Error::Write { path: self.path.clone(), cause })
    }

    fn close(&mut self) -> io::Result<()> {
        let is_whole = self.entries.take().is_some();
        let Some(thread) = self.thread.take() else { return Ok(()) };
        thread.join().unwrap_or(Err(io::ErrorKind::Other.into()))?;
        let too_slow = || io::Error::other("the storage was too slow, so it holds only the start");
        is_whole.then_some(()).ok_or_else(too_slow)
    }
}

/// The last moments of a drive that fails are the ones worth having.
impl Drop for Tape {
    fn drop(&mut self) {
        if let Err(cause) = self.close() {
            log::warn!("{}: cannot be written: {cause}", self.path.display());
        }
    }
}

fn read_again(path: &Path) -> Result<String, Error> {
    let text =
        path.is_file().then(|| fogline::tooling::read_text_file(path, MAX_DOCUMENT_BYTES).ok());
    text.flatten().ok_or_else(|| Error::NotRecordable(path.to_owned()))
}

fn write_line(file: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *file, value)?;
    file.write_all(b"\n")
}

fn write_all(mut file: BufWriter<File>, queue: &Receiver<Entry>) -> io::Result<()> {
    let (mut flushed_at, mut synced_at) = (Instant::now(), Instant::now());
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
