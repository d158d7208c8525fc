//! The space between the eye and a window on the picture, in one cell's units.

use glam::{Vec2, Vec3, Vec3A, Vec4, Vec4Swizzles};

use crate::geo::BoundingBox;

#[derive(Clone, Copy)]
pub(crate) struct Frustum {
    /// To the window's own projected space, in which z is the depth and x and y span -z..z.
    /// Before the far end, w is positive.
    pub columns: [Vec4; 4],
    /// The four sides, one to a lane, by the column that they multiply.
    sides: [Vec4; 4],
    /// How the depth changes along each of the cell's axes.
    depth_steps: Vec3A,
    /// The same for w.
    far_end_steps: Vec3A,
}

impl Frustum {
    /// It ends at the plane where a projected point times `far_end` is 1.
    pub fn new(columns: [Vec3; 4], far_end: Vec3) -> Self {
        let [x, y, up, origin] = columns.map(|column| column.extend(-column.dot(far_end)));
        let columns = [x, y, up, origin + Vec4::W];

        Self {
            columns,
            sides: columns.map(Self::inside_sides),
            depth_steps: Vec3A::new(x.z, y.z, up.z),
            far_end_steps: Vec3A::new(x.w, y.w, up.w),
        }
    }

    /// How far a projected point is inside the left, right, lower and upper side.
    #[inline]
    pub fn inside_sides(point: Vec4) -> Vec4 {
        point.xxyy() * Vec4::new(1.0, -1.0, 1.0, -1.0) + point.zzzz()
    }

    #[inline]
    pub fn project(&self, on_ground: Vec2) -> Vec4 {
        self.columns[0] * on_ground.x + self.columns[1] * on_ground.y + self.columns[3]
    }

    /// Whether any of the box may be inside.
    #[inline]
    pub fn meets(&self, bbox: BoundingBox) -> bool {
        let [middle, spread] = self.within_sides(bbox);
        let steps = self.far_end_steps;
        (middle + spread).cmpge(Vec4::ZERO).all()
            && (steps * bbox.centre + steps.abs() * bbox.half).element_sum() > -self.columns[3].w
    }

    /// Whether all of the box is between the sides.
    pub fn holds(&self, bbox: BoundingBox) -> bool {
        let [middle, spread] = self.within_sides(bbox);
        middle.cmpge(spread).all()
    }

    #[inline]
    pub fn min_depth(&self, bbox: BoundingBox) -> f32 {
        let steps = self.depth_steps;
        self.columns[3].z + (steps * bbox.centre - steps.abs() * bbox.half).element_sum()
    }

    /// How far the box's middle is inside each side, and by how much its corners differ.
    #[inline]
    fn within_sides(&self, BoundingBox { centre, half }: BoundingBox) -> [Vec4; 2] {
        let [x, y, up, origin] = self.sides;
        [
            origin + x * centre.x + y * centre.y + up * centre.z,
            x.abs() * half.x + y.abs() * half.y + up.abs() * half.z,
        ]
    }
}
