//! Terrain: the ground's height, from raster tiles whose colours encode it.
//!
//! `source` opens an archive. Many state no `encoding`, and a wrong one gives heights that are out by
//! kilometres, so `detect` always tries both on a few tiles. `overlap` tells whether it suits a map.
//!
//! The `sampler` answers for any place. It interpolates between the centres of texels, which it gets
//! a `block` at a time from the `block_cache`. Where a tile is missing or damaged, or a texel is a
//! *void* with no height, the zoom above fills in. `elevation` is what the tile worker asks: it
//! chooses the zoom for a cell, carries the ground on past the data, and leaves out the sea bed
//! except in `depressions`.

mod block;
mod block_cache;
mod depressions;
mod detect;
mod elevation;
mod encoding;
mod overlap;
mod sampler;
mod source;
#[cfg(test)]
mod tests;

pub(crate) use elevation::Elevation;
pub use encoding::TerrainEncoding;
pub use source::Terrain;
