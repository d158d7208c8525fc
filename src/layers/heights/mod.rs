//! Keeps the view's height field filled. Nothing of it is drawn.
//!
//! Its patches are cells like any other: the worker samples them, and they pass through the cache.
//! They have only a table, which the layer copies into the field.

mod builder;
mod layer;

pub(crate) use builder::HEIGHT_CELLS;
pub(crate) use layer::HeightLayer;
