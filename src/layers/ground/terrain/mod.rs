//! The ground of a cell that lies on terrain.
//!
//! The builder samples a `lattice` of heights and light, and covers it with a `bintree` of right
//! triangles, which are large where the ground is even. A triangle that an area covers takes that
//! area's colour. Where an area covers only part of one, that part is cut out and laid on it as a `decal`,
//! so all of a cell's areas are in the surface's own planes. Skirts hang from the cell's edges and
//! close the cracks between levels.
//!
//! The shader pushes the surface back along the line of sight, so that the roads on it are not
//! buried. Each *rank* of decals goes a little further back than the one above it, and the surface
//! furthest. Imagery, blur and fog are *drapes*: the surface's triangles, drawn again.

mod bintree;
mod builder;
mod cutter;
mod decal;

mod gas;
mod lattice;
mod pass;

pub(crate) use builder::TerrainMesher;

pub(crate) use gas::GasDrapePass;
pub(crate) use pass::{DRAPE_FORMAT, TerrainPass};
#[cfg(feature = "headless")]
pub(crate) use {gas::GAS_DRAPE_SHADER, pass::TERRAIN_FORMAT};
