//! An open archive of either format.

use std::cmp::Reverse;
use std::fs::{self, File};
use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::container::{Consumer, Container, is_in_pyramid};
use super::error::ArchiveError;
use super::file_identity::FileIdentity;
use super::inflate::{Compression, Limits};
use super::info::ArchiveInfo;
use super::mbtiles::{MbTiles, sqlite};
use super::pmtiles::PmTiles;
use crate::geo::TileId;

const MAX_SAMPLES: usize = 8;
/// Where a streamed tile is cut off, so that a decompression bomb cannot hold a thread for long.
pub(super) const MAX_STREAM_BYTES: usize = 64 << 20;

/// An open tile archive.
pub(crate) struct Archive {
    pub(super) container: Box<dyn Container>,
    pub(super) info: ArchiveInfo,
    /// `None` for an archive in memory.
    identity: Option<FileIdentity>,
    /// Set when the open file may be dead, as after its card was pulled and put back.
    must_reopen: bool,
}

impl Archive {
    /// The most heap that an archive of any size keeps or uses in passing: the directory cache or
    /// SQLite's, stream buffers and gzip state. Rare kinds need [`Self::extra_bytes`] as well.
    pub const MEMORY_BYTES: usize = 1 << 20;

    pub fn open(path: &Path) -> Result<Self, ArchiveError> {
        // Checked before opening, since opening a pipe would wait for its writer.
        let stat = fs::metadata(path)?;
        if stat.is_dir() {
            return Err(ArchiveError::Directory);
        }
        if !stat.is_file() {
            return Err(ArchiveError::NotAFile);
        }
        let mut file = File::open(path)?;
        let mut head = Vec::new();
        file.by_ref().take(sqlite::HEADER_BYTES as u64).read_to_end(&mut head)?;
        let archive = if head.starts_with(sqlite::MAGIC) {
            sqlite::check_length(&head, stat.len())?;
            let (container, info) = MbTiles::open(path)?;
            Self::new(container, info)
        } else {
            let (container, info) = PmTiles::open(file, stat.len())?;
            Self::new(container, info)
        };
        Ok(Self { identity: Some(FileIdentity::new(path, &stat)), ..archive })
    }

    /// Opens a PMTiles archive that is already in memory.
    pub fn from_static(bytes: &'static [u8]) -> Result<Self, ArchiveError> {
        let (container, info) = PmTiles::open(Cursor::new(bytes), bytes.len() as u64)?;
        Ok(Self::new(container, info))
    }

    fn new(container: impl Container + 'static, info: ArchiveInfo) -> Self {
        Self { container: Box::new(container), info, identity: None, must_reopen: false }
    }

    /// Locks an archive that threads share. A panic in one of them leaves it fit to read.
    pub fn lock(shared: &Mutex<Self>) -> MutexGuard<'_, Self> {
        shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn info(&self) -> &ArchiveInfo {
        &self.info
    }

    /// Logs what makes the archive slow to read. Call it only once the archive has been accepted,
    /// so that a file which is refused gets one message.
    pub fn warn_if_unindexed(&self, origin: &str) {
        if let Some(sql) = &self.info.missing_index_sql {
            log::warn!(
                "{origin}: its tiles have no index, so finding one takes a scan of the file; \
                 run this on it with sqlite3: {sql}"
            );
        }
    }

    /// Heap used in passing beyond [`Self::MEMORY_BYTES`], when tiles are read into a buffer of
    /// `tile_limit_bytes`.
    ///
    /// It is zero except for brotli and zstd, which need a window, and for MBTiles layouts that
    /// SQLite cannot stream from. The first tile is taken to be compressed like the rest.
    pub fn extra_bytes(&self, tile_limit_bytes: usize) -> usize {
        self.container.extra_bytes(tile_limit_bytes)
    }

    /// The name of its compression, if that is a method whose window takes extra memory.
    pub fn costly_compression(&self) -> Option<&'static str> {
        match self.container.compression() {
            Compression::Brotli => Some("brotli"),
            Compression::Zstd => Some("zstd"),
            Compression::None | Compression::Gzip | Compression::Zlib => None,
        }
    }

    /// Fills `out` with the inflated tile, or returns `false` if there is no such tile.
    ///
    /// `out` never grows: its capacity is the limit on a tile's inflated size.
    pub fn read_tile(&mut self, id: TileId, out: &mut Vec<u8>) -> Result<bool, ArchiveError> {
        out.clear();
        let limits = Limits::whole(out.capacity());
        let mut copy = |inflated: &mut dyn BufRead| {
            out.clear();
            loop {
                let chunk = inflated.fill_buf()?;
                let count = chunk.len();
                if count == 0 {
                    return Ok(());
                }
                out.extend_from_slice(chunk);
                inflated.consume(count);
            }
        };
        self.inflate_tile(id, limits, &mut copy).inspect_err(|_| out.clear())
    }

    /// Hands `consume` a tile of any size as it inflates, or returns `false` if there is no such
    /// tile. It takes no more memory than [`Self::read_tile`] with `window_limit_bytes` of buffer.
    ///
    /// Reads fail with [`io::ErrorKind::FileTooLarge`] after 64 MiB, or where brotli or zstd would
    /// need a larger window; every byte before that is right. `consume` may stop early. It is
    /// called again from the start if the first guess at the compression fails.
    pub fn stream_tile(
        &mut self,
        id: TileId,
        window_limit_bytes: usize,
        consume: &mut dyn FnMut(&mut dyn BufRead) -> io::Result<()>,
    ) -> Result<bool, ArchiveError> {
        let limits = Limits { buffer_bytes: window_limit_bytes, output_bytes: MAX_STREAM_BYTES };
        self.inflate_tile(id, limits, consume)
    }

    fn inflate_tile(
        &mut self,
        id: TileId,
        limits: Limits,
        consume: Consumer<'_>,
    ) -> Result<bool, ArchiveError> {
        if !is_in_pyramid(id) {
            return Ok(false);
        }
        if self.must_reopen || self.identity.as_ref().is_some_and(|identity| !identity.is_current())
        {
            self.reopen(limits.buffer_bytes);
        }
        let read = self.container.inflate_tile(id, limits, consume);
        self.must_reopen = read.as_ref().is_err_and(ArchiveError::is_transient);
        read
    }

    pub fn reopen_on_next_read(&mut self) {
        self.must_reopen = true;
    }

    /// Opens the path again. The old file stays in use unless the new one can take its place.
    fn reopen(&mut self, tile_limit_bytes: usize) {
        let Some(FileIdentity { path, .. }) = &self.identity else { return };
        let is_compatible = |fresh: &Self| {
            fresh.info.tile_type == self.info.tile_type
                && fresh.info.max_zoom == self.info.max_zoom
                && fresh.extra_bytes(tile_limit_bytes) == self.extra_bytes(tile_limit_bytes)
                && fresh.info.layers == self.info.layers
        };
        match Self::open(path) {
            Ok(fresh) if is_compatible(&fresh) => *self = fresh,
            Ok(_) => log::debug!("{}: this is now another kind of archive", path.display()),
            Err(error) => log::debug!("{}: {error}", path.display()),
        }
    }

    /// Up to eight tiles that exist, deepest zoom first.
    pub fn sample_tiles(&mut self) -> Result<Vec<TileId>, ArchiveError> {
        let ArchiveInfo { min_zoom, max_zoom, bounds, .. } = self.info;
        let area = bounds.to_world();
        // The middle of a planet is open sea, so other spots and the shallowest zoom are tried too.
        let across = [0.5, 0.3, 0.7].map(|share| area.min + area.size() * share);
        let deepest = across.map(|spot| TileId::containing(spot, max_zoom));
        let above = (min_zoom..max_zoom).rev().map(|z| deepest[0].ancestor(z));
        let wanted = deepest.into_iter().chain([deepest[0].ancestor(min_zoom)]).chain(above);

        let mut samples = Vec::new();
        let mut damage = None;
        for id in wanted {
            match self.container.tile_near(id) {
                Ok(Some(found)) if !samples.contains(&found) => samples.push(found),
                Ok(_) => {}
                Err(error) => damage = Some(error),
            }
            if samples.len() == MAX_SAMPLES {
                break;
            }
        }
        samples.sort_by_key(|id| Reverse(id.z));
        match damage {
            Some(error) if samples.is_empty() => Err(error),
            _ => Ok(samples),
        }
    }
}
