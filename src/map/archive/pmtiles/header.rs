//! The fixed header of a PMTiles archive.

use super::span::Span;
use crate::geo::Bounds;
use crate::map::archive::container::MAX_ZOOM;
use crate::map::archive::error::ArchiveError;
use crate::map::archive::inflate::Hint;
use crate::map::archive::info::{TileType, checked_bounds};

pub(super) const HEADER_BYTES: usize = 127;
const MAGIC: &[u8] = b"PMTiles";

pub(super) struct Header {
    pub root: Span,
    pub metadata: Span,
    pub leaves: Span,
    pub tiles: Span,
    pub internal_hint: Hint,
    pub tile_hint: Hint,
    pub tile_type: TileType,
    pub max_zoom: u8,
    pub bounds: Option<Bounds>,
}

impl Header {
    /// Parses the first bytes of a file that is `actual_bytes` long.
    pub fn parse(head: &[u8], actual_bytes: u64) -> Result<Self, ArchiveError> {
        let truncated = |expected_bytes| ArchiveError::Truncated { expected_bytes, actual_bytes };
        match head {
            [] => return Err(ArchiveError::Empty),
            [b'P', b'M', version @ (1 | 2), 0, ..] => return Err(ArchiveError::Version(*version)),
            _ if !head.starts_with(MAGIC) => return Err(ArchiveError::foreign(head)),
            _ if head.len() < HEADER_BYTES => return Err(truncated(HEADER_BYTES as u64)),
            _ if head[7] != 3 => return Err(ArchiveError::Version(head[7])),
            _ => {}
        }
        let number = |at: usize| u64::from_le_bytes(std::array::from_fn(|i| head[at + i]));
        let degrees =
            |at: usize| f64::from(i32::from_le_bytes(std::array::from_fn(|i| head[at + i]))) / 1e7;
        let span = |at: usize| Span { offset: number(at), bytes: number(at + 8) };
        let root = span(8);
        let metadata = span(24);
        let leaves = span(40);
        let tiles = span(56);
        let used = [root, metadata, leaves, tiles].into_iter().filter(|span| span.bytes > 0);
        let end = used.map(|span| span.offset.saturating_add(span.bytes)).max().unwrap_or(0);
        if end > actual_bytes {
            return Err(truncated(end));
        }

        Ok(Self {
            root,
            metadata,
            leaves,
            tiles,
            internal_hint: match head[97] {
                1 => Hint::Plain,
                3 => Hint::Brotli,
                _ => Hint::Detect,
            },
            tile_hint: match head[98] {
                1 => Hint::PlainTile,
                3 => Hint::Brotli,
                _ => Hint::Detect,
            },
            tile_type: match head[99] {
                1 => TileType::Mvt,
                2 => TileType::Png,
                3 => TileType::Jpeg,
                4 => TileType::Webp,
                5 => TileType::Avif,
                6 => TileType::Mlt,
                _ => TileType::Unknown,
            },
            max_zoom: head[101].min(MAX_ZOOM),
            bounds: checked_bounds([102, 106, 110, 114].map(degrees)),
        })
    }
}
