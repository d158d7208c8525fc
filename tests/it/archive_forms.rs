//! Archives that are sound but unusual: merged, unindexed, or costly to inflate.

use std::path::Path;
use std::time::Duration;

use fogline::{Camera, Imagery, LonLat};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use crate::command::Folder;
use crate::imagery::{draped, far_pond};
use crate::support::archives::{
    Tile, directory_bytes, pmtiles_bytes, tile_number, write_mbtiles, write_pmtiles,
};
use crate::support::ink::Ink;
use crate::support::pictures::png;
use crate::support::rig::{MapFile, Rig};
use crate::support::site::{HOME, Site};
use crate::support::tiles::{Sketch, rect};

/// Some 1,100 km east of home.
const ELSEWHERE: Site = Site(9000, 5600);
const FRAME: Duration = Duration::from_millis(16);

fn lake(site: Site) -> Sketch {
    Sketch::at(site).lake(rect([0.0; 2], [1400.0; 2]))
}

fn run_sql(path: &Path, sql: &str) {
    let db = rusqlite::Connection::open(path).expect("the database opens");
    db.execute_batch(sql).expect("the SQL is right");
}

/// Both containers, with the bounds of the tile at `site`, or with none.
fn merged(tiles: &[Tile], site: Option<Site>) -> [MapFile; 2] {
    let bounds = site.map_or([0.0; 4], |site| {
        let [low, high] = [-1.0, 1.0].map(|sign| site.place([sign * site.half_side_m(); 2]));
        [low.lon, low.lat, high.lon, high.lat]
    });
    let pmtiles = MapFile::written(|path| {
        write_pmtiles(path, tiles);
        let mut bytes = std::fs::read(path).expect("the archive is there");
        let degrees = bounds.map(|degrees| ((degrees * 1e7) as i32).to_le_bytes());
        bytes[102..118].copy_from_slice(degrees.as_flattened());
        std::fs::write(path, bytes).expect("the archive is written");
    });
    let mbtiles = MapFile::written(|path| {
        write_mbtiles(path, tiles);
        let text = bounds.map(|degrees| degrees.to_string()).join(",");
        run_sql(path, &format!("UPDATE metadata SET value = '{text}' WHERE name = 'bounds'"));
    });
    [pmtiles, mbtiles]
}

fn notices(file: &MapFile) -> usize {
    file.warnings().iter().filter(|line| line.contains("outside the map")).count()
}

#[test]
fn a_region_outside_the_bounds_is_drawn_at_any_zoom_whatever_zooms_each_region_has() {
    for (home_zooms, other_zooms, bounds) in [
        (14..=14, 14..=14, Some(ELSEWHERE)),
        (14..=14, 15..=15, None),
        (14..=14, 0..=14, Some(ELSEWHERE)),
        (14..=14, 8..=10, None),
        (9..=11, 0..=14, Some(ELSEWHERE)),
    ] {
        let case = format!("{home_zooms:?} beside {other_zooms:?}");
        let tiles = [lake(HOME).tiles(home_zooms), lake(ELSEWHERE).tiles(other_zooms)].concat();
        for file in merged(&tiles, bounds) {
            let mut rig = Rig::stark(&file.open());
            for (zoom, pitch_deg) in [(17.0, 60.0), (12.5, 0.0), (9.5, 30.0)] {
                let shot = rig.settled(HOME.camera([0.0; 2], zoom, pitch_deg));
                assert_eq!(shot.ink([0.0; 2], 0.0), Ink::Water, "{case} at zoom {zoom}");
                assert_eq!(rig.renderer.stats().loading, 0, "{case} at zoom {zoom}");
            }
            assert_eq!(notices(&file), 0, "{case}");
        }
    }
}

#[test]
fn the_notice_comes_far_from_a_region_although_its_overview_tiles_reach_there() {
    for file in merged(&lake(HOME).tiles(0..=14), Some(HOME)) {
        let mut rig = Rig::stark(&file.open());
        for (count, east_m) in (1..).zip([8e3, 300e3, 5000e3]) {
            rig.settled(HOME.camera([0.0; 2], 16.0, 50.0));
            rig.settled(HOME.camera([east_m, 0.0], 16.0, 50.0));
            assert_eq!(notices(&file), count, "{east_m} m away");
        }
    }
}

#[test]
fn the_notice_never_flickers_while_frames_go_on_without_waiting() {
    let tiles = [lake(HOME).tiles(14..=14), lake(ELSEWHERE).tiles(6..=14)].concat();
    let [file, _] = merged(&tiles, Some(ELSEWHERE));
    let mut rig = Rig::stark(&file.open());
    let mut load = |camera| {
        let loaded = (0..100_000).find(|_| {
            rig.step(camera, FRAME);
            rig.renderer.stats().loading == 0
        });
        assert!(loaded.is_some(), "the view never loads");
        rig.step(camera, Duration::from_secs(9))
    };
    for zoom in [17.0, 13.5, 10.5] {
        assert_eq!(load(HOME.camera([0.0; 2], zoom, 0.0)).ink([0.0; 2], 0.0), Ink::Water);
    }
    assert_eq!(notices(&file), 0);
    // The log has a line for each time that the notice comes up.
    for step in 0..6 {
        load(Camera::new(LonLat::new(-30.0 + f64::from(step), 20.0), 15.0, 0.0, 40.0));
    }
    assert_eq!(notices(&file), 1);
}

#[test]
fn merged_imagery_is_drawn_outside_its_bounds_and_beyond_a_regions_own_zooms() {
    const ORANGE: [u8; 4] = [240, 120, 20, 255];
    let picture = png(256, |_, _| ORANGE);
    let tile = |site: Site, z: u8| {
        ((z, site.0 << 2 >> (16 - z), site.1 << 2 >> (16 - z)), picture.clone())
    };
    for other_zoom in [12, 14, 16] {
        for file in merged(&[tile(HOME, 14), tile(ELSEWHERE, other_zoom)], Some(ELSEWHERE)) {
            let mut rig = draped(&far_pond(), &file, "tiny", &[]);
            for zoom in [18.0, 14.0, 10.0] {
                let shot = rig.settled(HOME.camera([0.0; 2], zoom, 0.0));
                assert_eq!(shot.colour([0.0; 2], 0.0), ORANGE, "{other_zoom}, at zoom {zoom}");
            }
        }
    }
}

#[test]
fn imagery_whose_bounds_are_sound_is_still_cut_at_them() {
    let parent = ((13, HOME.0 / 2, HOME.1 / 2), png(256, |_, _| [0, 0, 0, 255]));
    for file in merged(&[parent], Some(HOME)) {
        assert!(Imagery::open(&file.path).is_ok());
        let shot = draped(&far_pond(), &file, "pi3", &[]).settled(HOME.camera([0.0; 2], 13.0, 0.0));
        assert_eq!(shot.colour([0.0; 2], 0.0), [0, 0, 0, 255]);
        assert_eq!(shot.ink([-1200.0, 0.0], 0.0), Ink::Land);
    }
}

#[test]
fn an_unindexed_map_gets_one_warning_whose_sql_mends_it() {
    let split = |addresses: &str, blobs: &str, id: &str| {
        format!(
            "ALTER TABLE tiles RENAME TO old;
             CREATE TABLE {blobs} AS SELECT rowid AS {id}, tile_data FROM old;
             CREATE TABLE {addresses} AS SELECT zoom_level, tile_column, tile_row, rowid AS {id} FROM old;
             DROP TABLE old;
             CREATE VIEW tiles AS SELECT zoom_level, tile_column, tile_row, tile_data
                 FROM {addresses} JOIN {blobs} ON {addresses}.{id} = {blobs}.{id};"
        )
    };
    let half_indexed = split("map", "images", "tile_id")
        + "CREATE INDEX a ON map (zoom_level, tile_column, tile_row)";
    for (sql, statement_count) in [
        ("DROP INDEX tile_index".to_owned(), 1),
        ("DROP INDEX tile_index; CREATE INDEX tile_index ON tiles (zoom_level)".to_owned(), 1),
        (split("map", "images", "tile_id"), 2),
        (split("tiles_shallow", "tiles_data", "tile_data_id"), 2),
        (half_indexed, 1),
    ] {
        let file = MapFile::written(|path| write_mbtiles(path, &lake(HOME).tiles(13..=14)));
        run_sql(&file.path, &sql);
        let shot = Rig::stark(&file.open()).settled(HOME.camera([0.0; 2], 16.0, 0.0));
        assert_eq!(shot.ink([0.0; 2], 0.0), Ink::Water);
        let [warning] = &file.warnings()[..] else { panic!("{sql}: {:?}", file.warnings()) };
        assert_eq!(warning.matches("CREATE INDEX").count(), statement_count, "{warning}");

        run_sql(&file.path, &warning[warning.find("CREATE").unwrap()..]);
        file.open();
        assert_eq!(file.warnings().len(), 1, "{sql}");
    }
}

#[test]
fn a_map_whose_decoder_does_not_fit_is_refused_by_its_name_and_compression() {
    let zstd = |bytes: &[u8]| compress_to_vec(bytes, CompressionLevel::Fastest);
    // One stored block.
    let brotli = |bytes: &[u8]| {
        [&((bytes.len() as u32 - 1) << 4 | 1 << 20).to_le_bytes()[..3], bytes, &[3]].concat()
    };
    let (folder, (address, tile)) = (Folder::new(), lake(HOME).tile());
    for (name, number, encode) in [("brotli", 3, brotli as fn(&[u8]) -> Vec<u8>), ("zstd", 4, zstd)]
    {
        let stored = encode(&tile);
        let directory = directory_bytes(&[[tile_number(address), 1, stored.len() as u64, 0]]);
        let mut whole = pmtiles_bytes([&encode(&directory), &[], &[], &stored]);
        whole[97..99].fill(number);
        folder.write("whole.pmtiles", whole);
        let mut tiles = pmtiles_bytes([&directory, &[], &[], &stored]);
        tiles[98] = number;
        folder.write("tiles.pmtiles", tiles);

        for (file, mib) in [("whole.pmtiles", 24), ("tiles.pmtiles", 21)] {
            let render = format!("render --at 2.406,48.85 --out o.png --board tiny --map {file}");
            let outcome = folder.run(&format!("{render} --set budget.total_mib={mib}"));
            let least = outcome.stderr.split(' ').rev().nth(2).unwrap().to_owned();
            outcome.refused(&[file, name, "tiny", "gzip", "`budget.total_mib`"]);
            folder.run(&format!("{render} --set budget.total_mib={least}")).succeeded();
        }
    }
}
