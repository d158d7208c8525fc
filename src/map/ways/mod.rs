//! Infers the heights of a tile's roads and railways. `docs/bridges.md` has the method and its limits.
//!
//! A map says only which ways are bridges or tunnels, and on which layer. `contacts` finds where the
//! ways meet, cross or run side by side, and `network` makes a graph of them, in which a joint is one
//! node and so has one height. On terrain, `grading` lays the graph on the ground. `lifting` then raises
//! the decks and their approaches, and `footprints` removes the flat outlines that they have left.
//!
//! Two tiles agree because each pins a way's height where it crosses their edge. On flat ground the pin
//! comes from the way's own tags. On terrain, `spans` follows a bridge or a tunnel to its two ends.
//!
//! All working space is borrowed from the buffer that the tile was inflated in.

mod contacts;
mod footprints;
mod grading;
mod lifting;
mod network;
mod scratch;
mod solver;
mod spans;
#[cfg(test)]
mod tests;
mod way;

pub(super) use footprints::footprints;
pub(super) use scratch::SCRATCH_BYTES;
pub(super) use solver::{Ground, has_profiles, write_profiles};
pub(super) use spans::Spans;
pub(crate) use way::FIRST_ZOOM_WITH_HEIGHTS;
pub(super) use way::terrain_level;
