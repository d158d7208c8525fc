//! Tile archives: PMTiles version 3 and MBTiles, told apart by their first bytes.
//!
//! [`Archive`] is the same for both, and the `Container` trait holds what differs: `pmtiles` walks
//! a tree of directories, and `mbtiles` queries SQLite. Either hands a tile's stored bytes to
//! `inflate`, which streams them through small buffers into the caller's. So neither memory nor the
//! time to open grows with the archive.
//!
//! An archive is only ever read. Its metadata is often missing or stale, so [`ArchiveInfo`] is
//! checked against the tiles, and `availability` asks the index where the tiles really are. A file that
//! is replaced, or whose card is pulled and put back, is opened again at the next read.

mod availability;
#[cfg(test)]
mod compression_tests;
mod container;
mod error;
mod file_identity;
mod inflate;
mod info;
mod mbtiles;
mod metadata;
mod pmtiles;
mod reader;
#[cfg(test)]
mod tests;

pub(crate) use availability::TileAvailability;
pub use error::ArchiveError;
pub(crate) use info::{ArchiveInfo, TileType};
pub(crate) use reader::Archive;
