//! The imagery thread's side: a tile's bytes to one slot's mips.

use std::sync::Arc;

use crate::atlas::mips;
use crate::geo::TileId;
use crate::image::Image;
use crate::map::{Imagery, RasterLoader, RetryEpoch, Storage};

/// One slot's mips, which pass to the thread and back.
pub(crate) struct SlotImage {
    pub cell: TileId,
    pub is_blank: bool,
    /// Set if it is blank only because its tile failed.
    pub failed_in: Option<RetryEpoch>,
    pub mips: Vec<Image>,
}

pub(crate) struct ImageryLoader {
    tiles: RasterLoader,
    levels_below_tile: u8,
}

impl ImageryLoader {
    pub fn new(imagery: Imagery, levels_below_tile: u8, storage: Arc<Storage>) -> Self {
        Self { tiles: imagery.loader(storage), levels_below_tile }
    }

    pub fn fill(&mut self, mut image: SlotImage) -> SlotImage {
        let cell = image.cell;
        let found = self.tiles.load(cell.ancestor(cell.z.saturating_sub(self.levels_below_tile)));
        let Ok(Some(raster)) = found else {
            return SlotImage { is_blank: true, failed_in: found.err(), ..image };
        };
        let parts = 1 << self.levels_below_tile;
        raster.cut([cell.x % parts, cell.y % parts], parts, &mut image.mips[0]);
        for level in 1..image.mips.len() {
            image.mips[level] = image.mips[level - 1].halved();
            // The shader samples finer levels than it needs, which would alias.
            mips::blur(&mut image.mips[level]);
        }
        let is_blank = image.mips[0].pixels().iter().all(|it| it[3] == 0);
        SlotImage { is_blank, failed_in: None, ..image }
    }
}
