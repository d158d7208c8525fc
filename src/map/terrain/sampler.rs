//! The height at any place, by bilinear interpolation across the edges of tiles.
//!
//! The weight of a texel that has no height passes to the zoom above, so the ground has no step at a
//! void's rim. Above the archive's first zoom the pyramid goes on with *overviews*: that zoom's tiles
//! halved again and again, each texel the mean of the heights under it. Through those the ground at
//! the edge of the data carries on outward, ever smoother.

use std::ops::RangeInclusive;

use glam::{DVec2, I64Vec2, UVec2};

use super::block::BLOCK_PX;
use super::block_cache::{BlockCache, BlockId};
use crate::geo::TileId;

/// A weighted sum of heights. The weights add up to 1 unless some zoom was left with voids.
#[derive(Clone, Copy, Default)]
pub(super) struct Blend {
    pub sum_m: f64,
    pub weight: f64,
}

pub(super) struct HeightSampler {
    pub blocks: BlockCache,
    /// Set when a tile and its parent have both failed, which says that the storage has.
    pub has_outage: bool,
    min_zoom: i32,
    tile_px: u32,
}

impl HeightSampler {
    pub fn new(blocks: BlockCache, min_zoom: u8, tile_px: u32) -> Self {
        Self { blocks, has_outage: false, min_zoom: min_zoom.into(), tile_px }
    }

    /// The zoom of the last overview, in which a tile is one texel.
    pub fn coarsest_zoom(&self) -> i32 {
        self.min_zoom - self.tile_px.ilog2() as i32
    }

    /// From the deepest of `zooms` up. With a `gain` over 1, a zoom's known texels reach that much
    /// further over its voids before the zoom above has a say.
    #[inline]
    pub fn blend(&mut self, world: DVec2, zooms: RangeInclusive<i32>, gain: f64) -> Blend {
        let mut total = Blend::default();
        let mut child_has_failed = false;
        for zoom in zooms.clone().rev() {
            let failures = self.blocks.failures;
            let own = self.bilinear(world, zoom, zoom == *zooms.end());
            let has_failed = self.blocks.failures > failures && zoom >= self.min_zoom;
            self.has_outage |= std::mem::replace(&mut child_has_failed, has_failed) && has_failed;
            if own.weight > 0.0 {
                let share = (gain * own.weight).min(1.0);
                let weight = (1.0 - total.weight) * share;
                total.sum_m += weight * own.sum_m / own.weight;
                total.weight += weight;
                if share == 1.0 {
                    break;
                }
            }
        }
        total
    }

    #[inline]
    fn bilinear(&mut self, world: DVec2, zoom: i32, reads_ahead: bool) -> Blend {
        let tile_zoom = zoom.max(self.min_zoom);
        let side_px = self.tile_px >> (tile_zoom - zoom);
        let world_px = i64::from(side_px) << tile_zoom;
        // A texel's height is that of its centre.
        let at = world * world_px as f64 - 0.5;
        let floor = at.floor();
        let (first, DVec2 { x: right, y: down }) = (floor.as_i64vec2(), at - floor);

        // Sides are powers of two. The world wraps from east to west.
        let locate = |texel: I64Vec2| {
            let texel = I64Vec2::new(texel.x & (world_px - 1), texel.y.clamp(0, world_px - 1));
            let tile = (texel >> side_px.trailing_zeros()).as_uvec2();
            let within = (texel & i64::from(side_px - 1)).as_uvec2();
            let tile = TileId { z: tile_zoom as u8, x: tile.x, y: tile.y };
            (BlockId { tile, side_px, place: within / BLOCK_PX }, within % BLOCK_PX)
        };
        let (id, UVec2 { x, y }) = locate(first);
        let heights_m = if x.max(y) + 1 < side_px.min(BLOCK_PX) && first.y >= 0 {
            let Some(block) = self.blocks.get(id, reads_ahead) else { return Blend::default() };
            [(x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)].map(|(x, y)| block.height_m(x, y))
        } else {
            [I64Vec2::ZERO, I64Vec2::X, I64Vec2::Y, I64Vec2::ONE].map(|corner| {
                let (id, within) = locate(first + corner);
                self.blocks.get(id, reads_ahead)?.height_m(within.x, within.y)
            })
        };

        let (left, up) = (1.0 - right, 1.0 - down);
        let (mut sum_m, mut void_weight, mut is_known) = (0.0, 0.0, false);
        let weights = [left * up, right * up, left * down, right * down];
        for (height_m, weight) in heights_m.into_iter().zip(weights) {
            match height_m {
                Some(height_m) => {
                    sum_m += weight * f64::from(height_m);
                    // A smaller weight could be lost in the rounding of the others.
                    is_known |= weight > 1e-9;
                }
                None => void_weight += weight,
            }
        }
        // With no void the weight is exactly 1, so the zoom above is never read.
        if is_known { Blend { sum_m, weight: 1.0 - void_weight } } else { Blend::default() }
    }
}
