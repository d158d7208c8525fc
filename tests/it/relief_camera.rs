//! The camera over terrain.

use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use fogline::{
    Camera, Display, Drive, Headless, LonLat, Map, PositionSource, Route, Terrain, Vehicle,
};
use serde_json::Value;

use crate::command::Folder;
use crate::support::hills::{bell, eye_of, rugged_m, terrain, terrain_at};
use crate::support::ink::{Ink, stark_theme_with};
use crate::support::rig::{Rig, Shot, board};
use crate::support::shared::data;
use crate::support::site::{HOME, Site};
use crate::support::tiles::{Sketch, rect};

/// The last frame, with the camera that it was really drawn with, and the height that looked at.
fn as_drawn(rig: &Rig, shot: Shot) -> (Shot, f64) {
    let (camera, altitude_m) = rig.renderer.viewpoint();
    (Shot { camera, ..shot }, altitude_m)
}

#[test]
fn a_camera_that_would_be_in_a_hill_looks_down_more_steeply() {
    let terrain = terrain(|[_, north]| 500.0 + 400.0 * bell(north + 400.0, 200.0));
    let mut rig = Rig::of(&Sketch::new().lake(rect([0.0; 2], [30.0; 2]))).on(&terrain);
    let shot = rig.settled(HOME.camera([0.0; 2], 16.5, 70.0));
    let (shot, altitude_m) = as_drawn(&rig, shot);
    let (place, height_m) = eye_of(&shot);
    let clearance_m = altitude_m + height_m - terrain.height_m(place).unwrap();
    assert!((30.0..80.0).contains(&clearance_m) && shot.camera.pitch_deg < 60.0, "{clearance_m}");
    assert_eq!(Ink::of(shot.image.pixel(400, 240)), Ink::Water);

    let from_the_north = Camera::new(shot.camera.centre, 16.5, 180.0, 70.0);
    rig.settled(from_the_north);
    assert_eq!(rig.renderer.viewpoint().0, from_the_north);
}

#[test]
fn the_camera_rises_smoothly_when_a_slope_would_hide_the_vehicle() {
    let terrain =
        terrain(|[east, north]| 500.0 + 60.0 * bell(north + 80.0, 40.0) * bell(east, 150.0));
    let mut rig =
        Rig::of(&Sketch::new().road("primary", &[[-700.0, 0.0], [700.0, 0.0]])).on(&terrain);
    let pitches_deg = Vec::from_iter((0..100).map(|frame| {
        let place = [4.0 * f64::from(frame) - 400.0, 0.0];
        rig.renderer.set_vehicle(Some(Vehicle::new(HOME.place(place), 90.0)));
        let camera = HOME.camera(place, 17.0, 70.0);
        rig.renderer.set_camera(camera);
        rig.renderer.wait_until_loaded();
        rig.step(camera, Duration::from_millis(200));
        rig.renderer.viewpoint().0.pitch_deg
    }));
    assert!(pitches_deg[0] == 70.0 && (45.0..58.0).contains(&pitches_deg[99]), "{pitches_deg:?}");
    assert!(pitches_deg.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 1.0), "{pitches_deg:?}");
}

#[test]
fn dragging_keeps_the_place_under_the_finger() {
    let sketch = Sketch::new().building(rect([150.0, 200.0], [14.0; 2]), 2.0);
    let mut rig = Rig::of(&sketch).on(&terrain(rugged_m));
    let roof = |shot: &Shot| {
        let pixels =
            (0_u32..).zip(shot.map_pixels()).filter(|&(_, &pixel)| Ink::of(pixel) == Ink::Roof);
        let places =
            Vec::from_iter(pixels.map(|(index, _)| [index % 800, index / 800].map(f64::from)));
        [0, 1].map(|axis| places.iter().map(|it| it[axis]).sum::<f64>() / places.len() as f64)
    };
    let mut finger = roof(&rig.settled(HOME.camera([0.0; 2], 15.5, 45.0)));
    for _ in 0..6 {
        let to = [finger[0] - 55.0, finger[1] + 35.0];
        let camera = rig.renderer.drag(finger, to);
        let found = roof(&rig.settled(camera));
        assert!((found[0] - to[0]).hypot(found[1] - to[1]) < 2.0, "{found:?} is not at {to:?}");
        finger = found;
    }
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn over_the_andorra_trip_the_camera_is_never_in_the_ground_nor_the_road_ahead_buried() {
    let terrain = Terrain::open(data("terrain/andorra.terrain-rgb.mbtiles")).unwrap();
    let trip = data("trips/andorra.osrm.polyline6.json");
    let route = Route::open(&trip).unwrap();
    let tunnels_m = tunnels_m(&trip, &route);
    let board = board("pi3", &["labels.enabled=false", "guidance.panel=false"]);
    let mut display = Headless::new(&board).unwrap();
    let mut drive =
        Drive::new(display.gl(), &board, &stark_theme_with("buildings = false")).unwrap();
    drive.renderer_mut().set_terrain(Some(&terrain)).unwrap();
    drive.set_map(&Map::open(data("maps/andorra.omt.mbtiles")).unwrap()).unwrap();
    drive.set_route(Some(&route));
    drive.set_source(PositionSource::simulation(17.0));

    let mut glances = std::collections::VecDeque::<(f64, Shot, f64)>::new();
    let mut least_clearance_m = f64::MAX;
    let (mut checked, mut buried_at_m) = (0, Vec::new());
    for now in (0..)
        .map(|frame| Duration::from_millis(1500) * frame)
        .take_while(|now| now.as_secs() < 6000)
    {
        drive.update(now);
        drive.wait_until_loaded();
        drive.draw();
        display.present().unwrap();
        let (camera, altitude_m) = drive.renderer().viewpoint();
        let shot = Shot { image: display.picture().clone(), camera, site: HOME };

        let (eye, height_m) = eye_of(&shot);
        least_clearance_m =
            least_clearance_m.min(altitude_m + height_m - terrain.height_m(eye).unwrap());

        // Where the vehicle is now was the road ahead a few frames ago.
        let along_m = drive.guidance().progress.unwrap().along_m;
        let (place, elevation_m) =
            (route.position_at(along_m), drive.renderer().elevation_m().unwrap());
        let is_in_the_open =
            !tunnels_m.iter().any(|it| (it.start - 15.0..it.end + 110.0).contains(&along_m));
        glances.retain(|(from_m, ..)| along_m - from_m < 110.0);
        for (from_m, earlier, altitude_m) in glances.iter().filter(|_| is_in_the_open) {
            let pixel = earlier.project(place, elevation_m - altitude_m);
            if let Some(is_solid) =
                shows_route_solid(earlier, pixel).filter(|_| along_m - from_m > 35.0)
            {
                checked += 1;
                buried_at_m.extend((!is_solid).then_some([*from_m as u32, along_m as u32]));
            }
        }
        glances.push_back((along_m, shot, altitude_m));
        if drive.has_source_ended() {
            break;
        }
    }
    println!(
        "{least_clearance_m:.0} m over the ground at least; {checked} points of the road ahead"
    );
    assert!(least_clearance_m > 15.0 && checked > 2000);
    assert!(buried_at_m.is_empty(), "{buried_at_m:?}");
}

/// The stretches that OSRM marks as tunnels.
fn tunnels_m(response: &Path, route: &Route) -> Vec<Range<f64>> {
    let text = std::fs::read(response).expect("it is readable");
    let response: Value = serde_json::from_slice(&text).expect("it is JSON");
    let items = |list: &Value| list.as_array().cloned().unwrap_or_default();
    let steps =
        items(&response["routes"][0]["legs"]).into_iter().flat_map(|leg| items(&leg["steps"]));
    let nodes = Vec::from_iter(steps.flat_map(|step| items(&step["intersections"])));
    let along_m = |node: &Value| {
        let [lon, lat] =
            [0, 1].map(|axis| node["location"][axis].as_f64().expect("it is a number"));
        let off_m =
            |&at_m: &u32| route.position_at(at_m.into()).distance_m(LonLat::new(lon, lat)) as u32;
        f64::from((0..route.length_m() as u32).min_by_key(off_m).expect("it has a length"))
    };
    let tunnels =
        nodes.windows(2).filter(|pair| items(&pair[0]["classes"]).contains(&"tunnel".into()));
    tunnels.map(|pair| along_m(&pair[0])..along_m(&pair[1])).collect()
}

/// Whether the route line or the turn arrow is at about a pixel. `None` outside the picture.
fn shows_route_solid(shot: &Shot, [x, y]: [f64; 2]) -> Option<bool> {
    let is_solid =
        |[red, green, blue, _]: [u8; 4]| green.min(blue) > 225 && !(60..230).contains(&red);
    let around = |at: f64| at as u32 - 3..=at as u32 + 3;
    ((4.0..796.0).contains(&x) && (4.0..440.0).contains(&y))
        .then(|| around(x).any(|x| around(y).any(|y| is_solid(shot.image.pixel(x, y)))))
}

#[test]
fn a_scenario_drives_on_terrain_through_faults_and_reads_the_elevation() {
    let hills = terrain_at(Site::holding(Route::demo().start()), |[east, _]| 2000.0 + 0.01 * east);
    let folder = Folder::new();
    folder.write("hills.mbtiles", std::fs::read(&hills.path).unwrap());
    let scenario = |least_m: u32| {
        format!(
            "version = 1\ndata = 'own'\nalways.elevation_m = {{ min = {least_m}, max = 2020 }}\n\
             [[step]]\nroute = 'demo'\npath = 'demo'\ndrive_s = 10\nexpect.triangles.min = 4000\n\
             [[step]]\nfault = {{ kind = 'worker_panic' }}\ndrive_s = 20\nframes = 2\n\
             expect = {{ worker_restarts = 1, triangles.min = 4000 }}\n"
        )
    };
    let line = "hil drive.toml --terrain hills.mbtiles";
    folder.write("drive.toml", scenario(1980));
    folder.run(line).succeeded();
    folder.write("drive.toml", scenario(2019));
    assert!(folder.run(line).stdout.contains("elevation_m"));
}
