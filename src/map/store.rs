//! A least-recently-used cache of decoded tiles, so that the many cells of one tile decode it once.
//!
//! Tiles lie end to end in one set of buffers. Evicting one moves the later ones down, which keeps
//! the free room in one piece.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::archive::ArchiveError;
use super::decode::{Counts, DecodeBuffers, DecodeLosses, Decoder, TileError, decode_stream};
use super::mvt::{AttributeIndex, DecodeError};
use super::storage::{RetryEpoch, Storage};
use super::tile::Tile;
use super::vector_map::Map;
use crate::board::Budget;
use crate::geo::TileId;

const MAX_TILES: usize = 48;

#[derive(Clone, Copy)]
struct Entry {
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

/// A tile that could not be read or decoded.
#[derive(Clone, Copy)]
struct Failure {
    id: TileId,
    retry: Retry,
}

/// The tile to build a cell from.
#[derive(Default)]
pub(crate) struct SourceTile<'a> {
    pub tile: Option<Tile<'a>>,
    /// Whether a deeper tile failed, and may yet be read.
    pub is_fallback: bool,
}

pub(crate) struct TileStore {
    map: Map,
    inflated: Vec<u8>,
    index: AttributeIndex,
    decoded: DecodeBuffers,
    /// In the order of their data in `decoded`.
    entries: heapless::Vec<Entry, MAX_TILES>,
    /// Kept so that each is logged once, and not retried too soon. The oldest is first.
    failures: heapless::Deque<Failure, 512>,
    /// Tiles whose bad features have been logged.
    warned_of: heapless::HistoryBuf<TileId, 128>,
    use_count: u64,
    storage: Arc<Storage>,
}

impl TileStore {
    pub fn new(map: Map, language: Option<String>, storage: Arc<Storage>, budget: &Budget) -> Self {
        Self {
            map,
            inflated: Vec::with_capacity(budget.tile_bytes),
            index: AttributeIndex::new(language),
            decoded: DecodeBuffers::with_bytes(budget.decoded_bytes - AttributeIndex::BYTES),
            entries: heapless::Vec::new(),
            failures: heapless::Deque::new(),
            warned_of: heapless::HistoryBuf::new(),
            use_count: 0,
            storage,
        }
    }

    /// The deepest readable tile that contains `cell`. An ancestor stands in for one that is absent
    /// or damaged.
    pub fn source_tile(&mut self, cell: TileId) -> SourceTile<'_> {
        let zooms = self.map.min_zoom()..=self.map.max_zoom().min(cell.z);
        let mut is_fallback = false;
        let slot = zooms.rev().find_map(|z| {
            let found = self.find_or_load(cell.ancestor(z));
            is_fallback |= matches!(found, Err(Retry::After(_)));
            found.ok().flatten()
        });
        self.storage.decoded_bytes.store(self.decoded.used_bytes(), Relaxed);
        let tile = slot.map(|slot| {
            self.use_count += 1;
            self.entries[slot].last_use = self.use_count;
            let Entry { id, end, is_partial, .. } = self.entries[slot];
            Tile { is_partial, ..self.decoded.tile(id, self.start_of(slot), end) }
        });
        SourceTile { tile, is_fallback }
    }

    /// Decodes the tiles of `cells` in turn, and stops before it would forget one.
    pub fn read_ahead(&mut self, cells: impl Iterator<Item = TileId>) {
        for cell in cells {
            let held = self.entries.len().max(1);
            let typical = self.decoded.counts().map(|count| count / held * 3 / 2);
            if self.entries.is_full() || !self.decoded.has_room_for(typical) {
                return;
            }
            self.source_tile(cell);
        }
    }

    /// Reads through `storage` from now on, which takes over the count of errors.
    pub fn with_storage(self, storage: Arc<Storage>) -> Self {
        storage.tile_errors.fetch_add(self.storage.tile_errors.load(Relaxed), Relaxed);
        Self { storage, ..self }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.decoded.truncate(Counts::default());
    }

    fn find_or_load(&mut self, id: TileId) -> Result<Option<usize>, Retry> {
        if let Some(slot) = self.entries.iter().position(|entry| entry.id == id) {
            return Ok(Some(slot));
        }
        let epoch = self.storage.epoch();
        if let Some(failure) = self.failures.iter().find(|failure| failure.id == id)
            && (failure.retry == Retry::Never || failure.retry == Retry::After(epoch))
        {
            return Err(failure.retry);
        }
        let fault = match self.load(id) {
            Ok(None) => return Ok(None),
            Ok(Some(losses)) => return Ok(Some(self.add_entry(id, losses))),
            Err(fault) => fault,
        };
        // Damage may be a bad read or a copy still under way. Only our own limits are final.
        let retry = match fault {
            TileError::Archive(ArchiveError::Io(_) | ArchiveError::Damaged(_))
            | TileError::Decode(_) => Retry::After(epoch),
            TileError::Archive(_) => Retry::Never,
        };
        self.note_failure(id, retry, &fault.to_string());
        Err(retry)
    }

    /// Decodes a tile, if there is one, at the end of the buffers, and leaves room for its entry.
    fn load(&mut self, id: TileId) -> Result<Option<DecodeLosses>, TileError> {
        match self.storage.read(self.map.archive(), id, &mut self.inflated) {
            Ok(false) => Ok(None),
            Ok(true) => Ok(Some(self.decode(id)?)),
            Err(ArchiveError::TileTooLarge { .. }) => self.decode_streamed(id).map(Some),
            Err(error) => Err(error.into()),
        }
    }

    fn add_entry(&mut self, id: TileId, losses: DecodeLosses) -> usize {
        if let Some(cause) = losses.first_fault {
            self.storage.tile_errors.fetch_add(1, Relaxed);
            if !self.warned_of.contains(&id) {
                self.warned_of.write(id);
                let origin = self.map.origin();
                let count = losses.bad_features;
                let plural = if count == 1 { "" } else { "s" };
                log::warn!("{origin}: tile {id}: skipped {count} bad feature{plural}: {cause}");
            }
        }
        let end = self.decoded.counts();
        let entry = Entry { id, end, last_use: self.use_count, is_partial: losses.is_partial };
        self.entries.extend([entry]);
        self.entries.len() - 1
    }

    fn note_failure(&mut self, id: TileId, retry: Retry, cause: &str) {
        self.storage.tile_errors.fetch_add(1, Relaxed);
        if let Some(known) = self.failures.iter_mut().find(|failure| failure.id == id) {
            known.retry = retry;
            return;
        }
        log::warn!(
            "{}: tile {id} is left out and its parent stands in: {cause}",
            self.map.origin()
        );
        if self.failures.is_full() {
            self.failures.pop_front();
        }
        let _ = self.failures.push_back(Failure { id, retry });
    }

    fn decode(&mut self, id: TileId) -> Result<DecodeLosses, DecodeError> {
        // Room for a typical tile of this size comes first, so that few are decoded twice.
        let bytes = self.inflated.len();
        let mut room = Counts { features: bytes / 64, points: bytes / 8, text_bytes: bytes / 12 };
        loop {
            self.make_room(room);
            let decoder = Decoder::new(id, self.map.schema(), &mut self.decoded);
            match decoder.read_tile(&self.inflated, &mut self.index) {
                Err(DecodeError::Full) if !self.entries.is_empty() => {
                    room = room.map(|count| count * 2 + 256)
                }
                outcome => return outcome,
            }
        }
    }

    fn decode_streamed(&mut self, id: TileId) -> Result<DecodeLosses, TileError> {
        self.clear();
        let archive = self.map.archive();
        let limit_bytes = self.inflated.capacity();
        decode_stream(
            &mut |consume| self.storage.stream(archive, id, limit_bytes, consume),
            Decoder::new(id, self.map.schema(), &mut self.decoded),
            &mut self.inflated,
            &mut self.index,
        )
    }

    fn make_room(&mut self, room: Counts) {
        while self.entries.is_full() || !self.decoded.has_room_for(room) {
            let oldest = (0..self.entries.len()).min_by_key(|&slot| self.entries[slot].last_use);
            let Some(slot) = oldest else { return };
            let start = self.start_of(slot);
            let end = self.entries.remove(slot).end;
            self.decoded.remove(start, end);
            for later in &mut self.entries[slot..] {
                later.end = later.end - (end - start);
            }
        }
    }

    fn start_of(&self, slot: usize) -> Counts {
        slot.checked_sub(1).map_or(Counts::default(), |before| self.entries[before].end)
    }
}
