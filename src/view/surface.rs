//! Where the ground is. Other modules ask here, and do not work that out from the camera.
//!
//! There are three kinds of question: the height at a place or over a rectangle, the place under a
//! pixel, and the ground's depth in a row of the picture. The surface is the plane at height zero, so
//! each has a closed form.
//!
//! Two things hold only because it is flat. A row of the picture has one depth, which the backdrop,
//! the haze, the fog on the ground and the occlusion mask rely on. And a cell's vertices need no
//! height of the ground in them, since [`super::View::matrix`] lays the whole cell at its origin's.

use glam::DVec2;

use super::placement::WorldPoint;
use super::rays::{FOCAL, Rays};
use crate::geo::Rect;

/// The ground, as one view sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Surface {
    rays: Rays,
    /// The depth at which the map ends.
    far: f64,
    nearness_slope: f64,
}

/// The lowest and the highest ground in some area.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HeightRange {
    pub min_m: f64,
    pub max_m: f64,
}

impl Surface {
    pub fn flat(rays: Rays, far: f64) -> Self {
        Self { rays, far, nearness_slope: rays.pitch_rad.tan() / FOCAL }
    }

    /// The ground's height at a place, above the ground at the centre of the picture.
    #[inline]
    pub fn height_m(&self, _world: DVec2) -> f64 {
        0.0
    }

    /// The range of [`Self::height_m`] over a rectangle, such as a cell.
    #[inline]
    pub fn heights(&self, _world: Rect) -> HeightRange {
        HeightRange { min_m: 0.0, max_m: 0.0 }
    }

    /// The point that is `above_ground_m` over a place.
    #[inline]
    pub fn point_over(&self, world: DVec2, above_ground_m: f64) -> WorldPoint {
        WorldPoint { world, height_m: self.height_m(world) + above_ground_m }
    }

    /// The eye's height over the ground, in view units. At depth 1, that is also how much the ground
    /// is foreshortened.
    pub fn eye_height(&self) -> f64 {
        self.rays.eye().z
    }

    /// The world position under a pixel. Above the map's far edge, the position on that edge.
    pub fn place_under(&self, pixel: DVec2) -> DVec2 {
        let eye = self.rays.eye();
        let ray = self.rays.through(pixel, self.far_edge_row());
        let hit = eye + ray * (-eye.z / ray.z);
        self.rays.centre + hit.truncate() * self.rays.unit_world
    }

    /// The world bounds of the ground in the picture.
    pub fn visible_bounds(&self) -> Rect {
        let corners = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE];
        Rect::around(corners.map(|corner| self.place_under(corner * self.rays.size_px)))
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
            assert!(view.surface.visible_bounds().contains(place));

            let row = 1.0 - pixel.y / 240.0;
            let depth = f64::from(view.project(place, 0.0).z);
            assert!((view.surface.depth_in_row(row) - depth).abs() < 1e-5);
            assert!((view.surface.row_at_depth(depth) - row).abs() < 1e-5);
        }
    }
}
