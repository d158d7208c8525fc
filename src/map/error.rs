//! Why a file cannot be opened as a map or as imagery.

use super::archive::ArchiveError;

/// A file that cannot be drawn as a map, or as imagery.
#[derive(Debug, thiserror::Error)]
#[error("{origin}: {cause}")]
#[non_exhaustive]
pub struct MapError {
    /// The file.
    pub origin: String,
    /// What is wrong with it.
    pub cause: MapFault,
}

/// Why a file cannot be drawn as a map.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MapFault {
    /// The archive cannot be read.
    #[error(transparent)]
    Archive(#[from] ArchiveError),
    /// The archive holds something other than vector tiles; the type is given.
    #[error("its tile type, {0}, is not supported; a map needs Mapbox Vector Tiles (MVT)")]
    TileType(String),
    /// An archive given as imagery holds something else; the type is given.
    #[error("its tile type, {0}, is not supported as imagery, which needs PNG, JPEG or WebP tiles")]
    NotImagery(String),
    /// None of the tiles tried could be decoded; the last one's fault is given.
    #[error("no tile can be read: {0}; build or copy the map again")]
    NoSoundTile(String),
    /// The layers, which are given, belong to no known schema.
    #[error(
        "unknown schema, with the layers [{}]; a map must follow OpenMapTiles, Protomaps v4 or \
         Shortbread", .0.join(", ")
    )]
    UnknownSchema(Vec<String>),
}
