//! The route line, dimmed behind the vehicle, and the arrow at the next turn.
//!
//! The line has buffers of its own, outside the cache, so that no lack of memory and no slow tile can
//! take it off the screen. The frame thread strokes only the part in a window round the view, and does
//! so again when the view or the vehicle has moved far enough. The pass draws it solid on open ground
//! and translucent through buildings, decks and rock.
//!
//! Its heights are those of the roads that it runs on. The worker's `matcher` finds them a tile at a time,
//! and the `profile` puts them together. Until they come, the line lies on the ground. A vehicle that
//! is on no route gets its height from `free_drive`.

mod candidates;
mod free_drive;
mod layer;
mod matcher;
mod pass;
mod profile;
mod stroker;
mod turn_arrow;

pub(crate) use free_drive::{FreeDrive, WAY_CELLS};
pub(crate) use layer::{RouteLayer, RoutePlace};
pub(crate) use matcher::PROFILE_CELLS;
pub(crate) use pass::RoutePass;
pub(crate) use turn_arrow::SPINE_POINTS;
