//! The box round some buildings, or round some ground.

use glam::Vec3A;

use super::rect::Rect;

/// An upright box in a mesh's units.
#[derive(Clone, Copy)]
pub(crate) struct BoundingBox {
    pub centre: Vec3A,
    pub half: Vec3A,
}

impl BoundingBox {
    #[inline]
    pub fn new([min, max]: [[i16; 2]; 2], [bottom, top]: [f32; 2]) -> Self {
        let min = Vec3A::new(min[0].into(), min[1].into(), bottom);
        let half = (Vec3A::new(max[0].into(), max[1].into(), top) - min) * 0.5;
        Self { centre: min + half, half }
    }

    #[inline]
    pub fn top_dm(self) -> f32 {
        self.centre.z + self.half.z
    }

    /// As it is seen from above.
    pub fn plan(self) -> Rect {
        Rect::around(
            [self.centre - self.half, self.centre + self.half].map(|it| it.truncate().as_dvec2()),
        )
    }

    /// The horizontal distance from its centre to a corner.
    #[inline]
    pub fn radius(self) -> f32 {
        self.half.truncate().length()
    }
}
