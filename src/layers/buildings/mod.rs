//! Buildings: footprints extruded to their height, with facades that repeat from the atlas.
//!
//! `mesh` builds a cell of them, and keeps their footprints on the CPU. The layer raises buildings as
//! their cells arrive, and `sinking` lowers those that hide the vehicle. Tall ones are the occluders
//! of the frame's occlusion mask. The `culler` then drops what is out of view, hidden or facing away,
//! and sorts the rest into a plain and a textured draw for each cell, whatever its materials.

mod cell;
mod culler;
mod draws;
mod layer;
mod mesh;
mod pass;
#[cfg(test)]
#[cfg(feature = "headless")]
mod seam_tests;
mod sinking;
mod stand_in;

pub(crate) use cell::{BuildingCell, rising_depths};
#[cfg(test)]
pub(crate) use culler::Shading;
#[cfg(test)]
pub(crate) use draws::BuildingDraw;
pub(crate) use draws::BuildingDraws;
pub(crate) use layer::{BuildingLayer, building_cover};
pub(crate) use mesh::Footprint;
#[cfg(test)]
pub(crate) use mesh::{FacadeVertex, PlainVertex, WallKind};
#[cfg(feature = "headless")]
pub(crate) use pass::{
    BUILDING_SHADER, TERRAIN_BUILDING_SHADER, TERRAIN_FACADE_FORMAT, TERRAIN_PLAIN_FORMAT,
};
pub(crate) use pass::{BuildingPass, FACADE_FORMAT, PLAIN_FORMAT};
pub(crate) use sinking::SinkingBuildings;
