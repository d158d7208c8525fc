//! The route line, dimmed behind the vehicle, and the arrow at the next turn.
//!
//! The line has buffers of its own, outside the cache, so that no lack of memory and no slow tile can
//! take it off the screen. The frame thread strokes only the part in a window round the view, and does
//! so again when the view or the vehicle has moved far enough. The pass draws it solid on open ground
//! and translucent through buildings.

mod layer;
mod pass;
mod turn_arrow;

pub(crate) use layer::RouteLayer;
pub(crate) use pass::RoutePass;
pub(crate) use turn_arrow::SPINE_POINTS;
