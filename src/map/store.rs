//! Recently decoded tiles, so that the many cells of one tile decode it once.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::archive::ArchiveError;
use super::decode::{Counts, Decoded, Decoder, Losses, TileFault, decode_stream};
use super::mvt::{AttributeIndex, DecodeError};
use super::storage::{RetryEpoch, Storage};
use super::tile::Tile;
use super::vector_map::Map;
use crate::board::Budget;
use crate::geo::TileId;

const MAX_TILES: usize = 48;

#[derive(Clone, Copy)]
struct Stored {
    id: TileId,
    /// Where its data ends. It starts where the one before it ends.
    end: Counts,
    last_use: u64,
    is_partial: bool,
}

/// When a tile that failed is read again.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Retry {
    Never,
    After(RetryEpoch),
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
    stored: heapless::Vec<Stored, MAX_TILES>,
    /// Each has been logged. The oldest is first.
    failures: heapless::Deque<(TileId, Retry), 512>,
    /// Tiles whose bad features have been logged.
    flawed: heapless::HistoryBuf<TileId, 128>,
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
            flawed: heapless::HistoryBuf::new(),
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
            let Stored { id, end, is_partial, .. } = self.stored[slot];
            Tile { is_partial, ..self.decoded.tile(id, self.start_of(slot), end) }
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
        self.decoded.truncate(Counts::default());
    }

    fn find_or_load(&mut self, id: TileId) -> Result<Option<usize>, Retry> {
        if let Some(slot) = self.stored.iter().position(|stored| stored.id == id) {
            return Ok(Some(slot));
        }
        let round = self.storage.epoch();
        match self.failures.iter().find(|&&(failed, _)| failed == id) {
            Some(&(_, Retry::Never)) => return Err(Retry::Never),
            Some(&(_, retry)) if retry == Retry::After(round) => return Err(retry),
            _ => {}
        }
        let fault = match self.load(id) {
            Ok(None) => return Ok(None),
            Ok(Some(losses)) => return Ok(Some(self.keep(id, losses))),
            Err(fault) => fault,
        };
        // Damage may be a bad read or a copy still under way. Only our own limits are final.
        let retry = match fault {
            TileFault::Archive(ArchiveError::Io(_) | ArchiveError::Damaged(_))
            | TileFault::Decode(_) => Retry::After(round),
            TileFault::Archive(_) => Retry::Never,
        };
        self.note_failure(id, retry, &fault.to_string());
        Err(retry)
    }

    /// Decodes a tile, if there is one, at the end of the lists. There is then a slot for it.
    fn load(&mut self, id: TileId) -> Result<Option<Losses>, TileFault> {
        match self.storage.read(self.map.archive(), id, &mut self.inflated) {
            Ok(false) => Ok(None),
            Ok(true) => Ok(Some(self.decode(id)?)),
            Err(ArchiveError::TileTooLarge { .. }) => self.decode_stream(id).map(Some),
            Err(error) => Err(error.into()),
        }
    }

    fn keep(&mut self, id: TileId, losses: Losses) -> usize {
        if let Some(cause) = losses.first_fault {
            self.storage.tile_errors.fetch_add(1, Relaxed);
            if !self.flawed.contains(&id) {
                self.flawed.write(id);
                let (origin, count) = (self.map.origin(), losses.bad_features);
                let plural = if count == 1 { "" } else { "s" };
                log::warn!("{origin}: tile {id}: skipped {count} bad feature{plural}: {cause}");
            }
        }
        let (end, is_partial) = (self.decoded.counts(), losses.is_partial);
        self.stored.extend([Stored { id, end, last_use: self.uses, is_partial }]);
        self.stored.len() - 1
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

    fn decode(&mut self, id: TileId) -> Result<Losses, DecodeError> {
        // Room for a typical tile of this size comes first, so that few are decoded twice.
        let bytes = self.inflated.len();
        let mut room = Counts { features: bytes / 64, points: bytes / 8, text_bytes: bytes / 12 };
        loop {
            self.make_room(room);
            let decoder = Decoder::new(id, self.map.schema(), &mut self.decoded);
            match decoder.read_tile(&self.inflated, &mut self.index) {
                Err(DecodeError::Full) if !self.stored.is_empty() => {
                    room = room.map(|count| count * 2 + 256)
                }
                outcome => return outcome,
            }
        }
    }

    fn decode_stream(&mut self, id: TileId) -> Result<Losses, TileFault> {
        self.clear();
        let (archive, limit_bytes) = (self.map.archive(), self.inflated.capacity());
        decode_stream(
            &mut |consume| self.storage.stream(archive, id, limit_bytes, consume),
            Decoder::new(id, self.map.schema(), &mut self.decoded),
            &mut self.inflated,
            &mut self.index,
        )
    }

    fn make_room(&mut self, room: Counts) {
        while self.stored.is_full() || !self.decoded.has_room_for(room) {
            let oldest = (0..self.stored.len()).min_by_key(|&slot| self.stored[slot].last_use);
            let Some(slot) = oldest else { return };
            let (start, end) = (self.start_of(slot), self.stored.remove(slot).end);
            self.decoded.remove(start, end);
            for later in &mut self.stored[slot..] {
                later.end = later.end - (end - start);
            }
        }
    }

    fn start_of(&self, slot: usize) -> Counts {
        slot.checked_sub(1).map_or(Counts::default(), |before| self.stored[before].end)
    }
}
