//! What the tile worker may rely on in its heights.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use glam::DVec2;
use tempfile::TempDir;

use super::{Elevation, Terrain};
use crate::geo::{TileId, metres_per_world_unit};
use crate::image::Image;
use crate::map::Storage;

/// Places are given in tiles of its zoom, from its north-west corner.
const HOME: TileId = TileId { z: 12, x: 2064, y: 1504 };
const FINEST_LEVEL: u8 = 17;

fn world(at: DVec2) -> DVec2 {
    HOME.world_rect().min + at * HOME.side()
}

/// Slopes of up to about 0.5.
fn hills_m(at: DVec2) -> f64 {
    2000.0 + 400.0 * (at.x * 7.0 + 1.0).sin() + 300.0 * (at.y * 5.0).cos()
}

struct Fixture {
    terrain: Terrain,
    storage: Arc<Storage>,
    _folder: TempDir,
}

impl Fixture {
    fn new(tiles: &[TileId], side_px: u32, height_m: impl Fn(u8, DVec2) -> Option<f64>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (path, png) = (folder.path().join("terrain"), folder.path().join("tile.png"));
        let database = rusqlite::Connection::open(&path).unwrap();
        let tables = "CREATE TABLE metadata (name, value);
            CREATE TABLE tiles (zoom_level INT, tile_column INT, tile_row INT, tile_data BLOB);
            CREATE UNIQUE INDEX tile_index ON tiles (zoom_level, tile_column, tile_row);";
        database.execute_batch(tables).unwrap();
        for id in tiles {
            let image = Image::from_fn(side_px, side_px, |x, y| {
                let share = (DVec2::new(x.into(), y.into()) + 0.5) / f64::from(side_px);
                let place = id.world_rect().min + share * id.side();
                height_m(id.z, (place - world(DVec2::ZERO)) / HOME.side()).map_or([0; 4], |m| {
                    let [_, red, green, blue] = (((m + 32_768.0) * 256.0) as u32).to_be_bytes();
                    [red, green, blue, 255]
                })
            });
            image.save_png(&png).unwrap();
            let row = (id.z, id.x, (1_u32 << id.z) - 1 - id.y, std::fs::read(&png).unwrap());
            database.execute("INSERT INTO tiles VALUES (?, ?, ?, ?)", row).unwrap();
        }
        Self { terrain: Terrain::open(path).unwrap(), storage: Arc::default(), _folder: folder }
    }

    fn elevation(&self, is_coarse: bool) -> Elevation {
        Elevation::new(&self.terrain, self.storage.clone(), is_coarse)
    }
}

fn with_ancestors(min_zoom: u8) -> Vec<TileId> {
    Vec::from_iter((min_zoom..=HOME.z).map(|z| HOME.ancestor(z)))
}

/// The heights along a line, and the steepest slope between two of them.
fn profile(elevation: &Elevation, [from, to]: [DVec2; 2]) -> (Vec<f64>, f64) {
    let steps = (from.distance(to) * 2048.0) as u32;
    let places = (0..=steps).map(|step| from.lerp(to, f64::from(step) / f64::from(steps)));
    let heights_m = Vec::from_iter(places.map(|at| elevation.height_m(world(at), FINEST_LEVEL)));
    let step_m = HOME.side() * metres_per_world_unit(world(from).y) / 2048.0;
    let slopes = heights_m.windows(2).map(|pair| (pair[1] - pair[0]).abs() / step_m);
    let steepest = slopes.fold(0.0, f64::max);
    (heights_m, steepest)
}

#[test]
fn voids_at_every_zoom_and_the_edge_of_the_data_make_no_spike_and_no_cliff() {
    let is_void = |at: DVec2| at.distance(DVec2::splat(0.5)) < 0.2;
    for (min_zoom, side_px) in [(12, 256), (11, 512), (8, 256)] {
        let fixture = Fixture::new(&with_ancestors(min_zoom), side_px, |_, at| {
            (!is_void(at) && at.max_element() < 1.0).then(|| hills_m(at))
        });
        let elevation = fixture.elevation(true);
        for line in [[(-2.0, 0.45), (3.0, 0.55)], [(-1.0, -1.0), (2.0, 2.0)]] {
            let (heights_m, steepest) = profile(&elevation, line.map(DVec2::from));
            // This is over an eighth of a texel. A step of 12 m there would fail.
            assert!(steepest < 3.4, "a slope of {steepest} with zooms from {min_zoom}");
            assert!(heights_m.iter().all(|m| (1299.0..2701.0).contains(m)));
        }
        let known = DVec2::new(0.1, 0.9);
        assert!((elevation.height_m(world(known), FINEST_LEVEL) - hills_m(known)).abs() < 0.2);
    }
}

#[test]
fn a_plateau_stays_level_past_its_data_at_every_level_and_any_place() {
    let elevation = Fixture::new(&[HOME], 256, |_, _| Some(3600.0)).elevation(false);
    let near = [(0.5, 0.5), (1.0, 0.0), (-0.3, 1.2), (90.0, 0.0)].map(|at| world(at.into()));
    let odd = [DVec2::NAN, DVec2::INFINITY, DVec2::splat(-1e300), DVec2::ZERO, DVec2::splat(7.0)];
    for level in 0..=24 {
        for place in near.into_iter().chain(odd) {
            assert!((elevation.height_m(place, level) - 3600.0).abs() < 0.01, "{place} at {level}");
        }
    }
}

#[test]
fn a_height_does_not_depend_on_what_was_asked_before() {
    let fixture = Fixture::new(&with_ancestors(9), 256, |_, at| Some(hills_m(at)));
    let mut rng = fastrand::Rng::with_seed(1);
    let mut ask = || (world(DVec2::new(rng.f64(), rng.f64()) * 3.0 - 1.0), rng.u8(7..16));
    let questions = Vec::from_iter(std::iter::repeat_with(&mut ask).take(150));
    let (forward, backward) = (fixture.elevation(true), fixture.elevation(true));
    let answers = Vec::from_iter(questions.iter().map(|&(at, level)| forward.height_m(at, level)));
    for (&(at, level), answer) in questions.iter().zip(answers).rev() {
        assert_eq!(backward.height_m(at, level), answer);
    }
}

#[test]
fn a_cell_on_the_corner_of_the_data_fits_in_the_smallest_cache() {
    let fixture = Fixture::new(&with_ancestors(6), 512, |_, at| Some(2000.0 + at.x + at.y));
    let elevation = fixture.elevation(true);
    let sample_cell = || {
        let places = (0..65 * 65).map(|n| DVec2::new(f64::from(n % 65), f64::from(n / 65)));
        places.map(|at| elevation.height_m(world((at / 64.0 - 0.5) / 8.0), 15)).sum::<f64>()
    };
    let first = sample_cell();
    // Any read from now on would be counted.
    fixture.storage.fails_reads.store(true, Relaxed);
    assert_eq!((sample_cell(), fixture.storage.tile_errors.load(Relaxed)), (first, 0));
}

#[test]
fn each_region_of_a_merged_archive_gives_its_own_deepest_zoom() {
    let shallow = TileId { z: 9, x: HOME.ancestor(9).x + 5, y: HOME.ancestor(9).y };
    let tiles = [with_ancestors(9), vec![shallow]].concat();
    let elevation = Fixture::new(&tiles, 256, |z, _| Some(100.0 * f64::from(z))).elevation(false);
    for (at, wanted_m) in [((0.5, 0.5), 1200.0), ((1.5, 0.5), 1100.0), ((44.0, 4.0), 900.0)] {
        assert!((elevation.height_m(world(at.into()), FINEST_LEVEL) - wanted_m).abs() < 0.01);
    }
    assert!(!elevation.take_failure());
}

#[test]
fn a_tile_that_fails_takes_its_parents_heights_and_is_tried_once_in_each_epoch() {
    let fixture = Fixture::new(&with_ancestors(11), 256, |z, _| Some(100.0 * f64::from(z)));
    let Fixture { storage, .. } = &fixture;
    for fault in [&storage.fails_reads, &storage.damages_tiles] {
        let elevation = fixture.elevation(false);
        let height_m = |x, level| elevation.height_m(world(DVec2::new(x, 0.5)), level).round();
        storage.tile_errors.store(0, Relaxed);
        storage.set_time(Duration::ZERO);
        assert_eq!(height_m(0.5, 12), 1100.0);

        fault.store(true, Relaxed);
        assert!((20..80).all(|x| height_m(f64::from(x) / 100.0, FINEST_LEVEL) == 1100.0));
        assert_eq!(storage.tile_errors.load(Relaxed), 1);
        assert!(elevation.take_failure() && !elevation.take_failure());

        fault.store(false, Relaxed);
        assert!(height_m(0.5, FINEST_LEVEL) == 1100.0 && elevation.take_failure());
        storage.set_time(Duration::from_secs(10));
        assert!(height_m(0.5, FINEST_LEVEL) == 1200.0 && !elevation.take_failure());
    }
}

#[test]
fn the_worker_gets_the_sea_and_a_host_gets_its_bed() {
    let fixture = Fixture::new(&[HOME], 512, |_, at| Some(400.0 * (at.x - 0.5)));
    let (elevation, sea) = (fixture.elevation(true), world(DVec2::new(0.25, 0.5)));
    assert_eq!(elevation.height_m(sea, FINEST_LEVEL), 0.0);
    assert!(
        (fixture.terrain.height_m(crate::LonLat::from_world(sea)).unwrap() + 100.0).abs() < 0.1
    );
    assert!(Elevation::memory_bytes(&fixture.terrain, true) < 3_600_000);
}
