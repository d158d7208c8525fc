//! Positions that are easily mixed up: a mesh's own units, and places with a height.

use glam::DVec2;

/// Where a mesh lies in the world. It converts between the mesh's units and world coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    /// The world position of vertex zero.
    pub origin: DVec2,
    /// The world length of one vertex unit.
    pub unit_world: f64,
}

impl Placement {
    #[inline]
    pub fn to_world(self, in_mesh: DVec2) -> DVec2 {
        self.origin + in_mesh * self.unit_world
    }

    #[inline]
    pub fn to_mesh(self, world: DVec2) -> DVec2 {
        (world - self.origin) / self.unit_world
    }
}

/// A point in the air. Its height is in metres and the rest is not, so it is no vector.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WorldPoint {
    pub world: DVec2,
    pub height_m: f64,
}
