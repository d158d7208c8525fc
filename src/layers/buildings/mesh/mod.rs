//! A cell of buildings, as the worker builds it.
//!
//! Buildings are sorted into sixteen `blocks`, the tallest first in each, so that most hidden pixels
//! fail the depth test. Roofs are indexed triangles. Walls are only records in a table (`faces`), from
//! which each frame makes the indices of those that face the eye. A `height_grid` finds the party
//! walls, which stand against a neighbour and are seldom drawn.

mod blocks;
mod builder;
mod faces;
mod footprint;
mod height_grid;
mod material;
mod site;
mod vertex;
mod walls;

pub(crate) use blocks::{BLOCKS, Block, BuildingHeader};
pub(crate) use builder::{BUILDING_CELLS, BUILDING_LEVELS, OVERHANG_WORLD};
pub(crate) use faces::{FaceRange, WallKind};
pub(crate) use footprint::{Footprint, Footprints, SightLine};
pub(crate) use height_grid::GRID_TEXEL_UNITS;
pub(crate) use vertex::{FacadeVertex, GRAIN_STEPS, GROUND_BYTES, PlainVertex, UV_STEPS};
pub(crate) use walls::grain_m;
