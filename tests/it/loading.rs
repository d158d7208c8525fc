//! How tiles get from an archive to the screen.

use std::io::Write;
use std::time::Duration;

use fogline::{Camera, Display, Headless, LonLat, Map, Renderer, Theme};

use crate::support::archives::{directory_bytes, pmtiles_bytes, tile_number, write_mbtiles};
use crate::support::city::{DENSE_CITY, gzip};
use crate::support::ink::{Ink, stark_theme};
use crate::support::rig::{MapFile, Rig, board};
use crate::support::site::HOME;
use crate::support::spy;
use crate::support::tiles::{Sketch, rect};

const FRAME: Duration = Duration::from_millis(16);

fn pond() -> Sketch {
    Sketch::new().lake(rect([0.0; 2], [100.0; 2]))
}

#[track_caller]
fn assert_shows_the_pond(file: &MapFile) {
    let shot = Rig::stark(&file.open()).settled(HOME.camera([0.0; 2], 16.0, 0.0));
    assert_eq!([0.0, 70.0].map(|east| shot.ink([east, 0.0], 0.0)), [Ink::Water, Ink::Land]);
    assert_eq!(file.warnings(), [""; 0]);
}

#[test]
fn plain_gzip_and_zlib_tiles_are_told_apart_by_their_bytes() {
    let (address, plain) = pond().tile();
    let mut zlib = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    zlib.write_all(&plain).unwrap();
    for bytes in [gzip(&plain), zlib.finish().unwrap(), plain] {
        let tiles = [(address, bytes)];
        assert_shows_the_pond(&MapFile::written(|path| write_mbtiles(path, &tiles)));
        let file = MapFile::new(&tiles);
        let mut archive = std::fs::read(&file.path).unwrap();
        // The header claims gzip, whatever the tile is.
        archive[98] = 2;
        std::fs::write(&file.path, archive).unwrap();
        assert_shows_the_pond(&file);
    }
}

#[test]
fn a_tile_is_found_in_a_run_behind_a_leaf_directory_past_four_gibibytes() {
    use std::os::unix::fs::FileExt;

    let (address, tile) = pond().tile();
    let (first, gap) = (tile_number(address) - 2, 5 << 30);
    let leaf = directory_bytes(&[[first, 5, tile.len() as u64, gap]]);
    let root = directory_bytes(&[[first, 0, leaf.len() as u64, 0]]);
    let mut head = pmtiles_bytes([&root, b"{}", &leaf, &[]]);
    head[64..72].copy_from_slice(&(gap + tile.len() as u64).to_le_bytes());
    assert_shows_the_pond(&MapFile::written(|path| {
        // The gap is a hole, and takes no room on the disk.
        let file = std::fs::File::create(path).unwrap();
        file.write_all_at(&head, 0).unwrap();
        file.write_all_at(&tile, head.len() as u64 + gap).unwrap();
    }));
}

#[test]
fn a_parent_stands_in_while_its_child_loads() {
    let child = Sketch::new().road("minor", &[[-300.0, 0.0], [300.0, 0.0]]);
    let file = MapFile::new(&[pond().tiles(13..=13), child.tiles(14..=14)].concat());
    let mut rig = Rig::new(&file.open(), &board("pi3", &["quality.prefetch_s=0"]), &stark_theme());
    rig.settled(HOME.camera([0.0; 2], 13.0, 0.0));

    // Nothing that a frame asks for can arrive within that frame.
    let near = HOME.camera([0.0; 2], 16.0, 0.0);
    assert_eq!(rig.step(near, FRAME).ink([0.0; 2], 0.0), Ink::Water);
    assert!(rig.renderer.stats().loading > 0);
    assert_eq!(rig.settled(near).ink([0.0; 2], 0.0), Ink::Street);
    assert_eq!(rig.renderer.stats().loading, 0);
}

#[test]
fn uploads_are_capped_in_each_frame_and_add_up_to_the_whole_view() {
    const CAP_BYTES: usize = 48 * 1024;
    let board =
        board("pi3", &["gpu.upload_kib_per_frame=48", "display.width=400", "display.height=240"]);
    let (map, theme) = (MapFile::new(&DENSE_CITY).open(), Theme::load("day").unwrap());
    let camera = HOME.camera([0.0; 2], 17.0, 30.0);
    let whole = Rig::new(&map, &board, &theme).settled(camera).image;

    spy::watching(&mut Headless::new(&board).unwrap(), |gl, display| {
        let mut renderer = Renderer::new(gl, &board, &theme).unwrap();
        renderer.set_map(&map).unwrap();
        renderer.set_camera(camera);
        // A frame's own indices have their buffer's size as their cap.
        spy::UNCOUNTED_BUFFER_BYTES.set(board.budget().unwrap().list_bytes());
        let mut uploads = Vec::new();
        while uploads.is_empty() || renderer.stats().loading > 0 {
            assert!(uploads.len() < 100_000, "the view never loads");
            spy::UPLOADED_BYTES.set(0);
            renderer.frame(Duration::from_secs(uploads.len() as u64));
            display.present().unwrap();
            uploads.push(spy::UPLOADED_BYTES.get());
        }
        assert_eq!(uploads.iter().max(), Some(&CAP_BYTES));
        assert!(uploads.iter().sum::<usize>() > 5 * CAP_BYTES);
        renderer.frame(Duration::from_secs(200_000));
        display.present().unwrap();
        assert!(display.picture().pixels() == whole.pixels());
    });
}

#[test]
fn a_view_too_large_for_the_budget_sheds_far_buildings_and_keeps_the_near_roads() {
    let board = board("tiny", &["budget.total_mib=20", "quality.view_distance=12"]);
    let mut rig = Rig::new(&MapFile::new(&DENSE_CITY).open(), &board, &stark_theme());
    let shot = rig.settled(HOME.camera([0.0, -1500.0], 16.0, 70.0));
    let stats = rig.renderer.stats();
    assert!(stats.shed > 0 && stats.loading == 0 && stats.peak_bytes <= 20 << 20, "{stats:?}");
    assert_eq!(shot.ink([0.0, -1600.0], 0.0), Ink::MainRoad);
    assert!(shot.count(Ink::Roof) > 30_000);
}

#[test]
fn a_view_outside_the_map_says_once_where_the_map_is() {
    let file = MapFile::new(&[pond().tile()]);
    let mut rig = Rig::stark(&file.open());
    rig.settled(HOME.camera([0.0; 2], 16.0, 0.0));
    assert_eq!(file.warnings(), [""; 0]);

    let shots =
        [10.0, 11.0].map(|lon| rig.settled(Camera::new(LonLat::new(lon, 5.0), 16.0, 0.0, 0.0)));
    let (warnings, centre) = (file.warnings(), file.open().bounds().centre());
    assert!(centre.distance_m(HOME.place([0.0; 2])) < 1.0);
    assert!(warnings.len() == 1 && warnings[0].contains(&centre.to_string()), "{warnings:?}");
    let notice_px = shots[1].map_pixels().len() - shots[1].count(Ink::Land);
    // One line of text on its plate.
    assert!((10_000..30_000).contains(&notice_px), "{notice_px}");
}

#[test]
fn an_unknown_schema_is_refused_with_its_layers() {
    let sketch = Sketch::new().point("hydrants", &[], [0.0; 2]).point("parcels", &[], [0.0; 2]);
    let message = Map::open(&MapFile::new(&[sketch.tile()]).path).unwrap_err().to_string();
    assert!(message.contains("unknown schema, with the layers [hydrants, parcels]"), "{message}");
}
