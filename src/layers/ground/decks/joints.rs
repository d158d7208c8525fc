//! How a deck goes on at the ends of its way, so that it can be mitred there as within the way.

use glam::DVec2;

use crate::map::{Feature, Kind, Line, Tile};

/// The cosine of the sharpest turn that is mitred, 35°.
const MIN_STRAIGHTNESS: f64 = 0.82;

/// One end of a line, and the direction from there into it.
fn end_of(tile: &Tile, feature: &Feature, end: usize) -> Option<(DVec2, DVec2)> {
    let mut points = tile.line(feature);
    let mut next = || if end == 0 { points.next() } else { points.next_back() };
    let point = next()?;
    Some((point, (next()? - point).try_normalize()?))
}

/// For a way's first point and its last: that point in tile units, and the direction of the way that
/// goes on most nearly straight from there, as if the two ran the same way.
pub(super) fn continuations(tile: &Tile, way: &Feature, line: Line) -> [Option<(DVec2, DVec2)>; 2] {
    [0, 1].map(|end| {
        let (point, inward) = end_of(tile, way, end)?;
        let others = tile.features_at(point).filter(|other| {
            matches!(other.kind, Kind::Line(it) if it.class.is_road() == line.class.is_road())
        });
        let ends = others.flat_map(|other| [0, 1].map(|end| end_of(tile, other, end))).flatten();
        let (_, onward) = ends
            .filter(|&(at, onward)| at == point && -onward.dot(inward) > MIN_STRAIGHTNESS)
            .min_by(|a, b| a.1.dot(inward).total_cmp(&b.1.dot(inward)))?;
        Some((point, if end == 0 { -onward } else { onward }))
    })
}
