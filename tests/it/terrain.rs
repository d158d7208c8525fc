//! Reading heights from terrain tiles.

use std::path::Path;

use fogline::{LonLat, MapFault, Terrain, TerrainEncoding};

use crate::command::Folder;
use crate::support::archives::{Tile, write_mbtiles, write_pmtiles};
use crate::support::pictures::png;
use crate::support::rig::MapFile;
use crate::support::shared::data;
use crate::support::tiles::Sketch;

use TerrainEncoding::{Mapbox, Terrarium};

/// Places are given in tiles of this zoom, from the world's north-west corner.
const ZOOM: u8 = 10;
const CORNER: [u32; 2] = [516, 378];

fn colour(encoding: TerrainEncoding, height_m: f64) -> [u8; 4] {
    let number = match encoding {
        Mapbox => (height_m + 10_000.0) * 10.0,
        _ => (height_m + 32_768.0) * 256.0,
    };
    let [_, red, green, blue] = (number.round() as u32).to_be_bytes();
    [red, green, blue, 255]
}

/// `at` is in tiles of [`ZOOM`] from [`CORNER`].
fn place(at: [f64; 2]) -> LonLat {
    let [x, y] = [0, 1].map(|axis| (f64::from(CORNER[axis]) + at[axis]) / 1024.0);
    let lat = (std::f64::consts::PI * (1.0 - 2.0 * y)).sinh().atan().to_degrees();
    LonLat::new(360.0 * x - 180.0, lat)
}

/// A plane, which bilinear interpolation gives back exactly.
fn slope_m([x, y]: [f64; 2]) -> f64 {
    3000.0 + 900.0 * x - 400.0 * y
}

/// Four tiles of [`ZOOM`], and then their parent. `pixel` is given the zoom and a pixel's centre.
fn pyramid(side_px: u32, pixel: impl Fn(u8, [f64; 2]) -> [u8; 4]) -> Vec<Tile> {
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
