//! The space between the eye and a window on the picture, in one cell's units.

use glam::{Vec2, Vec3, Vec3A, Vec4};

use crate::geo::Plot;

#[derive(Clone, Copy)]
pub(crate) struct Frustum {
    /// To the window's own projected space, in which z is the depth and it spans -z..z both ways.
    pub columns: [Vec3; 4],
    /// The four sides, one to a lane, by the column that they multiply.
    sides: [Vec4; 4],
    farthest: f32,
}

impl Frustum {
    pub fn new(columns: [Vec3; 4], farthest: f32) -> Self {
        Self { columns, sides: columns.map(|c| Vec4::new(c.x, -c.x, c.y, -c.y) + c.z), farthest }
    }

    #[inline]
    pub fn project(&self, on_ground: Vec2) -> Vec3 {
        self.columns[0] * on_ground.x + self.columns[1] * on_ground.y + self.columns[3]
    }

    /// Whether any of the box may be inside.
    #[inline]
    pub fn meets(&self, plot: Plot) -> bool {
        let [middle, spread] = self.within_sides(plot);
        (middle + spread).cmpge(Vec4::ZERO).all() && self.least_depth(plot) < self.farthest
    }

    /// Whether all of the box is between the sides.
    pub fn holds(&self, plot: Plot) -> bool {
        let [middle, spread] = self.within_sides(plot);
        middle.cmpge(spread).all()
    }

    #[inline]
    pub fn least_depth(&self, plot: Plot) -> f32 {
        let steps = Vec3A::new(self.columns[0].z, self.columns[1].z, self.columns[2].z);
        self.columns[3].z + (steps * plot.centre - steps.abs() * plot.half).element_sum()
    }

    /// How far the box's middle is inside each side, and by how much its corners differ.
    #[inline]
    fn within_sides(&self, Plot { centre, half }: Plot) -> [Vec4; 2] {
        let [x, y, up, origin] = self.sides;
        [
            origin + x * centre.x + y * centre.y + up * centre.z,
            x.abs() * half.x + y.abs() * half.y + up.abs() * half.z,
        ]
    }
}
