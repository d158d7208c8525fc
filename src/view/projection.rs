//! A camera's projection and frustum.
//!
//! *View units* put the centre of the picture at the origin and the eye at distance 1, with x east,
//! y south and z up. Matrices are composed in them in `f64`, so what reaches the GPU is small.

use glam::{Affine2, DMat4, DVec2, DVec3, DVec4, Mat2, Mat4, Vec3};

use super::camera::{Camera, direction};
use super::frustum::Frustum;
use super::placement::{Placement, WorldPoint};
use super::rays::{FOCAL, Rays};
use super::surface::{Relief, Surface};
use crate::geo::{Rect, metres_per_world_unit};

const NEAR: f64 = 0.04;
/// Terrain reaches much further, and needs more of the depth buffer's precision there.
const NEAR_ON_TERRAIN: f64 = 0.08;
/// On terrain nothing is clipped for being far. This is the clip z of infinity, which leaves room to
/// push the ground back.
const Z_AT_INFINITY: f64 = 0.997;
/// On terrain, roads and the route go on this many times as far as buildings and labels.
const ROAD_REACH: f64 = 3.0;
/// However close the zoom, the street ahead is not lost in haze.
const MIN_FAR_M: f64 = 900.0;
/// Keeps the depth buffer's precision at the closest zooms.
const MAX_FAR: f64 = 120.0;
/// The smoothed edge of a line that is this far outside the picture may still reach into it.
const FRINGE_PX: f64 = 2.0;

#[derive(Clone, Debug)]
pub(crate) struct View {
    pub camera: Camera,
    pub size_px: DVec2,
    /// The centre of the picture, in the world.
    pub centre: DVec2,
    /// The depth at which the map ends.
    pub far: f64,
    /// Those at which buildings and roads end. On flat ground they are the same.
    pub detail_far: f64,
    pub road_far: f64,
    /// The height of the origin above the sea.
    pub altitude_m: f64,
    /// In view units.
    pub eye: DVec3,
    pub surface: Surface,
    /// World bounds of the visible ground.
    pub seen: Rect,
    /// The same, as far as there are roads.
    pub near_bounds: Rect,
    /// The world length of a view unit.
    pub unit_world: f64,
    pub unit_m: f64,
    /// From view units to clip space. Its w is the depth along the line of sight.
    projection: DMat4,
    /// The four sides of the frustum, in view units.
    planes: [DVec4; 4],
}

impl View {
    /// On terrain, how much a point's z in the depth buffer's terms falls with its nearness.
    pub const Z_PER_NEARNESS: f64 = (1.0 + Z_AT_INFINITY) * NEAR_ON_TERRAIN;

    pub fn new(camera: Camera, size_px: [u32; 2], view_distance: f64) -> Self {
        Self::over(None, camera, size_px, view_distance)
    }

    pub fn over(
        relief: Option<Relief>,
        camera: Camera,
        size_px: [u32; 2],
        view_distance: f64,
    ) -> Self {
        let size_px = DVec2::new(size_px[0].into(), size_px[1].into());
        let rays = Rays::new(camera, size_px);
        let unit_m = rays.unit_world * metres_per_world_unit(rays.centre.y);
        let detail_far = view_distance.max((MIN_FAR_M / unit_m).min(MAX_FAR));
        let far = relief
            .as_ref()
            .map_or(detail_far, |it| (it.distance_m / unit_m).min(MAX_FAR).max(detail_far));
        let road_far = far.min(ROAD_REACH * detail_far);
        let altitude_m = relief.as_ref().map_or(0.0, |it| it.altitude_m);
        let surface = Surface::new(rays, far, relief);
        let seen = surface.visible_bounds(far);

        // The rows of a perspective projection.
        let row = |axis: DVec3| axis.extend(-axis.dot(rays.eye()));
        let x = row(rays.right) * FOCAL * size_px.y / size_px.x;
        let y = row(rays.up) * FOCAL;
        let w = row(rays.forward);
        let z = if surface.has_terrain() {
            w * Z_AT_INFINITY - DVec4::W * Self::Z_PER_NEARNESS
        } else {
            (w * (far + NEAR) - DVec4::W * 2.0 * far * NEAR) / (far - NEAR)
        };
        Self {
            camera,
            size_px,
            centre: rays.centre,
            far,
            detail_far,
            road_far,
            altitude_m,
            eye: rays.eye(),
            seen,
            near_bounds: if road_far < far { surface.visible_bounds(road_far) } else { seen },
            surface,
            unit_world: rays.unit_world,
            unit_m,
            projection: DMat4::from_cols(x, y, z, w).transpose(),
            planes: [w + x, w - x, w + y, w - y],
        }
    }

    /// The view of another camera, which keeps as high over the ground as this one.
    pub fn moved_to(&self, camera: Camera, view_distance: f64) -> Self {
        let climb_m =
            self.surface.height_m(camera.centre.to_world()) - self.surface.height_m(self.centre);
        let relief = self
            .surface
            .relief
            .clone()
            .map(|it| Relief { altitude_m: it.altitude_m + climb_m, ..it });
        Self::over(relief, camera, self.size_px.as_uvec2().into(), view_distance)
    }

    /// How much a point's z in the depth buffer's terms falls with its nearness.
    pub fn z_per_nearness(&self) -> f64 {
        if self.surface.has_terrain() {
            Self::Z_PER_NEARNESS
        } else {
            2.0 * self.far * NEAR / (self.far - NEAR)
        }
    }

    /// How many pixels a view unit spans at the centre of the picture.
    pub fn unit_px(&self) -> f64 {
        self.size_px.y * FOCAL / 2.0
    }

    /// The copy of a world position that is nearest to the centre.
    pub fn nearest_copy(&self, world: DVec2) -> DVec2 {
        world + DVec2::X * (self.centre.x - world.x).round()
    }

    pub fn to_view(&self, world: DVec2) -> DVec2 {
        (world - self.centre) / self.unit_world
    }

    /// The point that is `above_ground_m` over a place, in view units.
    #[inline]
    pub fn point_over(&self, world: DVec2, above_ground_m: f64) -> DVec3 {
        self.in_view_units(self.surface.point_over(world, above_ground_m))
    }

    #[inline]
    pub fn in_view_units(&self, point: WorldPoint) -> DVec3 {
        self.to_view(point.world).extend((point.height_m - self.altitude_m) / self.unit_m)
    }

    /// Over the datum.
    pub fn eye_height_m(&self) -> f64 {
        self.surface.eye_height() * self.unit_m
    }

    pub fn eye_world(&self) -> WorldPoint {
        WorldPoint {
            world: self.centre + self.eye.truncate() * self.unit_world,
            height_m: self.altitude_m + self.eye.z * self.unit_m,
        }
    }

    /// To clip space, from a mesh's units.
    pub fn matrix(&self, placement: Placement) -> Mat4 {
        let model = DMat4::from_translation(self.in_view_units(placement.base()))
            * DMat4::from_scale(self.scale_of(placement));
        (self.projection * model).as_mat4()
    }

    /// The pixel of a point over the ground times its depth, and that depth.
    #[inline]
    pub fn project(&self, world: DVec2, above_ground_m: f64) -> Vec3 {
        self.in_pixels(self.point_over(world, above_ground_m).extend(1.0))
    }

    /// The same for a point in the air.
    pub fn project_point(&self, point: WorldPoint) -> Vec3 {
        self.in_pixels(self.in_view_units(point).extend(1.0))
    }

    /// The columns that do what [`Self::project`] does, for vertices as in [`Self::matrix`].
    pub fn projection_from(&self, placement: Placement) -> [Vec3; 4] {
        let scale = self.scale_of(placement);
        let [x, y, up] = DVec3::AXES.map(|axis| self.in_pixels((axis * scale).extend(0.0)));
        [x, y, up, self.project_point(placement.base())]
    }

    /// From a mesh's units to the view's.
    fn scale_of(&self, placement: Placement) -> DVec3 {
        DVec2::splat(placement.unit_world / self.unit_world)
            .extend(placement.height_unit_m / self.unit_m)
    }

    /// Projects a position in view units, or with a w of 0, a step.
    pub fn in_pixels(&self, in_view_units: DVec4) -> Vec3 {
        let clip = self.projection * in_view_units;
        ((DVec2::new(clip.x, -clip.y) + clip.w) * self.size_px / 2.0).extend(clip.w).as_vec3()
    }

    /// Where a point on the ground is in the picture, unless it is behind the camera or the haze.
    #[cfg(test)]
    pub fn pixel_of(&self, world: DVec2) -> Option<DVec2> {
        self.pixel_of_point(self.surface.point_over(world, 0.0))
    }

    /// The same for a point in the air.
    pub fn pixel_of_point(&self, point: WorldPoint) -> Option<DVec2> {
        let projected = self.project_point(point).as_dvec3();
        (NEAR..self.far).contains(&projected.z).then(|| projected.truncate() / projected.z)
    }

    /// Whether anything up to `above_ground_m` over a rectangle may show within the depth `far`.
    pub fn sees(&self, world: Rect, above_ground_m: f64, far: f64) -> bool {
        if self.surface.has_terrain() && !world.meets(self.seen) {
            return false;
        }
        let ground = self.surface.heights(world);
        let top_m = ground.max_m + above_ground_m - self.altitude_m;
        // The planes alone would pass a large box off a corner of the frustum.
        let reach =
            if top_m > 0.0 { self.seen.extended(self.eye_world().world) } else { self.seen };
        if top_m < self.eye.z * self.unit_m && !world.meets(reach) {
            return false;
        }
        let min = self.to_view(world.min).extend((ground.min_m - self.altitude_m) / self.unit_m);
        let max = self.to_view(world.max).extend(top_m / self.unit_m);
        let depth = self.projection.row(3);
        self.planes.into_iter().chain([DVec4::W * far - depth]).all(|plane| {
            let farthest_in = DVec3::select(plane.truncate().cmpge(DVec3::ZERO), max, min);
            plane.dot(farthest_in.extend(1.0)) >= 0.0
        })
    }

    /// What shows within the depth `far`, for vertices as in [`Self::matrix`].
    pub fn frustum(&self, placement: Placement, far: f64) -> Frustum {
        let shrink = (self.size_px / (self.size_px + 2.0 * FRINGE_PX)).extend(1.0).as_vec3();
        let columns = self.matrix(placement).to_cols_array_2d();
        Frustum::new(columns.map(|[x, y, _, w]| Vec3::new(x, y, w) * shrink), Vec3::Z / far as f32)
    }

    /// From a cell's units to distances right and ahead of the eye.
    pub fn to_eye_space(&self, Placement { origin, unit_world, .. }: Placement) -> Affine2 {
        let ahead = direction(self.camera.bearing_deg);
        let turn = Mat2::from_cols(ahead.perp().as_vec2(), ahead.as_vec2()).transpose();
        Affine2::from_mat2_translation(
            turn * (unit_world / self.unit_world) as f32,
            turn * (self.to_view(origin) - self.eye.truncate()).as_vec2(),
        )
    }

    /// From the eye to the nearest point of a rectangle of ground, in view units.
    pub fn distance_to(&self, world: Rect) -> f64 {
        let across = world.distance_to(self.eye_world().world) / self.unit_world;
        let mut down = self.eye.z;
        if self.surface.has_terrain() {
            let (ground, eye_m) = (self.surface.heights(world), self.eye_world().height_m);
            down = (eye_m - eye_m.clamp(ground.min_m, ground.max_m)) / self.unit_m;
        }
        (across * across + down * down).sqrt()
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
    fn a_tower_below_the_picture_is_seen_by_its_top() {
        let view = view(0.0, 60.0);
        let bbox = Rect::square(view.centre + DVec2::Y * 0.6 * view.unit_world, 1e-7);
        assert!(!view.sees(bbox, 0.0, view.far));
        assert!(view.sees(bbox, 0.4 * view.unit_m, view.far));
    }
}
