//! The blocks of heights that were used last.
//!
//! Beside a void or the edge of the data, one sample needs a few texels of every zoom. Whole tiles
//! would not all fit, and each sample would decode them in turn. Blocks do fit.

use glam::{IVec2, UVec2};

use super::block::{BLOCK_PX, Block, TileHeights};
use super::encoding::TerrainEncoding;
use crate::geo::TileId;
use crate::map::raster_loader::RasterLoader;
use crate::map::storage::RetryEpoch;

const MAX_MISSING_TILES: usize = 256;
/// Four for each zoom, so that the blocks that meet at a corner have one each.
const RECENT_ANSWERS: usize = 4 * 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BlockId {
    pub tile: TileId,
    /// The texels across the tile, which are fewer than its pixels in an overview.
    pub side_px: u32,
    /// Its column and row in the tile.
    pub place: UVec2,
}

impl BlockId {
    fn recent_slot(self) -> usize {
        let across = self.side_px.div_ceil(BLOCK_PX);
        let parity = |tile: u32, place: u32| (tile.wrapping_mul(across) ^ place) & 1;
        let zoom = u32::from(self.tile.z) + self.side_px.trailing_zeros();
        let corner = 2 * parity(self.tile.y, self.place.y) + parity(self.tile.x, self.place.x);
        (4 * zoom + corner) as usize % RECENT_ANSWERS
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Answer {
    Held { slot: u16 },
    Absent,
    Failed(RetryEpoch),
}

#[derive(Clone, Copy)]
struct Slot {
    id: Option<BlockId>,
    last_use: u64,
}

pub(super) struct BlockCache {
    loader: RasterLoader,
    encoding: TerrainEncoding,
    blocks: Vec<Block>,
    slots: Vec<Slot>,
    /// Spares nearly every look-up its search of `slots` and `missing`.
    recent: Vec<Option<(BlockId, Answer)>>,
    missing: Box<heapless::HistoryBuf<(TileId, Answer), MAX_MISSING_TILES>>,
    use_count: u64,
    /// Goes up whenever a block is asked for whose tile has failed.
    pub failures: u64,
}

impl BlockCache {
    /// Its heap, beside the loader's.
    pub const fn memory_bytes(capacity: usize) -> usize {
        capacity * (size_of::<Block>() + size_of::<Slot>())
            + RECENT_ANSWERS * size_of::<Option<(BlockId, Answer)>>()
            + (MAX_MISSING_TILES + 1) * size_of::<(TileId, Answer)>()
    }

    pub fn new(loader: RasterLoader, encoding: TerrainEncoding, capacity: usize) -> Self {
        Self {
            loader,
            encoding,
            blocks: vec![Block::EMPTY; capacity],
            slots: vec![Slot { id: None, last_use: 0 }; capacity],
            recent: vec![None; RECENT_ANSWERS],
            missing: Box::default(),
            use_count: 0,
            failures: 0,
        }
    }

    pub fn clear(&mut self) {
        self.slots.fill(Slot { id: None, last_use: 0 });
        self.recent.fill(None);
        self.missing.clear();
        self.loader.forget();
    }

    /// `None` if its tile is absent or has failed. If the tile must be decoded, then with
    /// `reads_ahead` the blocks round this one are kept too.
    #[inline]
    pub fn get(&mut self, id: BlockId, reads_ahead: bool) -> Option<&Block> {
        let answer = match self.recent[id.recent_slot()] {
            Some((asked, answer)) if asked == id && self.still_holds(id, answer) => answer,
            _ => self.find(id, reads_ahead),
        };
        let Answer::Held { slot } = answer else {
            self.failures += u64::from(answer != Answer::Absent);
            return None;
        };
        self.use_count += 1;
        self.slots[usize::from(slot)].last_use = self.use_count;
        Some(&self.blocks[usize::from(slot)])
    }

    #[inline]
    fn still_holds(&self, id: BlockId, answer: Answer) -> bool {
        match answer {
            Answer::Held { slot } => self.slots[usize::from(slot)].id == Some(id),
            Answer::Absent => true,
            Answer::Failed(epoch) => epoch == self.loader.epoch(),
        }
    }

    #[cold]
    fn find(&mut self, id: BlockId, reads_ahead: bool) -> Answer {
        let held = self.slots.iter().position(|slot| slot.id == Some(id));
        let known = held.map(|slot| Answer::Held { slot: slot as u16 }).or_else(|| {
            let of_tile = self.missing.iter().filter(|(tile, _)| *tile == id.tile);
            of_tile.map(|&(_, answer)| answer).find(|&answer| self.still_holds(id, answer))
        });
        let answer = known.unwrap_or_else(|| self.load(id, reads_ahead));
        self.recent[id.recent_slot()] = Some((id, answer));
        answer
    }

    fn load(&mut self, id: BlockId, reads_ahead: bool) -> Answer {
        let raster = match self.loader.load(id.tile) {
            Ok(Some(raster)) => raster,
            outcome => {
                let answer = outcome.map_or_else(Answer::Failed, |_| Answer::Absent);
                self.missing.write((id.tile, answer));
                return answer;
            }
        };
        let tile = TileHeights { raster, encoding: self.encoding, side_px: id.side_px };
        // What is read ahead takes no more than a third of the room.
        let (across, room) = (id.side_px.div_ceil(BLOCK_PX) as i32, self.slots.len() as i32 / 3);
        let reach = match reads_ahead {
            true if across * across <= room => across,
            true => (room * 3 / 5).isqrt().saturating_sub(1) / 2,
            false => 0,
        };
        let mut keep = |id: BlockId| {
            let oldest = (0..self.slots.len()).min_by_key(|&slot| self.slots[slot].last_use);
            let slot =
                self.slots.iter().position(|slot| slot.id == Some(id)).unwrap_or_else(|| {
                    let slot = oldest.unwrap_or_default();
                    self.blocks[slot].fill(tile, id.place * BLOCK_PX);
                    slot
                });
            self.use_count += 1;
            self.slots[slot] = Slot { id: Some(id), last_use: self.use_count };
            slot as u16
        };
        let last = IVec2::splat(across - 1);
        let [min, max] = [-reach, reach]
            .map(|by| (id.place.as_ivec2() + by).clamp(IVec2::ZERO, last).as_uvec2());
        for (x, y) in (min.y..=max.y).flat_map(|y| (min.x..=max.x).map(move |x| (x, y))) {
            keep(BlockId { place: UVec2::new(x, y), ..id });
        }
        Answer::Held { slot: keep(id) }
    }
}
