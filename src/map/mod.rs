//! Tiles: from an archive's bytes to features in the theme's classes, or to pixels of imagery.
//!
//! A vector tile is read in place (`mvt`), or from a stream if it is larger than its buffer
//! (`stream`). Its schema sorts each feature into a class, and `geometry` writes the feature's parts
//! into lists of fixed capacity (`decoded`). When a list fills, `shedding` makes room by leaving out
//! what matters least (`importance`). Last come the steps that need the whole tile: which bridge
//! and which deck lies over which, building parts, guessed heights, and joining lines.

pub(crate) mod archive;
mod attributes;
mod bridges;
mod building_parts;
mod class;
mod cross_section;
mod decks;
mod decode;
mod decoded;
mod edge_gaps;
mod feature;
mod geometry;
mod heights;
mod imagery;
mod importance;
mod join;
mod mvt;
mod protobuf;
mod raster;
mod schema;
mod shedding;
mod storage;
mod store;
mod stream;
#[cfg(test)]
mod tests;
mod vector_map;

pub(crate) use class::{AreaClass, LabelClass, LineClass};
pub(crate) use feature::{Area, Building, EXTENT, Feature, Kind, Label, Line, Tile};
pub use imagery::Imagery;
pub(crate) use importance::Importance;
pub(crate) use raster::Raster;
pub use schema::Schema;
pub(crate) use storage::{RetryEpoch, Storage};
pub(crate) use store::TileStore;
pub use vector_map::{Map, MapError, MapFault};
#[cfg(feature = "fuzzing")]
pub(crate) use {
    attributes::AttributeIndex, decode::Decoder, decoded::Decoded, stream::decode as decode_stream,
};

/// Why a tile, or one feature of it, cannot be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("it is not a vector tile ({0})")]
    Malformed(&'static str),
    /// Other tiles must give way first. A tile that has the lists to itself always fits.
    #[error("there is no room to decode it")]
    Full,
}

/// Why a tile that exists cannot be drawn.
#[derive(Debug, thiserror::Error)]
pub(crate) enum TileFault {
    #[error(transparent)]
    Archive(#[from] crate::map::archive::ArchiveError),
    #[error(transparent)]
    Decode(#[from] DecodeError),
}
