//! The ground: areas such as parks and water, and the roads and other lines on them.
//!
//! `areas` and `roads` have a builder and a pass each, but share one cell. All of a cell's areas are
//! drawn at one depth of its own, from the top down, so the first to reach a pixel keeps it and
//! nothing is shaded twice. Its lines are then blended from the bottom up, and only where that depth
//! is. That clips them to the cell with no stencil, and no pixel is blended twice.
//!
//! All that is for flat ground. On `terrain` a cell's areas are cut on its surface, and have true depth.
//!
//! The builder groups triangles into `clusters`, and each frame culls those. A cell that does not fit
//! its mesh is simplified in steps. From the first step it has no smoothed shores, and lines that run
//! within a pixel or two of each other are drawn once. The last step has no casings.

mod areas;
mod builder;
mod cell;
mod clusters;
mod culler;
mod decks;
mod drapes;
mod draw_lister;
mod draws;
mod layer;
mod roads;
mod terrain;
mod vertex;

#[cfg(feature = "headless")]
pub(crate) use areas::FILL_SHADER;
pub(crate) use areas::{AreaPass, FILL_FORMAT};
#[cfg(test)]
pub(crate) use builder::GROUND_CELLS;
#[cfg(test)]
pub(crate) use cell::GroundHeader;
#[cfg(test)]
pub(crate) use clusters::TriangleCluster;
pub(crate) use decks::DeckPass;
#[cfg(feature = "headless")]
pub(crate) use decks::{DECK_FORMAT, DECK_SHADER};
pub(crate) use drapes::Drapes;
pub(crate) use draws::GroundDraw;
pub(crate) use layer::GroundLayer;
pub(crate) use roads::draw_roads;
#[cfg(feature = "headless")]
pub(crate) use terrain::{DRAPE_FORMAT, GAS_DRAPE_SHADER, TERRAIN_FORMAT};
pub(crate) use terrain::{GasDrapePass, TerrainMesher, TerrainPass};
#[cfg(test)]
pub(crate) use vertex::FillVertex;
