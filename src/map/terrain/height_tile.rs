//! One terrain tile's heights, in 16 bits each.

use super::encoding::{EARTH_HEIGHTS_M, TerrainEncoding};
use crate::map::raster::Raster;

const VOID: u16 = u16::MAX;

/// Heights count in steps from the tile's lowest, so a step is a few centimetres in a tile of the
/// Alps, and less in flatter land.
pub(super) struct HeightTile {
    steps: Vec<u16>,
    side_px: u32,
    min_m: f32,
    step_m: f32,
}

impl HeightTile {
    /// With room for the largest tile of an archive, and no heights yet.
    pub fn with_room(max_side_px: u32) -> Self {
        let steps = Vec::with_capacity((max_side_px * max_side_px) as usize);
        Self { steps, side_px: 0, min_m: 0.0, step_m: 0.0 }
    }

    /// A height that the Earth does not have becomes a void, rather than a spike.
    pub fn fill(&mut self, raster: &Raster, encoding: TerrainEncoding) {
        let height_m = |pixel| encoding.height_m(pixel).filter(|m| EARTH_HEIGHTS_M.contains(m));
        let (mut min_m, mut max_m) = (f32::MAX, f32::MIN);
        for height_m in raster.pixels().filter_map(height_m) {
            min_m = min_m.min(height_m);
            max_m = max_m.max(height_m);
        }
        // A level tile still needs a step to divide by.
        let step_m = (max_m - min_m).max(1.0) / f32::from(VOID - 1);
        let steps_to = |height_m: f32| (((height_m - min_m) / step_m + 0.5) as u16).min(VOID - 1);
        self.steps.clear();
        self.steps.extend(raster.pixels().map(|pixel| height_m(pixel).map_or(VOID, steps_to)));
        self.side_px = raster.side_px();
        self.min_m = min_m;
        self.step_m = step_m;
    }

    /// At a pixel of a tile of `of_px` a side. A placeholder that is smaller is stretched to that.
    pub fn height_m(&self, [x, y]: [u32; 2], of_px: u32) -> Option<f32> {
        let [column, row] = [x, y].map(|at| at * self.side_px / of_px);
        let steps = *self.steps.get((row * self.side_px + column) as usize)?;
        (steps != VOID).then(|| self.min_m + self.step_m * f32::from(steps))
    }
}
