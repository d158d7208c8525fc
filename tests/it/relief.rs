//! What is drawn on terrain.

use std::time::Duration;

use fogline::{Camera, Display, Fault, Imagery, LonLat, Map, Terrain, Theme};

use crate::support::hills::{along_ray, bell, rugged_m, terrain};
use crate::support::ink::{Ink, distance, stark_theme, stark_theme_with};
use crate::support::pictures::{png, tiles};
use crate::support::rig::{MapFile, Rig, Shot, board};
use crate::support::shared::data;
use crate::support::site::{HOME, Metres};
use crate::support::tiles::{Sketch, rect};

const BLUE_AIR: &str = "scene.haze.day = '#0000ff'\nscene.sky.day = '#0000ff'";

fn map_of(sketch: &Sketch) -> Map {
    MapFile::new(&sketch.tiles(8..=14)).open()
}

fn village() -> Sketch {
    Sketch::new()
        .building(rect([40.0, 30.0], [30.0, 20.0]), 18.0)
        .lake(rect([-70.0, 40.0], [80.0, 60.0]))
        .road("primary", &[[-400.0, -20.0], [400.0, -20.0]])
        .point("poi", &["class=hospital", "name=Infirmary"], [0.0, 120.0])
}

fn names(rig: &Rig) -> Vec<String> {
    rig.renderer.labels().map(|label| label.text.to_owned()).collect()
}

/// For each column that has a clear outline, whether rays put it within `slack_px` of there.
fn outline_matches(shot: &Shot, terrain: &Terrain, slack_px: f64) -> Vec<bool> {
    let ground_m = terrain.height_m(shot.camera.centre).expect("the centre has a height");
    let meets_ground = |pixel: [f64; 2]| {
        (20..2000).any(|step| {
            let (place, height_m) = along_ray(shot, pixel, 10.0 * f64::from(step));
            terrain.height_m(place).is_some_and(|it| it > ground_m + height_m)
        })
    };
    let outlines = (4..shot.image.width()).step_by(12).filter_map(|x| {
        let top = (0..shot.image.height()).find(|&y| shot.image.pixel(x, y)[0] > 0)?;
        // A ridge that is nearly lost in haze has no outline to speak of.
        (top > 2 && shot.image.pixel(x, top)[0] > 30)
            .then_some([f64::from(x) + 0.5, f64::from(top)])
    });
    outlines
        .map(|[x, y]| meets_ground([x, y + slack_px]) && !meets_ground([x, y - slack_px]))
        .collect()
}

#[test]
fn a_ridge_has_the_outline_that_rays_through_the_model_give() {
    let crest_m = |east: f64| 330.0 + 50.0 * (east / 300.0).sin() + 15.0 * (east / 70.0).sin();
    let terrain = terrain(|[east, north]| 800.0 + crest_m(east) * bell(north - 2000.0, 500.0));
    let mut rig = Rig::new(
        &map_of(&village()),
        &board("pi3", &["labels.enabled=false"]),
        &stark_theme_with(BLUE_AIR),
    )
    .on(&terrain);
    let shot = rig.settled(HOME.camera([0.0; 2], 15.2, 75.0));
    let matches = outline_matches(&shot, &terrain, 2.0);
    assert!(matches.len() > 50 && !matches.contains(&false), "{matches:?}");
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn so_have_the_ridges_of_andorra() {
    let terrain = Terrain::open(data("terrain/andorra.terrain-rgb.mbtiles")).unwrap();
    let map = Map::open(data("maps/andorra.omt.mbtiles")).unwrap();
    let mut rig =
        Rig::new(&map, &board("pi3", &["labels.enabled=false"]), &stark_theme_with(BLUE_AIR))
            .on(&terrain);
    let views = [0.0, 90.0, 180.0, 270.0].map(|bearing_deg| {
        let shot = rig.settled(Camera::new(LonLat::new(1.5725, 42.5558), 14.0, bearing_deg, 75.0));
        let shot = Shot { camera: rig.renderer.viewpoint().0, ..shot };
        // A sharp summit far off may fall between two nodes of a cell's lattice.
        assert!(!outline_matches(&shot, &terrain, 3.0).contains(&false), "toward {bearing_deg}");
        outline_matches(&shot, &terrain, 2.0)
    });
    let matches = views.concat();
    let misses = matches.iter().filter(|&&is_close| !is_close).count();
    println!("{misses} of {} columns are over 2 px out", matches.len());
    assert!(matches.len() > 100 && 100 * misses <= matches.len());
}

#[test]
fn no_crack_shows_between_levels_over_a_tour() {
    // Bare land is red, and shows only through a crack.
    let theme = tempfile::NamedTempFile::new().unwrap();
    let colours = "scene.land.day = '#ff0000'\nareas.wood = { day = '#00c000', pattern = 'none' }";
    std::fs::write(&theme, format!("{colours}\n{BLUE_AIR}")).unwrap();
    let forest =
        Sketch::new().polygon("landcover", &["class=wood"], &[rect([0.0; 2], [60_000.0; 2])]);
    let (map, terrain) = (MapFile::new(&forest.tiles(8..=11)).open(), terrain(rugged_m));
    let mut rng = fastrand::Rng::with_seed(2026);
    for name in ["pi3", "tiny"] {
        let board = board(name, &["quality.terrain_distance_km=8"]);
        let mut rig = Rig::new(&map, &board, &Theme::load(&theme).unwrap()).on(&terrain);
        for _ in 0..10 {
            let place = HOME.place([(); 2].map(|()| 3000.0 * (rng.f64() - 0.5)));
            let camera = Camera::new(
                place,
                13.5 + 5.0 * rng.f64(),
                360.0 * rng.f64(),
                75.0 - 40.0 * rng.f64().powi(2),
            );
            let shot = rig.settled(camera);
            let count =
                |channel: usize| shot.map_pixels().iter().filter(|it| it[channel] > 40).count();
            assert!(
                count(0) == 0 && count(1) > 200_000,
                "{} red, {} green in {camera:?} on {name}",
                count(0),
                count(1)
            );
        }
    }
}

#[test]
fn a_ridge_hides_a_building_and_its_label_but_not_its_own_peak() {
    let sketch = Sketch::new()
        .building(rect([0.0, 420.0], [60.0, 40.0]), 20.0)
        .point("poi", &["class=hospital", "name=Infirmary"], [0.0, 420.0])
        // It is a little behind the model's crest, as a real one may be.
        .point("mountain_peak", &["class=peak", "name=Crest", "ele=640"], [-150.0, 290.0]);
    let camera = HOME.camera([0.0; 2], 16.0, 72.0);
    let [level, ridge] = [0.0, 120.0].map(|ridge_m| {
        let terrain = terrain(|[_, north]| 500.0 + ridge_m * bell(north - 250.0, 80.0));
        let mut rig = Rig::stark(&map_of(&sketch)).on(&terrain);
        let shot = rig.settled(camera);
        (shot.count(Ink::Wall) + shot.count(Ink::Roof), names(&rig))
    });
    assert!(level.0 > 500 && level.1.iter().any(|name| name == "Infirmary"), "{level:?}");
    assert!(ridge.0 == 0 && ridge.1.len() == 1 && ridge.1[0].starts_with("Crest"), "{ridge:?}");
}

#[test]
fn a_plateau_at_3600_m_looks_like_one_at_sea_level_and_near_by_like_flat_ground() {
    let map = map_of(&village());
    for camera in [HOME.camera([0.0; 2], 17.0, 65.0), HOME.camera([0.0; 2], 15.5, 20.0)] {
        let [low, high] = [0.0, 3600.0].map(|height_m| {
            let mut rig = Rig::stark(&map).on(&terrain(|_| height_m));
            let shot = rig.settled(camera);
            assert!((rig.renderer.ground_m() - height_m).abs() < 0.01);
            assert_eq!(names(&rig), ["Infirmary"]);
            shot
        });
        assert!(high.count(Ink::Water) > 200 && high.count(Ink::MainRoad) > 200);
        assert!(high.differences(&low, 8) < 20, "{}", high.differences(&low, 8));
        let flat = Rig::stark(&map).settled(camera);
        // Far off, flat ground ends in haze sooner.
        let near = high.map_pixels().iter().zip(flat.map_pixels()).skip(800 * 120);
        assert!(near.filter(|&(&a, &b)| distance(a, b) > 24).count() < 300);
    }
}

/// It climbs 40 m for each 100 m to the east.
fn hillside_m([east, _]: Metres) -> f64 {
    1000.0 + 0.4 * east.clamp(-1000.0, 1000.0)
}

#[test]
fn a_building_on_a_slope_has_a_level_roof_and_walls_down_to_the_ground() {
    let sketch = Sketch::new().building(rect([0.0, 10.0], [50.0, 20.0]), 20.0);
    let shot = Rig::stark(&map_of(&sketch))
        .on(&terrain(hillside_m))
        .settled(HOME.camera([0.0; 2], 18.0, 70.0));
    for east in [-22.0, 22.0] {
        let ground_m = 0.4 * east;
        assert!(
            (shot.wall_top_m([east, 0.0], 30) - 20.0).abs() < 1.0,
            "{}",
            shot.wall_top_m([east, 0.0], 30)
        );
        assert_eq!(shot.ink([east, 0.0], ground_m + 1.0), Ink::Wall);
        assert_ne!(shot.ink([east, 0.0], ground_m - 1.5), Ink::Wall);
    }
}

#[test]
fn a_road_along_a_hillside_is_level_from_side_to_side_and_not_buried() {
    let map = map_of(&Sketch::new().road("primary", &[[0.0, -700.0], [0.0, 700.0]]));
    let camera = HOME.camera([0.0; 2], 18.0, 65.0);
    let [level, steep] = [|_| 1000.0, hillside_m]
        .map(|height_m| Rig::stark(&map).on(&terrain(height_m)).settled(camera));
    let is_road = |pixel: &[u8; 4]| Ink::of(*pixel) == Ink::MainRoad;
    let pairs = level.map_pixels().iter().zip(steep.map_pixels());
    let moved = pairs.filter(|(a, b)| is_road(a) != is_road(b)).count();
    assert!(level.count(Ink::MainRoad) > 10_000 && moved < 300, "{moved}");
}

#[test]
fn a_lake_on_a_slope_is_level_and_the_sea_is_not_on_its_bed() {
    let map = map_of(&Sketch::new().lake(rect([0.0; 2], [200.0, 120.0])));
    let camera = HOME.camera([0.0; 2], 16.5, 70.0);
    for height_m in
        [|[east, _]: Metres| 900.0 + 0.1 * east, |[east, _]: Metres| -400.0 + 0.01 * east]
    {
        let shot = Rig::stark(&map).on(&terrain(height_m)).settled(camera);
        let shore =
            |x: u32| (0..400).rev().find(|&y| Ink::of(shot.image.pixel(x, y)) == Ink::Water);
        let (west, east) = (shore(260).unwrap(), shore(540).unwrap());
        assert!(west.abs_diff(east) <= 1, "{west} and {east}");
    }
}

#[test]
fn imagery_lies_on_the_slope() {
    // The home tile is green in its east half, and red in its west half.
    let halves = tiles(14..=16, |z, x, _| {
        png(256, |column, _| {
            if (x * 256 + column) >> (z - 14) >= 128 { [0, 255, 0, 255] } else { [255, 0, 0, 255] }
        })
    });
    let imagery = Imagery::open(&MapFile::new(&halves).path).unwrap();
    let terrain = terrain(|[_, north]| 700.0 + 150.0 * bell(north - 300.0, 150.0));
    for name in ["pi3", "mali400"] {
        let mut rig = Rig::new(
            &map_of(&Sketch::new().road("minor", &[[-700.0; 2], [-690.0; 2]])),
            &board(name, &[]),
            &stark_theme(),
        )
        .on(&terrain);
        rig.renderer.set_imagery(Some(&imagery)).unwrap();
        let shot = rig.settled(Camera::new(HOME.place([0.0; 2]), 15.5, 35.0, 60.0));
        for north in [-100.0, 150.0, 290.0] {
            let height_m = 150.0 * (bell(north - 300.0, 150.0) - bell(300.0, 150.0));
            assert_eq!(
                [-20.0, 20.0].map(|east| shot.ink([east, north], height_m)),
                [Ink::Wall, Ink::Street],
                "{north}"
            );
        }
    }
}

#[test]
fn gathered_vertices_and_a_restored_context_draw_the_same_terrain() {
    let (map, terrain) = (map_of(&village()), terrain(rugged_m));
    let camera = HOME.camera([0.0; 2], 16.5, 50.0);
    let [mut gathered, mut pooled] = ["gpu.gather_vertices=true", "gpu.gather_vertices=false"]
        .map(|key| Rig::new(&map, &board("mali400", &[key]), &stark_theme()).on(&terrain));
    let before = pooled.settled(camera);
    assert!(before.count(Ink::Roof) > 200 && before.count(Ink::Water) > 200);
    assert_eq!(gathered.settled(camera).differences(&before, 0), 0);
    pooled.renderer.inject(Fault::LostContext);
    pooled.renderer.restore(pooled.display.gl()).unwrap();
    assert_eq!(pooled.settled(camera).differences(&before, 8), 0);

    pooled.renderer.set_terrain(None).unwrap();
    let flat = Rig::new(&map, &board("mali400", &[]), &stark_theme()).settled(camera);
    assert_eq!(
        (pooled.settled(camera).differences(&flat, 8), pooled.renderer.ground_m()),
        (0, 0.0)
    );
}

#[test]
fn terrain_that_could_not_be_read_comes_back_with_its_storage() {
    let (map, terrain) = (map_of(&village()), terrain(rugged_m));
    let camera = HOME.camera([0.0; 2], 16.0, 50.0);
    let [mut sound, mut rig] = [(); 2].map(|()| {
        Rig::new(&map, &board("pi3", &["labels.enabled=false"]), &stark_theme()).on(&terrain)
    });
    let sound = sound.settled(camera);
    rig.renderer.inject(Fault::ReadErrors(true));
    assert!(rig.settled(camera).differences(&sound, 8) > 10_000);
    rig.renderer.inject(Fault::ReadErrors(false));
    rig.step(camera, Duration::from_secs(5));
    rig.settled(camera);
    assert!(rig.settled(camera).differences(&sound, 8) < 100);
}

#[test]
fn a_map_with_only_deep_tiles_keeps_its_near_roads_and_has_mountains_behind_them() {
    let corners = [[-9000.0; 2], [9000.0; 2]];
    let map = MapFile::new(&village().road("service", &corners).tiles(14..=14)).open();
    let mut rig =
        Rig::new(&map, &board("pi3", &[]), &stark_theme()).on(&terrain(|at| rugged_m(at) / 2.0));
    for (zoom, pitch_deg) in [(14.5, 73.0), (12.5, 60.0)] {
        let shot = rig.settled(HOME.camera([0.0; 2], zoom, pitch_deg));
        assert!(shot.count(Ink::MainRoad) > 40, "{} at {zoom}", shot.count(Ink::MainRoad));
        assert_eq!(rig.renderer.stats().shed, 0);
    }
}

#[test]
fn the_name_of_a_tunnel_does_not_lie_on_the_mountain() {
    let line = [[-600.0, 0.0], [600.0, 0.0]];
    let terrain = terrain(|[east, _]| 500.0 + 200.0 * bell(east, 300.0));
    let [open, tunnel] = ["brunnel=none", "brunnel=tunnel"].map(|tag| {
        // As tilemaker has it, with no word of the tunnel beside the name.
        let sketch = Sketch::new().line("transportation", &["class=primary", tag], &line).line(
            "transportation_name",
            &["class=primary", "name=Pass Road"],
            &line,
        );
        let mut rig = Rig::stark(&map_of(&sketch)).on(&terrain);
        rig.settled(HOME.camera([0.0; 2], 16.0, 30.0));
        names(&rig).len()
    });
    assert!(open > 0 && tunnel == 0, "{open} and {tunnel}");
}

#[test]
fn coarse_terrain_that_stands_in_is_blurred() {
    let (map, terrain) = (map_of(&village()), terrain(rugged_m));
    let [sharp, blurred] = ["blur.samples=0", "blur.samples=5"].map(|key| {
        let mut rig = Rig::new(&map, &board("pi3", &[key]), &stark_theme()).on(&terrain);
        rig.settled(HOME.camera([0.0; 2], 12.9, 55.0));
        let closer = HOME.camera([0.0; 2], 13.1, 55.0);
        rig.renderer.set_camera(closer);
        rig.renderer.wait_until_loaded();
        rig.step(closer, Duration::from_millis(16))
    });
    assert!(blurred.differences(&sharp, 16) > 200);
    assert!(blurred.count(Ink::Water) < sharp.count(Ink::Water));
}

#[test]
fn a_finer_level_of_terrain_fades_in() {
    let (map, terrain) = (map_of(&village()), terrain(rugged_m));
    let keys = ["labels.enabled=false", "blur.samples=0"];
    let mut rig = Rig::new(&map, &board("pi3", &keys), &stark_theme()).on(&terrain);
    let at = |frame: u32| HOME.camera([0.0; 2], 12.9 + 0.002 * f64::from(frame), 55.0);
    let mut last = rig.settled(at(0));
    let mut triangles = std::collections::BTreeSet::new();
    for frame in 1..80 {
        rig.renderer.set_camera(at(frame));
        rig.renderer.wait_until_loaded();
        let next = rig.step(at(frame), Duration::from_millis(16));
        assert!(
            next.differences(&last, 16) < 400,
            "{} in frame {frame}",
            next.differences(&last, 16)
        );
        triangles.insert(rig.renderer.stats().triangles);
        last = next;
    }
    assert!(
        triangles.last().unwrap() - triangles.first().unwrap() > 3000,
        "no level changed: {triangles:?}"
    );
}
