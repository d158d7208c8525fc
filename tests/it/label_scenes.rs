//! Labels on real maps.

use std::collections::HashMap;
use std::process::Command;
use std::time::Duration;

use fogline::{Camera, Fonts, LonLat, Map, Route, Theme, Vehicle};

use crate::support::labels::{assert_apart, placed};
use crate::support::rig::{Rig, board};
use crate::support::shared;

const FRAMES_A_SECOND: u32 = 60;

fn rig_on(map: &str) -> Rig {
    let map = Map::open(shared::data(&format!("maps/{map}"))).expect("the map opens");
    Rig::new(&map, &board("pi3", &[]), &Theme::load("day").expect("the theme is built in"))
}

fn assert_scene_is_calm(scene: &str, map: &str, has_route: bool) {
    let file = |ending| shared::data(&format!("../bench/scenes/{scene}.{ending}"));
    let mut rig = rig_on(map);
    rig.renderer.set_route(
        has_route.then(|| Route::open(file("geojson")).expect("the route opens")).as_ref(),
    );
    let rows = std::fs::read_to_string(file("csv")).expect("the path is there");
    let cameras = rows.lines().filter_map(|row| {
        let row = Vec::from_iter(row.split(',').flat_map(|cell| cell.trim().parse::<f64>()));
        let [lon, lat, zoom, bearing_deg, pitch_deg] = row.try_into().ok()?;
        Some(Camera::new(LonLat::new(lon, lat), zoom, bearing_deg, pitch_deg))
    });
    let (mut last_seen, mut counts) = (HashMap::new(), Vec::new());
    for (frame, camera) in (0..).zip(cameras) {
        rig.renderer
            .set_vehicle(has_route.then(|| Vehicle::new(camera.centre, camera.bearing_deg)));
        rig.glide(camera, Duration::from_secs(1) / FRAMES_A_SECOND);
        let labels = placed(&rig.renderer);
        assert_apart(&labels, format_args!("{scene}, frame {frame}"));
        counts.push(labels.len());
        for label in labels {
            let away = frame - last_seen.insert(label.text.clone(), frame).unwrap_or(frame);
            assert!(away <= 1 || away > FRAMES_A_SECOND, "{scene}, frame {frame}: {label:?}");
        }
    }
    let mean = counts.iter().sum::<usize>() as f64 / counts.len() as f64;
    println!(
        "{scene}: {} frames, {mean:.1} labels in each, {} texts",
        counts.len(),
        last_seen.len()
    );
    assert!(counts.len() >= 300 && mean >= 4.0 && last_seen.len() >= 15);
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn in_manhattan_and_paris_no_labels_overlap_and_none_blinks() {
    // Placement needs no pixels, and Mesa reads this once a process, so the test reruns itself.
    if std::env::var_os("GALLIUM_NOOP").is_none() {
        let mut rerun = Command::new(std::env::current_exe().unwrap());
        rerun.args(["--ignored", "--nocapture", "no_labels_overlap_and_none_blinks"]);
        let output = rerun.env("GALLIUM_NOOP", "1").output().unwrap();
        let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        println!("{log}");
        assert!(output.status.success() && log.contains("1 passed"));
        return;
    }
    assert_scene_is_calm("manhattan", "lower-manhattan.omt.mbtiles", true);
    assert_scene_is_calm("paris", "paris-z14.omt.mbtiles", false);
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn a_still_view_with_too_many_buildings_before_its_labels_comes_to_rest() {
    let map = Map::open(shared::data("maps/paris-z14.omt.mbtiles")).unwrap();
    let board = board("pi5", &["display.width=1920", "display.height=1080", "display.samples=0"]);
    let mut rig = Rig::new(&map, &board, &Theme::load("day").unwrap());
    rig.renderer.set_camera(Camera::new(LonLat::new(2.3400879, 48.8791671), 15.5, 270.0, 55.0));
    let changes = Vec::from_iter((0..600).filter(|&frame| {
        rig.renderer.wait_until_loaded();
        rig.renderer.frame_if_changed(Duration::from_secs(1) * frame / FRAMES_A_SECOND)
    }));
    assert!(changes.iter().all(|&frame| frame < 2 * FRAMES_A_SECOND), "{changes:?}");
    assert!(rig.texts().len() >= 15, "{:?}", rig.texts());
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn the_planet_is_named_in_arabic_and_in_hebrew_with_the_built_in_font() {
    let mut rig = rig_on("planet-z0-1.omt.pmtiles");
    for (language, letters) in [("ar", 'ء'..='ي'), ("he", 'א'..='ת')] {
        rig.renderer.set_text(&Fonts::built_in(), Some(language)).unwrap();
        rig.settled(Camera::new(LonLat::new(30.0, 25.0), 1.8, 0.0, 0.0));
        let mut texts = rig.texts();
        texts.retain(|text| text.chars().any(|letter| letters.contains(&letter)));
        assert!(texts.len() >= 10, "{language}: {:?}", rig.texts());
    }
}
