//! The box round some buildings, or round some ground.

use glam::Vec3A;

/// An upright box that stands on the ground, in cell units and decimetres of height.
#[derive(Clone, Copy)]
pub(crate) struct BoundingBox {
    pub centre: Vec3A,
    pub half: Vec3A,
}

impl BoundingBox {
    #[inline]
    pub fn new([min, max]: [[i16; 2]; 2], top_dm: u16) -> Self {
        let min = Vec3A::new(min[0].into(), min[1].into(), 0.0);
        let half = (Vec3A::new(max[0].into(), max[1].into(), top_dm.into()) - min) * 0.5;
        Self { centre: min + half, half }
    }

    #[inline]
    pub fn top_dm(self) -> f32 {
        2.0 * self.half.z
    }

    /// The horizontal distance from its centre to a corner.
    #[inline]
    pub fn radius(self) -> f32 {
        self.half.truncate().length()
    }
}
