//! Map data: from the bytes of an archive to features in the theme's classes, to the pixels of
//! imagery, or to heights. Nothing here knows about colours or calls OpenGL.
//!
//! A [`Map`] or an [`Imagery`] is an open archive that threads can share. The mesh worker asks its
//! [`TileStore`] for the tile that a cell is cut from, and the store reads and decodes that tile
//! unless it still has it. All reads go through [`Storage`], where faults can be injected.
//!
//! The folders are the stages of that work. Each imports only from those above it.
//!
//! | Folder | Job |
//! |---|---|
//! | `archive` | Finds a tile in a PMTiles or MBTiles file, and inflates it |
//! | `mvt` | Reads the Mapbox Vector Tile format in place |
//! | `tile` | Defines the decoded tile: features, their classes and their importance |
//! | `schema` | Sorts a feature into a class by its layer and attributes |
//! | `repair` | Infers what the data leaves out, such as the heights of buildings |
//! | `decode` | Runs those stages, and writes the result into buffers of fixed size |
//! | `terrain` | Reads the ground's height from raster tiles |
//! | `ways` | Infers the heights of roads, bridges and tunnels |

pub(crate) mod archive;
mod decode;
mod error;
mod imagery;
mod mvt;
mod raster;
mod raster_loader;
mod repair;
mod schema;
mod storage;
mod store;
mod terrain;
#[cfg(test)]
mod tests;
mod tile;
mod vector_map;
mod ways;

pub use error::{MapError, MapFault};
pub use imagery::Imagery;
pub(crate) use raster_loader::RasterLoader;
pub use schema::Schema;
pub(crate) use storage::{RetryEpoch, Storage};
pub(crate) use store::{SourceTile, TileStore};
pub(crate) use terrain::Elevation;
pub use terrain::{Terrain, TerrainEncoding};
pub(crate) use tile::{
    Area, AreaClass, Building, EXTENT, Feature, Importance, Kind, Label, LabelClass, Line,
    LineClass, Profile, Rise, Tile,
};
pub use vector_map::Map;
pub(crate) use ways::FIRST_ZOOM_WITH_HEIGHTS;
#[cfg(feature = "fuzzing")]
pub(crate) use {
    decode::{DecodeBuffers, Decoder, decode_stream},
    mvt::AttributeIndex,
};
