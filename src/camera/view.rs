//! A camera's projection and frustum.
//!
//! *View units* put the centre of the picture at the origin and the eye at distance 1, with x east,
//! y south and z up. Matrices are composed in them in `f64`, so what reaches the GPU is small.

use glam::{DMat4, DVec2, DVec3, DVec4, Mat4, Vec3};

use super::{Camera, Frustum, direction};
use crate::geo::{Rect, metres_per_world_unit};

/// The cotangent of half the vertical field of view of 36.87°.
const FOCAL: f64 = 3.0;
const NEAR: f64 = 0.04;
/// However close the zoom, the street ahead is not lost in haze.
const MIN_FAR_M: f64 = 900.0;
/// Keeps the depth buffer's precision at the closest zooms.
const MAX_FAR: f64 = 120.0;
/// The smoothed edge of a line that is this far outside the picture may still reach into it.
const FRINGE_PX: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    pub camera: Camera,
    pub size_px: DVec2,
    /// The centre of the picture, in the world.
    pub centre: DVec2,
    /// The depth at which the map ends.
    pub far: f64,
    pub eye: DVec3,
    /// World bounds of the visible ground.
    pub seen: Rect,
    /// The world length of a view unit.
    pub unit_world: f64,
    pub unit_m: f64,
    /// From view units to clip space. Its w is the depth along the line of sight.
    projection: DMat4,
    /// Right, up and forward.
    axes: [DVec3; 3],
    planes: [DVec4; 4],
    ground_slope: f64,
}

impl View {
    pub fn new(camera: Camera, size_px: [u32; 2], view_distance: f64) -> Self {
        let size_px = DVec2::new(size_px[0].into(), size_px[1].into());
        let centre = camera.centre.to_world();
        let unit_world = camera.world_per_px() * size_px.y * FOCAL / 2.0;
        let unit_m = unit_world * metres_per_world_unit(centre.y);
        let far = view_distance.max((MIN_FAR_M / unit_m).min(MAX_FAR));

        let ahead = direction(camera.bearing_deg);
        let (sin, cos) = camera.pitch_deg.to_radians().sin_cos();
        let axes =
            [ahead.perp().extend(0.0), (ahead * cos).extend(sin), (ahead * sin).extend(-cos)];
        let eye = -axes[2];
        let [x, y, w] = axes.map(|axis| axis.extend(-axis.dot(eye)));
        let (x, y) = (x * FOCAL * size_px.y / size_px.x, y * FOCAL);
        let z = (w * (far + NEAR) - DVec4::W * 2.0 * far * NEAR) / (far - NEAR);
        let projection = DMat4::from_cols(x, y, z, w).transpose();
        let planes = [w + x, w - x, w + y, w - y];

        let seen = Rect::EMPTY;
        let view = Self {
            camera,
            size_px,
            centre,
            far,
            eye,
            seen,
            unit_world,
            unit_m,
            projection,
            axes,
            planes,
            ground_slope: camera.pitch_deg.to_radians().tan() / FOCAL,
        };
        let corners = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE];
        Self {
            seen: Rect::around(corners.map(|corner| view.ground_under(corner * size_px))),
            ..view
        }
    }

    /// The world position under a pixel. Above the map's far edge, the position on that edge.
    pub fn ground_under(&self, pixel: DVec2) -> DVec2 {
        let slope = (pixel - self.size_px / 2.0) / self.size_px.y * 2.0 / FOCAL;
        let up = (-slope.y).min(self.far_edge_ndc() / FOCAL);
        let ray = self.axes[0] * slope.x + self.axes[1] * up + self.axes[2];
        self.centre + (self.eye + ray * (-self.eye.z / ray.z)).truncate() * self.unit_world
    }

    /// How fast the ground's reciprocal depth falls, from 1 at the centre, per unit of clip y.
    pub fn ground_slope(&self) -> f64 {
        self.ground_slope
    }

    /// The depth of the ground at a clip y below the horizon.
    pub fn ground_depth_at(&self, clip_y: f64) -> f64 {
        (1.0 - clip_y * self.ground_slope()).recip()
    }

    /// The clip y at which the map ends and the sky begins. Over 1 if that is out of the picture.
    pub fn far_edge_ndc(&self) -> f64 {
        self.clip_y_at(self.far)
    }

    /// The clip y at which the ground has a depth.
    pub fn clip_y_at(&self, depth: f64) -> f64 {
        (1.0 - 1.0 / depth) / self.ground_slope().max(1e-6)
    }

    /// How many pixels a view unit spans at the centre of the picture.
    pub fn unit_px(&self) -> f64 {
        self.size_px.y * FOCAL / 2.0
    }

    /// The copy of a world position that is nearest to the centre.
    pub fn nearest_copy(&self, world: DVec2) -> DVec2 {
        world + DVec2::X * (self.centre.x - world.x).round()
    }

    pub fn to_view(self, world: DVec2) -> DVec2 {
        (world - self.centre) / self.unit_world
    }

    /// The world position under the eye, and the eye's height in metres.
    pub fn eye_world(&self) -> DVec3 {
        (self.centre + self.eye.truncate() * self.unit_world).extend(self.eye.z * self.unit_m)
    }

    /// To clip space, from vertices that count `unit_world` steps from `origin` and decimetres up.
    pub fn matrix(&self, origin: DVec2, unit_world: f64) -> Mat4 {
        let scale = DVec2::splat(unit_world / self.unit_world).extend(0.1 / self.unit_m);
        let model =
            DMat4::from_translation(self.to_view(origin).extend(0.0)) * DMat4::from_scale(scale);
        (self.projection * model).as_mat4()
    }

    /// A position's pixel times its depth, and that depth.
    pub fn project(&self, world: DVec2, height_m: f64) -> Vec3 {
        self.in_pixels(self.to_view(world).extend(height_m / self.unit_m).extend(1.0))
    }

    /// The columns that do what [`Self::project`] does, for vertices as in [`Self::matrix`].
    pub fn projection_from(&self, origin: DVec2, unit_world: f64) -> [Vec3; 4] {
        let across = unit_world / self.unit_world;
        let [x, y, up] = [DVec4::X * across, DVec4::Y * across, DVec4::Z * 0.1 / self.unit_m]
            .map(|step| self.in_pixels(step));
        [x, y, up, self.project(origin, 0.0)]
    }

    /// Projects a position in view units, or with a w of 0, a step.
    pub fn in_pixels(&self, in_view_units: DVec4) -> Vec3 {
        let clip = self.projection * in_view_units;
        ((DVec2::new(clip.x, -clip.y) + clip.w) * self.size_px / 2.0).extend(clip.w).as_vec3()
    }

    /// Where a point on the ground is in the picture, unless it is behind the camera or the haze.
    pub fn pixel_of(&self, world: DVec2) -> Option<DVec2> {
        let projected = self.project(world, 0.0).as_dvec3();
        (NEAR..self.far).contains(&projected.z).then(|| projected.truncate() / projected.z)
    }

    /// Whether a box on the ground may show within the depth `far`.
    pub fn sees(&self, world: Rect, top_m: f64, far: f64) -> bool {
        // The planes alone would pass a large box off a corner of the frustum.
        let reach =
            if top_m > 0.0 { self.seen.extended(self.eye_world().truncate()) } else { self.seen };
        if top_m < self.eye.z * self.unit_m && !world.meets(reach) {
            return false;
        }
        let min = self.to_view(world.min).extend(0.0);
        let max = self.to_view(world.max).extend(top_m / self.unit_m);
        let depth = self.projection.row(3);
        self.planes.into_iter().chain([DVec4::W * far - depth]).all(|plane| {
            let farthest_in = DVec3::select(plane.truncate().cmpge(DVec3::ZERO), max, min);
            plane.dot(farthest_in.extend(1.0)) >= 0.0
        })
    }

    /// What shows within the depth `far`, for vertices as in [`Self::matrix`].
    pub fn frustum(&self, (origin, unit_world): (DVec2, f64), far: f64) -> Frustum {
        let shrink = (self.size_px / (self.size_px + 2.0 * FRINGE_PX)).extend(1.0).as_vec3();
        let columns = self.matrix(origin, unit_world).to_cols_array_2d();
        Frustum::new(columns.map(|[x, y, _, w]| Vec3::new(x, y, w) * shrink), Vec3::Z / far as f32)
    }

    /// From the eye to the nearest point of a rectangle of ground, in view units.
    pub fn distance_to(&self, world: Rect) -> f64 {
        let across = world.distance_to(self.eye_world().truncate()) / self.unit_world;
        (across * across + self.eye.z * self.eye.z).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::LonLat;

    fn view(bearing_deg: f64, pitch_deg: f64) -> View {
        View::new(Camera::new(LonLat::new(0.0, 0.0), 10.0, bearing_deg, pitch_deg), [800, 480], 5.0)
    }

    #[test]
    fn a_tile_is_512_pixels_at_its_own_zoom() {
        let view = view(0.0, 0.0);
        let pixel = view.pixel_of(view.centre + DVec2::new(0.5, 0.25) / 1024.0).unwrap();
        assert!(pixel.distance(DVec2::new(400.0 + 256.0, 240.0 + 128.0)) < 1e-3);
    }

    #[test]
    fn with_a_bearing_of_ninety_east_is_up() {
        let view = view(90.0, 60.0);
        let pixel = view.pixel_of(view.centre + DVec2::X * 1e-4).unwrap();
        assert!((pixel.x - 400.0).abs() < 1e-3 && pixel.y < 240.0);
    }

    #[test]
    fn the_ground_under_a_pixel_projects_back_to_it() {
        let (view, pixel) = (view(200.0, 70.0), DVec2::new(90.0, 130.0));
        assert!(view.pixel_of(view.ground_under(pixel)).unwrap().distance(pixel) < 1e-3);
    }

    #[test]
    fn a_tower_below_the_picture_is_seen_by_its_top() {
        let view = view(0.0, 60.0);
        let plot = Rect::square(view.centre + DVec2::Y * 0.6 * view.unit_world, 1e-7);
        assert!(!view.sees(plot, 0.0, view.far));
        assert!(view.sees(plot, 0.4 * view.unit_m, view.far));
    }
}
