//! A square of heights cut from one tile, in 16 bits each.

use glam::UVec2;

use super::encoding::TerrainEncoding;
use crate::map::raster::Raster;

pub(super) const BLOCK_PX: u32 = 64;
const TEXELS: usize = (BLOCK_PX * BLOCK_PX) as usize;
const VOID: u16 = u16::MAX;

/// A decoded tile, seen at its own resolution or a lower one.
#[derive(Clone, Copy)]
pub(super) struct TileHeights<'a> {
    pub raster: &'a Raster,
    pub encoding: TerrainEncoding,
    /// The texels across the tile. A placeholder that has fewer pixels is stretched.
    pub side_px: u32,
}

impl TileHeights<'_> {
    /// The mean of the pixels under a texel that are not voids.
    fn height_m(self, texel: UVec2) -> Option<f32> {
        let first = texel * self.raster.side_px() / self.side_px;
        let end = ((texel + 1) * self.raster.side_px() / self.side_px).max(first + 1);
        let pixels = (first.y..end.y).flat_map(|y| self.raster.row(y, first.x..end.x));
        let known = pixels.filter_map(|pixel| self.encoding.earthly_height_m(pixel));
        let (sum_m, count) =
            known.fold((0.0, 0_u32), |(sum_m, count), m| (sum_m + f64::from(m), count + 1));
        (count > 0).then(|| (sum_m / f64::from(count)) as f32)
    }
}

/// Heights count in steps from the block's lowest, so a step is a few centimetres in the Alps, and
/// less in flatter land.
#[derive(Clone)]
pub(super) struct Block {
    steps: [u16; TEXELS],
    min_m: f32,
    step_m: f32,
}

impl Block {
    pub const EMPTY: Self = Self { steps: [VOID; TEXELS], min_m: 0.0, step_m: 0.0 };

    /// From the texels of `tile` that start at `corner`.
    pub fn fill(&mut self, tile: TileHeights, corner: UVec2) {
        let side_px = tile.side_px.min(BLOCK_PX);
        let mut heights_m = [f32::NAN; TEXELS];
        for (y, row) in (0..side_px).zip(heights_m.chunks_mut(BLOCK_PX as usize)) {
            for (x, height_m) in (0..side_px).zip(row) {
                *height_m = tile.height_m(corner + UVec2::new(x, y)).unwrap_or(f32::NAN);
            }
        }
        // `min` and `max` pass over the voids.
        let min_m = heights_m.iter().copied().fold(f32::MAX, f32::min);
        let max_m = heights_m.iter().copied().fold(f32::MIN, f32::max);
        // A level block still needs a step to divide by.
        let step_m = (max_m - min_m).max(1.0) / f32::from(VOID - 1);
        for (steps, height_m) in self.steps.iter_mut().zip(heights_m) {
            let rounded = ((height_m - min_m) / step_m + 0.5) as u16;
            *steps = if height_m.is_nan() { VOID } else { rounded.min(VOID - 1) };
        }
        (self.min_m, self.step_m) = (min_m, step_m);
    }

    /// `None` for a void.
    #[inline]
    pub fn height_m(&self, x: u32, y: u32) -> Option<f32> {
        let steps = self.steps[(y * BLOCK_PX + x) as usize];
        (steps != VOID).then(|| self.min_m + self.step_m * f32::from(steps))
    }
}
