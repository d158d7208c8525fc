//! A cell's ground: areas from the top down, then lines from the bottom up.
//!
//! All areas of a cell are drawn at one depth, so the first to reach a pixel keeps it and nothing
//! is shaded twice. Lines are blended, and drawn only where that depth is, which clips them.
//!
//! A cell that does not fit is simplified in steps. From the first it has no smoothed shores, and
//! lines that run within a pixel or two of each other are drawn once. The last has no casings.

mod areas;
mod blanket;
mod clumps;
mod greens;
mod line_mask;
mod lines;
mod pens;

use super::frame::{CELL, CELL_UNITS};
use super::{Full, Job, Mesh, Mesher};
use crate::map::Feature;
pub(crate) use clumps::Clump;
pub(super) use line_mask::LineMask;

/// Cells of this level serve every higher zoom: a unit is one pixel at zoom 22.
pub(crate) const DEEPEST_GROUND_LEVEL: u8 = 17;
/// A pixel, when the cell is at its usual 1024 pixels.
const PIXEL_UNITS: f64 = CELL_UNITS / 1024.0;
/// Tiles round their points to about twice this. A smaller wiggle is noise.
const TILE_NOISE_M: f64 = 0.2;
/// What each step of simplification multiplies the tolerance by.
const TOLERANCE_FACTORS: [f64; 5] = [1.0, 2.0, 3.0, 4.0, 6.0];

/// The sections of a ground mesh, which follow each other. Their ends count [`Clump`]s.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ground {
    /// No area after this has a pattern.
    pub patterned_end: usize,
    pub fills_end: usize,
    /// Land under the whole cell, for a frame that has no room for some of the areas.
    pub spare_land_end: usize,
    pub lines_end: usize,
    pub line_vertex_offset: usize,
    /// The most that the shader widens any line by, on each side.
    pub spread_px: f32,
}

pub(super) fn build(mesher: &mut Mesher, job: &Job, mesh: &mut Mesh) -> Result<Ground, Full> {
    mesh.reset(mesher.recipe.max_ground_bytes >> mesh.halvings);
    let mut ground = Ground::default();
    areas::add(mesher, job, &mut ground, mesh)?;
    lines::add(mesher, job, &mut ground, mesh)?;
    Ok(ground)
}

/// How far a simplified shape may stray, in cell units.
fn tolerance(job: &Job) -> f64 {
    let factor = TOLERANCE_FACTORS[usize::from(job.detail.simplification)];
    (0.45 * PIXEL_UNITS).max(TILE_NOISE_M / job.frame.unit_m) * factor
}

fn is_visible_area(job: &Job, feature: &Feature) -> bool {
    let bounds = job.frame.bounds(feature);
    bounds.meets(CELL) && bounds.size().max_element() > 6.0 * tolerance(job)
}
