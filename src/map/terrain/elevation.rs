//! The tile worker's source of heights.

use std::sync::Arc;

use glam::DVec2;

use super::source::Terrain;
use crate::map::storage::Storage;

/// A cell is given heights from a tile that has about this many pixels across it.
const PIXELS_A_CELL: u32 = 128;

pub(crate) struct Elevation {
    terrain: Terrain,
}

impl Elevation {
    /// With `is_coarse` it takes less memory, and may be less exact.
    pub fn new(terrain: &Terrain, _storage: Arc<Storage>, _is_coarse: bool) -> Self {
        Self { terrain: terrain.clone() }
    }

    /// The heap that it and its archive take.
    pub fn memory_bytes(terrain: &Terrain, _is_coarse: bool) -> usize {
        (terrain.tile_px as usize).pow(2) * 18
    }

    /// The world length of a pixel of the deepest tiles.
    pub fn finest_pixel_world(terrain: &Terrain) -> f64 {
        (-f64::from(*terrain.zooms().end())).exp2() / f64::from(terrain.tile_px)
    }

    /// The height above the sea at any place, as fine as a cell of this level needs it.
    pub fn height_m(&self, world: DVec2, level: u8) -> f64 {
        self.terrain.sample(world, self.zoom_for(level)).unwrap_or(0.0).max(0.0)
    }

    /// The world length of a pixel of the tiles that serve a level.
    pub fn pixel_world(&self, level: u8) -> f64 {
        (-f64::from(self.zoom_for(level))).exp2() / f64::from(self.terrain.tile_px)
    }

    /// Whether a tile has failed since the last call, and may be read in a later epoch.
    pub fn take_failure(&self) -> bool {
        false
    }

    /// Forgets its decoded tiles.
    pub fn clear(&self) {}

    fn zoom_for(&self, level: u8) -> u8 {
        let zooms = self.terrain.zooms();
        let levels_up = (self.terrain.tile_px / PIXELS_A_CELL).ilog2() as u8;
        level.saturating_sub(levels_up).min(*zooms.end()).max(*zooms.start())
    }
}
