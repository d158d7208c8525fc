//! Positions that are easily mixed up: a mesh's own units, and places with a height.

use glam::DVec2;

/// Where a mesh lies in the world. It converts between the mesh's units and world coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    /// The world position of vertex zero.
    pub origin: DVec2,
    /// The world length of one vertex unit.
    pub unit_world: f64,
    /// The height above the sea of vertex zero, and the length of one unit of a vertex's height.
    pub base_m: f64,
    pub height_unit_m: f64,
}

impl Placement {
    /// For heights in decimetres above the sea.
    pub fn new(origin: DVec2, unit_world: f64) -> Self {
        Self { origin, unit_world, base_m: 0.0, height_unit_m: 0.1 }
    }

    pub fn with_heights(self, base_m: f64, height_unit_m: f64) -> Self {
        Self { base_m, height_unit_m, ..self }
    }

    /// Where vertex zero is.
    pub fn base(self) -> WorldPoint {
        WorldPoint { world: self.origin, height_m: self.base_m }
    }

    #[inline]
    pub fn to_world(self, in_mesh: DVec2) -> DVec2 {
        self.origin + in_mesh * self.unit_world
    }

    #[inline]
    pub fn to_mesh(self, world: DVec2) -> DVec2 {
        (world - self.origin) / self.unit_world
    }
}

/// A point in the air. Its height is in metres above the sea and the rest is not, so it is no vector.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WorldPoint {
    pub world: DVec2,
    pub height_m: f64,
}
