//! What each command prints and writes.

use serde_json::{Value, json};

use crate::command::{Folder, brightness, colour_count, read_png};
use crate::support::archives::write_mbtiles;
use crate::support::ink::distance;
use crate::support::site::HOME;
use crate::support::tiles::{Sketch, rect};

#[track_caller]
fn number(report: &Value, pointer: &str) -> f64 {
    report.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("{pointer}: {report}"))
}

/// Asserts the keys that `bench` and `--report` share, for a view of the demo map.
#[track_caller]
fn assert_is_a_report(report: &Value, limit_mib: u32) {
    let at = |pointer| number(report, pointer);
    assert!(at("/first_frame_ms") > 0.0 && at("/peak_rss_mb") > 10.0, "{report}");
    assert!(at("/frame_ms/p50") <= at("/frame_ms/p99"), "{report}");
    assert!(at("/frame_ms/p99") <= at("/frame_ms/max"), "{report}");
    assert_eq!(at("/cpu_ms_per_frame") > 0.0, at("/frames") > 1.0, "{report}");
    assert!((3.0..=48.0).contains(&at("/draw_calls")) && at("/triangles") > 1000.0, "{report}");
    assert_eq!([at("/atlas_binds"), at("/budget/shed")], [1.0, 0.0]);
    let limit = f64::from(limit_mib << 20);
    assert_eq!(at("/budget/limit_bytes"), limit);
    assert!((limit / 2.0..=limit).contains(&at("/budget/peak_bytes")), "{report}");
    assert!(report["labels"].is_array());
}

#[test]
fn bench_draws_a_frame_for_each_row_and_prints_the_contracts_keys() {
    let folder = Folder::new();
    let rows = (0..5).map(|row| format!("24.945,60.169,17,{},60\n", row * 20));
    folder.write("path.csv", format!("lon,lat,zoom,bearing,pitch\n{}", String::from_iter(rows)));
    let report = folder.run("bench --camera path.csv --shots shots --shot-every 4").json();
    assert_is_a_report(&report, 64);
    assert_eq!(report["frames"], 5);
    assert_eq!(folder.path("shots").read_dir().unwrap().count(), 2);
    assert_ne!(folder.read("shots/0000.png"), folder.read("shots/0004.png"));
    assert_eq!(folder.run("bench --camera path.csv --paced").json()["frames"], 5);
}

#[test]
fn tiles_that_are_decoded_ahead_give_the_same_picture_in_the_same_language() {
    let folder = Folder::new();
    let view = "render --at 24.945,60.169 --zoom 16 --pitch 50 --theme day --language sv";
    folder.run(&format!("{view} --out ahead.png")).succeeded();
    // Slowed storage has no head start.
    folder.run(&format!("{view} --out in-turn.png --set storage.delay_ms=1")).succeeded();
    assert!(folder.read("ahead.png") == folder.read("in-turn.png"));
}

#[test]
fn render_writes_a_picture_of_the_size_asked_for_and_a_report() {
    let folder = Folder::new();
    let view = "--at 24.945,60.169 --zoom 16.5 --bearing -30 --pitch 55 --size 321x203";
    let line =
        format!("render {view} --set budget.total_mib=32 --out new/view.png --report r.json");
    let outcome = folder.run(&line).succeeded();
    assert_eq!([outcome.stdout, outcome.stderr], ["", ""]);
    let (size, pixels) = read_png(&folder.path("new/view.png"));
    assert!(size == [321, 203] && colour_count(&pixels) > 1000);
    assert!(pixels.iter().all(|pixel| pixel[3] == 255));
    assert_is_a_report(&folder.json("r.json"), 32);
}

#[test]
fn text_icons_panels_and_the_vehicle_are_the_same_under_either_filter() {
    let folder = Folder::new();
    let step = "[[step]]\nroute = 'demo'\npath = 'demo'\ndrive_s = 9\ngolden = 'a'";
    let pictures = ["nearest", "linear"].map(|filter| {
        std::fs::create_dir(folder.path(filter)).unwrap();
        folder.write(&format!("{filter}/one.toml"), format!("version = 1\n{step}"));
        let plain = "--set quality.facades=false --set quality.ground_patterns=false";
        let line = format!("hil {filter}/one.toml --bless --no-frame-limits {plain}");
        folder.run(&format!("{line} --set atlas.filter={filter}")).succeeded();
        read_png(&folder.path(&format!("{filter}/goldens/a.png"))).1
    });
    assert!(colour_count(&pictures[0]) > 1000);
    // A golden has fewer bits, so the least difference in rounding shows as up to 5 levels.
    assert!(pictures[0].iter().zip(&pictures[1]).all(|(&a, &b)| distance(a, b) <= 5));
}

#[test]
fn render_takes_a_western_longitude_as_typed_and_says_where_the_map_is() {
    let log = Folder::new().run("render --at -74.01,40.70 --out view.png").succeeded().stderr;
    assert!(log.contains("outside the map") && log.contains("24.9"), "{log}");
}

#[test]
fn a_headless_drive_stops_when_told_and_reports() {
    let folder = Folder::new();
    folder.run("drive --output headless --seconds 0.3 --board tiny --report r.json").succeeded();
    assert_is_a_report(&folder.json("r.json"), 24);
}

#[test]
fn the_demo_with_no_display_saves_pictures_and_says_where() {
    let folder = Folder::new();
    let said = folder.run("").succeeded().stdout;
    let shots = folder.path("fogline-shots").canonicalize().unwrap();
    assert_eq!(said.trim(), format!("Saved 8 pictures in {}", shots.display()));
    let pictures = [0, 3, 7].map(|number| read_png(&shots.join(format!("{number:04}.png"))).1);
    assert!(pictures.iter().all(|pixels| colour_count(pixels) > 1000));
    assert!(pictures[0] != pictures[1]);
    assert!(brightness(&pictures[1]) > 140.0 && brightness(&pictures[2]) < 80.0);
}

#[test]
fn inspect_describes_a_map() {
    let folder = Folder::new();
    let sketch = Sketch::new().building(rect([0.0; 2], [20.0; 2]), 9.0);
    write_mbtiles(&folder.path("map"), &sketch.tiles(11..=14));
    let map = folder.run("inspect map --json").json();
    assert_eq!(
        json!([map["kind"], map["schema"], map["min_zoom"], map["max_zoom"]]),
        json!(["map", "openmaptiles", 11, 14])
    );
    let [low, high] = [-1.0, 1.0].map(|sign| HOME.place([sign * HOME.half_side_m(); 2]));
    for (index, degrees) in [low.lon, low.lat, high.lon, high.lat].into_iter().enumerate() {
        assert!((number(&map, &format!("/bounds/{index}")) - degrees).abs() < 1e-6, "{map}");
    }
    assert!(folder.run("inspect map").succeeded().stdout.contains("max_zoom = 14\n"));
}

#[test]
fn inspect_gives_a_boards_profile_and_pools_that_add_up() {
    let folder = Folder::new();
    folder.write("dash.toml", "display.width = 1024\nbudget.total_mib = 48");
    for (name, width, mib) in [("pi3", 800, 64), ("tiny", 800, 24), ("dash.toml", 1024, 48)] {
        let board = folder.run(&format!("inspect {name} --json")).json();
        assert_eq!(json!([board["kind"], board["display"]["width"]]), json!(["board", width]));
        let budget = board["budget"].as_object().unwrap();
        let pools =
            budget.iter().filter(|(key, _)| key.ends_with("_bytes") && *key != "limit_bytes");
        assert_eq!(pools.map(|(_, bytes)| bytes.as_u64().unwrap()).sum::<u64>(), mib << 20);
        assert_eq!(budget["limit_bytes"], mib << 20);
    }
}

#[test]
fn atlas_writes_every_mip_level_and_a_layout_that_matches() {
    let folder = Folder::new();
    folder.run("atlas --board tiny --out atlas").succeeded();
    let layout = folder.json("atlas/layout.json");
    assert_eq!(json!([layout["size_px"], layout["levels"]]), json!([1024, 11]));
    let levels = Vec::from_iter((0..11).map(|level| {
        let (size, pixels) = read_png(&folder.path(&format!("atlas/mip-{level:02}.png")));
        assert_eq!(size, [1024 >> level; 2]);
        pixels
    }));
    for region in ["glyphs", "icons", "imagery", "hud"] {
        assert!(number(&layout, &format!("/regions/{region}/width")) >= 64.0);
    }
    let textures = layout["textures"].as_array().unwrap();
    assert!(textures.len() >= 10);
    for texture in textures {
        let level = number(texture, "/jump_level") as usize;
        let [x, y] = ["/region/x", "/region/y"].map(|key| number(texture, key) as usize >> level);
        assert_eq!(json!(levels[level][y * (1024 >> level) + x]), texture["border"]);
    }
}
