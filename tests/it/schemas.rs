//! What each schema's values come out as.

use fogline::Schema::{self, OpenMapTiles, Protomaps, Shortbread};

use crate::support::ink::{LAND, distance};
use crate::support::rig::{Rig, Shot};
use crate::support::schemas::{SCHEMAS, pick};
use crate::support::site::HOME;
use crate::support::tiles::Sketch;

const WEST_EAST: [[f64; 2]; 2] = [[-100.0, 0.0], [100.0, 0.0]];

fn draw(rig: &mut Rig, sketch: &Sketch) -> Shot {
    rig.load(sketch);
    rig.settled(HOME.camera([0.0; 2], 17.0, 0.0))
}

/// The share of [`WEST_EAST`] that is not bare land.
fn inked_share(shot: &Shot) -> f64 {
    let places = (-90..90).map(|east_m| [f64::from(east_m), 0.0]);
    places.filter(|&place| distance(shot.colour(place, 0.0), LAND) > 6).count() as f64 / 180.0
}

#[test]
fn a_track_is_drawn_anywhere_and_a_road_that_is_being_built_is_not() {
    let mut rig = Rig::of(&Sketch::of(OpenMapTiles));
    for schema in SCHEMAS {
        let closed = pick(schema, ["primary_construction", "construction", "construction"]);
        let kind: &[_] = pick(schema, [&[], &["kind=major_road"], &[]]);
        for (highway, more, share) in [("track", &[][..], 1.0), (closed, kind, 0.0)] {
            let shot = draw(&mut rig, &Sketch::of(schema).way(schema, highway, more, &WEST_EAST));
            assert_eq!(inked_share(&shot), share, "{highway} in {schema}");
        }
    }
}

#[test]
fn a_disputed_border_is_dashed() {
    let mut rig = Rig::of(&Sketch::of(OpenMapTiles));
    for schema in SCHEMAS {
        let layer = pick(schema, ["boundary", "boundaries", "boundaries"]);
        let level = pick(schema, ["admin_level=2", "kind_detail=2", "admin_level=2"]);
        let [settled, disputed] = pick(schema, [["0", "1"], ["false", "true"], ["false", "true"]])
            .map(|value| {
                let tags = [level, &format!("disputed={value}")];
                inked_share(&draw(&mut rig, &Sketch::of(schema).line(layer, &tags, &WEST_EAST)))
            });
        assert!(
            settled == 1.0 && (0.3..0.75).contains(&disputed),
            "{schema}: {settled} {disputed}"
        );
    }
}

#[test]
fn a_road_number_may_be_stored_as_a_number() {
    let mut rig = Rig::of(&Sketch::of(OpenMapTiles));
    for schema in SCHEMAS {
        let layer = pick(schema, ["transportation_name", "roads", "street_labels"]);
        let class = pick(schema, ["class=motorway", "kind=highway", "kind=motorway"]);
        for number in ["ref=66", "ref=66.0", "ref=\"66\""] {
            draw(&mut rig, &Sketch::of(schema).line(layer, &[class, number], &WEST_EAST));
            assert!(rig.texts().contains(&"66".to_owned()), "{number} in {schema}");
        }
    }
}

#[test]
fn places_that_a_driver_looks_for_are_labelled_and_their_lookalikes_are_not() {
    let cases: &[(Schema, &str, &[&str], Option<&str>)] = &[
        (OpenMapTiles, "aerodrome_label", &["class=international"], Some("It")),
        (OpenMapTiles, "park", &["class=national_park"], Some("It")),
        (OpenMapTiles, "park", &["class=naturschutzgebiet"], Some("It")),
        (OpenMapTiles, "poi", &["class=hospital", "subclass=hospital"], Some("It")),
        (OpenMapTiles, "poi", &["class=campsite", "subclass=caravan_site"], Some("It")),
        (OpenMapTiles, "poi", &["class=hospital", "subclass=clinic"], None),
        (OpenMapTiles, "poi", &["class=hospital", "subclass=pharmacy"], None),
        (OpenMapTiles, "poi", &["class=hospital", "subclass=dentist"], None),
        (OpenMapTiles, "poi", &["class=aerialway", "subclass=station"], None),
        (OpenMapTiles, "transportation_name", &["subclass=junction", "ref=12"], Some("12")),
        (Protomaps, "pois", &["kind=aerodrome"], Some("It")),
        (Protomaps, "pois", &["kind=national_park"], Some("It")),
        (Protomaps, "pois", &["kind=services"], Some("It")),
        (Protomaps, "pois", &["kind=clinic"], None),
        (Protomaps, "pois", &["kind=pharmacy"], None),
        (Protomaps, "pois", &["kind=railway"], None),
        (Shortbread, "public_transport", &["kind=aerodrome"], Some("It")),
        (Shortbread, "pois", &["historic=castle"], Some("It")),
        (Shortbread, "pois", &["leisure=park"], Some("It")),
        (Shortbread, "pois", &["amenity=hospital"], Some("It")),
        (Shortbread, "pois", &["amenity=pharmacy"], None),
        (Shortbread, "street_labels_points", &["kind=motorway_junction", "ref=12"], Some("12")),
    ];
    let mut rig = Rig::of(&Sketch::of(OpenMapTiles));
    for &(schema, layer, tags, text) in cases {
        draw(&mut rig, &Sketch::of(schema).point(layer, &[tags, &["name=It"]].concat(), [0.0; 2]));
        assert_eq!(rig.texts(), Vec::from_iter(text), "{tags:?} in {schema}");
    }
}
