//! What the frame loop knows of where an archive has tiles, and the thread that finds out.
//!
//! Declared bounds and zooms cannot be trusted: a merged archive has regions with zoom ranges of
//! their own, and often the bounds of only one. A tile cover therefore looks squares up here. One that
//! is not known becomes a question, and the cover is made again when the answers have come.

use std::cell::{Cell, RefCell};
use std::io;
use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, sync_channel};

use heapless::index_map::FnvIndexMap;

use crate::geo::TileId;
use crate::map::archive::{ArchiveError, TileAvailability};

const MAX_KNOWN: usize = 1024;
const MAX_QUESTIONS: usize = 64;

type Questions = heapless::Vec<TileId, MAX_QUESTIONS>;
type Answers = heapless::Vec<(TileId, TileAvailability), MAX_QUESTIONS>;

struct Known {
    availability: TileAvailability,
    used_in_pass: Cell<u32>,
}

pub(crate) struct TileIndex {
    known: Box<FnvIndexMap<TileId, Known, MAX_KNOWN>>,
    /// Counts the times that the tile cover has been made.
    pass: u32,
    /// Those of this pass, the most needed first.
    questions: RefCell<Questions>,
    is_asking: bool,
    to_thread: SyncSender<Questions>,
    from_thread: Receiver<Answers>,
}

impl TileIndex {
    /// The thread ends when the index is dropped.
    pub fn new(
        look_up: impl Fn(TileId) -> Result<TileAvailability, ArchiveError> + Send + 'static,
    ) -> io::Result<Self> {
        let (to_thread, asked) = sync_channel::<Questions>(1);
        let (reply, from_thread) = sync_channel(1);
        // Where the index cannot be read, the tile is tried, which reports the fault and retries.
        let answer = move |&id: &TileId| (id, look_up(id).unwrap_or(TileAvailability::of_tile(id)));
        std::thread::Builder::new().name("fogline-index".to_owned()).spawn(move || {
            asked.iter().try_for_each(|questions| {
                crate::os::cores::leave_frame_core();
                reply.send(questions.iter().map(&answer).collect()).ok()
            })
        })?;
        Ok(Self {
            known: Box::default(),
            pass: 0,
            questions: RefCell::default(),
            is_asking: false,
            to_thread,
            from_thread,
        })
    }

    /// Forgets the questions of the last view.
    pub fn start_pass(&mut self) {
        self.pass = self.pass.wrapping_add(1);
        self.questions.get_mut().clear();
    }

    /// `None` if it is not yet known, and then it will be asked.
    pub fn get(&self, square: TileId) -> Option<TileAvailability> {
        let Some(known) = self.known.get(&square) else {
            let mut questions = self.questions.borrow_mut();
            if !questions.contains(&square) {
                // With no room, it is asked in a later pass.
                let _ = questions.push(square);
            }
            return None;
        };
        known.used_in_pass.set(self.pass);
        Some(known.availability)
    }

    /// Whether answers are on their way.
    pub fn is_asking(&self) -> bool {
        self.is_asking
    }

    /// Sends this pass's questions, unless earlier ones are still out. Never waits.
    pub fn ask(&mut self) {
        if self.is_asking || self.questions.get_mut().is_empty() {
            return;
        }
        let mut questions = self.questions.take();
        if self.known.len() + questions.len() > MAX_KNOWN {
            self.known.retain(|_, known| known.used_in_pass.get() == self.pass);
        }
        questions.truncate(MAX_KNOWN - self.known.len());
        self.is_asking = !questions.is_empty() && self.to_thread.try_send(questions).is_ok();
    }

    /// Takes in any answers, and returns whether there were some.
    pub fn receive(&mut self, waits: bool) -> bool {
        if !self.is_asking {
            return false;
        }
        let received = if waits {
            self.from_thread.recv().map_err(TryRecvError::from)
        } else {
            self.from_thread.try_recv()
        };
        self.is_asking = matches!(received, Err(TryRecvError::Empty));
        let Ok(answers) = received else { return false };
        for (square, availability) in answers {
            // There was room for them all when they were asked.
            let _ =
                self.known.insert(square, Known { availability, used_in_pass: self.pass.into() });
        }
        true
    }
}
