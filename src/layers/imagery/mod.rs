//! Raster imagery, draped over the areas and under the lines.
//!
//! It has its own archive, its own tile cover and its own thread (`loader`), and takes no room in
//! the cell cache. Each cell goes into one of the atlas's `slots`, with its mips. The layer makes
//! its cover coarser until it fits those slots, and fades levels as the ground does. The pass draws
//! a quad for each cell.

mod layer;
mod loader;
mod pass;
mod slots;

pub(crate) use layer::ImageryLayer;
#[cfg(feature = "headless")]
pub(crate) use pass::IMAGERY_SHADER;
pub(crate) use pass::ImageryPass;
pub(crate) use slots::ImagerySlots;
