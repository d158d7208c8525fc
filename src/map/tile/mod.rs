//! The decoded vector tile, which is the same whatever schema the map follows.
//!
//! A [`Tile`] is three flat lists: features, points and text. A [`Feature`] is one point, line or
//! polygon. It holds its [`Kind`] and class, its bounding box, and a range of the tile's points.
//! Points are 16-bit *tile units*, [`EXTENT`] to a side, with y pointing down. Nothing holds a
//! pointer, so the store can move whole tiles about within its buffers.
//!
//! [`Importance`] is the one order in which features are left out, wherever memory runs short.

mod borrowed;
mod class;
mod feature;
mod importance;
mod point;
mod profile;

pub(crate) use borrowed::Tile;
pub(crate) use class::{AreaClass, LabelClass, LineClass};
pub(crate) use feature::{Area, Building, Feature, Kind, Label, Line};
pub(crate) use importance::Importance;
pub(crate) use point::EXTENT;
pub(super) use point::{Point, PointBounds, RING_BREAK, metres_per_unit, signed_area, to_vector};
pub(super) use profile::{Entry, Knot};
pub(crate) use profile::{Profile, Rise};
