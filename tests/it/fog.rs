//! Fog banks and haze in the real renderer.

use std::time::Duration;

use fogline::{Camera, Fog, Look, Route, Terrain, TerrainEncoding, Vehicle};
use serde_json::json;

use crate::command::Folder;
use crate::support::ink::{Ink, distance};
use crate::support::pictures::png;
use crate::support::rig::{MapFile, Rig, Shot};
use crate::support::site::{HOME, Metres, metres_per_world};
use crate::support::tiles::{Sketch, rect};
use crate::terrain::colour;

const FRAME: Duration = Duration::from_micros(16_667);

fn bank(centre: Metres, radius_m: f64, more: serde_json::Value) -> Fog {
    let place = HOME.place(centre);
    let mut properties = json!({"radius_m": radius_m, "base_m": 0, "top_m": 30, "density": 0.9});
    properties
        .as_object_mut()
        .expect("an object")
        .extend(more.as_object().expect("an object").clone());
    let geometry = json!({"type": "Point", "coordinates": [place.lon, place.lat]});
    Fog::parse(
        &json!({"type": "Feature", "geometry": geometry, "properties": properties}).to_string(),
    )
    .expect("valid fog")
}

/// Pure blue, so that red measures fog.
fn sea() -> Sketch {
    Sketch::new().lake(rect([0.0; 2], [4700.0; 2]))
}

fn fog_at(shot: &Shot, place: Metres) -> u8 {
    shot.colour(place, 0.0)[0]
}

fn largest_change(a: &Shot, b: &Shot) -> u8 {
    a.map_pixels().iter().zip(b.map_pixels()).map(|(&a, &b)| distance(a, b)).fold(0, u8::max)
}

#[test]
fn a_bank_lies_where_it_is_put_in_its_colour_and_takes_the_nights_light() {
    let (mut rig, camera) = (Rig::of(&sea()), HOME.camera([0.0; 2], 15.0, 0.0));
    rig.renderer.set_fog(&bank([-250.0, 0.0], 200.0, json!({})));
    let shot = rig.settled(camera);
    assert!(fog_at(&shot, [-250.0, 0.0]) > 140);
    assert_eq!(shot.colour([100.0, 0.0], 0.0), [0, 0, 255, 255]);

    rig.renderer.set_fog(&bank([-250.0, 0.0], 200.0, json!({"color": "#ff0000"})));
    let [red, green, ..] = rig.settled(camera).colour([-250.0, 0.0], 0.0);
    assert!(red > 140 && green < 20, "{red}, {green}");
    rig.renderer.set_look(Look::Night);
    assert!(fog_at(&rig.settled(camera), [-250.0, 0.0]) < red / 2);
}

#[test]
fn a_tower_stands_out_of_low_fog_and_the_route_and_vehicle_stay_clear() {
    let mut rig = Rig::of(&sea().building(rect([70.0, 40.0], [40.0; 2]), 110.0));
    let camera = HOME.camera([0.0; 2], 16.5, 60.0);
    let route = Route::from_points([-200.0, 300.0].map(|north| HOME.place([0.0, north]))).unwrap();
    rig.renderer.set_route(Some(&route));
    rig.renderer.set_vehicle(Some(Vehicle::new(HOME.place([0.0; 2]), 0.0)));
    let clear = rig.settled(camera);
    rig.renderer.set_fog(&bank([0.0; 2], 2000.0, json!({"density": 1})));
    rig.renderer.set_visibility_m(Some(5000.0));
    let foggy = rig.settled(camera);
    let change =
        |place, height_m| distance(clear.colour(place, height_m), foggy.colour(place, height_m));
    assert!(change([70.0, 20.0], 3.0) > 100, "the foot is in the fog");
    assert!(change([70.0, 20.0], 100.0) <= 3, "the top is not");
    assert_eq!([change([0.0, 120.0], 0.0), change([0.0; 2], 0.0)], [0, 0]);
    assert_eq!(foggy.ink([0.0, 120.0], 0.0), Ink::Route);
}

#[test]
fn a_county_takes_one_draw_and_a_bank_out_of_view_takes_nothing() {
    let (mut rig, camera) = (Rig::of(&sea()), HOME.camera([0.0; 2], 17.0, 60.0));
    let mut cost = |fog: Fog| {
        rig.renderer.set_fog(&fog);
        let shot = rig.settled(camera);
        let stats = rig.renderer.stats();
        (stats.draw_calls, stats.triangles, shot)
    };
    let (calls, triangles, clear) = cost(Fog::default());
    let behind = cost(bank([0.0, -3000.0], 300.0, json!({})));
    assert_eq!((behind.0, behind.1, behind.2.differences(&clear, 0)), (calls, triangles, 0));
    for radius_m in [150.0, 40_000.0] {
        let (with_calls, with_triangles, shot) = cost(bank([0.0; 2], radius_m, json!({})));
        assert_eq!((with_calls, with_triangles), (calls + 1, triangles + 2), "one quad");
        assert!(fog_at(&shot, [0.0; 2]) > 140, "{radius_m} m");
    }
}

#[test]
fn driving_into_through_and_out_of_a_bank_is_smooth() {
    // The second is so deep that the camera passes through it too.
    for top_m in [30, 400] {
        let mut rig = Rig::of(&sea());
        rig.renderer.set_fog(&bank([0.0; 2], 220.0, json!({"top_m": top_m, "wind": [5, 0]})));
        let camera = |north| HOME.camera([0.0, north], 17.0, 55.0);
        let (mut last, mut thickest) = (rig.settled(camera(-700.0)), 0);
        // A metre a frame, which is over 200 km/h.
        for north in (-699..640).map(f64::from) {
            let shot = rig.step(camera(north), FRAME);
            assert!(
                largest_change(&last, &shot) <= 26,
                "{} at {north} m",
                largest_change(&last, &shot)
            );
            thickest = thickest.max(fog_at(&shot, [0.0, north]));
            last = shot;
        }
        assert!(thickest > 150 && fog_at(&last, [0.0, 640.0]) == 0, "{thickest}");
    }
}

#[test]
fn new_fog_and_haze_ease_in_and_wind_moves_the_puffs() {
    let (mut rig, camera) = (Rig::of(&sea()), HOME.camera([0.0; 2], 17.0, 60.0));
    let clear = rig.settled(camera);
    rig.renderer.set_visibility_m(Some(200.0));
    rig.renderer.set_fog(&bank([0.0; 2], 900.0, json!({"wind": [8, 0], "density": 0.3})));
    let shots = Vec::from_iter((0..50).map(|_| rig.step(camera, 4 * FRAME)));
    assert!(largest_change(&clear, &shots[0]) <= 40);
    assert!(shots.windows(2).all(|pair| largest_change(&pair[0], &pair[1]) <= 40));
    assert!(fog_at(&shots[49], [0.0, 300.0]) > 200 && fog_at(&clear, [0.0, 300.0]) < 60);
    assert!(rig.step(camera, Duration::from_secs(5)).differences(&shots[49], 6) > 5000);
}

#[test]
fn a_bad_fog_file_gives_one_message_that_names_the_feature() {
    let folder = Folder::new();
    let feature = json!({"type": "Feature", "id": "bay", "geometry": {"type": "Point", "coordinates": [25, 60]},
        "properties": {"radius_m": 100, "base_m": 0, "top_m": 20, "density": 7}});
    folder.write("fog.geojson", feature.to_string());
    folder.run("render --at 25,60 --fog fog.geojson --out a.png").refused(&[
        "fog.geojson",
        "bay",
        "`density` is 7",
    ]);
}

fn level_bank(radius_m: f64, top_asl_m: f64) -> Fog {
    bank([0.0; 2], radius_m, json!({"base_m": null, "top_m": null, "top_asl_m": top_asl_m}))
}

#[test]
fn without_terrain_a_level_bank_stands_on_the_ground_within_its_outline() {
    let (mut rig, camera) = (Rig::of(&sea()), HOME.camera([0.0; 2], 15.0, 30.0));
    rig.renderer.set_fog(&level_bank(250.0, 60.0));
    let shot = rig.settled(camera);
    assert!(fog_at(&shot, [0.0; 2]) > 170 && fog_at(&shot, [0.0, -150.0]) > 140);
    assert_eq!(fog_at(&shot, [400.0, 0.0]), 0);
    rig.renderer.set_fog(&level_bank(250.0, -5.0));
    assert_eq!(fog_at(&rig.settled(camera), [0.0; 2]), 0);
}

/// The floor runs north at 1,000 m, and the sides rise 1 m in 2.
fn valley() -> Rig {
    let [middle, _] = HOME.world([0.0; 2]);
    let world_m = metres_per_world(HOME.place([0.0; 2]));
    let (column, row) = (HOME.0 >> 3, HOME.1 >> 3);
    let tile = png(512, |x, _| {
        let world = (f64::from(column) + (f64::from(x) + 0.5) / 512.0) / 2048.0;
        colour(TerrainEncoding::Mapbox, 1000.0 + 0.5 * ((world - middle) * world_m).abs().min(3e3))
    });
    let file = MapFile::new(&[((11, column, row), tile)]);
    let mut rig = Rig::of(&Sketch::new().road("service", &[[-700.0, 700.0], [-690.0, 700.0]]));
    let terrain = Terrain::open(&file.path).expect("it is terrain");
    rig.renderer.set_terrain(Some(&terrain)).expect("it fits the budget");
    rig
}

/// The view in clear air, and then with magenta fog up to 150 m above the valley's floor.
fn without_and_with_valley_fog(rig: &mut Rig, camera: Camera) -> [Shot; 2] {
    let top = json!({"base_m": null, "top_m": null, "top_asl_m": 1150, "color": "#ff00ff"});
    [Fog::default(), bank([0.0; 2], 4000.0, top)].map(|fog| {
        rig.renderer.set_fog(&fog);
        rig.settled(camera)
    })
}

#[test]
fn a_level_bank_fills_a_valley_to_its_top_and_no_higher() {
    let mut rig = valley();
    for (zoom, pitch_deg) in [(14.5, 0.0), (14.5, 45.0), (13.0, 60.0)] {
        let camera = HOME.camera([0.0; 2], zoom, pitch_deg);
        let shots = without_and_with_valley_fog(&mut rig, camera);
        // The shore is 300 m to either side, all along the valley.
        for (side, north) in [(-1.0, -100.0), (1.0, 0.0), (-1.0, 250.0)] {
            let changes = [60.0, 190.0, 330.0].map(|east| {
                let [clear, foggy] =
                    shots.each_ref().map(|it| it.colour([side * east, north], 0.5 * east));
                distance(clear, foggy)
            });
            assert!(changes[0] > 80 && changes[1] > 80 && changes[2] < 3, "{changes:?} at {zoom}");
        }
        assert!(largest_change(&shots[1], &rig.step(camera, FRAME)) < 4);
    }
}

#[test]
fn valley_fog_hides_neither_route_nor_vehicle_from_above_or_within() {
    let mut rig = valley();
    let line = [[0.0, -400.0], [0.0, 400.0]].map(|at| HOME.place(at));
    rig.renderer.set_route(Some(&Route::from_points(line).unwrap()));
    rig.renderer.set_vehicle(Some(Vehicle::new(HOME.place([0.0; 2]), 0.0)));
    for (zoom, ahead_m) in [(14.5, 300.0), (17.5, 60.0)] {
        let camera = HOME.camera([0.0; 2], zoom, 60.0);
        let [clear, foggy] = without_and_with_valley_fog(&mut rig, camera);
        let change = |place| distance(clear.colour(place, 0.0), foggy.colour(place, 0.0));
        assert!(change([0.4 * ahead_m, 0.0]) > 60, "there is fog at {zoom}");
        assert!(change([0.0; 2]) < 4, "the vehicle at {zoom}");
        assert!(change([0.0, ahead_m]) < 4, "the route at {zoom}");
    }
}
