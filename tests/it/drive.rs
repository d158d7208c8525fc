//! Buildings never hide the vehicle or the route.

use std::time::Duration;

use fogline::{Route, Vehicle};

use crate::support::ink::{Ink, stark_theme};
use crate::support::rig::{MapFile, Rig, board};
use crate::support::site::HOME;
use crate::support::tiles::{Sketch, rect};

#[test]
fn a_building_before_the_vehicle_sinks_smoothly_and_rises_again_while_one_aside_stands() {
    ["quality.facades=true", "quality.facades=false"].into_iter().for_each(sinks_and_rises);
}

fn sinks_and_rises(facades: &str) {
    let sketch = Sketch::new()
        .building(rect([0.0, -30.0], [30.0, 20.0]), 50.0)
        .building(rect([45.0, 0.0], [30.0, 20.0]), 50.0);
    let map = MapFile::new(&sketch.tiles(14..=14)).open();
    let mut rig = Rig::new(&map, &board("pi3", &[facades]), &stark_theme());
    let camera = HOME.camera([0.0; 2], 17.0, 60.0);
    assert!(rig.settled(camera).wall_top_m([13.0, -40.0], 60) > 49.0);

    let mut heights_with_vehicle_at = |place| {
        rig.renderer.set_vehicle(Some(Vehicle::new(HOME.place(place), 0.0)));
        Vec::from_iter((0..60).map(|_| {
            let shot = rig.step(camera, Duration::from_millis(33));
            assert!(shot.wall_top_m([45.0, -10.0], 60) > 49.0);
            // Near the corner, clear of the vehicle's marker.
            shot.wall_top_m([13.0, -40.0], 60)
        }))
    };
    let sinking = heights_with_vehicle_at([0.0; 2]);
    let rising = heights_with_vehicle_at([-70.0, -60.0]);
    assert!(sinking[0] > 45.0 && sinking[20] < 2.0 && rising[59] > 49.0, "{sinking:?} {rising:?}");
    for (heights, direction) in [(sinking, -1.0), (rising, 1.0)] {
        let mut steps = heights.windows(2).map(|pair| (pair[1] - pair[0]) * direction);
        assert!(steps.all(|step_m| (0.0..10.0).contains(&step_m)), "{heights:?}");
    }
}

#[test]
fn the_route_is_solid_in_the_open_and_shows_through_a_building() {
    let mut rig = Rig::of(&Sketch::new().building(rect([0.0, -20.0], [60.0, 20.0]), 50.0));
    let camera = HOME.camera([0.0; 2], 17.0, 60.0);
    let without = rig.settled(camera);
    assert_eq!(without.ink([0.0; 2], 0.0), Ink::Wall);

    let route = Route::from_points([[-120.0, 0.0], [120.0, 0.0]].map(|at| HOME.place(at))).unwrap();
    rig.renderer.set_route(Some(&route));
    let with = rig.settled(camera);
    assert_eq!(with.ink([-80.0, 0.0], 0.0), Ink::Route);
    let [red, green, blue, _] = with.colour([0.0; 2], 0.0);
    assert!(red > 20 && (90..200).contains(&green) && green == blue, "{red} {green} {blue}");

    rig.renderer.set_route(None);
    assert_eq!(rig.settled(camera).differences(&without, 0), 0);
}

#[test]
fn the_marker_is_drawn_where_the_vehicle_is() {
    let mut rig = Rig::of(&Sketch::new().lake(rect([0.0; 2], [900.0; 2])));
    rig.renderer.set_vehicle(Some(Vehicle::new(HOME.place([40.0, 20.0]), 90.0)));
    let shot = rig.settled(HOME.camera([0.0; 2], 17.0, 45.0));
    assert_ne!(shot.ink([40.0, 20.0], 0.0), Ink::Water);
    assert!((500..5000).contains(&(shot.map_pixels().len() - shot.count(Ink::Water))));
}
