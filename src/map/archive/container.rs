//! The interface that PMTiles and MBTiles both implement.

use std::io::{self, BufRead};

use super::error::ArchiveError;
use super::inflate::{Compression, Limits};
use crate::geo::TileId;

/// The deepest zoom that is read.
pub(super) const MAX_ZOOM: u8 = 30;

/// Takes a tile's inflated bytes. It may be called again, and must then start afresh.
pub(super) type Consumer<'a> = &'a mut dyn FnMut(&mut dyn BufRead) -> io::Result<()>;

/// What differs between the two file formats.
pub(super) trait Container: Send {
    /// Hands `consume` the inflated tile, if there is such a tile.
    fn inflate_tile(
        &mut self,
        id: TileId,
        limits: Limits,
        consume: Consumer<'_>,
    ) -> Result<bool, ArchiveError>;

    /// A tile that exists, close to `id` in the container's own order, found without a scan.
    fn tile_near(&mut self, id: TileId) -> Result<Option<TileId>, ArchiveError>;

    /// Whether any tile of zoom `z`, which is no shallower than `square`, lies inside it.
    fn has_tile_within(&mut self, square: TileId, z: u8) -> Result<bool, ArchiveError>;

    /// The compression that takes the most memory, of the tiles' and any directories'.
    fn compression(&self) -> Compression;

    /// See `Archive::extra_bytes`.
    fn extra_bytes(&self, tile_limit_bytes: usize) -> usize;
}

/// Whether the zoom is one that is read, and the column and row exist at that zoom.
pub(super) fn is_in_pyramid(id: TileId) -> bool {
    id.z <= MAX_ZOOM && (id.x | id.y) >> id.z == 0
}
