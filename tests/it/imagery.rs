//! Imagery in the atlas's slots.

use std::time::Duration;

use fogline::{Camera, Imagery, Theme};

use crate::command::Folder;
use crate::support::archives::write_mbtiles;
use crate::support::ink::{Ink, LAND, distance, stark_theme};
use crate::support::pictures::{png, tiles};
use crate::support::rig::{MapFile, Rig, board};
use crate::support::site::HOME;
use crate::support::tiles::{Sketch, rect};

const ORANGE: [u8; 4] = [240, 120, 20, 255];

pub fn draped(sketch: &Sketch, imagery: &MapFile, name: &str, overrides: &[&str]) -> Rig {
    let mut rig = Rig::new(
        &MapFile::new(&sketch.tiles(14..=14)).open(),
        &board(name, overrides),
        &stark_theme(),
    );
    rig.renderer
        .set_imagery(Some(&Imagery::open(&imagery.path).expect("the imagery opens")))
        .expect("it fits");
    rig
}

pub fn far_pond() -> Sketch {
    Sketch::new().lake(rect([780.0; 2], [9.0; 2]))
}

#[test]
fn it_lies_over_areas_and_under_roads_and_buildings_and_shows_the_map_where_it_has_none() {
    let sketch = Sketch::new()
        .lake(rect([0.0; 2], [1500.0; 2]))
        .road("primary", &[[-700.0, 150.0], [700.0, 150.0]])
        .building(rect([-200.0, 250.0], [60.0; 2]), 10.0);
    // The north-west is opaque, the north-east transparent, the south-west half so, and the last missing.
    let mut quarters = tiles([15], |_, x, y| {
        png(256, |_, _| [240, 120, 20, [[255, 0], [128, 0]][y as usize][x as usize]])
    });
    quarters.pop();
    let file = MapFile::written(|path| write_mbtiles(path, &quarters));
    let shot = draped(&sketch, &file, "pi3", &[]).settled(HOME.camera([0.0, 50.0], 15.0, 0.0));
    assert_eq!(shot.colour([-200.0, 60.0], 0.0), ORANGE);
    assert_eq!(
        [shot.ink([-200.0, 150.0], 0.0), shot.ink([-200.0, 250.0], 10.0)],
        [Ink::MainRoad, Ink::Roof]
    );
    assert_eq!([shot.ink([200.0, 60.0], 0.0), shot.ink([200.0, -100.0], 0.0)], [Ink::Water; 2]);
    assert!(distance(shot.colour([-200.0, -100.0], 0.0), [120, 60, 137, 255]) <= 2);
}

#[test]
fn tiles_of_both_sizes_land_in_place_on_both_boards() {
    for (tile_px, name) in [(256, "pi3"), (512, "pi3"), (256, "tiny"), (512, "tiny")] {
        let ramp = |at: u32| (at * 256 / tile_px) as u8;
        let file =
            MapFile::new(&tiles([14], |_, _, _| png(tile_px, |x, y| [ramp(x), ramp(y), 0, 255])));
        let shot = draped(&far_pond(), &file, name, &[]).settled(HOME.camera([0.0; 2], 13.5, 0.0));
        for [east, north] in [[-0.7, 0.6], [0.3, 0.4], [0.6, -0.5]] {
            let expected = [(128.0 + 128.0 * east) as u8, (128.0 - 128.0 * north) as u8, 0, 255];
            let found = shot.colour([east, north].map(|share| share * HOME.half_side_m()), 0.0);
            assert!(
                distance(found, expected) <= 3,
                "{tile_px} on {name}: {found:?} for {expected:?}"
            );
        }
    }
}

#[test]
fn no_slot_bleeds_and_no_line_shows_between_tiles() {
    // Level 14 is blue and fills other slots first. Deeper levels are orange.
    let (blue, orange) = (png(256, |_, _| [0, 0, 255, 255]), png(256, |_, _| ORANGE));
    let file = MapFile::new(&tiles(
        14..=19,
        |z, _, _| if z == 14 { blue.clone() } else { orange.clone() },
    ));
    let mut rig = draped(&far_pond(), &file, "pi3", &["quality.view_distance=12"]);
    rig.settled(HOME.camera([0.0; 2], 12.0, 0.0));
    for (zoom, bearing_deg, pitch_deg) in
        [(16.3, 0.0, 0.0), (17.4, 33.0, 50.0), (21.0, 200.0, 20.0)]
    {
        let shot = rig.settled(Camera::new(HOME.place([3.0, 2.0]), zoom, bearing_deg, pitch_deg));
        let strays = shot.map_pixels().iter().filter(|&&pixel| distance(pixel, ORANGE) > 3).count();
        assert_eq!(strays, 0, "at zoom {zoom}");
    }
}

#[test]
fn with_too_few_slots_coarser_levels_cover_the_view() {
    let files = [14, 15, 16, 17, 18].map(|z| png(256, |_, _| [z * 10, 0, 0, 255]));
    let file = MapFile::new(&tiles(14..=18, |z, _, _| files[usize::from(z - 14)].clone()));
    let levels = ["pi3", "tiny"].map(|name| {
        let shot = draped(&far_pond(), &file, name, &[]).settled(HOME.camera([0.0; 2], 17.0, 0.0));
        assert!(shot.map_pixels().iter().all(|pixel| pixel[1] == 0), "{name} has a hole");
        shot.colour([5.0; 2], 0.0)[0] / 10
    });
    assert!(levels[0] == 18 && levels[1] < 18, "{levels:?}");
}

#[test]
fn a_tile_that_does_not_decode_or_claims_a_huge_size_is_skipped_with_one_line() {
    let sound = png(256, |_, _| ORANGE);
    let huge = {
        let mut file = Vec::new();
        drop(png::Encoder::new(&mut file, 60_000, 60_000).write_header().unwrap());
        file
    };
    let files = [sound.clone(), sound[..sound.len() / 2].to_vec(), huge, b"<html>".to_vec()];
    let file = MapFile::new(&tiles([15], |_, x, y| files[(2 * y + x) as usize].clone()));
    let (mut rig, camera) =
        (draped(&far_pond(), &file, "tiny", &[]), HOME.camera([0.0; 2], 14.0, 0.0));
    rig.settled(camera);
    let shot = rig.step(camera, Duration::from_secs(1));
    let colours = [[-99.0, 99.0], [99.0, 99.0], [-99.0, -99.0], [99.0, -99.0]]
        .map(|place| shot.colour(place, 0.0));
    assert_eq!(colours, [ORANGE, LAND, LAND, LAND]);
    let warnings = file.warnings();
    assert!(
        warnings.len() == 3 && warnings.iter().any(|line| line.contains("60000x60000")),
        "{warnings:?}"
    );
}

#[test]
fn imagery_that_is_a_little_minified_is_still_filtered_linearly() {
    let file =
        MapFile::new(&tiles([14], |_, _, _| png(256, |x, y| [(x * y % 251) as u8, 0, 0, 255])));
    let [nearest, linear] = ["atlas.filter=nearest", "atlas.filter=linear"].map(|filter| {
        draped(&far_pond(), &file, "pi3", &[filter]).settled(HOME.camera([0.0; 2], 12.2, 0.0))
    });
    assert!(nearest.count(Ink::Land) < nearest.map_pixels().len() - 10_000);
    assert_eq!(nearest.differences(&linear, 2), 0);
}

#[test]
fn a_vector_map_is_refused_as_imagery() {
    let folder = Folder::new();
    write_mbtiles(&folder.path("map.mbtiles"), &[far_pond().tile()]);
    folder
        .run("render --at 0,0 --imagery map.mbtiles --out a.png")
        .refused(&["map.mbtiles", "PNG, JPEG or WebP"]);
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn real_png_jpeg_and_webp_archives_draw_on_both_boards() {
    let map =
        fogline::Map::open(crate::support::shared::data("maps/planet-z0-1.omt.pmtiles")).unwrap();
    for (file, zoom) in [("landsat-bahamas", 8.0), ("naip-aerial", 15.5), ("usgs-mt-whitney", 13.0)]
    {
        let imagery =
            Imagery::open(crate::support::shared::data(&format!("imagery/{file}.pmtiles")))
                .unwrap();
        for name in ["pi3", "tiny"] {
            let mut rig = Rig::new(&map, &board(name, &[]), &Theme::load("day").unwrap());
            let camera = Camera::new(imagery.bounds().centre(), zoom, 0.0, 0.0);
            let bare = rig.settled(camera);
            rig.renderer.set_imagery(Some(&imagery)).unwrap();
            assert!(rig.settled(camera).differences(&bare, 20) > 2000, "{file} on {name}");
        }
    }
}
