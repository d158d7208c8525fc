//! An open archive of imagery.

use std::path::Path;
use std::sync::{Arc, Mutex};

use super::archive::{Archive, ArchiveError, ArchiveInfo, TileAvailability};
use super::error::{MapError, MapFault};
use super::raster::{detect_tile_px, file_bytes};
use super::raster_loader::{RasterArchive, RasterLoader};
use super::storage::Storage;
use crate::geo::{Bounds, TileId};

/// A PMTiles or MBTiles archive of PNG, JPEG or WebP tiles of 256 or 512 pixels. Clones share the
/// open file.
#[derive(Clone)]
pub struct Imagery {
    archive: Arc<Mutex<Archive>>,
    pub(crate) info: Arc<ArchiveInfo>,
    origin: Arc<str>,
    /// Whether tiles lie outside its bounds, so that it must not be cut at them.
    pub(crate) has_stale_bounds: bool,
    tile_px: u32,
}

impl Imagery {
    /// Opens an archive for reading only, and learns the size of its tiles from the first sound
    /// one.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, MapError> {
        let origin = path.as_ref().display().to_string();
        let opened = Archive::open(path.as_ref()).map_err(MapFault::from);
        match opened.and_then(|mut archive| Ok((check_tiles(&mut archive)?, archive))) {
            Ok((tile_px, mut archive)) => {
                archive.warn_if_unindexed(&origin);
                Ok(Self {
                    info: Arc::new(archive.info().clone()),
                    // A damaged directory is reported when its tiles are read.
                    has_stale_bounds: archive.has_stale_bounds().unwrap_or(false),
                    archive: Arc::new(Mutex::new(archive)),
                    origin: origin.into(),
                    tile_px,
                })
            }
            Err(cause) => Err(MapError { origin, cause }),
        }
    }

    /// `"pmtiles"` or `"mbtiles"`.
    pub fn container(&self) -> &str {
        self.info.container
    }

    /// The format of its first tile, such as `"png"`, `"jpeg"` or `"webp"`.
    pub fn format(&self) -> String {
        self.info.tile_type.to_string().to_lowercase()
    }

    /// The name in its metadata.
    pub fn name(&self) -> Option<&str> {
        self.info.name.as_deref()
    }

    /// The credit in its metadata, which is shown on screen.
    pub fn attribution(&self) -> Option<&str> {
        self.info.attribution.as_deref()
    }

    /// The area that it says it covers.
    pub fn bounds(&self) -> Bounds {
        self.info.bounds
    }

    /// The lowest and the highest zoom that it has tiles for.
    pub fn zooms(&self) -> std::ops::RangeInclusive<u8> {
        self.info.min_zoom..=self.info.max_zoom
    }

    /// The side of a tile: 256 or 512.
    pub fn tile_px(&self) -> u32 {
        self.tile_px
    }

    /// As [`Archive::availability`].
    pub(crate) fn availability(&self, square: TileId) -> Result<TileAvailability, ArchiveError> {
        Archive::lock(&self.archive).availability(square)
    }

    pub(crate) fn loader(&self, storage: Arc<Storage>) -> RasterLoader {
        let source = RasterArchive {
            archive: self.archive.clone(),
            origin: self.origin.clone(),
            tile_px: self.tile_px,
            file_bytes: file_bytes(self.tile_px),
            must_be_lossless: false,
        };
        RasterLoader::new(source, storage)
    }

    /// All the heap that reading and decoding it takes.
    pub(crate) fn memory_bytes(&self) -> usize {
        // The file, its pixels, and half as much again within a decoder.
        let decoding = file_bytes(self.tile_px) * 7 / 2;
        let archive = Archive::lock(&self.archive);
        Archive::MEMORY_BYTES + archive.extra_bytes(file_bytes(self.tile_px)) + decoding
    }
}

impl std::fmt::Debug for Imagery {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Imagery").field(&self.origin).finish()
    }
}

/// Returns the side of a tile.
fn check_tiles(archive: &mut Archive) -> Result<u32, MapFault> {
    let tile_type = archive.info().tile_type;
    if !tile_type.may_be_raster() {
        return Err(MapFault::NotImagery(tile_type.to_string()));
    }
    detect_tile_px(archive)
}
