//! PMTiles version 3: a header, a tree of directories, and tile data.
//!
//! The `pmtiles` crate needs an async runtime and allocates each tile and each whole directory,
//! which a fixed memory budget cannot allow. Hence this small reader.

mod directory;
mod header;
mod hilbert;
mod span;

use std::io::{self, Read, Seek};

use directory::{Directories, Entry, MAX_DIRECTORY_BYTES};
use header::{HEADER_BYTES, Header};
use span::{Span, section};

use super::container::{Consumer, Container, MAX_ZOOM};
use super::error::ArchiveError;
use super::inflate::{self, Compression, Hint, Limits};
use super::info::{ArchiveInfo, TileType};
use super::metadata::{MAX_JSON_BYTES, Metadata};
use crate::geo::{Bounds, TileId};

/// The root and three levels of leaves. Writers use one level; the limit stops a cycle.
const MAX_DEPTH: usize = 4;

pub(super) struct PmTiles<F> {
    file: F,
    header: Header,
    directories: Directories,
    /// The number of the first tile.
    first_number: u64,
    tile_compression: Compression,
}

impl<F: Read + Seek> PmTiles<F> {
    pub fn open(mut file: F, file_bytes: u64) -> Result<(Self, ArchiveInfo), ArchiveError> {
        let mut head = Vec::new();
        section(&mut file, Span { offset: 0, bytes: HEADER_BYTES as u64 })?
            .read_to_end(&mut head)?;
        let header = Header::parse(&head, file_bytes)?;
        let mut directories = Directories::new(header.internal_hint);
        let first_number = match directories.page(&mut file, header.root, 0)?.first() {
            Some(entry) => entry.number,
            // The caller will refuse it for its tile type, which tells more than "no tiles".
            None if header.tile_type == TileType::Mlt => 0,
            None => return Err(ArchiveError::NoTiles),
        };
        let mut tiles =
            Self { file, header, directories, first_number, tile_compression: Compression::None };
        let info = tiles.describe()?;
        Ok((tiles, info))
    }

    /// Takes the zooms and the tile type from the tiles. Where a leaf or a tile is damaged it takes
    /// the header's word, since that is no reason to refuse the rest.
    fn describe(&mut self) -> Result<ArchiveInfo, ArchiveError> {
        let first = hilbert::tile(self.first_number).ok_or(ArchiveError::NoTiles)?;
        let last = self.tile_up_to(hilbert::first_number(MAX_ZOOM + 1) - 1).ok().flatten();
        let mut head = Vec::new();
        if let Ok(Some(span)) = self.locate(self.first_number) {
            let data = section(&mut self.file, span)?;
            let peeked = inflate::peek(data, self.header.tile_hint);
            self.tile_compression = peeked.compression;
            head = peeked.head;
        }
        let metadata = self.read_metadata()?;
        Ok(ArchiveInfo {
            container: "pmtiles",
            tile_type: TileType::detect(&head, self.header.tile_type),
            min_zoom: first.z,
            max_zoom: last.map_or(self.header.max_zoom, |id| id.z).max(first.z),
            bounds: self.bounds(last),
            name: metadata.name,
            attribution: metadata.attribution,
            encoding: metadata.encoding,
            layers: metadata.layers,
            missing_index_sql: None,
        })
    }

    fn read_metadata(&mut self) -> Result<Metadata, ArchiveError> {
        let mut metadata = Metadata::default();
        let hint =
            if self.header.internal_hint == Hint::Brotli { Hint::Brotli } else { Hint::Detect };
        let json = section(&mut self.file, self.header.metadata)?;
        let read = inflate::stream(json, hint, Limits::whole(MAX_JSON_BYTES), |json, _| {
            metadata.read_json(json);
            Ok(())
        });
        if let Err(error) = read {
            log::debug!("skipped the archive's metadata: {error}");
        }
        Ok(metadata)
    }

    /// The declared bounds if the deepest tiles may lie there, or else a square round those.
    fn bounds(&mut self, last: Option<TileId>) -> Bounds {
        let declared = self.header.bounds;
        let holds_last = |&bounds: &Bounds| last.is_none_or(|id| bounds.meets(id.world_rect()));
        declared.filter(holds_last).unwrap_or_else(|| {
            let square = self.square_around(last).world_rect();
            declared
                .filter(|&bounds| bounds.meets(square))
                .unwrap_or_else(|| Bounds::from_world(square))
        })
    }

    /// The smallest square of the quadtree that holds every tile as deep as the `last` one.
    fn square_around(&mut self, last: Option<TileId>) -> TileId {
        let Some(last) = last else { return TileId::ROOT };
        // A square's tiles are numbered in one run, so it holds all if none comes before that run.
        let holds_all = |square: &TileId| {
            let start = hilbert::numbers_within(*square, last.z).start;
            let before = self.tile_up_to(start.saturating_sub(1));
            before.is_ok_and(|tile| tile.is_none_or(|tile| tile.z < last.z))
        };
        let square = (0..=last.z).rev().map(|z| last.ancestor(z)).find(holds_all);
        square.unwrap_or(TileId::ROOT)
    }

    /// The last run of tiles that starts at or before `number`.
    fn run_up_to(&mut self, number: u64) -> Result<Option<Entry>, ArchiveError> {
        let mut directory = self.header.root;
        for _ in 0..MAX_DEPTH {
            let page = self.directories.page(&mut self.file, directory, number)?;
            match page[..page.partition_point(|entry| entry.number <= number)].last() {
                Some(leaf) if leaf.run_length == 0 => {
                    directory = self.header.leaves.part(leaf.offset, leaf.bytes)?;
                }
                run => return Ok(run.copied()),
            }
        }
        Err(ArchiveError::Damaged(format!("directories nest more than {MAX_DEPTH} deep")))
    }

    fn tile_up_to(&mut self, number: u64) -> Result<Option<TileId>, ArchiveError> {
        let last_of = |entry: Entry| entry.number.saturating_add(u64::from(entry.run_length) - 1);
        Ok(self.run_up_to(number)?.and_then(|entry| hilbert::tile(last_of(entry).min(number))))
    }

    fn locate(&mut self, number: u64) -> Result<Option<Span>, ArchiveError> {
        let entry =
            self.run_up_to(number)?.filter(|entry| number - entry.number < entry.run_length.into());
        entry.map(|entry| self.header.tiles.part(entry.offset, entry.bytes)).transpose()
    }
}

impl<F: Read + Seek + Send> Container for PmTiles<F> {
    fn inflate_tile(
        &mut self,
        id: TileId,
        limits: Limits,
        consume: Consumer<'_>,
    ) -> Result<bool, ArchiveError> {
        let Some(span) = self.locate(hilbert::number(id))? else { return Ok(false) };
        let mut data = section(&mut self.file, span)?;
        inflate::stream(&mut data, self.header.tile_hint, limits, |inflated, _| consume(inflated))?;
        // Only a checksum would show that a file cut since it was opened gave part of a tile.
        if data.limit() > 0 && data.read(&mut [0])? == 0 {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        Ok(true)
    }

    fn tile_near(&mut self, id: TileId) -> Result<Option<TileId>, ArchiveError> {
        match self.tile_up_to(hilbert::number(id))? {
            Some(found) if found.z == id.z => Ok(Some(found)),
            _ => self.tile_up_to(hilbert::first_number(id.z + 1) - 1),
        }
    }

    fn has_tile_within(&mut self, square: TileId, z: u8) -> Result<bool, ArchiveError> {
        let numbers = hilbert::numbers_within(square, z);
        let run = self.run_up_to(numbers.end - 1)?;
        Ok(run.is_some_and(|entry| {
            entry.number.saturating_add(entry.run_length.into()) > numbers.start
        }))
    }

    fn compression(&self) -> Compression {
        let for_directories = self.directories.compression;
        let has_window = for_directories.extra_bytes(MAX_DIRECTORY_BYTES) > 0;
        if has_window { for_directories } else { self.tile_compression }
    }

    fn extra_bytes(&self, tile_limit_bytes: usize) -> usize {
        let for_directories = self.directories.compression.extra_bytes(MAX_DIRECTORY_BYTES);
        for_directories.max(self.tile_compression.extra_bytes(tile_limit_bytes))
    }
}
