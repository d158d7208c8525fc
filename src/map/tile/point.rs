//! Points in tile units, and measures of the rings that they form.

use glam::DVec2;

use crate::geo::{TileId, metres_per_world_unit};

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

/// Of one point or more.
pub(in crate::map) fn corners_of(run: &[Point]) -> [Point; 2] {
    run.iter().fold([run[0]; 2], |[min, max], &[x, y]| {
        [[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]
    })
}

pub(super) fn edges(ring: &[Point]) -> impl Iterator<Item = (DVec2, DVec2)> {
    let pairs = ring.iter().zip(ring.iter().cycle().skip(1));
    pairs.map(|(&from, &to)| (to_vector(from), to_vector(to)))
}

/// Positive for a ring that runs clockwise with y down.
pub(in crate::map) fn signed_area(ring: &[Point]) -> f64 {
    edges(ring).map(|(from, to)| from.perp_dot(to)).sum::<f64>() / 2.0
}
