//! The layout of a ground cell, and the tolerance that it is built to.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::geo::Rect;
use crate::map::Feature;
use crate::mesh::{CELL, CELL_UNITS, Job, TrackWindow};
use crate::view::{PlacedCell, Placement};

/// A pixel, when the cell is at its usual 1024 pixels.
pub(crate) const PIXEL_UNITS: f64 = CELL_UNITS / 1024.0;
/// Up to this lift a way is drawn on the ground, where it merges with the streets that it meets. Its deck
/// fades in over that.
pub(crate) const GROUNDED_M: f64 = 0.8;
/// Tiles round their points to about twice this. A smaller wiggle is noise.
const TILE_NOISE_M: f64 = 0.2;
/// What each simplification level multiplies the tolerance by.
const TOLERANCE_FACTORS: [f64; 5] = [1.0, 2.0, 3.0, 4.0, 6.0];

const FINEST_LATTICE: f64 = 64.0;

/// The sections of a ground mesh, which follow each other. Their ends count triangle clusters.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct GroundHeader {
    /// No area after this has a pattern. On terrain, the decals end here and the surface begins.
    pub patterned_end: u32,
    pub fills_end: u32,
    /// Land under the whole cell, for a frame that has no room for some of the areas.
    pub spare_land_end: u32,
    pub lines_end: u32,
    /// In bytes.
    pub line_vertex_offset: u32,
    /// The most that the shader widens any line by, on each side.
    pub spread_px: f32,
    pub heights: HeightScale,
    pub decks: DeckHeader,
}

/// The section of bridges and ramps, which has vertices and clusters of its own.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct DeckHeader {
    /// In bytes.
    pub vertex_offset: u32,
    /// The height above the sea of a vertex at zero.
    pub base_m: f32,
    /// The clusters before this are shadows.
    pub shadows_end: u32,
    /// The most that the shader widens anything by, on each side.
    pub spread_px: f32,
}

/// What the heights in a cell's vertices mean. All are zero on flat ground.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct HeightScale {
    pub base_m: f32,
    pub unit_m: f32,
}

impl HeightScale {
    /// As fine as the cell's own units, unless the ground is too steep for that. Half of the sixteen
    /// bits' range is left for skirts, and for lines that run on past the cell.
    pub fn spanning([min_m, max_m]: [f32; 2], cell_unit_m: f64) -> Self {
        Self {
            base_m: min_m.midpoint(max_m),
            unit_m: (cell_unit_m as f32).max((max_m - min_m) / f32::from(i16::MAX)),
        }
    }

    pub fn packed(self, height_m: f64) -> i16 {
        ((height_m - f64::from(self.base_m)) / f64::from(self.unit_m)).round() as i16
    }
}

impl GroundHeader {
    pub fn placement(&self, placed: &PlacedCell) -> Placement {
        placed.placement().with_heights(self.heights.base_m.into(), self.heights.unit_m.into())
    }
}

/// What this attempt multiplies its tolerances by.
pub(crate) fn coarsening(job: &Job) -> f64 {
    TOLERANCE_FACTORS[usize::from(job.detail.simplification)]
}

/// How far a simplified shape may stray, in cell units.
pub(crate) fn tolerance(job: &Job) -> f64 {
    (0.45 * PIXEL_UNITS).max(TILE_NOISE_M / job.space.unit_m) * coarsening(job)
}

/// The same for a board's lattice of heights: 1 for the finest.
pub(crate) fn lattice_coarsening(job: &Job) -> f64 {
    job.options.terrain_grid.map_or(1.0, |side| FINEST_LATTICE / side as f64)
}

/// As [`tolerance`], for an area. On terrain each of its edges is cut many times, and costs more.
pub(crate) fn area_tolerance(job: &Job) -> f64 {
    tolerance(job) * job.elevation.map_or(1.0, |_| 2.0 * lattice_coarsening(job).sqrt())
}

/// For the part of a way with a profile that is within `rect` and is lifted by `lifts_m`.
pub(crate) fn way_window(job: &Job, rect: Rect, lifts_m: Range<f64>) -> TrackWindow {
    let tolerance = tolerance(job);
    TrackWindow { rect, lifts_m, tolerance, tolerance_m: 1.5 * tolerance * job.space.unit_m }
}

pub(crate) fn is_visible_area(job: &Job, feature: &Feature) -> bool {
    let bounds = job.space.bounds(feature);
    bounds.meets(CELL) && bounds.size().max_element() > 6.0 * area_tolerance(job)
}
