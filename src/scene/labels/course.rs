//! The line on screen that a street's name is set along.

use glam::{DVec2, Vec2, Vec3, Vec3Swizzles};

use super::Pane;
use crate::camera::View;

pub(super) const MAX_PATH_POINTS: usize = 17;
/// A road is followed no closer to the camera than this depth.
const NEAREST_DEPTH: f32 = 0.15;
/// How far past vertical a name may lean before it is turned round: 6°, so that one on the road
/// straight ahead does not flip to and fro.
const LEAN: f32 = 0.1;

/// A stretch of road in the world, with the label's anchor as one of its points.
#[derive(Clone, Debug)]
pub(super) struct Path {
    pub points: heapless::Vec<DVec2, MAX_PATH_POINTS>,
    pub anchor: usize,
}

impl Path {
    pub fn anchor(&self) -> DVec2 {
        self.points[self.anchor]
    }

    pub fn reverse(&mut self) {
        self.points.reverse();
        self.anchor = self.points.len() - 1 - self.anchor;
    }

    /// Moves the anchor along the road, as far as there is any.
    pub fn slide(&mut self, by_world: f64) {
        let (step, mut left) = (if by_world < 0.0 { -1 } else { 1 }, by_world.abs());
        while left > 0.0
            && let Some(&next) = self.points.get(self.anchor.wrapping_add_signed(step))
        {
            let from = self.anchor();
            // Not `move_towards`, which snaps over distances that are kilometres in world units.
            self.points[self.anchor] = from.lerp(next, (left / from.distance(next)).min(1.0));
            left -= from.distance(next);
            if left > 0.0 {
                self.anchor = self.anchor.wrapping_add_signed(step);
            }
        }
    }
}

/// Pixels with their nearness, each at its distance along the course from the anchor.
#[derive(Clone, Debug, Default)]
pub(crate) struct Course {
    points: heapless::Vec<(f32, Vec3), MAX_PATH_POINTS>,
    /// The share of the text that runs past the ends of the road.
    pub overhang: f32,
}

impl Course {
    /// Follows `path` for `half_px` each way, turning it round first if it would read backwards.
    pub(super) fn upright(path: &mut Path, view: &View, half_px: f32) -> Option<Self> {
        let course = Self::new(path, view, half_px)?;
        if course.chord(half_px).x >= -LEAN {
            return Some(course);
        }
        path.reverse();
        Self::new(path, view, half_px)
    }

    fn new(path: &Path, view: &View, half_px: f32) -> Option<Self> {
        let anchor = view.project(path.anchor(), 0.0);
        if anchor.z < NEAREST_DEPTH {
            return None;
        }
        let mut course = Self::default();
        let (behind, ahead) = (&path.points[..path.anchor], &path.points[path.anchor + 1..]);
        course.follow(anchor, behind.iter().rev(), view, -half_px);
        course.points.reverse();
        course.points.extend([(0.0, on_screen(anchor))]);
        course.follow(anchor, ahead.iter(), view, half_px);
        (course.points.len() >= 2).then_some(course)
    }

    fn follow<'a>(
        &mut self,
        mut from: Vec3,
        points: impl Iterator<Item = &'a DVec2>,
        view: &View,
        reach_px: f32,
    ) {
        let mut along_px = 0.0;
        for &point in points {
            let mut to = view.project(point, 0.0);
            let is_cut = to.z < NEAREST_DEPTH;
            if is_cut {
                to = from.lerp(to, (from.z - NEAREST_DEPTH) / (from.z - to.z));
            }
            let step_px = on_screen(from).xy().distance(on_screen(to).xy());
            if step_px > 0.01 {
                along_px += step_px;
                self.points.extend([(along_px.copysign(reach_px), on_screen(to))]);
            }
            if is_cut || along_px >= reach_px.abs() {
                break;
            }
            from = to;
        }
        self.overhang += (1.0 - along_px / reach_px.abs()).max(0.0) / 2.0;
    }

    /// Beyond its ends, it runs straight on.
    fn at(&self, along_px: f32) -> Vec3 {
        let next =
            self.points.partition_point(|&(at, _)| at < along_px).clamp(1, self.points.len() - 1);
        let ((from_px, from), (to_px, to)) = (self.points[next - 1], self.points[next]);
        from.lerp(to, (along_px - from_px) / (to_px - from_px))
    }

    fn chord(&self, half_px: f32) -> Vec2 {
        (self.at(half_px) - self.at(-half_px)).xy().normalize_or(Vec2::X)
    }

    /// The pixel and direction for a glyph, with corners rounded over `em_px` on each side.
    pub fn pose(&self, along_px: f32, em_px: f32) -> (Vec2, Vec2) {
        let [before, here, after] = [-em_px, 0.0, em_px].map(|by| self.at(along_px + by).xy());
        ((before + here + after) / 3.0, (after - before).normalize_or(Vec2::X))
    }

    /// The pane round text of this half size, and the cosine of its worst bend from the chord.
    pub(super) fn pane(&self, half: Vec2) -> (Pane, f32) {
        let (start, end, axis) = (self.at(-half.x), self.at(half.x), self.chord(half.x));
        let middle = start.midpoint(end);
        let (mut sides, mut straightness) = ([0.0_f32; 2], 1.0_f32);
        for pair in self.points.windows(2) {
            let direction = (pair[1].1 - pair[0].1).xy() / (pair[1].0 - pair[0].0);
            // No glyph may tip over, even where the name as a whole stands upright.
            straightness =
                straightness.min(if direction.x < -4.0 * LEAN { 0.0 } else { direction.dot(axis) });
            let corner =
                if pair[1].0 < half.x { axis.perp_dot((pair[1].1 - middle).xy()) } else { 0.0 };
            sides = [sides[0].min(corner), sides[1].max(corner)];
        }
        let length = start.xy().distance(end.xy()).max(1.0);
        let tipping = half.y * (1.0 - straightness * straightness).max(0.0).sqrt();
        let pane = Pane {
            centre: middle.xy() + axis.perp() * (sides[0] + sides[1]) / 2.0,
            axis,
            half: Vec2::new(length / 2.0 + tipping, half.y + (sides[1] - sides[0]) / 2.0),
            nearness: [middle.z, (end.z - start.z) / length],
        };
        (pane, straightness)
    }
}

/// From a projected point to its pixel and its nearness.
pub(super) fn on_screen(projected: Vec3) -> Vec3 {
    projected.xy().extend(1.0) / projected.z
}
