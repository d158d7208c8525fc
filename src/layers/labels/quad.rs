//! The rectangle of the screen that a label takes, and its depth.

use glam::Vec2;

/// A rectangle in pixels, which may be turned, standing at some depth.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LabelQuad {
    pub centre: Vec2,
    /// The direction of reading.
    pub axis: Vec2,
    pub half: Vec2,
    /// The reciprocal of its depth at the centre.
    pub nearness: f32,
    /// How that changes with each pixel along the axis. For a straight road that is exact.
    pub nearness_per_px: f32,
}

impl LabelQuad {
    pub fn upright(centre: Vec2, half: Vec2) -> Self {
        Self { centre, axis: Vec2::X, half, nearness: 0.0, nearness_per_px: 0.0 }
    }

    /// The pixel at a place that runs from -1 to 1 along and across.
    pub fn pixel(&self, place: Vec2) -> Vec2 {
        self.centre + self.axis.rotate(place * self.half)
    }

    pub fn corners(&self) -> [Vec2; 4] {
        [Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::ONE, Vec2::new(-1.0, 1.0)]
            .map(|place| self.pixel(place))
    }

    pub fn nearness_at(&self, pixel: Vec2) -> f32 {
        self.nearness + self.nearness_per_px * (pixel - self.centre).dot(self.axis)
    }

    /// How far it reaches from its centre in a direction.
    fn reach(&self, direction: Vec2) -> f32 {
        self.half.x * self.axis.dot(direction).abs()
            + self.half.y * self.axis.perp_dot(direction).abs()
    }

    /// The clear pixels between two quads, at least, by the separating axis test. Negative if they
    /// overlap.
    pub fn gap(&self, other: &Self) -> f32 {
        let between = other.centre - self.centre;
        let sides = [self.axis, self.axis.perp(), other.axis, other.axis.perp()];
        let gaps = sides.map(|side| between.dot(side).abs() - self.reach(side) - other.reach(side));
        gaps.into_iter().fold(f32::MIN, f32::max)
    }

    /// How far it keeps from the picture's nearest edge. Negative if it sticks out.
    pub fn inset(&self, size_px: Vec2) -> f32 {
        let reach = Vec2::new(self.reach(Vec2::X), self.reach(Vec2::Y));
        (self.centre.min(size_px - self.centre) - reach).min_element()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slanting_labels_side_by_side_are_apart_though_their_boxes_overlap() {
        let slanting = |x| LabelQuad {
            axis: Vec2::ONE.normalize(),
            ..LabelQuad::upright(Vec2::new(x, 0.0), Vec2::new(60.0, 8.0))
        };
        assert!((slanting(0.0).gap(&slanting(40.0)) - (40.0 / 2.0_f32.sqrt() - 16.0)).abs() < 1e-3);
        assert!(slanting(0.0).gap(&LabelQuad::upright(Vec2::splat(30.0), Vec2::splat(5.0))) < 0.0);
    }
}
