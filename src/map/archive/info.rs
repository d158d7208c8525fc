//! What an archive says about itself.

use std::fmt;

use crate::geo::{Bounds, MAX_LATITUDE_DEG};

/// An archive's description, corrected from its tiles where the two disagree.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ArchiveInfo {
    /// `"pmtiles"` or `"mbtiles"`.
    pub container: &'static str,
    pub tile_type: TileType,
    pub min_zoom: u8,
    /// At most 30.
    pub max_zoom: u8,
    /// Where the map is said to be. Tiles may lie outside.
    pub bounds: Bounds,
    pub name: Option<String>,
    /// Plain text, without markup.
    pub attribution: Option<String>,
    /// How colours stand for heights, in some archives of terrain.
    pub encoding: Option<String>,
    /// The ids of `vector_layers`. Many archives list none.
    pub layers: Vec<String>,
    /// For an MBTiles file that lacks an index, the SQL that adds it.
    pub missing_index_sql: Option<String>,
}

/// The encoding of an archive's tiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TileType {
    Mvt,
    Mlt,
    Png,
    Jpeg,
    Webp,
    Avif,
    Unknown,
}

impl TileType {
    /// Whether tiles of this type may be pictures that can be decoded.
    pub fn may_be_raster(self) -> bool {
        matches!(self, Self::Png | Self::Jpeg | Self::Webp | Self::Unknown)
    }

    /// The type of a tile that inflates to `head`. MLT has no signature, so it must be declared.
    pub fn detect(head: &[u8], declared: Self) -> Self {
        match head {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            _ if head.starts_with(b"RIFF") && head.get(8..12) == Some(b"WEBP") => Self::Webp,
            _ if head.get(4..11) == Some(b"ftypavi") => Self::Avif,
            // The protobuf key of a layer.
            [0x1a, ..] if declared != Self::Mlt => Self::Mvt,
            _ => declared,
        }
    }
}

impl fmt::Display for TileType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Mvt => "MVT",
            Self::Mlt => "MLT",
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::Webp => "WebP",
            Self::Avif => "AVIF",
            Self::Unknown => "unknown",
        })
    }
}

/// Declared bounds, unless they are out of range or enclose nothing.
pub(super) fn checked_bounds([west, south, east, north]: [f64; 4]) -> Option<Bounds> {
    let on_earth = |lon: f64, lat: f64| lon.abs() <= 180.001 && lat.abs() <= 90.0;
    let lon = |degrees: f64| degrees.clamp(-180.0, 180.0);
    let lat = |degrees: f64| degrees.clamp(-MAX_LATITUDE_DEG, MAX_LATITUDE_DEG);
    (on_earth(west, south) && on_earth(east, north) && west != east && south < north)
        .then(|| Bounds { west: lon(west), south: lat(south), east: lon(east), north: lat(north) })
}
