//! Geographic positions and their Web Mercator projection.

use std::f64::consts::{PI, TAU};
use std::fmt;

use glam::DVec2;

use super::rect::Rect;

/// Where Web Mercator's square ends.
pub(crate) const MAX_LATITUDE_DEG: f64 = 85.051_128_779_806_59;
const EQUATOR_M: f64 = 40_075_016.686;
const MEAN_RADIUS_M: f64 = 6_371_008.8;

/// A position in WGS 84 degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LonLat {
    /// Degrees east of Greenwich.
    pub lon: f64,
    /// Degrees north of the equator.
    pub lat: f64,
}

impl LonLat {
    /// A position from longitude and latitude, in that order.
    pub const fn new(lon: f64, lat: f64) -> Self {
        Self { lon, lat }
    }

    /// The great-circle distance to `other`, by the haversine formula.
    pub fn distance_m(self, other: Self) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let cosines = self.lat.to_radians().cos() * other.lat.to_radians().cos();
        let chord = haversine(other.lat - self.lat) + cosines * haversine(other.lon - self.lon);
        2.0 * MEAN_RADIUS_M * chord.sqrt().min(1.0).asin()
    }

    pub(crate) fn to_world(self) -> DVec2 {
        let lat = self.lat.clamp(-MAX_LATITUDE_DEG, MAX_LATITUDE_DEG).to_radians();
        DVec2::new(self.lon / 360.0 + 0.5, 0.5 - lat.tan().asinh() / TAU)
    }

    /// The inverse of [`Self::to_world`], with the longitude wrapped into -180..180.
    pub(crate) fn from_world(world: DVec2) -> Self {
        let lat = (PI - TAU * world.y).sinh().atan();
        Self::new(world.x.rem_euclid(1.0) * 360.0 - 180.0, lat.to_degrees())
    }
}

impl fmt::Display for LonLat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.5},{:.5}", self.lon, self.lat)
    }
}

/// The ground distance that one world unit spans at `world_y`.
pub(crate) fn metres_per_world_unit(world_y: f64) -> f64 {
    EQUATOR_M / (PI - TAU * world_y.clamp(0.0, 1.0)).cosh()
}

/// An area between two meridians and two parallels, in degrees.
///
/// `west` is greater than `east` where the area crosses the antimeridian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The western edge's longitude.
    pub west: f64,
    /// The southern edge's latitude.
    pub south: f64,
    /// The eastern edge's longitude.
    pub east: f64,
    /// The northern edge's latitude.
    pub north: f64,
}

impl Bounds {
    /// All that Web Mercator can show.
    pub const WORLD: Self =
        Self { west: -180.0, south: -MAX_LATITUDE_DEG, east: 180.0, north: MAX_LATITUDE_DEG };

    /// The middle of the area as it is drawn.
    pub fn centre(&self) -> LonLat {
        LonLat::from_world(self.to_world().centre())
    }

    /// The bounds of an area within the unit square.
    pub(crate) fn from_world(world: Rect) -> Self {
        // `LonLat::from_world` would wrap an eastern edge of 180 degrees round to the west.
        let lon = |x: f64| x * 360.0 - 180.0;
        let lat = |corner| LonLat::from_world(corner).lat;
        let Rect { min, max } = world;
        Self { west: lon(min.x), south: lat(max), east: lon(max.x), north: lat(min) }
    }

    /// Whether they overlap or touch an area within the unit square.
    pub(crate) fn meets(self, world: Rect) -> bool {
        self.world_copies().iter().any(|copy| copy.meets(world))
    }

    /// The area, and the same one world to the west. Where it crosses the antimeridian, each of the
    /// two has a part in the unit square.
    pub(crate) fn world_copies(self) -> [Rect; 2] {
        let area = self.to_world();
        [area, area.shifted(-DVec2::X)]
    }

    pub(crate) fn to_world(self) -> Rect {
        let east = if self.east < self.west { self.east + 360.0 } else { self.east };
        Rect {
            min: LonLat::new(self.west, self.north).to_world(),
            max: LonLat::new(east, self.south).to_world(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn projection_round_trips() {
        let helsinki = LonLat::new(24.9384, 60.1699);
        assert!(LonLat::from_world(helsinki.to_world()).distance_m(helsinki) < 1e-6);
    }

    #[test]
    fn a_world_unit_halves_at_sixty_degrees() {
        let metres = metres_per_world_unit(LonLat::new(0.0, 60.0).to_world().y);
        assert!((metres - EQUATOR_M / 2.0).abs() < 1.0);
    }

    #[test]
    fn bounds_across_the_antimeridian_centre_on_it() {
        let fiji = Bounds { west: 177.0, south: -19.0, east: -179.0, north: -16.0 };
        assert!((fiji.centre().lon - 179.0).abs() < 1e-9);
    }
}
