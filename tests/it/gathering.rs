//! Vertices gathered for each frame, as on a Mali-400, against those drawn straight from the pool.

use fogline::{Camera, Fault, LonLat, Map, Theme, Vehicle};

use crate::command::colour_count;
use crate::support::city::DENSE_CITY;
use crate::support::ink::{Ink, stark_theme};
use crate::support::rig::{MapFile, Rig, board};
use crate::support::site::HOME;

#[test]
fn gathering_changes_no_pixel_and_adds_no_draw() {
    let (map, theme) = (Map::demo().unwrap(), Theme::load("day").unwrap());
    let boards = ["gpu.gather_vertices=true", "gpu.gather_vertices=false"]
        .map(|key| board("mali400", &[key, "labels.enabled=false"]));
    assert_eq!(boards.each_ref().map(|it| it.budget().unwrap().gather_bytes > 0), [true, false]);
    let mut rigs = boards.each_ref().map(|board| Rig::new(&map, board, &theme));
    let place = LonLat::new(24.9425, 60.168);
    for (zoom, pitch_deg) in [(14.0, 0.0), (16.0, 60.0), (18.5, 70.0)] {
        let [gathered, pooled] = rigs.each_mut().map(|rig| {
            rig.renderer.set_vehicle(Some(Vehicle::new(place, 30.0)));
            let shot = rig.settled(Camera::new(place, zoom, 30.0, pitch_deg));
            (shot, rig.renderer.stats().draw_calls)
        });
        assert!(colour_count(gathered.0.map_pixels()) > 500);
        assert_eq!((gathered.0.differences(&pooled.0, 0), gathered.1), (0, pooled.1), "{zoom}");
    }
}

#[test]
fn a_gathered_view_comes_back_after_a_lost_context() {
    let mut rig = Rig::new(&Map::demo().unwrap(), &board("mali400", &[]), &stark_theme());
    let camera = Camera::new(LonLat::new(24.9425, 60.168), 16.0, 30.0, 60.0);
    let before = rig.settled(camera);
    rig.renderer.inject(Fault::LostContext);
    rig.renderer.restore(fogline::Display::gl(&rig.display)).unwrap();
    assert!(before.count(Ink::Roof) > 10_000);
    assert_eq!(rig.settled(camera).differences(&before, 8), 0);
}

#[test]
fn a_view_with_too_many_vertices_to_gather_sheds_far_buildings_and_keeps_the_near_roads() {
    let (map, camera) = (MapFile::new(&DENSE_CITY).open(), HOME.camera([0.0, -1500.0], 16.0, 70.0));
    let [(shot, gathered), (_, pooled)] = ["gpu.gather_vertices=true", "gpu.gather_vertices=false"]
        .map(|key| {
            let keys =
                [key, "quality.view_distance=12", "display.width=1600", "budget.total_mib=62"];
            let mut rig = Rig::new(&map, &board("mali400", &keys), &stark_theme());
            (rig.settled(camera), rig.renderer.stats())
        });
    assert!(gathered.shed > pooled.shed, "{gathered:?}, {pooled:?}");
    assert!((30_000..pooled.triangles).contains(&gathered.triangles), "{gathered:?}, {pooled:?}");
    assert_eq!(shot.ink([0.0, -1600.0], 0.0), Ink::MainRoad);
}
