//! Places on the Earth and in the tile pyramid, and the plane geometry that other folders share.
//!
//! *World* coordinates are Web Mercator scaled to the unit square: x grows east from 180° W, and
//! y grows south from 85.05° N. An x outside 0..1 lies in a neighbouring copy of the world, which
//! is how lines stay whole across the antimeridian.
//!
//! [`LonLat`] and [`Bounds`] are what a host sees, and are converted to world coordinates on the
//! way in. A [`TileId`] names a square of the quadtree over the world. [`Rect`], the polygon tests,
//! Sutherland-Hodgman clipping and Douglas-Peucker simplification work in whatever units their
//! caller has, and none of them allocates.

mod bounding_box;
mod clip;
mod lon_lat;
mod polygon;
mod rect;
mod simplify;
mod tile_id;

pub(crate) use bounding_box::BoundingBox;
pub(crate) use clip::{RingClipper, along_edge, on_edge};
pub use lon_lat::{Bounds, LonLat};
pub(crate) use lon_lat::{MAX_LATITUDE_DEG, metres_per_world_unit};
pub(crate) use polygon::{crosses, encloses, ring_edges};
pub(crate) use rect::Rect;
pub(crate) use simplify::{simplify, squared_distance};
pub(crate) use tile_id::TileId;
