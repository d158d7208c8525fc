//! Points in tile units, and measures of the rings that they form.

use bytemuck::{Pod, Zeroable};
use glam::DVec2;

use crate::geo::{Rect, TileId, metres_per_world_unit, ring_edges};

/// A tile's side in the units of its decoded points, whatever extent its layers had.
pub(crate) const EXTENT: f64 = 8192.0;

pub(crate) type Point = [i16; 2];

/// Stands between the rings of a polygon. No real point takes this value.
pub(in crate::map) const RING_BREAK: Point = [i16::MIN; 2];

pub(in crate::map) fn metres_per_unit(id: TileId) -> f64 {
    metres_per_world_unit(id.world_rect().centre().y) * id.side() / EXTENT
}

pub(in crate::map) fn to_vector([x, y]: Point) -> DVec2 {
    DVec2::new(x.into(), y.into())
}

/// The bounding box of some points, with both corners inclusive.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(in crate::map) struct PointBounds {
    pub min: Point,
    pub max: Point,
}

impl PointBounds {
    /// There must be at least one point.
    pub fn around(points: &[Point]) -> Self {
        let start = Self { min: points[0], max: points[0] };
        points.iter().fold(start, |Self { min, max }, &[x, y]| Self {
            min: [min[0].min(x), min[1].min(y)],
            max: [max[0].max(x), max[1].max(y)],
        })
    }

    pub fn to_rect(self) -> Rect {
        Rect { min: to_vector(self.min), max: to_vector(self.max) }
    }
}

pub(super) fn edges(ring: &[Point]) -> impl Iterator<Item = (DVec2, DVec2)> {
    ring_edges(ring).map(|(from, to)| (to_vector(from), to_vector(to)))
}

/// The shoelace formula. The area is positive for a ring that runs clockwise with y down.
pub(in crate::map) fn signed_area(ring: &[Point]) -> f64 {
    edges(ring).map(|(from, to)| from.perp_dot(to)).sum::<f64>() / 2.0
}
