//! How low the ground may go.
//!
//! Many elevation models have the sea bed, and not every map says where the sea is. So the ground
//! stops at zero, except in the few places where dry land or a lake lies well below the sea.

use glam::DVec2;

use crate::geo::LonLat;

/// West, south, east and north in degrees, with no open sea between them; then the height of the
/// lowest land or water surface, in metres.
const DEPRESSIONS: [([f64; 4], f64); 15] = [
    ([35.15, 30.4, 35.85, 33.0], -440.0), // The Dead Sea and the Jordan
    ([42.27, 11.54, 42.5, 11.78], -155.0), // Lake Assal
    ([88.3, 42.3, 90.3, 43.05], -154.0),  // Turfan
    ([25.0, 28.5, 29.3, 30.65], -133.0),  // Qattara and Siwa
    ([51.5, 43.05, 52.15, 43.8], -132.0), // Karagiye
    ([39.95, 12.9, 41.05, 14.5], -125.0), // Danakil
    ([-68.75, -49.8, -68.05, -49.35], -105.0), // Laguna del Carbón
    ([-117.3, 35.8, -116.45, 36.85], -86.0), // Death Valley
    ([56.7, 40.6, 58.7, 42.5], -81.0),    // Akjagaya and Sarygamysh
    ([-116.4, 32.15, -115.15, 33.85], -72.0), // The Salton Sink
    ([-72.0, 18.33, -71.25, 18.65], -46.0), // Lake Enriquillo
    ([30.15, 28.95, 31.1, 29.7], -45.0),  // Faiyum
    ([5.7, 33.7, 7.2, 34.7], -40.0),      // Chott Melrhir
    ([44.3, 36.3, 55.0, 50.5], -28.0),    // The Caspian
    ([136.3, -29.7, 138.3, -27.6], -15.0), // Lake Eyre
];
/// A floor rises to zero over this much of its box's edge, so that it makes no step.
const RIM_DEG: f64 = 0.02;

/// `height_m`, raised to the surface of the water if it is a sea bed's.
#[inline]
pub(super) fn above_the_water(height_m: f64, world: DVec2) -> f64 {
    // Rounding leaves a level sea a hair under zero, which is not worth the look-up.
    if height_m > -0.01 { height_m.max(0.0) } else { height_m.max(floor_m(world)) }
}

fn floor_m(world: DVec2) -> f64 {
    let LonLat { lon, lat, .. } = LonLat::from_world(world);
    let floors_m = DEPRESSIONS.iter().map(|&([west, south, east, north], floor_m)| {
        let inside_deg = (lon - west).min(east - lon).min(lat - south).min(north - lat);
        if inside_deg > 0.0 { floor_m * (inside_deg / RIM_DEG).min(1.0) } else { 0.0 }
    });
    floors_m.fold(0.0, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sea_is_at_zero_and_a_depression_keeps_its_depth_down_to_its_floor() {
        for (name, lon, lat, given_m, wanted_m) in [
            ("off Monaco", 7.44, 43.7, -900.0, 0.0),
            ("off Haifa", 34.9, 32.85, -30.0, 0.0),
            ("the Gulf of Aqaba", 34.95, 29.45, -600.0, 0.0),
            ("the Black Sea", 41.0, 42.0, -1500.0, 0.0),
            ("Jericho", 35.46, 31.86, -258.0, -258.0),
            ("the Dead Sea's bed", 35.5, 31.5, -730.0, -440.0),
            ("the Caspian's bed", 50.5, 38.5, -900.0, -28.0),
            ("Badwater", -116.77, 36.23, -85.0, -85.0),
            ("Baku's hills", 49.8, 40.4, 90.0, 90.0),
        ] {
            let world = LonLat::new(lon, lat).to_world();
            assert_eq!(above_the_water(given_m, world), wanted_m, "{name}");
        }
    }
}
