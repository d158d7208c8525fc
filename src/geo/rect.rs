//! Axis-aligned rectangles.

use glam::DVec2;

/// An axis-aligned rectangle, in whatever units its user names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rect {
    pub min: DVec2,
    pub max: DVec2,
}

impl Rect {
    /// Holds nothing. Extending it by a point gives a rectangle of just that point.
    pub const EMPTY: Self = Self { min: DVec2::INFINITY, max: DVec2::NEG_INFINITY };

    /// The whole picture.
    pub const CLIP_SPACE: Self = Self { min: DVec2::NEG_ONE, max: DVec2::ONE };

    pub fn square(min: DVec2, side: f64) -> Self {
        Self { min, max: min + side }
    }

    pub fn around(points: impl IntoIterator<Item = DVec2>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::extended)
    }

    pub fn extended(self, point: DVec2) -> Self {
        Self { min: self.min.min(point), max: self.max.max(point) }
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn shifted(self, offset: DVec2) -> Self {
        Self { min: self.min + offset, max: self.max + offset }
    }

    /// The part that is also in `other`. If there is none, its size is negative.
    pub fn intersection(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    pub fn centre(self) -> DVec2 {
        (self.min + self.max) / 2.0
    }

    pub fn size(self) -> DVec2 {
        self.max - self.min
    }

    /// Whether the two overlap or touch.
    pub fn meets(self, other: Self) -> bool {
        (self.min.cmple(other.max) & other.min.cmple(self.max)).all()
    }

    pub fn encloses(self, other: Self) -> bool {
        self.min.cmple(other.min).all() && other.max.cmple(self.max).all()
    }

    /// Half open, so that a point on a shared edge belongs to one of two neighbours.
    pub fn contains(self, point: DVec2) -> bool {
        self.min.cmple(point).all() && point.cmplt(self.max).all()
    }

    /// The part of a segment that is inside, as fractions of its length (Liang-Barsky).
    pub fn span_of(self, from: DVec2, to: DVec2) -> Option<[f64; 2]> {
        let mut enter = 0.0_f64;
        let mut leave = 1.0_f64;
        for axis in 0..2 {
            let run = to[axis] - from[axis];
            let low = self.min[axis] - from[axis];
            let high = self.max[axis] - from[axis];
            if run != 0.0 {
                enter = enter.max((low / run).min(high / run));
                leave = leave.min((low / run).max(high / run));
            } else if low > 0.0 || high < 0.0 {
                return None;
            }
        }
        (enter <= leave).then_some([enter, leave])
    }

    pub fn distance_to(self, point: DVec2) -> f64 {
        point.distance(point.max(self.min).min(self.max))
    }
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    const UNIT: Rect = Rect { min: DVec2::ZERO, max: DVec2::ONE };

    #[test]
    fn a_segment_is_cut_where_it_enters_and_leaves() {
        assert_eq!(UNIT.span_of(dvec2(-1.0, 0.5), dvec2(3.0, 0.5)), Some([0.25, 0.5]));
        assert_eq!(UNIT.span_of(dvec2(-1.0, 2.0), dvec2(3.0, 2.0)), None);
        assert_eq!(UNIT.span_of(dvec2(-1.0, 0.5), dvec2(0.5, 3.0)), None);
    }
}
