//! The Mapbox Vector Tile (MVT) format, version 2.1, read in place with no allocation.
//!
//! A tile is a protobuf message that holds layers. A layer holds features, and tables of the keys
//! and values that their attributes refer to by number. [`AttributeIndex`] indexes those tables, so
//! that a value is parsed only when a schema asks a feature's [`Tags`] for it. Geometry stays
//! encoded as [`Commands`] until the feature turns out to be wanted.

mod attributes;
mod error;
pub(crate) mod fields;
mod key;
mod layer;
mod protobuf;

pub(crate) use attributes::{AttributeIndex, Tags};
pub(crate) use error::DecodeError;
pub(crate) use key::Key;
pub(crate) use layer::{Commands, IndexedLayer, Layer, RawFeature, Shape, for_each_layer};
