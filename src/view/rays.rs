//! The eye, and its lines of sight through the picture, in view units.

use glam::{DVec2, DVec3};

use super::camera::{Camera, direction};

/// The cotangent of half the vertical field of view of 36.87°.
pub(crate) const FOCAL: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rays {
    pub right: DVec3,
    pub up: DVec3,
    pub forward: DVec3,
    pub pitch_rad: f64,
    pub size_px: DVec2,
    /// The world position of the origin of view units, and the world length of one.
    pub centre: DVec2,
    pub unit_world: f64,
}

impl Rays {
    pub fn new(camera: Camera, size_px: DVec2) -> Self {
        let ahead = direction(camera.bearing_deg);
        let pitch_rad = camera.pitch_deg.to_radians();
        let (sin, cos) = pitch_rad.sin_cos();
        Self {
            right: ahead.perp().extend(0.0),
            up: (ahead * cos).extend(sin),
            forward: (ahead * sin).extend(-cos),
            pitch_rad,
            size_px,
            centre: camera.centre.to_world(),
            unit_world: camera.world_per_px() * size_px.y * FOCAL / 2.0,
        }
    }

    pub fn eye(&self) -> DVec3 {
        -self.forward
    }

    /// The step from the eye through a pixel to depth 1. It goes no higher than the row `max_clip_y`.
    pub fn through(&self, pixel: DVec2, max_clip_y: f64) -> DVec3 {
        let slope = (pixel - self.size_px / 2.0) / self.size_px.y * 2.0 / FOCAL;
        let rise = (-slope.y).min(max_clip_y / FOCAL);
        self.right * slope.x + self.up * rise + self.forward
    }
}
