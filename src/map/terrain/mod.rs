//! Terrain: the ground's height, from raster tiles whose colours encode it.
//!
//! `source` opens an archive. Many state no `encoding`, and a wrong one gives heights that are out by
//! kilometres, so `detect` always tries both on a few tiles. The `sampler` then answers for any place.
//! It keeps a few decoded tiles (`height_tile`), and interpolates between their pixels' centres. Where
//! a tile is missing or damaged, or a pixel is a *void* with no height, the zoom above fills in.

mod detect;
mod elevation;
mod encoding;
mod height_tile;
mod sampler;
mod source;

pub(crate) use elevation::Elevation;
pub use encoding::TerrainEncoding;
pub use source::Terrain;
