//! Why a file cannot be opened as a map, as imagery or as terrain.

use super::archive::ArchiveError;
use crate::geo::LonLat;

/// A file that cannot be used as a map, as imagery or as terrain.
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
    /// An archive given as terrain holds no pictures; its tile type is given.
    #[error("its tile type, {0}, is not terrain, which needs PNG or lossless WebP tiles")]
    NotTerrain(String),
    /// An archive given as terrain has lossy tiles; their format is given.
    #[error(
        "its tiles are lossy {0}, so it is imagery or its heights are spoilt; terrain needs PNG or \
         lossless WebP tiles"
    )]
    LossyTerrain(String),
    /// The colours of an archive given as terrain are heights in neither encoding.
    #[error(
        "it looks like imagery, not terrain: its colours are neither Terrain-RGB nor Terrarium"
    )]
    NotHeights,
    /// A terrain archive states no encoding, and the tiles that were tried have no heights.
    #[error(
        "its encoding cannot be told, since it states none and the tiles tried are blank; give the \
         encoding, mapbox or terrarium"
    )]
    UntoldEncoding,
    /// A terrain archive states an encoding, which is given, that is neither of the two.
    #[error("its encoding, {0:?}, is not supported; terrain must be mapbox or terrarium")]
    ForeignEncoding(String),
    /// The heights are not in the encoding that was asked for; the right one is given.
    #[error("its heights are not in the encoding that was given, but in {0}")]
    WrongEncoding(String),
    /// Terrain has no tiles where a map has.
    #[error(
        "it does not overlap {map}: the terrain lies around {terrain_centre}, and the map around \
         {map_centre}"
    )]
    #[non_exhaustive]
    NoOverlap {
        /// The map's file.
        map: String,
        /// The middle of the terrain's bounds.
        terrain_centre: LonLat,
        /// The middle of the map's bounds.
        map_centre: LonLat,
    },
}
