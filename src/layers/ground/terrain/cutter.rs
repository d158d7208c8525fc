//! Takes a polygon down the bintree, so that each leaf gets only the few edges that are near it.

use glam::DVec2;

use super::bintree::{Bintree, Halves, Triangle};
use crate::geo::ring_edges;
use crate::mesh::{Full, Outline};

/// What is kept reaches this far past a triangle. The edges that clipping adds are then never in it.
const MARGIN_UNITS: f64 = 0.5;
/// For the rings at all the depths of the tree together.
const MAX_POINTS: usize = 14_000;
const RING_END: DVec2 = DVec2::INFINITY;

/// Rings, one after another, each followed by [`RING_END`]. The outer one runs clockwise, and holes do not.
#[derive(Clone, Copy)]
pub(crate) struct Rings<'a>(&'a [DVec2]);

impl<'a> Rings<'a> {
    pub fn iter(self) -> impl Iterator<Item = &'a [DVec2]> {
        self.0.split(|&point| point == RING_END).filter(|ring| !ring.is_empty())
    }
}

pub(crate) struct Cutter {
    /// A stack: the rings of each triangle come after those of its parent.
    points: Vec<DVec2>,
}

impl Cutter {
    pub const BYTES: usize = MAX_POINTS * size_of::<DVec2>();

    pub fn new() -> Self {
        Self { points: Vec::with_capacity(MAX_POINTS) }
    }

    /// Visits each leaf that the polygon may meet, with what is left of its rings there.
    pub fn cut(
        &mut self,
        outline: &Outline,
        tree: &Bintree,
        visit: &mut impl FnMut(Triangle, Rings) -> Result<(), Full>,
    ) -> Result<(), Full> {
        self.points.clear();
        for (number, ring) in outline.rings().enumerate() {
            let start = self.points.len();
            self.points.extend(ring);
            // Simplifying may have turned a thin ring inside out.
            if (signed_area(ring) > 0.0) != (number == 0) {
                self.points[start..].reverse();
            }
            self.points.push(RING_END);
        }
        self.descend(0, tree.roots(), tree, visit)
    }

    /// The rings from `start` on are shared between two triangles.
    fn descend(
        &mut self,
        start: usize,
        pair: Halves,
        tree: &Bintree,
        visit: &mut impl FnMut(Triangle, Rings) -> Result<(), Full>,
    ) -> Result<(), Full> {
        let end = self.points.len();
        for (triangle, side) in pair {
            self.clip(start..end, side)?;
            match tree.halves(triangle) {
                _ if self.points.len() == end => {}
                Some(halves) => self.descend(end, halves, tree, visit)?,
                None => visit(triangle, Rings(&self.points[end..]))?,
            }
            self.points.truncate(end);
        }
        Ok(())
    }

    /// Pushes what is to the right of a line (Sutherland-Hodgman).
    fn clip(&mut self, rings: std::ops::Range<usize>, [from, to]: [DVec2; 2]) -> Result<(), Full> {
        let inward = (to - from).perp().normalize();
        let depth = |point: DVec2| (point - from).dot(inward) + MARGIN_UNITS;
        let (mut first, mut first_kept) = (rings.start, self.points.len());
        for index in rings {
            if self.points.len() + 2 > MAX_POINTS {
                return Err(Full);
            }
            let point = self.points[index];
            if point == RING_END {
                if self.points.len() > first_kept {
                    self.points.push(RING_END);
                }
                (first, first_kept) = (index + 1, self.points.len());
                continue;
            }
            let next =
                self.points[if self.points[index + 1] == RING_END { first } else { index + 1 }];
            let (here, there) = (depth(point), depth(next));
            if here >= 0.0 {
                self.points.push(point);
            }
            if here * there < 0.0 {
                self.points.push(point.lerp(next, here / (here - there)));
            }
        }
        Ok(())
    }
}

/// Positive for a ring that runs clockwise.
pub(crate) fn signed_area(ring: &[DVec2]) -> f64 {
    ring_edges(ring).map(|(from, to)| from.perp_dot(to)).sum::<f64>() / 2.0
}
