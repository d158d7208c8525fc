//! A cell of labels, as the worker builds it.
//!
//! It has no vertices. The builder joins a street's pieces into `chains`, shapes each name once, and
//! writes it to the cell's `table` with every anchor where it could be centred.

mod builder;
mod chains;
mod decks;
mod table;

pub(crate) use builder::{ANCHOR_SPACING_UNITS, LABEL_CELLS};
pub(crate) use table::{Anchor, LabelTable};
