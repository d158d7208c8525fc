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
use super::terrain::Elevation;
use super::tile::{Point, Tile};
use super::vector_map::Map;
use super::ways::{self, Ground, Spans};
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
    /// There are none until a cell needs them.
    profiles: Option<Profiles>,
}

/// The heights of a tile's ways, which follow its points.
#[derive(Clone, Copy)]
struct Profiles {
    point_count: usize,
    /// When terrain or a neighbour that they depend on could not be read.
    failed_in: Option<RetryEpoch>,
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
        let (slot, is_fallback) = self.find_source(cell);
        self.lend(slot, is_fallback)
    }

    /// As [`Self::source_tile`], with the heights of its ways. A store is given one terrain, or none.
    pub fn profiled_tile(&mut self, cell: TileId, elevation: Option<&Elevation>) -> SourceTile<'_> {
        let epoch = self.storage.epoch();
        let failed_in = |entry: &Entry| entry.profiles.and_then(|profiles| profiles.failed_in);
        while let Some(slot) =
            self.entries.iter().position(|entry| failed_in(entry).is_some_and(|it| it != epoch))
        {
            self.evict(slot);
        }
        let (found, is_fallback) = self.find_source(cell);
        let slot = found.and_then(|slot| match self.entries[slot].profiles {
            Some(_) => Some(slot),
            None => self.add_profiles(slot, elevation),
        });
        let is_unsure =
            slot.map_or(found.is_some(), |slot| failed_in(&self.entries[slot]).is_some());
        self.lend(slot, is_fallback || is_unsure)
    }

    /// The slot of the tile for a cell, and whether a deeper one has failed.
    fn find_source(&mut self, cell: TileId) -> (Option<usize>, bool) {
        let zooms = self.map.min_zoom()..=self.map.max_zoom().min(cell.z);
        let mut is_fallback = false;
        let slot = zooms.rev().find_map(|z| {
            let found = self.find_or_load(cell.ancestor(z));
            is_fallback |= matches!(found, Err(Retry::After(_)));
            found.ok().flatten()
        });
        (slot, is_fallback)
    }

    fn lend(&mut self, slot: Option<usize>, is_fallback: bool) -> SourceTile<'_> {
        self.storage.decoded_bytes.store(self.decoded.used_bytes(), Relaxed);
        let tile = slot.map(|slot| {
            self.touch(slot);
            self.tile(slot)
        });
        SourceTile { tile, is_fallback }
    }

    fn touch(&mut self, slot: usize) {
        self.use_count += 1;
        self.entries[slot].last_use = self.use_count;
    }

    fn tile(&self, slot: usize) -> Tile<'_> {
        let Entry { id, end, is_partial, profiles, .. } = self.entries[slot];
        let tile = self.decoded.tile(id, self.start_of(slot), end);
        let own_count = tile.points.len() - profiles.map_or(0, |it| it.point_count);
        let (points, profiles) = tile.points.split_at(own_count);
        Tile { is_partial, points, profiles, ..tile }
    }

    /// Returns the tile's slot from now on, unless its neighbours pushed it out and it then failed.
    fn add_profiles(&mut self, mut slot: usize, elevation: Option<&Elevation>) -> Option<usize> {
        let id = self.entries[slot].id;
        if !ways::has_profiles(&self.tile(slot), elevation.is_some()) {
            self.entries[slot].profiles = Some(Profiles { point_count: 0, failed_in: None });
            return Some(slot);
        }
        self.touch(slot);
        let mut spans = elevation.map(|_| Spans::leaving(&self.tile(slot))).unwrap_or_default();
        let mut has_failed = !self.follow(&mut spans);
        slot = self.find_or_load(id).ok().flatten()?;
        self.touch(slot);

        self.inflated.resize(ways::SCRATCH_BYTES.min(self.inflated.capacity()), 0);
        let tile = self.decoded.tile(id, self.start_of(slot), self.entries[slot].end);
        let height_m =
            |world| elevation.map_or(0.0, |it| it.height_m(world, ways::terrain_level(id)));
        let ground = elevation.map(|_| Ground { height_m: &height_m, spans: &spans });
        let length = ways::write_profiles(&tile, ground, &mut self.inflated);
        has_failed |= elevation.is_some_and(Elevation::take_failure);

        let room = Counts { points: length / size_of::<Point>(), ..Counts::default() };
        while !self.decoded.has_room_for(room) && self.entries.len() > 1 {
            self.evict_oldest();
        }
        slot = self.entries.iter().position(|entry| entry.id == id)?;
        let fits = self.decoded.has_room_for(room);
        let point_count = if fits { room.points } else { 0 };
        let packed = &self.inflated[..point_count * size_of::<Point>()];
        self.decoded.insert_points(self.entries[slot].end.points, packed);
        self.inflated.clear();
        self.entries[slot..].iter_mut().for_each(|entry| entry.end.points += point_count);
        let failed_in = has_failed.then(|| self.storage.epoch());
        self.entries[slot].profiles = Some(Profiles { point_count, failed_in });
        self.entries[slot].is_partial |= !fits;
        self.hide_footprints(slot);
        Some(slot)
    }

    /// Takes each span to its ends. Returns whether no tile on the way is worth another try.
    fn follow(&mut self, spans: &mut Spans) -> bool {
        let mut is_final = true;
        while let Some(id) = spans.next_tile() {
            match self.find_or_load(id) {
                Ok(Some(slot)) => spans.follow(&self.tile(slot)),
                failure => {
                    is_final &= !matches!(failure, Err(Retry::After(_)));
                    spans.stop_at(id);
                }
            }
        }
        is_final
    }

    fn hide_footprints(&mut self, slot: usize) {
        let (tile, first) = (self.tile(slot), self.start_of(slot).features);
        for index in ways::footprints(&tile) {
            self.decoded.hide_feature(first + index as usize);
        }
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
        let entry = Entry {
            id,
            end,
            last_use: self.use_count,
            is_partial: losses.is_partial,
            profiles: None,
        };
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
        while !self.entries.is_empty()
            && (self.entries.is_full() || !self.decoded.has_room_for(room))
        {
            self.evict_oldest();
        }
    }

    fn evict_oldest(&mut self) {
        if let Some(slot) = (0..self.entries.len()).min_by_key(|&slot| self.entries[slot].last_use)
        {
            self.evict(slot);
        }
    }

    fn evict(&mut self, slot: usize) {
        let start = self.start_of(slot);
        let end = self.entries.remove(slot).end;
        self.decoded.remove(start, end);
        for later in &mut self.entries[slot..] {
            later.end = later.end - (end - start);
        }
    }

    fn start_of(&self, slot: usize) -> Counts {
        slot.checked_sub(1).map_or(Counts::default(), |before| self.entries[before].end)
    }
}
