//! Clipping to a rectangle, point by point, so that the input may be of any length.

use glam::DVec2;

use super::rect::Rect;

/// The first and the latest point that one stage has been fed.
#[derive(Clone, Copy)]
struct Seen {
    first: DVec2,
    latest: DVec2,
}

/// Sutherland-Hodgman clipping of one ring, as a pipeline with a stage for each side.
///
/// The sides are numbered in the order minimum x, minimum y, maximum x, maximum y.
pub(crate) struct RingClipper<F> {
    rect: Rect,
    seen: [Option<Seen>; 4],
    emit: F,
}

impl<F: FnMut(DVec2)> RingClipper<F> {
    pub fn new(rect: Rect, emit: F) -> Self {
        Self { rect, seen: [None; 4], emit }
    }

    pub fn clip(ring: impl Iterator<Item = DVec2>, rect: Rect, emit: F) {
        let mut clipper = Self::new(rect, emit);
        for point in ring {
            clipper.push(point);
        }
        clipper.close();
    }

    pub fn push(&mut self, point: DVec2) {
        self.feed(0, point);
    }

    pub fn close(mut self) {
        for side in 0..4 {
            if let Some(Seen { first, latest }) = self.seen[side] {
                self.cross(side, latest, first);
            }
        }
    }

    fn feed(&mut self, side: usize, point: DVec2) {
        let Some(seen) = self.seen.get_mut(side) else {
            // It has passed all four sides.
            (self.emit)(point);
            return;
        };
        let before = seen.unwrap_or(Seen { first: point, latest: point });
        *seen = Some(Seen { latest: point, ..before });
        self.cross(side, before.latest, point);
        if self.depth_inside(side, point) >= 0.0 {
            self.feed(side + 1, point);
        }
    }

    /// Feeds the next stage the point at which a segment crosses this side, if it does.
    fn cross(&mut self, side: usize, from: DVec2, to: DVec2) {
        let before = self.depth_inside(side, from);
        let after = self.depth_inside(side, to);
        if (before < 0.0) != (after < 0.0) {
            let mut crossing = from.lerp(to, before / (before - after));
            crossing[side % 2] = self.edge(side);
            self.feed(side + 1, crossing);
        }
    }

    fn edge(&self, side: usize) -> f64 {
        if side < 2 { self.rect.min[side] } else { self.rect.max[side - 2] }
    }

    fn depth_inside(&self, side: usize, point: DVec2) -> f64 {
        let beyond = point[side % 2] - self.edge(side);
        if side < 2 { beyond } else { -beyond }
    }
}

/// Whether a point lies on one of the rectangle's sides.
pub(crate) fn on_edge(point: DVec2, rect: Rect) -> bool {
    point.cmpeq(rect.min).any() || point.cmpeq(rect.max).any()
}

/// Whether a segment runs along one of the rectangle's sides.
pub(crate) fn along_edge(from: DVec2, to: DVec2, rect: Rect) -> bool {
    (from.cmpeq(to) & (from.cmpeq(rect.min) | from.cmpeq(rect.max))).any()
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    const UNIT: Rect = Rect { min: DVec2::ZERO, max: DVec2::ONE };

    #[test]
    fn a_ring_round_the_rectangle_becomes_its_corners() {
        let mut corners = Vec::new();
        let ring = [dvec2(-9.0, -5.0), dvec2(9.0, -5.0), dvec2(0.5, 20.0)];
        RingClipper::clip(ring.into_iter(), UNIT, |point| corners.push(point));
        assert_eq!(corners.len(), 4);
        assert_eq!(Rect::around(corners), UNIT);
    }
}
