//! Recently decoded tiles, so that the many cells of one tile decode it once.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::decode::{Counts, Decoded};
use super::mvt::AttributeIndex;
use super::{DecodeError, Map, Round, Storage, Tile};
use crate::archive::ArchiveError;
use crate::board::Budget;
use crate::geo::TileId;

const MOST_TILES: usize = 48;

#[derive(Clone, Copy)]
struct Stored {
    id: TileId,
    /// Where its data ends. It starts where the one before it ends.
    end: Counts,
    last_use: u64,
}

/// When a tile that failed is read again.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Retry {
    Never,
    After(Round),
}

/// What there is to build a cell from.
pub(crate) struct Covering<'a> {
    pub tile: Option<Tile<'a>>,
    /// Whether a deeper tile failed, and may yet be read.
    pub is_stopgap: bool,
}

pub(crate) struct TileStore {
    map: Map,
    inflated: Vec<u8>,
    index: AttributeIndex,
    decoded: Decoded,
    /// In the order of their data in `decoded`.
    stored: heapless::Vec<Stored, MOST_TILES>,
    /// Each has been logged. The oldest is first.
    failures: heapless::Deque<(TileId, Retry), 512>,
    uses: u64,
    storage: Arc<Storage>,
}

impl TileStore {
    pub fn new(map: Map, language: Option<String>, storage: Arc<Storage>, budget: &Budget) -> Self {
        Self {
            map,
            inflated: Vec::with_capacity(budget.tile_bytes),
            index: AttributeIndex::new(language),
            decoded: Decoded::with_bytes(budget.decoded_bytes - AttributeIndex::BYTES),
            stored: heapless::Vec::new(),
            failures: heapless::Deque::new(),
            uses: 0,
            storage,
        }
    }

    /// The deepest sound tile that covers `cell`. An ancestor stands in for one that is absent
    /// or damaged.
    pub fn covering(&mut self, cell: TileId) -> Covering<'_> {
        let zooms = self.map.min_zoom()..=self.map.max_zoom().min(cell.z);
        let mut is_stopgap = false;
        let slot = zooms.rev().find_map(|z| {
            let found = self.find_or_load(cell.ancestor(z));
            is_stopgap |= matches!(found, Err(Retry::After(_)));
            found.ok().flatten()
        });
        self.storage.decoded_bytes.store(self.decoded.used_bytes(), Relaxed);
        let tile = slot.map(|slot| {
            self.uses += 1;
            self.stored[slot].last_use = self.uses;
            self.decoded.tile(self.stored[slot].id, self.start_of(slot), self.stored[slot].end)
        });
        Covering { tile, is_stopgap }
    }

    /// Decodes the tiles of `cells` in turn, and stops before it would forget one.
    pub fn read_ahead(&mut self, cells: impl Iterator<Item = TileId>) {
        for cell in cells {
            let held = self.stored.len().max(1);
            let typical = self.decoded.counts().map(|count| count / held * 3 / 2);
            if self.stored.is_full() || !self.decoded.has_room_for(typical) {
                return;
            }
            self.covering(cell);
        }
    }

    /// Reads through `storage` from now on, which takes over the count of errors.
    pub fn moved_to(self, storage: Arc<Storage>) -> Self {
        storage.tile_errors.fetch_add(self.storage.tile_errors.load(Relaxed), Relaxed);
        Self { storage, ..self }
    }

    pub fn clear(&mut self) {
        self.stored.clear();
        self.decoded.remove([0; 3], self.decoded.counts());
    }

    fn find_or_load(&mut self, id: TileId) -> Result<Option<usize>, Retry> {
        if let Some(slot) = self.stored.iter().position(|stored| stored.id == id) {
            return Ok(Some(slot));
        }
        let round = self.storage.round();
        match self.failures.iter().find(|&&(failed, _)| failed == id) {
            Some(&(_, Retry::Never)) => return Err(Retry::Never),
            Some(&(_, retry)) if retry == Retry::After(round) => return Err(retry),
            _ => {}
        }
        // Damage may be a bad read or a copy still under way. Only our own limits are final.
        let (cause, is_final) = match self.storage.read(self.map.archive(), id, &mut self.inflated)
        {
            Ok(false) => return Ok(None),
            Ok(true) => match self.decode(id) {
                Ok(slot) => return Ok(Some(slot)),
                Err(error) => (error.to_string(), !matches!(error, DecodeError::Malformed(_))),
            },
            Err(error @ (ArchiveError::Io(_) | ArchiveError::Damaged(_))) => {
                (error.to_string(), false)
            }
            Err(error) => (error.to_string(), true),
        };
        let retry = if is_final { Retry::Never } else { Retry::After(round) };
        self.note_failure(id, retry, &cause);
        Err(retry)
    }

    fn note_failure(&mut self, id: TileId, retry: Retry, cause: &str) {
        self.storage.tile_errors.fetch_add(1, Relaxed);
        if let Some(known) = self.failures.iter_mut().find(|(failed, _)| *failed == id) {
            return *known = (id, retry);
        }
        log::warn!(
            "{}: tile {id} is left out and its parent stands in: {cause}",
            self.map.origin()
        );
        if self.failures.is_full() {
            self.failures.pop_front();
        }
        let _ = self.failures.push_back((id, retry));
    }

    fn decode(&mut self, id: TileId) -> Result<usize, DecodeError> {
        // Room for a typical tile of this size comes first, so that few are decoded twice.
        let mut room = [64, 8, 12].map(|bytes_each| self.inflated.len() / bytes_each);
        loop {
            self.make_room(room);
            match self.decoded.append(id, &self.inflated, self.map.schema(), &mut self.index) {
                Ok(()) => {
                    let stored = Stored { id, end: self.decoded.counts(), last_use: self.uses };
                    self.stored.push(stored).map_err(|_| DecodeError::Full)?;
                    return Ok(self.stored.len() - 1);
                }
                Err(DecodeError::Full) if !self.stored.is_empty() => {
                    room = room.map(|count| count * 2 + 256)
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn make_room(&mut self, room: Counts) {
        while self.stored.is_full() || !self.decoded.has_room_for(room) {
            let oldest = (0..self.stored.len()).min_by_key(|&slot| self.stored[slot].last_use);
            let Some(slot) = oldest else { return };
            let (start, end) = (self.start_of(slot), self.stored.remove(slot).end);
            self.decoded.remove(start, end);
            for later in &mut self.stored[slot..] {
                later.end = [0, 1, 2].map(|list| later.end[list] - (end[list] - start[list]));
            }
        }
    }

    fn start_of(&self, slot: usize) -> Counts {
        slot.checked_sub(1).map_or([0; 3], |before| self.stored[before].end)
    }
}
