//! The line on screen that a street's name is set along.

use glam::{DVec2, Vec2, Vec3, Vec3Swizzles};

use super::quad::LabelQuad;
use crate::view::{View, WorldPoint};

pub(crate) const MAX_PATH_POINTS: usize = 17;
/// A road is followed no closer to the camera than this depth.
const NEAREST_DEPTH: f32 = 0.15;
/// How far past vertical a name may lean before it is turned round: 6°, so that one on the road
/// straight ahead does not flip to and fro.
const LEAN: f32 = 0.1;

/// A stretch of road in the world, with the label's anchor as one of its points.
#[derive(Clone, Debug)]
pub(crate) struct WorldPath {
    pub points: heapless::Vec<DVec2, MAX_PATH_POINTS>,
    pub anchor: usize,
}

impl WorldPath {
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

#[derive(Clone, Copy, Debug)]
struct PathPoint {
    /// From the anchor.
    along_px: f32,
    /// The pixel, and its nearness.
    at: Vec3,
}

/// A stretch of road, projected.
#[derive(Clone, Debug, Default)]
pub(crate) struct ScreenPath {
    points: heapless::Vec<PathPoint, MAX_PATH_POINTS>,
    /// The share of the text that runs past the ends of the road.
    pub overhang: f32,
}

impl ScreenPath {
    /// Follows `path` for `half_px` each way, turning it round first if it would read backwards.
    /// Its anchor is `height_m` over the ground.
    pub fn upright(path: &mut WorldPath, height_m: f64, view: &View, half_px: f32) -> Option<Self> {
        let screen_path = Self::new(path, height_m, view, half_px)?;
        if screen_path.chord(half_px).x >= -LEAN {
            return Some(screen_path);
        }
        path.reverse();
        Self::new(path, height_m, view, half_px)
    }

    fn new(path: &WorldPath, height_m: f64, view: &View, half_px: f32) -> Option<Self> {
        // On a deck it is level, whatever the ground does below.
        let deck_m = (height_m > 0.0).then(|| view.surface.height_m(path.anchor()) + height_m);
        let project = |&world: &DVec2| match deck_m {
            Some(height_m) => view.project_point(WorldPoint { world, height_m }),
            None => view.project(world, 0.0),
        };
        let anchor = project(&path.anchor());
        if anchor.z < NEAREST_DEPTH {
            return None;
        }
        let mut screen_path = Self::default();
        let (behind, ahead) = (&path.points[..path.anchor], &path.points[path.anchor + 1..]);
        screen_path.follow(anchor, behind.iter().rev().map(project), -half_px);
        screen_path.points.reverse();
        screen_path.points.extend([PathPoint { along_px: 0.0, at: on_screen(anchor) }]);
        screen_path.follow(anchor, ahead.iter().map(project), half_px);
        (screen_path.points.len() >= 2).then_some(screen_path)
    }

    fn follow(&mut self, mut from: Vec3, points: impl Iterator<Item = Vec3>, reach_px: f32) {
        let mut along_px = 0.0;
        for mut to in points {
            let is_cut = to.z < NEAREST_DEPTH;
            if is_cut {
                to = from.lerp(to, (from.z - NEAREST_DEPTH) / (from.z - to.z));
            }
            let step_px = on_screen(from).xy().distance(on_screen(to).xy());
            if step_px > 0.01 {
                along_px += step_px;
                self.points.extend([PathPoint {
                    along_px: along_px.copysign(reach_px),
                    at: on_screen(to),
                }]);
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
        let next = self
            .points
            .partition_point(|point| point.along_px < along_px)
            .clamp(1, self.points.len() - 1);
        let (from, to) = (self.points[next - 1], self.points[next]);
        from.at.lerp(to.at, (along_px - from.along_px) / (to.along_px - from.along_px))
    }

    fn chord(&self, half_px: f32) -> Vec2 {
        (self.at(half_px) - self.at(-half_px)).xy().normalize_or(Vec2::X)
    }

    /// The pixel and direction for a glyph, with corners rounded over `em_px` on each side.
    pub fn pose(&self, along_px: f32, em_px: f32) -> (Vec2, Vec2) {
        let [before, here, after] = [-em_px, 0.0, em_px].map(|by| self.at(along_px + by).xy());
        ((before + here + after) / 3.0, (after - before).normalize_or(Vec2::X))
    }

    /// The quad round text of this half size, and the cosine of its worst bend from the chord.
    pub fn quad(&self, half: Vec2) -> (LabelQuad, f32) {
        let (start, end, axis) = (self.at(-half.x), self.at(half.x), self.chord(half.x));
        let middle = start.midpoint(end);
        // How far the road bulges from the chord, on each side.
        let (mut min_offset, mut max_offset) = (0.0_f32, 0.0_f32);
        let mut straightness = 1.0_f32;
        for (from, to) in self.points.iter().zip(&self.points[1..]) {
            let direction = (to.at - from.at).xy() / (to.along_px - from.along_px);
            // No glyph may tip over, even where the name as a whole stands upright.
            straightness =
                straightness.min(if direction.x < -4.0 * LEAN { 0.0 } else { direction.dot(axis) });
            let corner =
                if to.along_px < half.x { axis.perp_dot((to.at - middle).xy()) } else { 0.0 };
            min_offset = min_offset.min(corner);
            max_offset = max_offset.max(corner);
        }
        let length = start.xy().distance(end.xy()).max(1.0);
        let tipping = half.y * (1.0 - straightness * straightness).max(0.0).sqrt();
        let quad = LabelQuad {
            centre: middle.xy() + axis.perp() * (min_offset + max_offset) / 2.0,
            axis,
            half: Vec2::new(length / 2.0 + tipping, half.y + (max_offset - min_offset) / 2.0),
            nearness: middle.z,
            nearness_per_px: (end.z - start.z) / length,
        };
        (quad, straightness)
    }
}

/// From a projected point to its pixel and its nearness.
pub(crate) fn on_screen(projected: Vec3) -> Vec3 {
    projected.xy().extend(1.0) / projected.z
}
