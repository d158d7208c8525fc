//! The imagery thread's side: a tile's bytes to one slot's mips.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::atlas::mips;
use crate::geo::TileId;
use crate::image::Image;
use crate::map::{Imagery, Raster, RetryEpoch, Storage};

/// One slot's mips, which pass to the thread and back.
pub(crate) struct SlotImage {
    pub cell: TileId,
    pub is_blank: bool,
    /// Set if it is blank only because its tile failed.
    pub failed_in: Option<RetryEpoch>,
    pub mips: Vec<Image>,
}

pub(crate) struct ImageryLoader {
    imagery: Imagery,
    levels_below_tile: u8,
    storage: Arc<Storage>,
    file: Vec<u8>,
    raster: Raster,
    /// The last tile, and whether it is in `raster`, is missing, or failed in an epoch.
    last: Option<(TileId, Result<bool, RetryEpoch>)>,
    logged: Box<heapless::HistoryBuf<TileId, 256>>,
}

impl ImageryLoader {
    pub fn new(imagery: Imagery, levels_below_tile: u8, storage: Arc<Storage>) -> Self {
        let (file, raster) =
            (Vec::with_capacity(imagery.file_bytes()), Raster::new(imagery.tile_px()));
        Self {
            imagery,
            levels_below_tile,
            storage,
            file,
            raster,
            last: None,
            logged: Box::default(),
        }
    }

    pub fn fill(&mut self, mut image: SlotImage) -> SlotImage {
        let (cell, epoch) = (image.cell, self.storage.epoch());
        let tile = cell.ancestor(cell.z.saturating_sub(self.levels_below_tile));
        let found = match self.last {
            Some((id, found)) if id == tile && found.err().is_none_or(|it| it == epoch) => found,
            _ => self.load(tile).ok_or(epoch),
        };
        self.last = Some((tile, found));
        if found == Ok(true) {
            let parts = 1 << self.levels_below_tile;
            self.raster.cut([cell.x % parts, cell.y % parts], parts, &mut image.mips[0]);
            for level in 1..image.mips.len() {
                image.mips[level] = image.mips[level - 1].halved();
                // The shader samples finer levels than it needs, which would alias.
                mips::blur(&mut image.mips[level]);
            }
        }
        let is_blank = found != Ok(true) || image.mips[0].pixels().iter().all(|it| it[3] == 0);
        SlotImage { is_blank, failed_in: found.err(), ..image }
    }

    /// Whether there is such a tile, or `None` if it failed.
    fn load(&mut self, tile: TileId) -> Option<bool> {
        let cause = match self.storage.read(&self.imagery.archive, tile, &mut self.file) {
            Ok(is_there) if !is_there || self.file.is_empty() => return Some(false),
            Ok(_) => match self.raster.decode(&self.file) {
                Ok(()) => return Some(true),
                Err(error) => error.to_string(),
            },
            Err(error) => error.to_string(),
        };
        self.storage.tile_errors.fetch_add(1, Relaxed);
        if !self.logged.contains(&tile) {
            self.logged.write(tile);
            log::warn!("{}: tile {tile} is skipped: {cause}", self.imagery.origin);
        }
        None
    }
}
