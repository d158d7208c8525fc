//! Reading heights from terrain tiles.

use std::path::Path;

use fogline::{LonLat, MapFault, Terrain, TerrainEncoding};

use crate::command::{Folder, read_png};
use crate::support::archives::{Tile, write_mbtiles, write_pmtiles};
use crate::support::pictures::{grey_jpeg, png};
use crate::support::rig::{MapFile, Rig};
use crate::support::shared::data;
use crate::support::site::Site;
use crate::support::tiles::Sketch;

use TerrainEncoding::{Mapbox, Terrarium};

/// Places are given in tiles of this zoom, from the world's north-west corner.
pub const ZOOM: u8 = 10;
pub const CORNER: [u32; 2] = [516, 378];

pub fn colour(encoding: TerrainEncoding, height_m: f64) -> [u8; 4] {
    let number = match encoding {
        Mapbox => (height_m + 10_000.0) * 10.0,
        _ => (height_m + 32_768.0) * 256.0,
    };
    let [_, red, green, blue] = (number.round() as u32).to_be_bytes();
    [red, green, blue, 255]
}

/// `at` is in tiles of [`ZOOM`] from [`CORNER`].
pub fn place(at: [f64; 2]) -> LonLat {
    let [x, y] = [0, 1].map(|axis| (f64::from(CORNER[axis]) + at[axis]) / 1024.0);
    let lat = (std::f64::consts::PI * (1.0 - 2.0 * y)).sinh().atan().to_degrees();
    LonLat::new(360.0 * x - 180.0, lat)
}

/// A plane, which bilinear interpolation gives back exactly.
fn slope_m([x, y]: [f64; 2]) -> f64 {
    3000.0 + 900.0 * x - 400.0 * y
}

/// Four tiles of [`ZOOM`], and then their parent. `pixel` is given the zoom and a pixel's centre.
pub fn pyramid(side_px: u32, pixel: impl Fn(u8, [f64; 2]) -> [u8; 4]) -> Vec<Tile> {
    let tile = |zoom: u8, [column, row]: [u32; 2]| {
        let levels_up = ZOOM - zoom;
        let at = |tile: u32, px: u32| {
            (f64::from(tile) + (f64::from(px) + 0.5) / f64::from(side_px))
                * f64::from(1 << levels_up)
        };
        let address = (zoom, (CORNER[0] >> levels_up) + column, (CORNER[1] >> levels_up) + row);
        (address, png(side_px, |x, y| pixel(zoom, [at(column, x), at(row, y)])))
    };
    let children = [[0, 0], [0, 1], [1, 0], [1, 1]].map(|at| tile(ZOOM, at));
    children.into_iter().chain([tile(ZOOM - 1, [0, 0])]).collect()
}

fn archive(tiles: &[Tile]) -> MapFile {
    MapFile::written(|path| write_mbtiles(path, tiles))
}

fn state_encoding(path: &Path, name: Option<&str>) {
    let database = rusqlite::Connection::open(path).expect("it is an MBTiles file");
    database.execute("DELETE FROM metadata WHERE name = 'encoding'", []).expect("it is writable");
    if let Some(name) = name {
        database
            .execute("INSERT INTO metadata VALUES ('encoding', ?)", [name])
            .expect("it is writable");
    }
}

fn refusal(file: &MapFile) -> MapFault {
    let error = Terrain::open(&file.path).expect_err("it is not terrain");
    assert!(error.to_string().starts_with(&file.path.display().to_string()), "{error}");
    error.cause
}

#[test]
fn heights_are_read_in_both_encodings_sizes_and_containers_with_no_step_between_tiles() {
    let writers: [fn(&Path, &[Tile]); 2] = [write_mbtiles, write_pmtiles];
    for ((encoding, side_px), write) in [(Mapbox, 256), (Terrarium, 512)].into_iter().zip(writers) {
        let tiles = pyramid(side_px, |_, at| colour(encoding, slope_m(at)));
        let file = MapFile::written(|path| write(path, &tiles));
        let terrain = Terrain::open(&file.path).unwrap();
        assert_eq!((terrain.encoding(), terrain.zooms()), (encoding, 9..=10));
        for at in [[0.3, 0.7], [1.0, 1.0], [0.9995, 0.2], [1.0005, 0.2], [1.9, 1.6]] {
            let height_m = terrain.height_m(place(at)).unwrap();
            assert!((height_m - slope_m(at)).abs() < 0.1, "{height_m} at {at:?} in {encoding}");
        }
        for nowhere in [place([5.0, 0.5]), LonLat::new(f64::NAN, 0.0), LonLat::new(0.0, 90.0)] {
            assert_eq!(terrain.height_m(nowhere), None);
        }
    }
}

#[test]
fn the_zoom_above_stands_in_for_a_missing_or_damaged_tile_and_for_voids() {
    const COARSE_ERROR_M: f64 = 7.0;
    let voids =
        [[0, 0, 0, 255], [255; 4], [128, 0, 0, 0], colour(Terrarium, -9999.0), [250, 1, 2, 255]];
    let mut tiles = pyramid(256, |zoom, at @ [x, y]| match zoom {
        ZOOM if (0.4..0.6).contains(&x) && y < 0.25 => voids[(y * 20.0) as usize],
        ZOOM => colour(Terrarium, slope_m(at)),
        _ => colour(Terrarium, slope_m(at) + COARSE_ERROR_M),
    });
    tiles[1].1.truncate(200);
    tiles.remove(2);
    let file = archive(&tiles);
    let terrain = Terrain::open(&file.path).unwrap();
    let error_m = |at| terrain.height_m(place(at)).unwrap() - slope_m(at);

    let in_voids = [0.025, 0.075, 0.125, 0.175, 0.225].map(|y| [0.5, y]);
    for at in in_voids.into_iter().chain([[0.5, 1.5], [1.5, 0.5]]) {
        assert!((error_m(at) - COARSE_ERROR_M).abs() < 0.1, "{at:?}");
    }
    // Across a void and into the missing tile, in tenths of a pixel.
    let errors_m = Vec::from_iter((700..3000).map(|step| error_m([f64::from(step) / 2560.0, 0.1])));
    assert!(errors_m[0].abs() < 0.1);
    assert!(errors_m.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.2 * COARSE_ERROR_M));
}

#[test]
fn the_world_wraps_at_the_antimeridian() {
    let level = |height_m| png(256, |_, _| colour(Mapbox, height_m));
    let file = archive(&[((4, 0, 8), level(100.0)), ((4, 15, 8), level(200.0))]);
    let terrain = Terrain::open(&file.path).unwrap();
    for lon in [-180.0, 180.0] {
        assert!((terrain.height_m(LonLat::new(lon, -10.0)).unwrap() - 150.0).abs() < 0.1);
    }
}

#[test]
fn the_heights_decide_the_encoding_and_the_metadata_or_the_host_where_they_cannot() {
    let hills = archive(&pyramid(256, |_, at| colour(Terrarium, slope_m(at))));
    state_encoding(&hills.path, Some("mapbox"));
    assert_eq!(Terrain::open(&hills.path).unwrap().encoding(), Terrarium);
    let wrong = Terrain::open_with_encoding(&hills.path, Mapbox).unwrap_err();
    assert!(matches!(wrong.cause, MapFault::WrongEncoding(right) if right == "terrarium"));
    state_encoding(&hills.path, Some("custom"));
    assert!(matches!(refusal(&hills), MapFault::ForeignEncoding(name) if name == "custom"));
    assert!(Terrain::open_with_encoding(&hills.path, Terrarium).is_ok());

    let blank = archive(&pyramid(256, |_, _| [0; 4]));
    assert!(matches!(refusal(&blank), MapFault::UntoldEncoding));
    assert_eq!(Terrain::open_with_encoding(&blank.path, Mapbox).unwrap().encoding(), Mapbox);
    state_encoding(&blank.path, Some("Terrarium"));
    assert_eq!(Terrain::open(&blank.path).unwrap().encoding(), Terrarium);
}

#[test]
fn a_vector_map_and_imagery_are_refused_as_what_they_are() {
    let map =
        MapFile::new(&Sketch::new().road("primary", &[[0.0, 0.0], [90.0, 0.0]]).tiles(14..=14));
    assert!(matches!(refusal(&map), MapFault::NotTerrain(name) if name == "MVT"));

    // Each of these colours is a height on Earth in Terrarium.
    let mid_tones = archive(&pyramid(256, |_, [x, y]| {
        let grain = (x * 9973.0 + y * 7919.0) as u32 % 40;
        [110 + grain as u8, 120, 100, 255]
    }));
    let bright = archive(&pyramid(256, |_, _| [240, 120, 20, 255]));
    for imagery in [mid_tones, bright] {
        assert!(matches!(refusal(&imagery), MapFault::NotHeights));
        assert!(Terrain::open_with_encoding(&imagery.path, Terrarium).is_err());
    }
}

#[test]
fn inspect_tells_terrain_from_imagery() {
    let folder = Folder::new();
    let inspect =
        |file: MapFile| folder.run(&format!("inspect --json {}", file.path.display())).json();
    let terrain = inspect(archive(&pyramid(256, |_, at| colour(Mapbox, slope_m(at)))));
    assert_eq!((&terrain["kind"], &terrain["encoding"]), (&"terrain".into(), &"mapbox".into()));
    assert_eq!((&terrain["tile_px"], &terrain["max_zoom"]), (&256.into(), &10.into()));
    assert_eq!(inspect(archive(&pyramid(256, |_, _| [240, 120, 20, 255])))["kind"], "imagery");
}

/// The middle of the tile at [`CORNER`], near enough.
const HILLSIDE: Site = Site(CORNER[0] * 16 + 8, CORNER[1] * 16 + 8);
const HILLSIDE_AT: [f64; 2] = [8.5 / 16.0; 2];

/// A folder with `map.pmtiles` on the hillside, and `hills.mbtiles` under it.
fn hillside(encoding: TerrainEncoding) -> Folder {
    let folder = Folder::new();
    let road = Sketch::at(HILLSIDE).road("primary", &[[-300.0, 0.0], [300.0, 0.0]]);
    write_pmtiles(&folder.path("map.pmtiles"), &road.tiles(14..=14));
    let hills = pyramid(256, |_, at| colour(encoding, slope_m(at)));
    write_mbtiles(&folder.path("hills.mbtiles"), &hills);
    folder
}

/// Terrain some 500 km east of the hillside, with the world's first tile, as an extract has.
fn write_far_terrain(path: &Path) {
    let level = png(256, |_, _| colour(Mapbox, 700.0));
    write_mbtiles(path, &[((0, 0, 0), level.clone()), ((10, CORNER[0] + 18, CORNER[1]), level)]);
}

fn render_line(at: LonLat, more: &str) -> String {
    let view = format!("--at {},{} --zoom 16 --pitch 40 --size 200x120", at.lon, at.lat);
    format!("render {view} --out out.png --report report.json {more}")
}

#[track_caller]
fn reported_ground_m(folder: &Folder, line: &str) -> f64 {
    folder.run(line).succeeded();
    folder.json("report.json")["ground_m"].as_f64().expect("it is a number")
}

#[test]
fn the_command_reports_the_ground_in_both_encodings_stated_or_not() {
    for encoding in [Mapbox, Terrarium] {
        let folder = hillside(encoding);
        let ground_m = |more: &str| {
            let line = render_line(place(HILLSIDE_AT), &format!("--map map.pmtiles {more}"));
            reported_ground_m(&folder, &line)
        };
        assert_eq!(ground_m(""), 0.0);
        for given in [String::new(), format!("--terrain-encoding {encoding} --board tiny")] {
            let found_m = ground_m(&format!("--terrain hills.mbtiles {given}"));
            assert!((found_m - slope_m(HILLSIDE_AT)).abs() < 1.0, "{found_m} in {encoding}");
        }
    }
}

#[test]
fn the_command_says_what_is_wrong_with_terrain_and_never_writes_over_it() {
    let folder = hillside(Mapbox);
    write_mbtiles(&folder.path("photo"), &pyramid(256, |_, _| [240, 120, 20, 255]));
    write_mbtiles(&folder.path("blank"), &pyramid(256, |_, _| [0; 4]));
    write_mbtiles(&folder.path("lossy"), &[((ZOOM, CORNER[0], CORNER[1]), grey_jpeg())]);
    write_far_terrain(&folder.path("far"));
    for (given, words) in [
        ("photo", &["photo: ", "looks like imagery"][..]),
        ("map.pmtiles", &["map.pmtiles: ", "MVT, is not terrain"]),
        ("lossy", &["lossy: ", "lossy JPEG"]),
        ("blank", &["blank: ", "encoding cannot be told"]),
        ("far", &["far: ", "does not overlap map.pmtiles"]),
        ("absent", &["absent: "]),
        ("hills.mbtiles --terrain-encoding terrarium", &["hills.mbtiles: ", "but in mapbox"]),
    ] {
        let scene = format!("--map map.pmtiles --terrain {given}");
        folder.run(&render_line(place(HILLSIDE_AT), &scene)).refused(words);
    }
    let scene = "--map map.pmtiles --terrain hills.mbtiles --at 0,0 --zoom 3";
    folder.run(&format!("render {scene} --out hills.mbtiles")).refused(&["inputs"]);
}

#[test]
fn overlap_goes_by_tiles_and_not_by_stale_bounds_and_a_renderer_only_warns() {
    let folder = hillside(Mapbox);
    let map = fogline::Map::open(folder.path("map.pmtiles")).unwrap();
    let database = rusqlite::Connection::open(folder.path("hills.mbtiles")).unwrap();
    database.execute("UPDATE metadata SET value = '20,9,21,10' WHERE name = 'bounds'", []).unwrap();
    Terrain::open(folder.path("hills.mbtiles")).unwrap().check_overlap(&map).unwrap();

    let far = MapFile::written(write_far_terrain);
    let mut rig = Rig::stark(&map);
    rig.renderer.set_terrain(Some(&Terrain::open(&far.path).unwrap())).unwrap();
    rig.renderer.set_theme(&fogline::Theme::load("night").unwrap()).unwrap();
    assert!(matches!(&far.warnings()[..], [only] if only.contains("does not overlap")));
}

#[test]
fn terrain_on_a_card_is_found_and_recorded_and_a_stray_file_stops_no_drive() {
    let folder = hillside(Terrarium);
    let drive = "drive --settings fogline.toml --output headless --seconds 0 --size 200x120 \
                 --report report.json";
    let is_on_the_hill = |ground_m: f64| (ground_m - slope_m(HILLSIDE_AT)).abs() < 40.0;
    write_far_terrain(&folder.path("alps.mbtiles"));
    assert!(is_on_the_hill(reported_ground_m(&folder, &format!("{drive} --record drive.jsonl"))));
    std::fs::remove_file(folder.path("report.json")).unwrap();
    assert!(is_on_the_hill(reported_ground_m(&folder, "replay drive.jsonl --report report.json")));

    std::fs::rename(folder.path("hills.mbtiles"), folder.path("hills.old")).unwrap();
    let log = folder.run(drive).succeeded().stderr;
    assert!(log.contains("alps.mbtiles: it does not overlap") && log.contains("left out"), "{log}");
    assert_eq!(folder.json("report.json")["ground_m"], 0.0);

    folder.write("fogline.toml", "terrain = 'hills.old'\nterrain_encoding = 'Terrarium'");
    assert!(is_on_the_hill(reported_ground_m(&folder, drive)));
}

#[test]
fn terrain_on_a_card_gives_way_to_a_budget_that_has_no_room_for_it() {
    let folder = hillside(Mapbox);
    let fits = |mib: &u32| {
        let mut board = fogline::Board::load("tiny").unwrap();
        board.set("budget.total_mib", &mib.to_string()).is_ok() && board.budget().is_ok()
    };
    let least_mib = (8..24).find(fits).unwrap();
    let drive = "drive --settings fogline.toml --output headless --seconds 0 --board tiny";
    let drive = format!("{drive} --set budget.total_mib={least_mib}");
    assert!(folder.run(&drive).succeeded().stderr.contains("the terrain is left out"));
    folder.run(&format!("{drive} --terrain hills.mbtiles")).refused(&["too small"]);
}

#[test]
fn the_terrains_credit_is_on_the_screen() {
    let folder = hillside(Mapbox);
    let line = render_line(place(HILLSIDE_AT), "--map map.pmtiles --terrain hills.mbtiles");
    let picture = || {
        folder.run(&line.replace("200x120", "640x200")).succeeded();
        read_png(&folder.path("out.png")).1
    };
    let without = picture();
    let database = rusqlite::Connection::open(folder.path("hills.mbtiles")).unwrap();
    database.execute("INSERT INTO metadata VALUES ('attribution', 'The Survey')", []).unwrap();
    let (with, above_the_credit) = (picture(), 640 * 170);
    assert!(with != without && with[..above_the_credit] == without[..above_the_credit]);
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn the_command_reports_real_spot_heights_with_the_encoding_stated_or_not() {
    let table = std::fs::read_to_string(data("terrain/spot-heights.tsv")).unwrap();
    let folder = Folder::new();
    std::fs::write(
        folder.path("unstated"),
        std::fs::read(data("terrain/andorra.terrain-rgb.mbtiles")).unwrap(),
    )
    .unwrap();
    state_encoding(&folder.path("unstated"), None);
    for row in table.lines().skip(1).map(|line| Vec::from_iter(line.split('\t'))) {
        let [file, name, lon, lat, _, decoded_m] = row[..] else { panic!("{row:?}") };
        let [lon, lat, decoded_m] = [lon, lat, decoded_m].map(|text| text.parse::<f64>().unwrap());
        let (map, other_way) = match file.split('.').next() {
            Some("andorra") => ("andorra.omt.mbtiles", "unstated".to_owned()),
            region => (
                if region == Some("monaco") {
                    "monaco.omt.mbtiles"
                } else {
                    "planet-z0-1.omt.pmtiles"
                },
                format!(
                    "{} --terrain-encoding terrarium",
                    data(&format!("terrain/{file}")).display()
                ),
            ),
        };
        let map = data(&format!("maps/{map}"));
        for terrain in [data(&format!("terrain/{file}")).display().to_string(), other_way] {
            let scene = format!("--map {} --terrain {terrain}", map.display());
            let ground_m = reported_ground_m(&folder, &render_line(LonLat::new(lon, lat), &scene));
            println!("{file}, {name}: {ground_m:.2} m for {decoded_m} m");
            assert!((ground_m - decoded_m).abs() < 10.0, "{file}, {name}: {ground_m}");
        }
    }
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn real_terrain_gives_its_spot_heights() {
    let table = std::fs::read_to_string(data("terrain/spot-heights.tsv")).unwrap();
    let rows = Vec::from_iter(table.lines().skip(1).map(|line| Vec::from_iter(line.split('\t'))));
    assert!(rows.len() >= 10);
    for row in rows {
        let [file, name, lon, lat, _, decoded_m] = row[..] else { panic!("{row:?}") };
        let [lon, lat, decoded_m] = [lon, lat, decoded_m].map(|text| text.parse::<f64>().unwrap());
        let terrain = Terrain::open(data(&format!("terrain/{file}"))).unwrap();
        let height_m = terrain.height_m(LonLat::new(lon, lat)).unwrap();
        println!("{file}, {name}: {height_m:.2} m for {decoded_m} m");
        assert!((height_m - decoded_m).abs() < 0.5, "{file}, {name}: {height_m}");
    }
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn real_terrain_needs_no_stated_encoding_and_real_imagery_is_refused() {
    let bytes = std::fs::read(data("terrain/andorra.terrain-rgb.mbtiles")).unwrap();
    let unstated = MapFile::written(|path| std::fs::write(path, &bytes).unwrap());
    state_encoding(&unstated.path, None);
    assert_eq!(Terrain::open(&unstated.path).unwrap().encoding(), Mapbox);

    let cause =
        |name: &str| Terrain::open(data(&format!("imagery/{name}.pmtiles"))).unwrap_err().cause;
    assert!(matches!(cause("landsat-bahamas"), MapFault::LossyTerrain(format) if format == "JPEG"));
    assert!(matches!(cause("usgs-mt-whitney"), MapFault::LossyTerrain(format) if format == "WebP"));
    assert!(matches!(cause("naip-aerial"), MapFault::NotHeights));
}
