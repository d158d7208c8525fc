//! PMTiles' numbering of tiles: zoom by zoom, each along a Hilbert curve.

use std::ops::Range;

use glam::UVec2;

use crate::geo::TileId;
use crate::map::archive::container::MAX_ZOOM;

/// The number of the first tile of zoom `z`, which is at most 31.
pub(super) const fn first_number(z: u8) -> u64 {
    ((1 << (2 * z)) - 1) / 3
}

/// The Hilbert curve's reflection of a position within one quadrant, whose side is `side`.
fn orient(at: UVec2, side: u32, quadrant: u64) -> UVec2 {
    match quadrant {
        0 => UVec2::new(at.y, at.x),
        3 => UVec2::new(side - 1 - at.y, side - 1 - at.x),
        _ => at,
    }
}

pub(super) fn number(id: TileId) -> u64 {
    let mut at = UVec2::new(id.x, id.y);
    let mut along = 0;
    for level in (0..id.z).rev() {
        let side = 1 << level;
        let quadrant = u64::from((3 * (at.x >> level)) ^ (at.y >> level));
        along = along * 4 + quadrant;
        at = orient(at % side, side, quadrant);
    }
    first_number(id.z) + along
}

/// The numbers of the tiles of zoom `z` inside `square`, which the curve runs through in one go.
pub(super) fn numbers_within(square: TileId, z: u8) -> Range<u64> {
    let count = 1 << (2 * (z - square.z));
    let start = first_number(z) + (number(square) - first_number(square.z)) * count;
    start..start + count
}

/// The tile with this number, unless it is deeper than is read.
pub(super) fn tile(number: u64) -> Option<TileId> {
    let z = (0..=MAX_ZOOM).find(|z| number < first_number(z + 1))?;
    let along = number - first_number(z);
    let mut at = UVec2::ZERO;
    for level in 0..z {
        let side = 1 << level;
        let quadrant = (along >> (2 * level)) % 4;
        at = orient(at, side, quadrant);
        at.x += side * u32::from(quadrant >= 2);
        at.y += side * u32::from(quadrant == 1 || quadrant == 2);
    }
    Some(TileId { z, x: at.x, y: at.y })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_match_the_specification() {
        let known =
            [((0, 0, 0), 0), ((1, 0, 1), 2), ((1, 1, 0), 4), ((12, 3423, 1763), 19_078_479)];
        for ((z, x, y), expected) in known {
            assert_eq!(number(TileId { z, x, y }), expected);
            assert_eq!(tile(expected), Some(TileId { z, x, y }));
        }
    }

    #[test]
    fn numbering_ends_with_the_deepest_zoom() {
        let end = first_number(MAX_ZOOM + 1);
        assert_eq!(tile(end - 1).map(number), Some(end - 1));
        assert_eq!(tile(end), None);
    }
}
