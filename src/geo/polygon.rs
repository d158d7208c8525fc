//! Plane polygons.

use glam::DVec2;

/// Each point of a ring paired with the next, and the last paired with the first.
pub(crate) fn ring_edges<T: Copy>(ring: &[T]) -> impl Iterator<Item = (T, T)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// The even-odd test for a point in a polygon, which is given as the edges of all its rings.
pub(crate) fn encloses(edges: impl Iterator<Item = (DVec2, DVec2)>, point: DVec2) -> bool {
    let crosses_to_the_east = |&(from, to): &(DVec2, DVec2)| {
        (from.y > point.y) != (to.y > point.y)
            && ((to - from).perp_dot(point - from) > 0.0) == (to.y > from.y)
    };
    edges.filter(crosses_to_the_east).count() % 2 == 1
}

/// Whether two segments cross.
pub(crate) fn crosses(first: [DVec2; 2], second: [DVec2; 2]) -> bool {
    let straddles = |[from, to]: [DVec2; 2], ends: [DVec2; 2]| {
        let [a, b] = ends.map(|end| (to - from).perp_dot(end - from) > 0.0);
        a != b
    };
    straddles(first, second) && straddles(second, first)
}
