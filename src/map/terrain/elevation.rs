//! The tile worker's source of heights.

use std::cell::RefCell;
use std::sync::Arc;

use glam::DVec2;

use super::depressions::above_the_water;
use super::sampler::HeightSampler;
use super::source::{SamplerRoom, Terrain};
use crate::map::storage::Storage;

/// At a corner of the data one texel in four is known. With less gain all the overviews would have a
/// say there, and make a step of several texels' slope.
const GAIN: f64 = 4.0;

#[derive(Clone, Copy)]
struct Quality {
    /// A cell is given heights from a zoom that has about this many texels across it.
    texels_a_cell: u32,
    room: SamplerRoom,
    /// A cell that is more levels than this above the first zoom would need more tiles than there
    /// are blocks, and is left level.
    max_levels_above_data: u8,
}

impl Quality {
    fn new(is_coarse: bool) -> Self {
        if is_coarse {
            Self { texels_a_cell: 64, room: SamplerRoom::SMALL, max_levels_above_data: 2 }
        } else {
            Self { texels_a_cell: 128, room: SamplerRoom::LARGE, max_levels_above_data: 3 }
        }
    }
}

/// Heights as a continuous function of the place, which depends on nothing else but the level and on
/// which tiles can be read.
pub(crate) struct Elevation {
    sampler: RefCell<HeightSampler>,
    tile_px: u32,
    max_zoom: i32,
    /// From a cell's level to the zoom that serves it.
    levels_up: i32,
    min_level: u8,
    /// Where the ground levels out, far from the data.
    plain_m: f64,
}

impl Elevation {
    /// With `is_coarse` it takes less memory, and gives far cells less detail.
    pub fn new(terrain: &Terrain, storage: Arc<Storage>, is_coarse: bool) -> Self {
        let (quality, tile_px) = (Quality::new(is_coarse), terrain.tile_px());
        Self {
            sampler: terrain.sampler(storage, quality.room).into(),
            tile_px,
            max_zoom: (*terrain.zooms().end()).into(),
            levels_up: (tile_px / quality.texels_a_cell).ilog2() as i32,
            min_level: terrain.zooms().start().saturating_sub(quality.max_levels_above_data),
            plain_m: terrain.lowest_m().max(0.0),
        }
    }

    /// The heap that it and its archive take.
    pub fn memory_bytes(terrain: &Terrain, is_coarse: bool) -> usize {
        terrain.memory_bytes(Quality::new(is_coarse).room)
    }

    /// The world length of a pixel of the deepest tiles.
    pub fn finest_pixel_world(terrain: &Terrain) -> f64 {
        (-f64::from(*terrain.zooms().end())).exp2() / f64::from(terrain.tile_px())
    }

    /// The height above the sea at any place, as fine as a cell of this level needs it.
    pub fn height_m(&self, world: DVec2, level: u8) -> f64 {
        // Far beyond the world's copies, a texel's number would overflow.
        if level < self.min_level || !world.abs().cmplt(DVec2::splat(1024.0)).all() {
            return self.plain_m;
        }
        let mut sampler = self.sampler.borrow_mut();
        let zooms = sampler.coarsest_zoom()..=self.zoom_for(level);
        let blend = sampler.blend(world, zooms, GAIN);
        above_the_water(blend.sum_m + (1.0 - blend.weight) * self.plain_m, world)
    }

    /// The world length of a pixel of the tiles that serve a level.
    pub fn pixel_world(&self, level: u8) -> f64 {
        (-f64::from(self.zoom_for(level))).exp2() / f64::from(self.tile_px)
    }

    /// Whether a height since the last call lacked a tile that failed, and may be read in a later
    /// epoch.
    pub fn take_failure(&self) -> bool {
        std::mem::take(&mut self.sampler.borrow_mut().blocks.failures) > 0
    }

    /// Whether one since the last call lacked that tile's parent too, and so may be far out.
    pub fn take_outage(&self) -> bool {
        std::mem::take(&mut self.sampler.borrow_mut().has_outage)
    }

    /// Forgets its decoded tiles.
    pub fn clear(&self) {
        self.sampler.borrow_mut().blocks.clear();
    }

    fn zoom_for(&self, level: u8) -> i32 {
        (i32::from(level) - self.levels_up).min(self.max_zoom)
    }
}
