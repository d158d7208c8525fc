//! The camera over terrain.

use std::time::Duration;

use fogline::{Camera, Vehicle};

use crate::support::hills::{bell, eye_of, rugged_m, terrain};
use crate::support::ink::Ink;
use crate::support::rig::{Rig, Shot};
use crate::support::site::HOME;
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
