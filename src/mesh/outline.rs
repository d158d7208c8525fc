//! One polygon or line at a time: clipped, simplified, and ready to be triangulated or stroked.
//!
//! Polygons are triangulated by ear clipping, and their edges are then flipped to avoid slivers.

use std::ops::RangeInclusive;

use earcut::{Earcut, Refiner};
use glam::DVec2;

use super::buffer::Full;
use super::cell_space::{packed, unpacked};
use crate::geo::{Rect, RingClipper, on_edge, ring_edges, simplify};

/// Bounds the triangulator's memory and time. A larger polygon is cut into quarters.
const MAX_POINTS: usize = 4096;
/// A smaller polygon has little to gain by flipping edges, and a larger would take over 160 KiB.
const REFINED_INDICES: RangeInclusive<usize> = 15..=2048;
/// Outer rings are clipped this much wider than holes, so that the two never share an edge,
/// which the triangulator handles badly.
const HOLE_CLEARANCE: f64 = 1.0;

pub(crate) struct Outline {
    points: Vec<DVec2>,
    hole_starts: Vec<u16>,
    rect: Rect,
    earcut: Earcut<f64>,
    refiner: Refiner,
    triangles: Vec<u16>,
}

impl Outline {
    pub fn new() -> Self {
        Self {
            points: Vec::with_capacity(MAX_POINTS),
            hole_starts: Vec::with_capacity(MAX_POINTS / 3),
            rect: Rect::EMPTY,
            earcut: Earcut::new(),
            refiner: Refiner::new(),
            triangles: Vec::with_capacity(5 * MAX_POINTS),
        }
    }

    /// Takes what lies within `rect` of a polygon. Returns whether anything is left.
    pub fn load_polygon(
        &mut self,
        rings: impl Iterator<Item = impl Iterator<Item = DVec2>>,
        bounds: Rect,
        rect: Rect,
        tolerance: f64,
    ) -> Result<bool, Full> {
        self.points.clear();
        self.hole_starts.clear();
        self.rect = rect;
        for (number, ring) in rings.enumerate() {
            let start = self.points.len();
            let clip_to = if number == 0 { rect.grown(HOLE_CLEARANCE) } else { rect };
            self.load_ring(ring, (!rect.encloses(bounds)).then_some(clip_to), tolerance)?;
            match (self.points.len() > start, number) {
                (false, 0) => return Ok(false),
                (true, 1..) => self.hole_starts.push(start as u16),
                _ => {}
            }
        }
        Ok(!self.points.is_empty())
    }

    fn load_ring(
        &mut self,
        ring: impl Iterator<Item = DVec2>,
        clip_to: Option<Rect>,
        tolerance: f64,
    ) -> Result<(), Full> {
        let start = self.points.len();
        let pinned = |point| clip_to.is_some_and(|rect| on_edge(point, rect));
        let mut add = |point: DVec2| {
            let point = unpacked(packed(point));
            let gap =
                self.points[start..].last().map_or(f64::MAX, |last| last.distance_squared(point));
            let worth_keeping = gap > tolerance * tolerance || (gap > 0.0 && pinned(point));
            if worth_keeping && self.points.len() < MAX_POINTS {
                self.points.push(point);
            }
        };
        match clip_to {
            Some(rect) => RingClipper::clip(ring, rect, add),
            None => ring.for_each(&mut add),
        }
        if self.points.len() == MAX_POINTS {
            return Err(Full);
        }
        // Closed while it is simplified, so that its last point may go too.
        self.points.extend_from_within(start..self.points.len().min(start + 1));
        let count = simplify(&mut self.points[start..], tolerance, pinned).saturating_sub(1);
        let is_kept = 2.0 * area(&self.points[start..start + count]) > tolerance * tolerance;
        self.points.truncate(if is_kept { start + count } else { start });
        Ok(())
    }

    /// The polygon's points, ring after ring.
    pub fn points(&self) -> impl Iterator<Item = DVec2> {
        self.points.iter().copied()
    }

    /// Triangulates the polygon. Only after this is every point within the clip.
    pub fn triangulate(&mut self) {
        let points: &[[f64; 2]] = bytemuck::cast_slice(&self.points);
        self.earcut.earcut_slice(points, &self.hole_starts, &mut self.triangles);
        // A GPU shades pixels in blocks, so the long edges of slivers have them shaded many times.
        if REFINED_INDICES.contains(&self.triangles.len()) {
            self.refiner.refine(&mut self.triangles, points);
        }
        for point in &mut self.points {
            *point = point.clamp(self.rect.min, self.rect.max);
        }
    }

    /// Clockwise triangles, for vertices that were added from index `first` on.
    pub fn triangles(&self, first: u16) -> impl ExactSizeIterator<Item = u16> {
        self.triangles.iter().map(move |index| first + index)
    }

    /// By how much its triangles' area differs from that of its outer ring less its holes.
    pub fn area_mismatch(&self) -> f64 {
        let triangles = self.triangles.as_chunks::<3>().0.iter();
        let filled: f64 = triangles
            .map(|corners| area(&corners.map(|index| self.points[usize::from(index)])))
            .sum();
        (self.rings().map(area).reduce(|outer, hole| outer - hole).unwrap_or(0.0) - filled).abs()
    }

    /// The number of the ring that a point belongs to.
    pub fn ring_of(&self, point: u16) -> usize {
        self.hole_starts.partition_point(|&start| start <= point)
    }

    pub fn rings(&self) -> impl Iterator<Item = &[DVec2]> {
        let starts = self.hole_starts.iter().map(|&start| usize::from(start));
        let ends = starts.clone().chain([self.points.len()]);
        [0].into_iter().chain(starts).zip(ends).map(|(start, end)| &self.points[start..end])
    }

    /// Calls `visit` with each simplified run of a line that lies within `rect`.
    pub fn for_each_run(
        &mut self,
        mut line: impl Iterator<Item = DVec2>,
        rect: Rect,
        tolerance: f64,
        mut visit: impl FnMut(&[DVec2]) -> Result<(), Full>,
    ) -> Result<(), Full> {
        let mut flush = |run: &mut Vec<DVec2>| {
            let count = simplify(run, tolerance, |_| false);
            run.truncate(count);
            run.dedup();
            let result = if run.len() >= 2 { visit(run) } else { Ok(()) };
            run.clear();
            result
        };
        let run = &mut self.points;
        run.clear();
        let Some(mut from) = line.next() else { return Ok(()) };
        for to in line {
            if let Some([enter, leave]) = rect.span_of(from, to) {
                let at = |share| unpacked(packed(from.lerp(to, share)));
                if run.is_empty() {
                    run.push(at(enter));
                }
                run.push(at(leave));
                if leave < 1.0 || run.len() == MAX_POINTS {
                    flush(run)?;
                }
            }
            from = to;
        }
        flush(run)
    }
}

fn area(ring: &[DVec2]) -> f64 {
    ring_edges(ring).map(|(from, to)| from.perp_dot(to)).sum::<f64>().abs() / 2.0
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    fn square(low: f64, high: f64) -> Vec<DVec2> {
        vec![dvec2(low, low), dvec2(high, low), dvec2(high, high), dvec2(low, high)]
    }

    #[test]
    fn a_hole_across_the_clip_edge_stays_open() {
        let mut hole = square(60.0, 300.0);
        hole.reverse();
        let rings = [square(-500.0, 500.0), hole].into_iter().map(Vec::into_iter);
        let (bounds, rect) =
            (Rect::around(square(-500.0, 500.0)), Rect::square(DVec2::ZERO, 100.0));
        let mut outline = Outline::new();
        assert_eq!(outline.load_polygon(rings, bounds, rect, 0.5), Ok(true));
        outline.triangulate();
        let points = Vec::from_iter(outline.points());
        let corners = Vec::from_iter(outline.triangles(0).map(|index| points[usize::from(index)]));
        let area: f64 = corners.chunks(3).map(|c| (c[1] - c[0]).perp_dot(c[2] - c[0]) / 2.0).sum();
        assert_eq!(area, 100.0 * 100.0 - 40.0 * 40.0);
    }

    #[test]
    fn a_line_that_leaves_and_returns_makes_two_runs() {
        let line = [dvec2(10.0, 10.0), dvec2(200.0, 10.0), dvec2(200.0, 50.0), dvec2(10.0, 50.0)];
        let mut runs = Vec::new();
        let keep = |run: &[DVec2]| {
            runs.push(run.to_vec());
            Ok(())
        };
        Outline::new()
            .for_each_run(line.into_iter(), Rect::square(DVec2::ZERO, 100.0), 0.5, keep)
            .unwrap();
        assert_eq!(runs, [[line[0], dvec2(100.0, 10.0)], [dvec2(100.0, 50.0), line[3]]]);
    }
}
