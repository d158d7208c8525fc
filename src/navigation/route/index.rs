//! A bounding volume hierarchy over a line's chunks, so that no search reads the whole route.

use std::ops::Range;

use glam::{DVec2, FloatExt};

use super::line::{CHUNK_POINTS, Line};
use crate::geo::{Rect, metres_per_world_unit};

/// Bounds a search where boxes cannot, as in the middle of a ring or on a circuit of many laps.
const MAX_CHUNKS_SEARCHED: usize = 32;

/// The point of one segment that is nearest to a place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClosestPoint {
    /// Its along-track distance.
    pub along_m: f64,
    /// Its distance from the place.
    pub cross_track_m: f64,
    /// From the segment's start to its end, in world units.
    pub direction: DVec2,
}

/// Level 0 has a box for each chunk of segments, and each level above one for two below.
#[derive(Debug)]
pub(super) struct Index {
    levels: Vec<Box<[Rect]>>,
}

/// A branch-and-bound search of the segments near a place, nearest box first.
pub(super) struct Search<'a, F> {
    pub line: &'a Line,
    pub world: DVec2,
    pub segments: Range<usize>,
    pub radius_m: f64,
    /// Is given each closest point within the radius, and returns the radius from then on.
    pub visit: F,
}

impl Index {
    pub fn new(line: &Line) -> Self {
        let chunks = (0..line.len() - 1).step_by(CHUNK_POINTS).map(|first| {
            let points = first..line.len().min(first + CHUNK_POINTS + 1);
            Rect::around(points.map(|index| line.point(index)))
        });
        let levels = std::iter::successors(Some(chunks.collect::<Box<[Rect]>>()), |below| {
            let both = |pair: &[Rect]| Rect::around(pair.iter().flat_map(|r| [r.min, r.max]));
            (below.len() > 1).then(|| below.chunks(2).map(both).collect())
        });
        Self { levels: levels.collect() }
    }

    pub fn bounds(&self) -> Rect {
        self.levels[self.levels.len() - 1][0]
    }

    pub fn search(&self, mut search: Search<impl FnMut(ClosestPoint) -> f64>) {
        let scale_m = metres_per_world_unit(search.world.y);
        let mut chunks_left = MAX_CHUNKS_SEARCHED;
        self.descend(self.levels.len() - 1, 0, &mut search, scale_m, &mut chunks_left);
    }

    fn descend(
        &self,
        level: usize,
        node: usize,
        search: &mut Search<impl FnMut(ClosestPoint) -> f64>,
        scale_m: f64,
        chunks_left: &mut usize,
    ) {
        let span = CHUNK_POINTS << level;
        let segments =
            search.segments.start.max(node * span)..search.segments.end.min((node + 1) * span);
        let Search { line, world, .. } = *search;
        if segments.is_empty()
            || *chunks_left == 0
            || self.distance(level, node, world) * scale_m > search.radius_m
        {
            return;
        }
        if level > 0 {
            let (left, right) = (2 * node, 2 * node + 1);
            let is_right_nearer =
                self.distance(level - 1, right, world) < self.distance(level - 1, left, world);
            for child in if is_right_nearer { [right, left] } else { [left, right] } {
                self.descend(level - 1, child, search, scale_m, chunks_left);
            }
            return;
        }
        *chunks_left -= 1;
        for index in segments {
            let (from, to) = (line.point(index), line.point(index + 1));
            let direction = to - from;
            let offset = nearest_copy(world, from.midpoint(to)) - from;
            let share = (offset.dot(direction) / direction.length_squared()).clamp(0.0, 1.0);
            let cross_track_m = offset.distance(direction * share) * scale_m;
            if cross_track_m <= search.radius_m {
                let along_m = line.along_m(index).lerp(line.along_m(index + 1), share);
                search.radius_m =
                    (search.visit)(ClosestPoint { along_m, cross_track_m, direction });
            }
        }
    }

    fn distance(&self, level: usize, node: usize, world: DVec2) -> f64 {
        let rect = self.levels[level].get(node);
        rect.map_or(f64::INFINITY, |rect| rect.distance_to(nearest_copy(world, rect.centre())))
    }

    /// The runs of consecutive chunks whose boxes meet `window`, in order.
    pub fn chunks_in(&self, window: Rect) -> impl Iterator<Item = Range<usize>> {
        let mut from = 0;
        std::iter::from_fn(move || {
            let first = self.first_in(window, from, self.levels.len() - 1, 0)?;
            from = first + self.levels[0][first..].iter().take_while(|r| r.meets(window)).count();
            Some(first..from)
        })
    }

    fn first_in(&self, window: Rect, from: usize, level: usize, node: usize) -> Option<usize> {
        self.levels[level].get(node).filter(|r| (node + 1) << level > from && r.meets(window))?;
        if level == 0 {
            return Some(node);
        }
        (2 * node..2 * node + 2).find_map(|child| self.first_in(window, from, level - 1, child))
    }

    pub fn heap_bytes(&self) -> usize {
        let boxes: usize = self.levels.iter().map(|level| size_of_val(&**level)).sum();
        boxes + self.levels.capacity() * size_of::<Box<[Rect]>>()
    }
}

/// The copy of `world`, a whole number of worlds east or west, that is nearest to `other`.
pub(crate) fn nearest_copy(world: DVec2, other: DVec2) -> DVec2 {
    world + DVec2::X * (other.x - world.x).round()
}
