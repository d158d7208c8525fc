//! The tools that turn features into triangles, one cell at a time.
//!
//! A *cell* is a square of the quadtree. It is often smaller than the tile that it is cut from, so
//! that only the part of a heavy tile that is in view is meshed. Each layer describes its cells with
//! a [`CellKind`], and builds them with a [`CellBuilder`]. This folder knows no layer.
//!
//! A [`Mesh`] has buffers of fixed size. When one runs out, the builder returns [`Full`], and the
//! [`Mesher`] tries again with less detail. All of this runs on the tile worker, except that the
//! route line strokes its own small mesh on the frame thread.

mod buffer;
mod cell_space;
mod detail;
mod feature_order;
mod job;
mod kind;
mod mesher;
mod outline;
mod shared_route;
mod stroke;
mod tables;
mod track;
mod water_levels;

pub(crate) use buffer::{Full, Mesh};
pub(crate) use cell_space::{CELL, CELL_UNITS, PackedRect, packed, unpacked};
pub(crate) use detail::DetailStep;
pub(crate) use feature_order::FeatureOrder;
pub(crate) use job::{Job, MeshOptions};
#[cfg(test)]
pub(crate) use kind::TEST_KIND;
pub(crate) use kind::{CellBuilder, CellKey, CellKind, Scratch};
pub(crate) use mesher::Mesher;
pub(crate) use outline::Outline;
pub(crate) use stroke::{LineVertex, MAX_MITRE, NORMAL_STEPS, Pen};
pub(crate) use tables::{Header, Table, Tables};
pub(crate) use track::TrackWindow;
pub(crate) use water_levels::WaterLevels;
