//! Terrain round the home site, from a function of the place.

use fogline::{Camera, LonLat, Terrain};

use super::archives::write_mbtiles;
use super::pictures::png;
use super::rig::{MapFile, Rig, Shot};
use super::site::{HOME, Metres, Site, from_world, metres_per_world, to_world};

/// Terrarium tiles: two by two or more at each zoom from 8 to 13, whose pixels are 12.5 m.
pub fn terrain_file(height_m: impl Fn(Metres) -> f64) -> MapFile {
    terrain_at(HOME, height_m)
}

pub fn terrain_at(site: Site, height_m: impl Fn(Metres) -> f64) -> MapFile {
    let [home_x, home_y] = site.world([0.0; 2]);
    let scale = metres_per_world(site.place([0.0; 2]));
    let mut tiles = Vec::new();
    for z in 8..=13 {
        let across = f64::from(1 << z);
        let near = |home: f64| (home * across - 0.9) as u32..=(home * across + 0.9) as u32;
        for (x, y) in near(home_x).flat_map(|x| near(home_y).map(move |y| (x, y))) {
            let world =
                |tile: u32, px: u32| (f64::from(tile) + (f64::from(px) + 0.5) / 256.0) / across;
            let file = png(256, |column, row| {
                let place = [(world(x, column) - home_x) * scale, (home_y - world(y, row)) * scale];
                let [_, red, green, blue] =
                    (((height_m(place) + 32_768.0) * 256.0) as u32).to_be_bytes();
                [red, green, blue, 255]
            });
            tiles.push(((z, x, y), file));
        }
    }
    MapFile::written(|path| write_mbtiles(path, &tiles))
}

pub fn terrain(height_m: impl Fn(Metres) -> f64) -> Terrain {
    // An open file outlives its name.
    Terrain::open(&terrain_file(height_m).path).expect("it is terrain")
}

/// A bell that is 1 at 0, and about a third at `width_m`.
pub fn bell(distance_m: f64, width_m: f64) -> f64 {
    (-(distance_m / width_m).powi(2)).exp()
}

/// Mountains with valleys at several scales.
pub fn rugged_m([east, north]: Metres) -> f64 {
    let wave =
        |length_m: f64, turn: f64| ((east * turn.cos() + north * turn.sin()) / length_m).sin();
    1500.0
        + 300.0 * wave(900.0, 0.3) * wave(700.0, 1.9)
        + 60.0 * wave(190.0, 1.1).abs()
        + 14.0 * wave(53.0, 2.6)
}

impl Rig {
    pub fn on(mut self, terrain: &Terrain) -> Self {
        self.renderer.set_terrain(Some(terrain)).expect("the terrain fits the budget");
        self
    }
}

/// The eye's place, and its height over the point that the camera looks at.
pub fn eye_of(shot: &Shot) -> (LonLat, f64) {
    along_ray(shot, [0.0; 2], 0.0)
}

/// The same for the point at a depth in metres on the line of sight through a pixel.
pub fn along_ray(shot: &Shot, [x, y]: [f64; 2], depth_m: f64) -> (LonLat, f64) {
    let Camera { centre, zoom, bearing_deg, pitch_deg, .. } = shot.camera;
    let [width, height] = [shot.image.width(), shot.image.height()].map(f64::from);
    let (focal_px, scale) = (1.5 * height, metres_per_world(centre));
    let past_centre_m = depth_m - focal_px * scale / (512.0 * zoom.exp2());
    let [right_m, up_m] = [x - width / 2.0, height / 2.0 - y].map(|px| px / focal_px * depth_m);
    let (sin, cos) = pitch_deg.to_radians().sin_cos();
    let (ahead_m, height_m) = (past_centre_m * sin + up_m * cos, up_m * sin - past_centre_m * cos);
    let (sin, cos) = bearing_deg.to_radians().sin_cos();
    let [centre_x, centre_y] = to_world(centre);
    let world = [
        centre_x + (right_m * cos + ahead_m * sin) / scale,
        centre_y - (ahead_m * cos - right_m * sin) / scale,
    ];
    (from_world(world), height_m)
}
