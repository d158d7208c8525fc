//! The ground lies as it does in the world.

use fogline::Schema;

use crate::support::ink::{Ink, distance, stark_theme_with};
use crate::support::rig::{MapFile, Rig, Shot, board};
use crate::support::schemas::{SCHEMAS, pick};
use crate::support::site::HOME;
use crate::support::tiles::{Sketch, rect};

const WEST_EAST: [[f64; 2]; 2] = [[-400.0, 0.0], [400.0, 0.0]];
const SOUTH_NORTH: [[f64; 2]; 2] = [[0.0, -400.0], [0.0, 400.0]];

/// Decks have the ink of roofs, woods that of streets, and villages that of walls.
fn draw(sketch: &Sketch, zoom: f64, pitch_deg: f64) -> Shot {
    let theme = stark_theme_with(
        "areas.deck.day = '#ff00ff'
         areas.paved = { day = '#ff00ff', pattern = 'none' }
         areas.wood = { day = '#00ff00', pattern = 'none' }
         areas.residential.day = '#ff0000'
         lines.river.fill.day = '#0000ff'",
    );
    let map = MapFile::new(&sketch.tiles(14..=14)).open();
    Rig::new(&map, &board("pi3", &[]), &theme).settled(HOME.camera([0.0; 2], zoom, pitch_deg))
}

#[test]
fn a_protected_area_hides_none_of_the_ground() {
    let everything = [rect([0.0; 2], [500.0; 2])];
    for (schema, layer, key) in
        [(Schema::OpenMapTiles, "park", "class"), (Schema::Protomaps, "landuse", "kind")]
    {
        let ground = ["glacier", "bare_rock", "residential", "farmland"].iter().zip(0..);
        let ground = ground.fold(Sketch::of(schema), |sketch, (value, number)| {
            sketch.land(schema, value, rect([f64::from(number) * 90.0 - 135.0, 0.0], [80.0; 2]))
        });
        let expected = draw(&ground, 16.0, 0.0);
        for title in ["national_park", "nature_reserve", "protected_area"] {
            let protected =
                ground.clone().polygon(layer, &[&format!("{key}={title}")], &everything);
            assert_eq!(
                draw(&protected, 16.0, 0.0).differences(&expected, 0),
                0,
                "{schema} {title}"
            );
        }
    }
}

#[test]
fn a_village_in_a_wood_shows_and_so_does_a_wood_in_a_town() {
    for schema in SCHEMAS {
        for (outer, inner, inks) in [
            ("forest", "residential", [Ink::Wall, Ink::Street]),
            ("residential", "forest", [Ink::Street, Ink::Wall]),
        ] {
            let sketch = Sketch::of(schema).land(schema, inner, rect([0.0; 2], [80.0; 2]));
            let shot = draw(&sketch.land(schema, outer, rect([0.0; 2], [300.0; 2])), 16.0, 0.0);
            assert_eq!([0.0, 100.0].map(|east_m| shot.ink([east_m, 0.0], 0.0)), inks, "{schema}");
        }
    }
}

#[test]
fn no_water_shows_on_a_deck_and_its_road_does() {
    for schema in SCHEMAS {
        let sketch = Sketch::of(schema)
            .water(schema, &[], &[rect([0.0; 2], [800.0, 60.0])])
            .river(schema, &[], &WEST_EAST)
            .deck(schema, rect([0.0; 2], [70.0, 100.0]))
            .way(schema, "primary", &["bridge"], &SOUTH_NORTH);
        for (zoom, pitch_deg) in [(15.5, 0.0), (17.0, 0.0), (17.5, 65.0)] {
            let shot = draw(&sketch, zoom, pitch_deg);
            for north_m in (-180..180).map(|quarters| f64::from(quarters) / 4.0) {
                let colour = shot.colour([22.0, north_m], 0.0);
                assert!(
                    distance(colour, [255, 0, 255, 255]) < 3,
                    "{schema} at {north_m}: {colour:?}"
                );
            }
            let inks = [0.0, 50.0].map(|east_m| shot.ink([east_m, 0.0], 0.0));
            assert_eq!(inks, [Ink::MainRoad, Ink::Water], "{schema}");
        }
    }
}

#[test]
fn a_rivers_casing_lies_under_its_tributary_and_under_a_deck() {
    let theme = stark_theme_with(
        "areas.deck.day = '#ff00ff'
         lines.river = { width_m = 8, casing_px = 6, fill.day = '#0000ff', casing.day = '#ff0000' }",
    );
    let schema = Schema::OpenMapTiles;
    let sketch = Sketch::of(schema)
        .river(schema, &[], &WEST_EAST)
        .river(schema, &[], &[[0.0, 0.0], [0.0, 400.0]])
        .deck(schema, rect([-60.0, 0.0], [30.0, 60.0]));
    let map = MapFile::new(&sketch.tiles(14..=14)).open();
    let shot = Rig::new(&map, &board("pi3", &[]), &theme).settled(HOME.camera([0.0; 2], 17.0, 0.0));
    let inks = |places: [[f64; 2]; 2]| places.map(|place| shot.ink(place, 0.0));
    // The casing has the ink of walls, and the deck that of roofs.
    assert_eq!(inks([[60.0, 0.0], [60.0, 5.2]]), [Ink::Water, Ink::Wall]);
    assert_eq!(inks([[0.0, 5.2], [5.2, 0.0]]), [Ink::Water; 2]);
    assert_eq!(inks([[-60.0, 0.0], [-60.0, 5.2]]), [Ink::Roof; 2]);
}

#[test]
fn a_deck_carries_its_trees_and_a_square_keeps_its_fountain() {
    for schema in SCHEMAS {
        let pier = Sketch::of(schema)
            .water(schema, &[], &[rect([0.0; 2], [800.0, 60.0])])
            .deck(schema, rect([0.0; 2], [70.0, 100.0]))
            .land(schema, "forest", rect([0.0; 2], [20.0; 2]));
        assert_eq!(draw(&pier, 17.0, 0.0).ink([0.0; 2], 0.0), Ink::Street, "{schema}");
    }
    let schema = Schema::Protomaps;
    let square = Sketch::of(schema).land(schema, "pedestrian", rect([0.0; 2], [90.0; 2]));
    let square = square.water(schema, &[], &[rect([0.0; 2], [20.0; 2])]);
    assert_eq!(draw(&square, 17.0, 0.0).ink([0.0; 2], 0.0), Ink::Water);
}

#[test]
fn water_in_a_tunnel_of_any_kind_is_hidden() {
    for schema in SCHEMAS {
        let key = pick(schema, ["brunnel", "tunnel", "tunnel"]);
        let buried: &[_] = pick(schema, [&["tunnel"], &["yes", "culvert", "flooded"], &["true"]]);
        let open = pick(schema, ["ford", "no", "false"]);
        for value in buried.iter().chain([&open]) {
            let tag = format!("{key}={value}");
            let sketch = Sketch::of(schema).water(schema, &[&tag], &[rect([0.0, 50.0], [40.0; 2])]);
            let shot = draw(&sketch.river(schema, &[&tag], &WEST_EAST), 17.0, 0.0);
            let ink = if *value == open { Ink::Water } else { Ink::Land };
            assert_eq!([0.0, 50.0].map(|north_m| shot.ink([0.0, north_m], 0.0)), [ink; 2], "{tag}");
        }
    }
}

#[test]
fn of_two_bridges_that_cross_the_later_passes_over_unless_they_meet() {
    // On the upper road's casing, where the lower road would run into it at a junction.
    let has_casing =
        |shot: &Shot| (20..70).any(|dm| shot.colour([f64::from(dm) / 10.0, 0.0], 0.0)[1] < 60);
    for schema in SCHEMAS {
        let lower = Sketch::of(schema).way(schema, "primary", &["bridge"], &WEST_EAST);
        let shot =
            draw(&lower.clone().way(schema, "residential", &["bridge"], &SOUTH_NORTH), 18.0, 0.0);
        assert!(shot.ink([0.0; 2], 0.0) == Ink::Street && has_casing(&shot), "{schema}");

        let shot = draw(
            &lower.way(schema, "residential", &["bridge"], &[[0.0, -400.0], [0.0; 2]]),
            18.0,
            0.0,
        );
        assert!(shot.ink([0.0; 2], 0.0) == Ink::MainRoad && !has_casing(&shot), "{schema}");
    }
    let schema = Schema::OpenMapTiles;
    let layered = Sketch::new().way(schema, "primary", &["bridge", "layer=2"], &WEST_EAST).way(
        schema,
        "residential",
        &["bridge", "layer=1"],
        &SOUTH_NORTH,
    );
    assert_eq!(draw(&layered, 18.0, 0.0).ink([0.0; 2], 0.0), Ink::MainRoad);
}
