//! Bridges, ramps and tunnels, and the vehicle's height on them.

use std::time::Duration;

use fogline::{Camera, LonLat, Map, Route, Schema, Terrain, TerrainEncoding, Theme, Vehicle};

use crate::support::archives::write_mbtiles;
use crate::support::ink::{Ink, LAND, distance, stark_theme, stark_theme_with};
use crate::support::pictures::png;
use crate::support::rig::{MapFile, Rig, board};
use crate::support::schemas::SCHEMAS;
use crate::support::shared::data;
use crate::support::site::{HOME, Metres};
use crate::support::tiles::{Sketch, rect};
use crate::terrain::colour;

const OMT: Schema = Schema::OpenMapTiles;
const STEP_M: f64 = 5.0;

fn route(places: &[Metres]) -> Route {
    Route::from_points(places.iter().map(|&place| HOME.place(place)))
        .expect("the places make a route")
}

/// A road from west to east, with a span between the two middle eastings.
fn road_with_span(sketch: Sketch, schema: Schema, tags: &[&str], east_m: [f64; 4]) -> Sketch {
    let [a, b, c, d] = east_m.map(|east_m| [east_m, 0.0]);
    sketch.way(schema, "primary", &[], &[a, b]).way(schema, "primary", tags, &[b, c]).way(
        schema,
        "primary",
        &[],
        &[c, d],
    )
}

fn overpass(schema: Schema) -> Sketch {
    road_with_span(Sketch::of(schema), schema, &["bridge"], [-400.0, -40.0, 40.0, 400.0]).way(
        schema,
        "residential",
        &[],
        &[[0.0, -400.0], [0.0, 400.0]],
    )
}

fn vehicle_at(route: &Route, along_m: f64) -> Vehicle {
    let [from, to] = [along_m - 1.0, along_m + 1.0].map(|at_m| route.position_at(at_m));
    let east = (to.lon - from.lon) * from.lat.to_radians().cos();
    Vehicle::new(route.position_at(along_m), east.atan2(to.lat - from.lat).to_degrees())
}

fn elevation_m(rig: &mut Rig, route: &Route, along_m: f64) -> f64 {
    let vehicle = vehicle_at(route, along_m);
    rig.renderer.set_vehicle(Some(vehicle));
    rig.renderer.set_camera(Camera::new(vehicle.position, 18.0, 0.0, 0.0));
    rig.renderer.wait_until_loaded();
    rig.renderer.elevation_m().expect("there is a vehicle")
}

/// The vehicle's height at every step along a line, whether or not the renderer has that as its route.
fn heights_m(rig: &mut Rig, line: &Route) -> Vec<f64> {
    let steps = 0..=(line.length_m() / STEP_M) as u32;
    steps.map(|step| elevation_m(rig, line, f64::from(step) * STEP_M)).collect()
}

fn guided_heights_m(rig: &mut Rig, route: &Route) -> Vec<f64> {
    rig.renderer.set_route(Some(route));
    heights_m(rig, route)
}

fn steepest(heights_m: &[f64]) -> f64 {
    heights_m.windows(2).map(|pair| (pair[1] - pair[0]).abs() / STEP_M).fold(0.0, f64::max)
}

fn highest(heights_m: &[f64]) -> f64 {
    heights_m.iter().copied().fold(f64::MIN, f64::max)
}

/// Terrain round the home tile, whose height goes by the metres east of that tile's centre.
fn set_terrain(rig: &mut Rig, height_m: impl Fn(f64) -> f64) {
    let tiles = (0..9).map(|index| {
        let (column, row) = ((HOME.0 >> 2) + index % 3 - 1, (HOME.1 >> 2) + index / 3 - 1);
        let east_m = |x: u32| {
            let tiles = 4.0 * (f64::from(column) + (f64::from(x) + 0.5) / 256.0);
            (tiles - f64::from(HOME.0) - 0.5) * 2.0 * HOME.half_side_m()
        };
        (
            (12, column, row),
            png(256, |x, _| colour(TerrainEncoding::Terrarium, height_m(east_m(x)))),
        )
    });
    let file = MapFile::written(|path| write_mbtiles(path, &Vec::from_iter(tiles)));
    let terrain = Terrain::open_with_encoding(&file.path, TerrainEncoding::Terrarium)
        .expect("the terrain opens");
    rig.renderer.set_terrain(Some(&terrain)).expect("the terrain fits the budget");
}

#[test]
fn an_overpass_clears_its_road_by_gentle_ramps_in_every_schema() {
    for schema in SCHEMAS {
        let mut rig = Rig::of(&overpass(schema));
        assert_eq!(rig.renderer.elevation_m(), None);
        let over = guided_heights_m(&mut rig, &route(&[[-300.0, 0.0], [300.0, 0.0]]));
        assert!(
            (over[60] - 5.5).abs() < 0.3 && over[0] == 0.0 && over[118] == 0.0,
            "{schema}: {over:?}"
        );
        assert!(steepest(&over) < 0.08, "{schema}: {over:?}");
        let under = guided_heights_m(&mut rig, &route(&[[0.0, -100.0], [0.0, 100.0]]));
        assert_eq!(highest(&under), 0.0, "{schema}");
    }
}

#[test]
fn a_deck_is_drawn_at_its_height_over_a_shadow_and_not_on_the_ground() {
    let shot = Rig::of(&overpass(OMT)).settled(HOME.camera([0.0; 2], 18.5, 65.0));
    assert_eq!([shot.ink([25.0, 0.0], 5.5), shot.ink([0.0, 0.0], 5.5)], [Ink::MainRoad; 2]);
    assert_eq!(shot.ink([0.0, -3.0], 0.0), Ink::Street);
    let shade = shot.colour([28.0, -2.5], 0.0);
    assert!(shade[0] == shade[2] && (15..45).contains(&distance(shade, LAND)), "{shade:?}");
}

#[test]
fn the_route_is_solid_on_a_deck_and_shows_through_under_one() {
    let mut rig = Rig::of(&overpass(OMT));
    let camera = HOME.camera([0.0; 2], 18.0, 50.0);
    rig.renderer.set_route(Some(&route(&[[-300.0, 0.0], [300.0, 0.0]])));
    assert_eq!(rig.settled(camera).ink([0.0; 2], 5.5), Ink::Route);
    rig.renderer.set_route(Some(&route(&[[0.0, -300.0], [0.0, 300.0]])));
    let shot = rig.settled(camera);
    assert_eq!(shot.ink([0.0, -20.0], 0.0), Ink::Route);
    let [red, _, blue, _] = shot.colour([0.0; 2], 5.5);
    assert!((100..160).contains(&red) && (100..160).contains(&blue), "{red} {blue}");
}

#[test]
fn the_route_is_subdued_in_a_tunnel_and_not_where_it_strays_over_one() {
    let sketch =
        road_with_span(Sketch::of(OMT), OMT, &["brunnel=tunnel"], [-700.0, -400.0, 400.0, 700.0])
            .way(OMT, "residential", &[], &[[-300.0, 7.0], [300.0, 7.0]]);
    let (mut rig, camera) = (Rig::of(&sketch), HOME.camera([0.0; 2], 18.0, 0.0));
    rig.renderer.set_route(Some(&route(&[[-600.0, 0.0], [600.0, 0.0]])));
    let [red, _, blue, _] = rig.settled(camera).colour([0.0; 2], 0.0);
    assert!(red > 50 && blue > red + 60, "{red} {blue}");
    let straying =
        [[-300.0, 7.0], [-40.0, 7.0], [-20.0, 1.0], [20.0, 1.0], [40.0, 7.0], [300.0, 7.0]];
    rig.renderer.set_route(Some(&route(&straying)));
    assert_eq!(rig.settled(camera).ink([0.0, 1.0], 0.0), Ink::Route);
}

#[test]
fn a_bridge_is_there_in_every_frame_of_a_zoom_on_every_kind_of_board() {
    let map = MapFile::new(&overpass(OMT).tiles(11..=14)).open();
    for name in ["pi3", "mali400", "tiny"] {
        let mut rig = Rig::new(&map, &board(name, &[]), &stark_theme());
        let camera =
            |step: u32| HOME.camera([0.0; 2], 14.0 + f64::from(step.min(80 - step)) / 10.0, 0.0);
        rig.settled(camera(0));
        for step in 0..80 {
            let shot = rig.step(camera(step), Duration::from_millis(33));
            assert_eq!(shot.ink([25.0, 0.0], 5.0), Ink::MainRoad, "{name} at step {step}");
        }
    }
}

#[test]
fn a_short_bridge_over_a_ditch_stays_level_even_on_a_tiles_edge() {
    for middle_m in [0.0, HOME.half_side_m()] {
        let east_m = [-200.0, -7.0, 7.0, 200.0].map(|east_m| middle_m + east_m);
        let sketch = road_with_span(Sketch::of(OMT), OMT, &["bridge", "layer=1"], east_m).river(
            OMT,
            &[],
            &[[middle_m + 2.0, -300.0], [middle_m + 2.0, 300.0]],
        );
        let heights_m =
            guided_heights_m(&mut Rig::of(&sketch), &route(&[[east_m[0], 0.0], [east_m[3], 0.0]]));
        assert_eq!(highest(&heights_m), 0.0, "at {middle_m}");
    }
}

#[test]
fn a_viaduct_keeps_its_layers_height_across_a_tiles_edge() {
    let east_m = [-600.0, -250.0, 250.0, 600.0].map(|east_m| HOME.half_side_m() + east_m);
    let sketch = road_with_span(Sketch::of(OMT), OMT, &["bridge", "layer=2"], east_m);
    let heights_m =
        guided_heights_m(&mut Rig::of(&sketch), &route(&[[east_m[0], 0.0], [east_m[3], 0.0]]));
    assert!(
        heights_m[80..160].iter().all(|height_m| (height_m - 11.0).abs() < 0.2),
        "{heights_m:?}"
    );
    assert!(steepest(&heights_m) < 0.08, "{heights_m:?}");
}

#[test]
fn a_side_road_climbs_to_the_ramp_that_it_joins_between_two_points() {
    let sketch = overpass(OMT).way(OMT, "residential", &[], &[[45.0, 0.0], [45.0, 300.0]]);
    let turning = route(&[[-200.0, 0.0], [45.0, 0.0], [45.0, 200.0]]);
    let heights_m = guided_heights_m(&mut Rig::of(&sketch), &turning);
    assert!(heights_m[49] > 1.5 && steepest(&heights_m) < 0.085, "{heights_m:?}");
}

/// The two decks lie one exactly over the other, and only their approaches tell them apart.
#[test]
fn the_vehicle_keeps_to_its_own_level_of_a_double_deck_with_a_route_or_without() {
    let lines = [(1, -150.0), (2, 150.0)].map(|(layer, north_m)| {
        (
            layer,
            [
                [-750.0, north_m],
                [-450.0, north_m],
                [-150.0, 0.0],
                [150.0, 0.0],
                [450.0, north_m],
                [750.0, north_m],
            ],
        )
    });
    let sketch = lines.iter().fold(Sketch::of(OMT), |sketch, (layer, line)| {
        let ground =
            sketch.way(OMT, "primary", &[], &line[..2]).way(OMT, "primary", &[], &line[4..]);
        ground.way(OMT, "primary", &["bridge", &format!("layer={layer}")], &line[1..5])
    });
    for (layer, line) in lines {
        let (mut rig, line) = (Rig::of(&sketch), route(&line));
        for heights_m in [heights_m(&mut rig, &line), guided_heights_m(&mut rig, &line)] {
            let middle_m = heights_m[heights_m.len() / 2];
            assert!((middle_m - 5.5 * f64::from(layer)).abs() < 0.2, "{layer}: {heights_m:?}");
            assert!(steepest(&heights_m) < 0.1, "{layer}: {heights_m:?}");
        }
    }
}

#[test]
fn a_bridges_outline_goes_with_its_deck_and_a_pier_under_it_stays() {
    let sketch = road_with_span(Sketch::of(OMT), OMT, &["bridge"], [-400.0, -100.0, 100.0, 400.0])
        .water(OMT, &[], &[rect([0.0; 2], [180.0, 600.0])])
        .deck(OMT, rect([0.0; 2], [200.0, 30.0]))
        .deck(OMT, rect([60.0, 0.0], [12.0, 300.0]));
    let shot = Rig::of(&sketch).settled(HOME.camera([0.0; 2], 17.0, 0.0));
    assert_eq!(shot.ink([-30.0, 12.0], 0.0), Ink::Water);
    assert_ne!(shot.ink([60.0, 60.0], 0.0), Ink::Water);
}

#[test]
fn a_streets_name_is_on_its_deck() {
    let line = [[-400.0, 0.0], [400.0, 0.0]];
    let sketch = road_with_span(
        Sketch::of(OMT),
        OMT,
        &["bridge", "layer=3"],
        [-790.0, -400.0, 400.0, 790.0],
    )
    .line("transportation_name", &["class=primary", "name=High Road"], &line);
    let mut rig = Rig::of(&sketch);
    let shot = rig.settled(HOME.camera([0.0; 2], 17.0, 60.0));
    let label = rig.renderer.labels().next().expect("the name is shown");
    assert!((f64::from(label.anchor_px[1]) - shot.pixel_of([0.0; 2], 16.5)[1]).abs() < 2.0);
}

#[test]
fn a_bridge_spans_a_valley_that_a_tiles_edge_runs_down() {
    let edge_m = HOME.half_side_m();
    let east_m = [-500.0, -260.0, 260.0, 500.0].map(|east_m| edge_m + east_m);
    let mut rig = Rig::of(&road_with_span(Sketch::of(OMT), OMT, &["bridge"], east_m));
    set_terrain(&mut rig, |east_m| 900.0 + 0.4 * (east_m - edge_m).abs().min(200.0));
    let heights_m = guided_heights_m(&mut rig, &route(&[[east_m[0], 0.0], [east_m[3], 0.0]]));
    assert!(heights_m.iter().all(|height_m| (height_m - 980.0).abs() < 1.0), "{heights_m:?}");
}

#[test]
fn a_tunnel_runs_straight_through_three_tiles_for_a_drive_that_starts_inside_it() {
    let east_m = [-1500.0, -1200.0, 1200.0, 1500.0];
    let mut rig = Rig::of(&road_with_span(Sketch::of(OMT), OMT, &["brunnel=tunnel"], east_m));
    let level_m = |east_m: f64| 1000.0 + 0.02 * east_m;
    set_terrain(&mut rig, |east_m| level_m(east_m) + 0.5 * (1100.0 - east_m.abs()).max(0.0));
    let heights_m = guided_heights_m(&mut rig, &route(&[[0.0, 0.0], [1400.0, 0.0]]));
    for (step, height_m) in (0..).zip(heights_m) {
        assert!(
            (height_m - level_m(f64::from(step) * STEP_M)).abs() < 1.5,
            "{height_m} at step {step}"
        );
    }
}

#[test]
fn a_tunnel_that_only_the_router_knows_of_runs_from_portal_to_portal() {
    let at = |east_m: f64| HOME.place([east_m, 0.0]);
    let [start, entry, exit, end] =
        [-700.0, -500.0, 500.0, 700.0].map(|east_m| [at(east_m).lon, at(east_m).lat]);
    let step = serde_json::json!({
        "geometry": { "type": "LineString", "coordinates": [start, entry, exit, end] },
        "intersections": [{ "location": start }, { "location": entry, "classes": ["tunnel"] }, { "location": exit }],
    });
    let response =
        serde_json::json!({ "code": "Ok", "routes": [{ "legs": [{ "steps": [step] }] }] });
    let mut rig = Rig::of(&Sketch::of(OMT));
    set_terrain(&mut rig, |east_m| 600.0 + (400.0 - east_m.abs()).max(0.0));
    let heights_m = guided_heights_m(&mut rig, &Route::parse(&response.to_string()).unwrap());
    assert!(heights_m.iter().all(|height_m| (height_m - 600.0).abs() < 1.0), "{heights_m:?}");
}

#[test]
fn a_tangle_of_bridges_is_drawn_without_a_fault() {
    let place = |number: u32| [7919, 104_729].map(|prime| f64::from(number * prime % 1700) - 850.0);
    let sketch = (0..1500).fold(Sketch::of(OMT), |sketch, number| {
        let tags =
            [if number % 3 > 0 { "bridge" } else { "oneway=1" }, &format!("layer={}", number % 7)];
        let class = if number % 50 == 0 { "motorway" } else { "residential" };
        sketch.way(OMT, class, &tags, &[place(number), place(number + 1), place(3 * number + 2)])
    });
    let mut rig = Rig::of(&sketch);
    rig.renderer.set_route(Some(&route(&[place(50), place(51)])));
    let shot = rig.settled(HOME.camera([0.0; 2], 16.0, 60.0));
    assert!(shot.count(Ink::Street) > 1000);
    assert_eq!(rig.renderer.stats().worker_restarts, 0);
}

fn real_rig(map: &str, terrain: Option<&str>) -> Rig {
    let map = Map::open(data(&format!("maps/{map}"))).expect("the map opens");
    let mut rig =
        Rig::new(&map, &board("pi3", &[]), &Theme::load("day").expect("the theme is built in"));
    let terrain = terrain
        .map(|name| Terrain::open(data(&format!("terrain/{name}"))).expect("the terrain opens"));
    rig.renderer.set_terrain(terrain.as_ref()).expect("the terrain fits the budget");
    rig
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn over_the_portland_trip_the_vehicle_is_always_on_its_own_deck() {
    for name in ["portland.osrm.polyline6.json", "portland.valhalla.json"] {
        let trip = Route::open(data(&format!("trips/{name}"))).unwrap();
        let mut rig = real_rig("portland-interchanges.omt.mbtiles", None);
        let unguided_m = heights_m(&mut rig, &trip);
        let heights_m = guided_heights_m(&mut rig, &trip);
        let apart =
            heights_m.iter().zip(&unguided_m).filter(|(a, b)| (*a - *b).abs() > 1.0).count();
        let (grade, top_m) = (steepest(&heights_m), highest(&heights_m));
        let steep = heights_m.windows(2).filter(|pair| steepest(pair) > 0.085).count();
        println!(
            "{name}: up to {top_m:.1} m and {grade:.3}; of {} steps {steep} are steep, and {apart} differ with no route",
            heights_m.len()
        );
        // To change decks it would have to leap.
        assert!(grade < 0.2 && top_m > 16.0 && 50 * apart < heights_m.len(), "{name}");

        // Seen from the side, there is a road at that height.
        rig.renderer.set_route(None);
        rig.renderer.set_vehicle(None);
        let theme = "lines.motorway.fill.day = '#ffff00'\nlines.trunk.fill.day = '#ffff00'";
        rig.renderer.set_theme(&stark_theme_with(theme)).unwrap();
        for (step, &height_m) in (0..).zip(&heights_m).step_by(40).filter(|(_, m)| **m > 3.0) {
            let vehicle = vehicle_at(&trip, f64::from(step) * STEP_M);
            let shot =
                rig.settled(Camera::new(vehicle.position, 18.5, vehicle.heading_deg + 90.0, 45.0));
            let [x, y] = shot.project(vehicle.position, height_m);
            let is_labelled =
                rig.renderer.labels().any(|it| (f64::from(it.anchor_px[1]) - y).abs() < 25.0);
            let pixel = shot.image.pixel(x as u32, y as u32);
            assert!(is_labelled || distance(pixel, LAND) > 60, "{name}: {pixel:?} at step {step}");
        }
    }
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn in_the_dos_valires_tunnel_the_vehicle_stays_between_its_portals() {
    let trip = Route::open(data("trips/andorra.osrm.polyline6.json")).unwrap();
    let portals = [LonLat::new(1.554404, 42.518821), LonLat::new(1.522606, 42.529004)];
    let [entry_m, exit_m] = portals.map(|portal| {
        let from_portal_m =
            |&along_m: &u32| trip.position_at(along_m.into()).distance_m(portal) as u32;
        f64::from((0..trip.length_m() as u32).min_by_key(from_portal_m).unwrap())
    });
    let plain = |from_m: f64| {
        let steps = (0..)
            .map(|step| from_m + 10.0 * f64::from(step))
            .take_while(|&at_m| at_m < exit_m + 200.0);
        Route::from_points(steps.map(|at_m| trip.position_at(at_m))).unwrap()
    };
    let mut rig = real_rig("andorra.omt.mbtiles", Some("andorra.terrain-rgb.mbtiles"));
    rig.renderer.set_route(Some(&trip));
    let ends_m = [entry_m, exit_m].map(|along_m| elevation_m(&mut rig, &trip, along_m));
    let between_m = ends_m[0].min(ends_m[1]) - 0.5..ends_m[0].max(ends_m[1]) + 0.5;
    // The last has no marks of the router's, and starts deep in the tunnel.
    for (route, from_m) in [(trip.clone(), entry_m), (plain(entry_m + 1200.0), entry_m + 1200.0)] {
        rig.renderer.set_route(Some(&route));
        let mut rock_m: f64 = 0.0;
        for along_m in (from_m as u32..exit_m as u32).step_by(25) {
            let height_m = elevation_m(&mut rig, &trip, along_m.into());
            assert!(between_m.contains(&height_m), "{height_m} at {along_m}, for {ends_m:?}");
            rock_m = rock_m.max(rig.renderer.ground_m() - height_m);
        }
        println!("from {:.1} to {:.1} m, under {rock_m:.0} m of rock", ends_m[0], ends_m[1]);
        assert!(rock_m > 400.0);
    }
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn monaco_has_terrain_tunnels_and_buildings_together() {
    let trip = Route::open(data("routes/monaco-tunnels-2legs.osrm.polyline6.json")).unwrap();
    for map in ["monaco.omt.mbtiles", "monaco.shortbread.mbtiles"] {
        let mut rig = real_rig(map, Some("monaco.terrarium.pmtiles"));
        let heights_m = guided_heights_m(&mut rig, &trip);
        rig.renderer.set_theme(&stark_theme()).unwrap();
        let (mut rock_m, mut walls): (f64, _) = (0.0, 0);
        for along_m in (0..trip.length_m() as u32).step_by(200).map(f64::from) {
            let height_m = elevation_m(&mut rig, &trip, along_m);
            rock_m = rock_m.max(rig.renderer.ground_m() - height_m);
            let vehicle = vehicle_at(&trip, along_m);
            let camera = Camera::new(vehicle.position, 17.0, vehicle.heading_deg, 55.0);
            rig.settled(camera);
            walls += rig.step(camera, Duration::from_secs(1)).count(Ink::Wall);
            let stats = rig.renderer.stats();
            assert!(stats.worker_restarts == 0 && stats.draw_calls <= 56, "{map}: {stats:?}");
        }
        let grade = steepest(&heights_m);
        println!("{map}: up to {grade:.2}, under {rock_m:.0} m of rock");
        assert!(grade < 0.6 && rock_m > 8.0 && walls > 10_000, "{map}");
    }
}
