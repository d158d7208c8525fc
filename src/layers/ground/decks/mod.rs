//! Bridges and the ramps that lead to them: the ways that `map/ways` has lifted off the ground.
//!
//! They are the last section of a ground cell, so they load, fade and are stood in for with the roads
//! that they continue. A deck is a casing and a fill as on the ground, with a wall down each side, piers
//! and a shadow. All have smoothed edges, so they are blended, from the lowest up and the farthest cell
//! first. That order settles which of two merging ways is on top, which 16 bits of depth could not.
//!
//! The nearest cells first write their depth, a little behind where it is. That hides what the order gets
//! wrong between cells, and has the route show through as it does behind a building.

mod builder;
mod cell;
mod joints;
mod layer;
mod pass;
mod piers;
mod ribbons;

pub(super) use builder::add_decks;
pub(crate) use layer::Decks;
pub(crate) use pass::DeckPass;
#[cfg(feature = "headless")]
pub(crate) use pass::{DECK_FORMAT, DECK_SHADER};
