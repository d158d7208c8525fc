//! Meshed cells in pools of fixed size, and the worker that supplies them.
//!
//! Each frame tells the [`CellCache`] which cells it wants, the most needed first. The cache has
//! the worker build those that are missing, and finds room for them by evicting those needed less.
//! Vertices go to one pool, and indices and tables to another on the heap. The cache sees only
//! sizes and ranks: it does not know what a cell is of, and it calls no GL, but passes bytes and
//! offsets to a closure.

mod batch;
mod builder;
mod cell_cache;
mod outage;
mod pool;
mod pool_share;
mod residents;
mod tile_index;
mod worker;

pub(crate) use builder::CellSource;
pub(crate) use cell_cache::CellCache;
pub(crate) use pool::Usage;
pub(crate) use residents::{PoolBytes, Resident};
pub(crate) use tile_index::TileIndex;
