//! Roads, and the other lines on the ground: rails, borders, waterways and shores.
//!
//! The builder strokes them from the bottom up: water, the decks that cross it, and then each layer
//! of roads, with all its casings under all its fills. Vertices lie on a line's centre, and the
//! shader moves them out to its width, so one mesh serves a range of zooms.

mod builder;
mod draping;
mod greens;
mod line_mask;
mod pass;
pub(super) mod pens;

pub(crate) use builder::add_lines;
pub(crate) use line_mask::LineMask;
pub(crate) use pass::{draw_roads, width_scales};
