//! Closes the gap between a polygon and the edge of the tile that cut it.
//!
//! Builders that write no buffer may round a cut to one unit short of the tile's edge. Land would
//! show through the sea there, and a cut building would get two walls.

use super::tile_mut::TileMut;
use crate::map::tile::{EXTENT, Feature, Kind, Point, PointBounds, RING_BREAK};

const FAR_EDGE: i16 = EXTENT as i16;
/// However coarse a layer's units are, a wider gap is real.
const MAX_GAP_UNITS: i16 = 32;

/// `extent` is that of the coarsest layer.
pub(crate) fn close(TileMut { features, points, .. }: TileMut, extent: u32) {
    let gap = ((EXTENT / f64::from(extent)).ceil() as i16).min(MAX_GAP_UNITS);
    let is_building = |feature: &Feature| matches!(feature.kind, Kind::Building(_));
    // Where they have a buffer, one that stops short does so in the next tile too.
    let buildings_have_buffer =
        features.iter().any(|it| is_building(it) && (leaves_tile(it, 0) || leaves_tile(it, 1)));
    for feature in features {
        let may_be_short = matches!(feature.kind, Kind::Area(_))
            || (is_building(feature) && !buildings_have_buffer);
        let PointBounds { min, max } = feature.bounds;
        for axis in [0, 1] {
            let is_near_an_edge = min[axis] <= gap || max[axis] >= FAR_EDGE - gap;
            if may_be_short && is_near_an_edge && !leaves_tile(feature, axis) {
                let mut rings = points[feature.point_range()].split_mut(|&it| it == RING_BREAK);
                let Some(outer) = rings.next() else { continue };
                move_to_edge(outer, axis, 0, gap);
                move_to_edge(outer, axis, FAR_EDGE, gap);
                feature.bounds = PointBounds::around(outer);
            }
        }
    }
}

fn leaves_tile(feature: &Feature, axis: usize) -> bool {
    let PointBounds { min, max } = feature.bounds;
    min[axis] < 0 || max[axis] > FAR_EDGE
}

/// A cut has two points or more. One alone is a corner that happens to be near.
fn move_to_edge(ring: &mut [Point], axis: usize, edge: i16, gap: i16) {
    let is_near = |point: &Point| (point[axis] - edge).abs() <= gap;
    if ring.iter().filter(|point| is_near(point)).count() >= 2 {
        for point in ring.iter_mut().filter(|point| is_near(point)) {
            point[axis] = edge;
        }
    }
}
