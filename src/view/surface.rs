//! Where the ground is. Other modules ask here, and do not work that out from the camera.
//!
//! There are three kinds of question: the height at a place or over a rectangle, what a line of sight
//! meets, and the depth of a row of the picture. Terrain answers the first two from its height field.
//! Flat ground is the plane at height zero, and has closed forms.
//!
//! The answers about rows are for the *datum*, the level plane through the view's origin. On flat ground
//! that is the ground itself. On terrain they serve only where a rough figure will do.

use std::cell::RefCell;
use std::rc::Rc;

use glam::{DVec2, DVec3, FloatExt};

use super::height_field::{HeightField, HeightRange};
use super::placement::WorldPoint;
use super::rays::{FOCAL, Rays};
use crate::geo::{Rect, metres_per_world_unit};

/// A ray is followed in steps of this share of the way that it has come.
const RAY_STEP_SHARE: f64 = 0.02;
const SIGHT_SAMPLES: u32 = 40;
/// A map's peak may be this far from the top of the elevation model's. Its own hill reaches twice as far.
const SUMMIT_RADIUS_M: f64 = 250.0;

/// The terrain under a view.
#[derive(Clone, Debug)]
pub(crate) struct Relief {
    /// The scene fills it between frames.
    pub field: Rc<RefCell<HeightField>>,
    /// The height of the datum above the sea.
    pub altitude_m: f64,
    /// How far mountains show.
    pub distance_m: f64,
}

/// The ground, as one view sees it.
#[derive(Clone, Debug)]
pub(crate) struct Surface {
    pub(super) relief: Option<Relief>,
    rays: Rays,
    /// The depth at which the map ends.
    far: f64,
    nearness_slope: f64,
}

impl Surface {
    pub fn new(rays: Rays, far: f64, relief: Option<Relief>) -> Self {
        Self { relief, rays, far, nearness_slope: rays.pitch_rad.tan() / FOCAL }
    }

    #[inline]
    pub fn has_terrain(&self) -> bool {
        self.relief.is_some()
    }

    /// The ground's height above the sea. Where that is not known, the datum's.
    #[inline]
    pub fn height_m(&self, world: DVec2) -> f64 {
        self.relief
            .as_ref()
            .map_or(0.0, |it| it.field.borrow().height_m(world).unwrap_or(it.altitude_m))
    }

    pub fn known_height_m(&self, world: DVec2) -> Option<f64> {
        self.relief.as_ref()?.field.borrow().height_m(world)
    }

    /// The range of [`Self::height_m`] over a rectangle, such as a cell.
    #[inline]
    pub fn heights(&self, world: Rect) -> HeightRange {
        self.relief
            .as_ref()
            .map_or_else(HeightRange::default, |it| it.field.borrow().heights(world))
    }

    /// The point that is `above_ground_m` over a place.
    #[inline]
    pub fn point_over(&self, world: DVec2, above_ground_m: f64) -> WorldPoint {
        WorldPoint { world, height_m: self.height_m(world) + above_ground_m }
    }

    /// The eye's height over the datum, in view units. At depth 1, that is also how much level ground
    /// is foreshortened.
    pub fn eye_height(&self) -> f64 {
        self.rays.eye().z
    }

    /// The world position under a pixel. Above the map's far edge, the position on that edge.
    pub fn place_under(&self, pixel: DVec2) -> DVec2 {
        self.terrain_under(pixel).map_or_else(|| self.datum_under(pixel), |point| point.world)
    }

    /// Where the line of sight through a pixel first meets terrain, if it does.
    pub fn terrain_under(&self, pixel: DVec2) -> Option<WorldPoint> {
        self.relief.as_ref()?;
        let ray = self.rays.through(pixel, f64::MAX);
        let at = |depth: f64| self.in_world(self.rays.eye() + ray * depth);
        let is_underground = |depth: f64| self.clearance_m(at(depth)) < 0.0;
        let depths =
            std::iter::successors(Some(0.05), |depth| Some(depth * (1.0 + RAY_STEP_SHARE)));
        let mut under =
            depths.take_while(|&depth| depth < self.far).find(|&depth| is_underground(depth))?;
        let mut over = under / (1.0 + RAY_STEP_SHARE);
        for _ in 0..16 {
            let middle = over.midpoint(under);
            *(if is_underground(middle) { &mut under } else { &mut over }) = middle;
        }
        Some(at(under))
    }

    /// Where the line of sight through a pixel is at a height above the sea, if it ever is.
    pub fn level_under(&self, pixel: DVec2, height_m: f64) -> Option<DVec2> {
        let (eye, ray) = (self.rays.eye(), self.rays.through(pixel, f64::MAX));
        let depth = (height_m - self.in_world(eye).height_m) / self.unit_m() / ray.z;
        (0.0..self.far).contains(&depth).then(|| self.in_world(eye + ray * depth).world)
    }

    /// How high a point is over the ground.
    pub fn clearance_m(&self, point: WorldPoint) -> f64 {
        point.height_m - self.height_m(point.world)
    }

    /// Whether a ridge stands more than `slack_m` above the line from a point to the eye.
    ///
    /// For a summit, its own hill does not count. The line must have been in the open before it meets
    /// the ridge, and so enters that by a face that is turned away from the eye.
    pub fn ridge_hides(&self, point: WorldPoint, slack_m: f64, is_summit: bool) -> bool {
        if !self.has_terrain() {
            return false;
        }
        let eye = self.in_world(self.rays.eye());
        let own_share = SUMMIT_RADIUS_M
            / metres_per_world_unit(point.world.y)
            / point.world.distance(eye.world);
        let samples = (1..SIGHT_SAMPLES).map(|step| {
            // Close together near the point, where the line is lowest.
            let share = (f64::from(step) / f64::from(SIGHT_SAMPLES)).powi(2);
            let height_m = point.height_m.lerp(eye.height_m, share);
            (
                share,
                self.clearance_m(WorldPoint {
                    world: point.world.lerp(eye.world, share),
                    height_m,
                }),
            )
        });
        samples
            .skip_while(|&(share, clearance_m)| {
                is_summit && share < own_share * if clearance_m < 0.0 { 2.0 } else { 1.0 }
            })
            .any(|(_, clearance_m)| clearance_m < -slack_m)
    }

    /// As [`Self::place_under`], on the datum.
    fn datum_under(&self, pixel: DVec2) -> DVec2 {
        let eye = self.rays.eye();
        let ray = self.rays.through(pixel, self.far_edge_row());
        let hit = eye + ray * (-eye.z / ray.z);
        self.rays.centre + hit.truncate() * self.rays.unit_world
    }

    /// The world bounds of the ground in the picture. On terrain, those of all that may be in it
    /// within the depth `far`.
    pub fn visible_bounds(&self, far: f64) -> Rect {
        let corners =
            [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|it| it * self.rays.size_px);
        if !self.has_terrain() {
            return Rect::around(corners.map(|corner| self.datum_under(corner)));
        }
        let eye = self.rays.eye();
        let floor = self.floor();
        let ends = corners.map(|corner| {
            let ray = self.rays.through(corner, f64::MAX);
            eye + ray * ((eye.z - floor) / (-ray.z).max(1e-9)).min(far)
        });
        Rect::around(ends.into_iter().chain([eye]).map(|point| self.in_world(point).world))
    }

    fn unit_m(&self) -> f64 {
        self.rays.unit_world * metres_per_world_unit(self.rays.centre.y)
    }

    fn in_world(&self, in_view_units: DVec3) -> WorldPoint {
        WorldPoint {
            world: self.rays.centre + in_view_units.truncate() * self.rays.unit_world,
            height_m: self.relief.as_ref().map_or(0.0, |it| it.altitude_m)
                + in_view_units.z * self.unit_m(),
        }
    }

    /// The ground's nearness, which is 1 over its depth, is 1 in the middle row of the picture. It
    /// falls by this much for each unit of clip y.
    pub fn nearness_slope(&self) -> f64 {
        self.nearness_slope
    }

    /// The depth of the ground in a row below the horizon. A row is given by its clip y.
    pub fn depth_in_row(&self, clip_y: f64) -> f64 {
        (1.0 - clip_y * self.nearness_slope).recip()
    }

    /// The row in which the ground has this depth.
    pub fn row_at_depth(&self, depth: f64) -> f64 {
        (1.0 - 1.0 / depth) / self.nearness_slope.max(1e-6)
    }

    /// The depth of the ground under the eye.
    pub fn depth_under_eye(&self) -> f64 {
        self.eye_height() * self.eye_height()
    }

    /// How much the ground's depth grows with each view unit ahead of the eye.
    pub fn depth_per_ahead(&self) -> f64 {
        self.rays.eye().truncate().length()
    }

    /// How much further off the lowest ground is than the datum, in any row.
    pub fn floor_depth_scale(&self) -> f64 {
        1.0 - self.floor() / self.eye_height()
    }

    /// The height of the lowest ground, in view units, or of the datum if that is lower.
    fn floor(&self) -> f64 {
        self.relief.as_ref().map_or(0.0, |it| {
            (it.field.borrow().whole().min_m - it.altitude_m).min(0.0) / self.unit_m()
        })
    }

    /// The row in which the map ends and the sky begins. It is over 1 if that is out of the picture.
    pub fn far_edge_row(&self) -> f64 {
        self.row_at_depth(self.far)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::view::View;
    use crate::{Camera, LonLat};

    #[test]
    fn the_place_under_a_pixel_projects_back_to_it_at_the_depth_of_its_row() {
        let camera = Camera::new(LonLat::new(0.0, 0.0), 10.0, 200.0, 70.0);
        let view = View::new(camera, [800, 480], 5.0);
        for pixel in [DVec2::new(90.0, 130.0), DVec2::new(700.0, 470.0)] {
            let place = view.surface.place_under(pixel);
            assert!(view.pixel_of(place).unwrap().distance(pixel) < 1e-3);
            assert!(view.surface.visible_bounds(5.0).contains(place));

            let row = 1.0 - pixel.y / 240.0;
            let depth = f64::from(view.project(place, 0.0).z);
            assert!((view.surface.depth_in_row(row) - depth).abs() < 1e-5);
            assert!((view.surface.row_at_depth(depth) - row).abs() < 1e-5);
        }
    }
}
