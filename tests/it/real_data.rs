//! Real maps, archives that other tools wrote, and the benchmark's scenes.

use std::os::unix::fs::symlink;

use fogline::{Camera, LonLat, Map, Schema};

use crate::command::Folder;
use crate::support::ink::Ink::{self, MainRoad, Roof, Street, Wall, Water};
use crate::support::rig::Rig;
use crate::support::{logs, shared};

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn all_seven_maps_draw_what_is_there() {
    use Schema::{OpenMapTiles, Protomaps, Shortbread};
    const CITY: &[Ink] = &[Wall, Roof, Street];
    for (name, schema, [lon, lat], zoom, inks) in [
        ("helsinki.omt.mbtiles", OpenMapTiles, [24.945, 60.169], 16.0, CITY),
        ("lower-manhattan.omt.mbtiles", OpenMapTiles, [-74.009, 40.707], 16.0, CITY),
        ("monaco.omt.mbtiles", OpenMapTiles, [7.421, 43.736], 16.0, &[Wall, Roof, MainRoad]),
        ("monaco.shortbread.mbtiles", Shortbread, [7.421, 43.736], 16.0, &[Wall, Roof, MainRoad]),
        ("paris-z14.omt.mbtiles", OpenMapTiles, [2.340, 48.879], 16.0, CITY),
        ("perth.protomaps-v4.pmtiles", Protomaps, [115.815, -31.945], 16.0, CITY),
        ("planet-z0-1.omt.pmtiles", OpenMapTiles, [10.0, 30.0], 1.5, &[Water, Ink::Land]),
    ] {
        let map = Map::open(shared::data(&format!("maps/{name}"))).unwrap();
        assert_eq!(map.schema(), schema, "{name}");
        let mut rig = Rig::stark(&map);
        let shot = rig.settled(Camera::new(LonLat::new(lon, lat), zoom, 0.0, 30.0));
        for &ink in inks {
            let share = shot.count(ink) as f64 / shot.map_pixels().len() as f64;
            assert!((0.005..0.8).contains(&share), "{name}: {ink:?} covers {share}");
        }
        for zoom in (0..=22).step_by(2) {
            rig.settled(Camera::new(LonLat::new(lon, lat), zoom.into(), 200.0, 75.0));
        }
        assert_eq!(logs::lines(log::Level::Warn, name), [""; 0]);
    }
    assert_eq!(logs::lines(log::Level::Error, ""), [""; 0]);
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn each_foreign_archive_is_read_or_refused_with_its_cause() {
    let expected = [
        ("empty", "the file is empty"),
        ("invalid", "not a PMTiles or MBTiles archive"),
        ("invalid_v4", "version 4"),
        ("leaf", "no tile can be read"),
        ("single_tile_brotli", "PNG, is not supported"),
        ("test_fixture_1", "unknown schema, with the layers [test_fixture_1pmtiles]"),
        ("test_fixture_2", "unknown schema, with the layers [test_fixture_2pmtiles]"),
        ("test_fixture_mlt", "MLT, is not supported"),
        ("unclustered", "PNG, is not supported"),
    ];
    assert_eq!(shared::data("pmtiles").read_dir().unwrap().count(), expected.len());
    for (name, words) in expected {
        let outcome = match Map::open(shared::data(&format!("pmtiles/{name}.pmtiles"))) {
            Ok(map) => format!("read as {}", map.schema()),
            Err(error) => error.cause.to_string(),
        };
        assert!(outcome.contains(words), "{name}: {outcome}");
    }
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn the_bench_scenes_shed_nothing_keep_to_48_draw_calls_and_bind_the_atlas_once() {
    for (scene, map, route) in [
        ("helsinki", "helsinki", "--route scenes/helsinki.geojson"),
        ("manhattan", "lower-manhattan", "--route scenes/manhattan.geojson"),
        ("paris", "paris-z14", ""),
    ] {
        let folder = Folder::new();
        symlink(shared::data("maps"), folder.path("maps")).unwrap();
        symlink(shared::data("../bench/scenes"), folder.path("scenes")).unwrap();
        let rows = String::from_utf8(folder.read(&format!("scenes/{scene}.csv"))).unwrap();
        folder.write("path.csv", Vec::from_iter(rows.lines().step_by(10)).join("\n"));
        let line = format!("bench --camera path.csv --map maps/{map}.omt.mbtiles {route}");
        let report = folder.run(&line).json();
        assert!(report["budget"]["shed"] == 0 && report["atlas_binds"] == 1, "{scene}: {report}");
        assert!(report["draw_calls"].as_u64().unwrap() <= 48, "{scene}: {report}");
        assert!(report["triangles"].as_u64().unwrap() > 4000, "{scene}: {report}");
    }
}
