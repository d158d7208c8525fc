//! Addresses in the tile pyramid.

use std::fmt;

use glam::DVec2;

use super::rect::Rect;

/// A square of the quadtree, with rows counted from the north.
///
/// It names both a tile of an archive and a *cell*, the square that one mesh is built for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TileId {
    pub z: u8,
    pub x: u32,
    pub y: u32,
}

impl TileId {
    pub const ROOT: Self = Self { z: 0, x: 0, y: 0 };

    /// The tile of zoom `z` under a world position. Columns wrap, and rows stop at the poles.
    pub fn containing(world: DVec2, z: u8) -> Self {
        let count = f64::from(1_u32 << z);
        let index = |unit: f64| (unit * count).clamp(0.0, count - 1.0) as u32;
        Self { z, x: index(world.x.rem_euclid(1.0)), y: index(world.y) }
    }

    pub fn parent(self) -> Option<Self> {
        self.z.checked_sub(1).map(|z| self.ancestor(z))
    }

    /// The tile of zoom `z` that holds this one, or this one if it is no deeper.
    pub fn ancestor(self, z: u8) -> Self {
        let up = self.z.saturating_sub(z);
        Self { z: self.z - up, x: self.x >> up, y: self.y >> up }
    }

    pub fn children(self) -> [Self; 4] {
        [0, 1, 2, 3].map(|i| Self { z: self.z + 1, x: self.x * 2 + i % 2, y: self.y * 2 + i / 2 })
    }

    /// The length of a side, in world units.
    pub fn side(self) -> f64 {
        1.0 / f64::from(1_u32 << self.z)
    }

    /// The world position of a point that is given in shares of its side.
    pub fn to_world(self, shares: DVec2) -> DVec2 {
        self.world_rect().min + shares * self.side()
    }

    pub fn world_rect(self) -> Rect {
        Rect::square(DVec2::new(self.x.into(), self.y.into()) * self.side(), self.side())
    }
}

impl fmt::Display for TileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/{}", self.z, self.x, self.y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_wrap_and_rows_stop_at_the_poles() {
        assert_eq!(TileId::containing(DVec2::new(-0.1, 1.0), 2), TileId { z: 2, x: 3, y: 3 });
        assert_eq!(TileId::containing(DVec2::new(1.1, -0.2), 2), TileId { z: 2, x: 0, y: 0 });
    }

    #[test]
    fn a_tile_is_the_parent_of_its_children() {
        let tile = TileId { z: 5, x: 9, y: 20 };
        assert!(tile.children().iter().all(|child| child.parent() == Some(tile)));
        assert_eq!(tile.ancestor(3), TileId { z: 3, x: 2, y: 5 });
    }
}
