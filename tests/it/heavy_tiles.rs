//! Tiles that are too heavy for the budget lose what matters least, and never everything.

use std::f64::consts::TAU;

use fogline::{Camera, LonLat, Map, Schema, Theme};

use crate::support::archives::{Tile, write_mbtiles};
use crate::support::city::gzip;
use crate::support::ink::{Ink, stark_theme_with};
use crate::support::rig::{MapFile, Rig, Shot, board};
use crate::support::schemas::SCHEMAS;
use crate::support::shared;
use crate::support::site::{HOME, Metres, Site};
use crate::support::tiles::{Sketch, bytes_field, number_field, rect};

const MOTORWAYS_NORTH_M: [f64; 3] = [-300.0, 40.0, 260.0];
const LAKE: Metres = [400.0, 150.0];

/// Motorways are the only thing in the route's ink.
fn theme() -> Theme {
    stark_theme_with("lines.motorway = { fill.day = '#00ffff', casing.day = '#00ffff' }")
}

fn motorway_at(north_m: f64, east_m: f64) -> Metres {
    [east_m, north_m + 40.0 * (east_m / 150.0).sin()]
}

/// Motorways in shuffled pieces of a metre or two, a lake and a city, among `clutter` lesser roads.
fn overview(schema: Schema, clutter: usize) -> Sketch {
    let mut rng = fastrand::Rng::with_seed(12);
    let mut ways = Vec::new();
    for (north_m, step) in
        MOTORWAYS_NORTH_M.into_iter().flat_map(|m| (-500..500).map(move |s| (m, s)))
    {
        let ends = [step, step + 1].map(|step| motorway_at(north_m, 1.5 * f64::from(step)));
        ways.push(("motorway", ends));
    }
    for _ in 0..clutter {
        let from = [rng.f64(), rng.f64()].map(|share| 1500.0 * share - 750.0);
        let to = from.map(|metres| metres + 20.0 * rng.f64() - 10.0);
        ways.push((
            ["residential", "service", "tertiary", "secondary"][rng.usize(..4)],
            [from, to],
        ));
    }
    ways.retain(|(_, [from, _])| (from[0] - LAKE[0]).abs().max((from[1] - LAKE[1]).abs()) > 45.0);
    rng.shuffle(&mut ways);
    let sketch = ways
        .iter()
        .fold(Sketch::of(schema), |sketch, (class, ends)| sketch.way(schema, class, &[], ends));
    let sketch = sketch.water(schema, &[], &[rect(LAKE, [60.0; 2])]);
    sketch.settlement(schema, "city", "Bigtown", [-200.0, 170.0])
}

fn look(file: &MapFile, board_name: &str, keys: &[&str]) -> (Rig, Shot) {
    let mut rig = Rig::new(&file.open(), &board(board_name, keys), &theme());
    let shot = rig.settled(HOME.camera([0.0; 2], 14.3, 0.0));
    (rig, shot)
}

#[track_caller]
fn assert_essentials(rig: &Rig, shot: &Shot, case: &str) {
    for north_m in MOTORWAYS_NORTH_M {
        for east_m in (-700..700).step_by(3).map(f64::from) {
            let ink = shot.ink(motorway_at(north_m, east_m), 0.0);
            assert_eq!(ink, Ink::Route, "{case}: a gap at {east_m}, {north_m}");
        }
    }
    assert_eq!(shot.ink(LAKE, 0.0), Ink::Water, "{case}");
    assert!(rig.texts().contains(&"Bigtown".to_owned()), "{case}");
    let stats = rig.renderer.stats();
    assert!(stats.tile_errors == 0 && stats.peak_bytes <= stats.limit_bytes, "{case}");
}

#[test]
fn short_pieces_are_joined_and_nothing_is_shed() {
    for schema in SCHEMAS {
        let (rig, shot) = look(&MapFile::new(&[overview(schema, 0).tile()]), "tiny", &[]);
        assert_essentials(&rig, &shot, &schema.to_string());
        let stats = rig.renderer.stats();
        assert!(stats.shed == 0 && stats.triangles < 1500, "{schema}: {stats:?}");
    }
}

#[test]
fn motorways_water_and_cities_outlast_the_rest_at_every_stage() {
    // Too many for the mesh, for sorting, for the decoded lists, and for the inflated tile.
    let cases = [("pi3", 12_000), ("pi3", 30_000), ("tiny", 30_000), ("tiny", 75_000)];
    for (number, (board_name, clutter)) in cases.into_iter().enumerate() {
        let schema = SCHEMAS[number % 3];
        let (address, bytes) = overview(schema, clutter).tile();
        assert_eq!(bytes.len() > board(board_name, &[]).budget().unwrap().tile_bytes, number == 3);
        let file = MapFile::new(&[(address, gzip(&bytes))]);
        let (rig, shot) = look(&file, board_name, &[]);
        assert_essentials(&rig, &shot, &format!("{clutter} in {schema} on {board_name}"));
        assert!(rig.renderer.stats().shed > 0 && file.warnings().is_empty());
    }
}

#[test]
fn the_least_budget_that_starts_keeps_them_too() {
    let file = MapFile::new(&[overview(Schema::OpenMapTiles, 9000).tile()]);
    let (rig, shot) = look(&file, "pi3", &["budget.total_mib=20"]);
    assert_essentials(&rig, &shot, "20 MiB");
}

#[test]
fn a_view_of_more_heavy_cells_than_the_pool_holds_has_motorways_in_every_one() {
    let bytes = gzip(&overview(Schema::OpenMapTiles, 2500).tile().1);
    let sites = Vec::from_iter((0..7 * 5).map(|n| Site(HOME.0 + n % 7 - 3, HOME.1 + n / 7 - 2)));
    let file =
        MapFile::new(&Vec::from_iter(sites.iter().map(|site| (site.address(), bytes.clone()))));
    let keys =
        ["display.width=2200", "display.height=1400", "budget.total_mib=52", "blur.samples=0"];
    let mut rig = Rig::new(&file.open(), &board("tiny", &keys), &theme());
    let camera = HOME.camera([0.0; 2], 14.0, 0.0);
    let mut shot = rig.settled(camera);
    let mut checked = 0;
    for site in sites {
        shot.site = site;
        for place in [-700.0, 700.0].map(|east_m| motorway_at(40.0, east_m)) {
            let [x, y] = shot.pixel_of(place, 0.0);
            if (0.0..2200.0).contains(&x) && (0.0..1350.0).contains(&y) {
                assert_eq!(shot.ink(place, 0.0), Ink::Route, "{site:?}");
                checked += 1;
            }
        }
    }
    assert!(checked > 20 && rig.renderer.stats().shed > 0);
    for _ in 0..3 {
        rig.step(camera, std::time::Duration::from_secs(1));
        assert_eq!(rig.renderer.stats().loading, 0, "it has not come to rest");
    }
}

/// A layer of points that nothing is drawn from, with so many distinct values.
fn filler_layer(name: &str, values: usize, value_bytes: usize) -> Vec<u8> {
    let value = |number: usize| {
        bytes_field(4, &bytes_field(1, format!("{number:value_bytes$}").as_bytes()))
    };
    let values = Vec::from_iter((0..values).flat_map(value));
    bytes_field(3, &[number_field(15, 2), bytes_field(1, name.as_bytes()), values].concat())
}

#[test]
fn a_tile_larger_than_its_buffer_is_drawn_whole_if_what_is_drawn_fits() {
    let (address, sound) = overview(Schema::OpenMapTiles, 500).tile();
    let (_, expected) = look(&MapFile::new(&[(address, sound.clone())]), "tiny", &[]);
    // The second has tables that must take turns in the buffer.
    for names in [["housenumber", "elevation"], ["poi", "water_name"]] {
        let [before, after] = names.map(|name| filler_layer(name, 2900, 200));
        let padding = bytes_field(9, &vec![0; 400_000]);
        let tiles: [Tile; 1] = [(address, gzip(&[before, padding, sound.clone(), after].concat()))];
        for file in [MapFile::new(&tiles), MapFile::written(|path| write_mbtiles(path, &tiles))] {
            let (rig, shot) = look(&file, "tiny", &[]);
            assert_eq!((shot.differences(&expected, 0), rig.renderer.stats().shed), (0, 0));
        }
    }
}

#[test]
fn a_crowd_of_like_buildings_is_thinned_everywhere_and_not_dropped() {
    let places =
        (0..160 * 160).map(|n| [n % 160, n / 160].map(|step| 9.0 * f64::from(step) - 720.0));
    let sketch = places.fold(Sketch::new(), |sketch, at| sketch.building(rect(at, [7.0; 2]), 90.0));
    let mut rig = Rig::new(&MapFile::new(&[sketch.tile()]).open(), &board("tiny", &[]), &theme());
    for (centre, zoom) in [([-500.0; 2], 17.0), ([500.0; 2], 17.0), ([0.0; 2], 15.0)] {
        let shot = rig.settled(HOME.camera(centre, zoom, 0.0));
        assert!(shot.count(Ink::Roof) > 5000 && rig.renderer.stats().shed > 0, "{centre:?}");
    }
}

#[test]
fn a_lake_of_more_points_than_the_lists_hold_is_coarsened() {
    const POINTS: u32 = 150_000;
    let shore = (0..POINTS).map(|number| {
        let (sin, cos) = (TAU * f64::from(number) / f64::from(POINTS)).sin_cos();
        let radius_m = 400.0 + 0.5 * f64::from(number % 2);
        [radius_m * cos, radius_m * sin]
    });
    let mut sketch = Sketch::new().lake(shore.collect());
    sketch.extent = 8192;
    let (rig, shot) = look(&MapFile::new(&[sketch.tile()]), "tiny", &[]);
    let inks = [0.0, 380.0, 420.0].map(|east_m| shot.ink([east_m, 0.0], 0.0));
    assert_eq!(inks, [Ink::Water, Ink::Water, Ink::Land]);
    assert!(rig.renderer.stats().shed > 0);
}

#[test]
fn names_that_overfill_their_list_cost_neither_a_city_nor_a_road() {
    let mut sketch = overview(Schema::OpenMapTiles, 300);
    for number in 0..900 {
        sketch = sketch.interest(
            "cafe",
            &format!("{number:x<200}"),
            [f64::from(number) - 450.0, -100.0],
        );
    }
    let (rig, shot) = look(&MapFile::new(&[sketch.tile()]), "tiny", &[]);
    assert_essentials(&rig, &shot, "long names");
    assert!(shot.count(Ink::Street) > 200 && rig.renderer.stats().shed > 0);
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn the_rhine_has_the_same_motorways_on_the_small_boards_as_with_memory_to_spare() {
    let map = Map::open(shared::data("maps/rhine-z0-10.omt.mbtiles")).unwrap();
    let boards = [board("pi3", &["budget.total_mib=400"]), board("pi3", &[]), board("tiny", &[])];
    let [mut ample, mut pi3, mut tiny] = boards.map(|mut board| {
        board.set("labels.enabled", "false").unwrap();
        Rig::new(&map, &board, &theme())
    });
    for zoom in 5..=10 {
        let camera = Camera::new(LonLat::new(7.0, 51.3), zoom.into(), 0.0, 0.0);
        let whole = ample.settled(camera);
        let is_motorway = |shot: &Shot, x, y| Ink::of(shot.image.pixel(x, y)) == Ink::Route;
        let pixels = (2..798).flat_map(|x| (2..430).map(move |y| (x, y)));
        let motorways = Vec::from_iter(pixels.filter(|&(x, y)| is_motorway(&whole, x, y)));
        assert!(motorways.len() > 4000 && ample.renderer.stats().shed == 0, "zoom {zoom}");
        for rig in [&mut pi3, &mut tiny].into_iter().take(if zoom < 7 { 1 } else { 2 }) {
            let shot = rig.settled(camera);
            let is_kept = |&&(x, y): &&(u32, u32)| {
                (x - 2..=x + 2).any(|x| (y - 2..=y + 2).any(|y| is_motorway(&shot, x, y)))
            };
            let share = motorways.iter().filter(is_kept).count() as f64 / motorways.len() as f64;
            let stats = rig.renderer.stats();
            println!(
                "zoom {zoom} in {} MiB: {share:.4}, shed {}",
                stats.limit_bytes >> 20,
                stats.shed
            );
            assert!(share > 0.98 && stats.peak_bytes <= stats.limit_bytes, "zoom {zoom}: {share}");
        }
    }
}
