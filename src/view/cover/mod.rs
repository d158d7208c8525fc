//! Tile covers: the cells that a view needs, coarser toward the horizon.
//!
//! A layer states in a [`CoverRule`] how large its cells may be on screen, and [`tile_cover`] walks
//! the quadtree by that rule. The [`MapCover`] is the one that the ground uses. It also asks the
//! archive's index where the tiles really are.

mod cell;
mod map_cover;
mod rule;
mod traversal;

pub(crate) use cell::{MAX_CELLS, MAX_DRAWN, PlacedCell, TileCover};
pub(crate) use map_cover::{DEEPEST_GROUND_LEVEL, MapCover, ground_cover};
pub(crate) use rule::{CoverRule, SourceBounds};
pub(crate) use traversal::{CoverStatus, tile_cover};
