//! The patches of heights that a view needs.

use std::cell::RefCell;
use std::rc::Rc;

use glam::{DVec2, IVec2};

use super::builder::{HEIGHT_CELLS, heights_of};
use crate::board::QualityKeys;
use crate::cache::CellCache;
use crate::geo::TileId;
use crate::map::{Elevation, Terrain};
use crate::mesh::CellKey;
use crate::view::{HeightField, MAX_PATCHES, MAX_RINGS, Relief, View};

/// Deeper than this, a patch's nodes are under a metre apart.
const DEEPEST_LEVEL: f64 = 20.0;

pub(crate) struct HeightLayer {
    field: Rc<RefCell<HeightField>>,
    /// The most needed first.
    wanted: heapless::Vec<TileId, MAX_PATCHES>,
    middle_count: usize,
    /// The level whose nodes fall on the middles and the corners of the deepest tiles' pixels.
    finest_level: u8,
    distance_m: f64,
}

impl HeightLayer {
    /// The heap that it and its builder take.
    pub fn bytes(side: usize) -> usize {
        HeightField::bytes(side) + (side + 1).pow(2) * size_of::<f32>()
    }

    pub fn new(terrain: &Terrain, quality: &QualityKeys) -> Self {
        let side = quality.terrain_grid;
        let finest = -(Elevation::finest_pixel_world(terrain) / 2.0 * f64::from(side)).log2();
        Self {
            field: Rc::new(HeightField::new(side as usize).into()),
            wanted: heapless::Vec::new(),
            middle_count: 0,
            finest_level: finest.round().min(DEEPEST_LEVEL) as u8,
            distance_m: 1000.0 * quality.terrain_distance_km,
        }
    }

    /// Its datum is at sea level.
    pub fn relief(&self) -> Relief {
        Relief { field: self.field.clone(), altitude_m: 0.0, distance_m: self.distance_m }
    }

    /// Those under the centre, without which nothing can be drawn, and the rest.
    pub fn wanted(&self) -> [impl Iterator<Item = CellKey>; 2] {
        let parts: [&[TileId]; 2] = self.wanted.split_at(self.middle_count).into();
        parts.map(|cells| cells.iter().map(|&cell| HEIGHT_CELLS.key(cell)))
    }

    /// Chooses the patches round a view, and takes in those that the cache has. Returns whether the
    /// field has changed.
    pub fn update(&mut self, view: &View, cache: &CellCache) -> bool {
        // A ring reaches at least one patch from the centre, and the picture is wider than it is deep.
        let aspect = view.size_px.x / view.size_px.y;
        let reach = view.far * view.unit_world * (aspect / 3.0).hypot(1.0);
        let coarsest = (-reach.log2() as u8).min(self.finest_level);
        let finest = ((view.camera.zoom - 1.0) as u8)
            .min(coarsest + MAX_RINGS as u8 - 1)
            .clamp(coarsest, self.finest_level);

        self.wanted.clear();
        let middles = (coarsest..=finest).map(|z| (z, IVec2::ZERO));
        let steps = (0..9).map(|index| IVec2::new(index % 3, index / 3) - 1);
        let rings = (coarsest..=finest).flat_map(|z| steps.clone().map(move |step| (z, step)));
        for (z, step) in middles.chain(rings).chain([(self.finest_level, IVec2::ZERO)]) {
            let cell =
                square_beside(view.centre, z, step).filter(|cell| !self.wanted.contains(cell));
            self.wanted.extend(cell);
        }

        self.middle_count = usize::from(finest - coarsest + 1).min(self.wanted.len());

        let mut field = self.field.borrow_mut();
        let mut has_changed = field.retain(&self.wanted);
        for &cell in &self.wanted {
            let heights = cache.get(HEIGHT_CELLS.key(cell)).and_then(heights_of);
            if let Some(heights) = heights.filter(|&heights| !field.holds(cell, heights)) {
                field.insert(cell, heights);
                has_changed = true;
            }
        }
        has_changed
    }
}

/// The square that is `step` from the one with a place in it, unless that is past a pole.
fn square_beside(world: DVec2, z: u8, step: IVec2) -> Option<TileId> {
    let across = 1 << z;
    let square = (world * f64::from(across)).as_ivec2().min(IVec2::splat(across - 1)) + step;
    (0..across).contains(&square.y).then(|| TileId {
        z,
        x: square.x.rem_euclid(across) as u32,
        y: square.y as u32,
    })
}
