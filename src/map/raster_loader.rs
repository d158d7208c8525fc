//! Reads and decodes the tiles of imagery or terrain, one at a time, in fixed memory.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use super::archive::Archive;
use super::raster::{Raster, RasterError};
use super::storage::{RetryEpoch, Storage};
use crate::geo::TileId;

/// An open archive of pictures. Clones share the open file.
#[derive(Clone)]
pub(crate) struct RasterArchive {
    pub archive: Arc<Mutex<Archive>>,
    pub origin: Arc<str>,
    pub tile_px: u32,
    /// The largest file of one tile.
    pub file_bytes: usize,
    pub must_be_lossless: bool,
}

pub(crate) struct RasterLoader {
    source: RasterArchive,
    storage: Arc<Storage>,
    file: Vec<u8>,
    raster: Raster,
    /// The last tile, and whether it is in `raster`, is missing, or failed in an epoch.
    last: Option<(TileId, Result<bool, RetryEpoch>)>,
    logged: Box<heapless::HistoryBuf<TileId, 256>>,
}

impl RasterLoader {
    pub fn new(source: RasterArchive, storage: Arc<Storage>) -> Self {
        Self {
            file: Vec::with_capacity(source.file_bytes),
            raster: Raster::new(source.tile_px),
            source,
            storage,
            last: None,
            logged: Box::default(),
        }
    }

    pub fn epoch(&self) -> RetryEpoch {
        self.storage.epoch()
    }

    /// The tile's pixels, or `None` if there is no such tile. A failure is counted, is logged once
    /// for each tile, and gives the epoch after which it is worth trying again.
    pub fn load(&mut self, id: TileId) -> Result<Option<&Raster>, RetryEpoch> {
        let epoch = self.epoch();
        let found = match self.last {
            Some((last, found)) if last == id && found.err().is_none_or(|it| it == epoch) => found,
            _ => self.decode(id).map_err(|cause| {
                self.report(id, &cause);
                epoch
            }),
        };
        self.last = Some((id, found));
        Ok(found?.then_some(&self.raster))
    }

    /// Makes the next load read the archive, whichever tile it is of.
    pub fn forget(&mut self) {
        self.last = None;
    }

    /// Returns whether there is such a tile.
    fn decode(&mut self, id: TileId) -> Result<bool, RasterError> {
        let read = self.storage.read(&self.source.archive, id, &mut self.file);
        if !read.map_err(RasterError::Unreadable)? || self.file.is_empty() {
            return Ok(false);
        }
        self.raster.decode(&self.file)?;
        let is_spoilt = self.source.must_be_lossless && self.raster.is_lossy();
        if is_spoilt { Err(RasterError::Lossy) } else { Ok(true) }
    }

    fn report(&mut self, id: TileId, cause: &RasterError) {
        self.storage.tile_errors.fetch_add(1, Relaxed);
        if !self.logged.contains(&id) {
            self.logged.write(id);
            log::warn!("{}: tile {id} is skipped: {cause}", self.source.origin);
        }
    }
}
