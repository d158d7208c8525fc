//! A viewpoint, as a host gives it.

use glam::DVec2;

use crate::geo::{LonLat, MAX_LATITUDE_DEG};

/// The side of a tile on screen at its own zoom.
pub(crate) const TILE_PX: f64 = 512.0;

/// A viewpoint, with zoom, bearing and pitch as in MapLibre.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The place at the centre of the picture.
    pub centre: LonLat,
    /// The world is 512 pixels wide at zoom 0, and twice as wide at each next.
    pub zoom: f64,
    /// The compass direction that is up, clockwise from north.
    pub bearing_deg: f64,
    /// The tilt from looking straight down.
    pub pitch_deg: f64,
}

impl Camera {
    /// The closest zoom.
    pub const MAX_ZOOM: f64 = 22.0;
    /// The steepest tilt, at which the horizon is in view.
    pub const MAX_PITCH_DEG: f64 = 75.0;

    /// A camera, brought within the limits of zoom, pitch and latitude.
    pub fn new(centre: LonLat, zoom: f64, bearing_deg: f64, pitch_deg: f64) -> Self {
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let lon = (finite(centre.lon) + 180.0).rem_euclid(360.0) - 180.0;
        Self {
            centre: LonLat::new(lon, finite(centre.lat).clamp(-MAX_LATITUDE_DEG, MAX_LATITUDE_DEG)),
            zoom: finite(zoom).clamp(0.0, Self::MAX_ZOOM),
            bearing_deg: finite(bearing_deg).rem_euclid(360.0),
            pitch_deg: finite(pitch_deg).clamp(0.0, Self::MAX_PITCH_DEG),
        }
    }

    /// The fields are public, so they may have left their limits.
    pub(crate) fn limited(self) -> Self {
        Self::new(self.centre, self.zoom, self.bearing_deg, self.pitch_deg)
    }

    pub(crate) fn centred_on(self, world: DVec2) -> Self {
        Self { centre: LonLat::from_world(world), ..self }.limited()
    }

    pub(crate) fn world_per_px(self) -> f64 {
        1.0 / (TILE_PX * self.zoom.exp2())
    }
}

/// The world direction of a compass bearing.
pub(crate) fn direction(bearing_deg: f64) -> DVec2 {
    let (sin, cos) = bearing_deg.to_radians().sin_cos();
    DVec2::new(sin, -cos)
}

/// The shorter turn from one bearing to another, from -180 to 180.
pub(crate) fn turn_deg(from_deg: f64, to_deg: f64) -> f64 {
    (to_deg - from_deg + 180.0).rem_euclid(360.0) - 180.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nonsense_is_brought_within_limits() {
        let camera = Camera::new(LonLat::new(190.0, 90.0), f64::NAN, -90.0, 120.0);
        assert_eq!(camera, Camera::new(LonLat::new(-170.0, MAX_LATITUDE_DEG), 0.0, 270.0, 75.0));
    }
}
