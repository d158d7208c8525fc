//! Places given in metres, in Web Mercator arithmetic that shares nothing with the library's.

use std::f64::consts::PI;

use fogline::{Camera, LonLat};

/// Metres east and north of a site's centre.
pub type Metres = [f64; 2];

const EQUATOR_M: f64 = 40_075_016.686;
const TILES: f64 = (1 << 14) as f64;

/// The column and row of a zoom-14 tile, from whose centre places are measured.
#[derive(Clone, Copy, Debug)]
pub struct Site(pub u32, pub u32);

/// Near 49 degrees north, where a tile is 1.6 km wide and a pixel at zoom 17 is 0.39 m.
pub const HOME: Site = Site(8301, 5637);

impl Site {
    pub fn holding(place: LonLat) -> Self {
        let [x, y] = to_world(place).map(|world| (world * TILES) as u32);
        Self(x, y)
    }

    pub fn address(self) -> (u8, u32, u32) {
        (14, self.0, self.1)
    }

    /// From the centre to an edge of the tile.
    pub fn half_side_m(self) -> f64 {
        metres_per_world(self.place([0.0; 2])) / TILES / 2.0
    }

    /// A place in the unit square of the world. East of 180 degrees, x passes 1.
    pub fn world(self, [east, north]: Metres) -> [f64; 2] {
        let [x, y] = [self.0, self.1].map(|tile| (f64::from(tile) + 0.5) / TILES);
        let scale = metres_per_world(from_world([x, y]));
        [x + east / scale, y - north / scale]
    }

    pub fn place(self, metres: Metres) -> LonLat {
        from_world(self.world(metres))
    }

    /// A camera that looks north at a place.
    pub fn camera(self, centre: Metres, zoom: f64, pitch_deg: f64) -> Camera {
        Camera::new(self.place(centre), zoom, 0.0, pitch_deg)
    }
}

pub fn metres_per_world(at: LonLat) -> f64 {
    EQUATOR_M * at.lat.to_radians().cos()
}

pub fn to_world(place: LonLat) -> [f64; 2] {
    [place.lon / 360.0 + 0.5, 0.5 - place.lat.to_radians().tan().asinh() / (2.0 * PI)]
}

pub fn from_world([x, y]: [f64; 2]) -> LonLat {
    LonLat::new(
        x.rem_euclid(1.0) * 360.0 - 180.0,
        (PI * (1.0 - 2.0 * y)).sinh().atan().to_degrees(),
    )
}
