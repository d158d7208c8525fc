//! Heuristics that infer what tile builders leave out, or mend what they get slightly wrong.
//!
//! Each needs all of a tile's features, so the decoder runs them last. They change features in
//! place through an [`TileMut`] and allocate nothing, and the searches among them have limits that
//! bound their time. A tile is repaired without its neighbours, so a guess about a building that
//! spans two tiles uses only what both of them hold.

pub(super) mod bridges;
pub(super) mod building_parts;
mod cross_section;
pub(super) mod decks;
pub(super) mod edge_gaps;
pub(super) mod heights;
mod tile_mut;

pub(super) use tile_mut::TileMut;
