//! The shapes and heights of buildings.

use fogline::Schema;

use crate::support::ink::Ink;
use crate::support::rig::{Rig, Shot};
use crate::support::schemas::SCHEMAS;
use crate::support::site::{HOME, Metres};
use crate::support::tiles::{Sketch, rect};

/// The middle of the south wall of [`one_building`].
const FOOT: [f64; 2] = [0.0, -10.0];

fn one_building(tags: &[&str]) -> Shot {
    let sketch = Sketch::new().polygon("building", tags, &[rect([0.0; 2], [40.0, 20.0])]);
    Rig::of(&sketch).settled(HOME.camera([0.0; 2], 17.0, 60.0))
}

#[test]
fn a_building_is_as_tall_as_its_tag_says() {
    for height_m in [8.0, 31.5, 70.0] {
        let top_m = one_building(&[&format!("render_height={height_m}")]).wall_top_m(FOOT, 80);
        assert!((top_m - height_m).abs() <= 0.75, "{top_m} for {height_m}");
    }
}

#[test]
fn a_courtyard_is_open_and_has_walls() {
    let rings = [rect([0.0; 2], [100.0; 2]), rect([0.0; 2], [60.0; 2])];
    let shot = Rig::of(&Sketch::new().polygon("building", &["render_height=15"], &rings))
        .settled(HOME.camera([0.0; 2], 17.0, 40.0));
    assert_eq!(shot.ink([0.0, 10.0], 0.0), Ink::Land);
    assert_eq!(shot.ink([0.0, 30.0], 7.0), Ink::Wall);
    assert_eq!(shot.ink([40.0, 0.0], 15.0), Ink::Roof);
}

#[test]
fn a_part_with_a_minimum_height_floats() {
    let shot = one_building(&["render_height=50", "render_min_height=30"]);
    let inks = [5.0, 28.5, 31.5, 48.5].map(|height_m| shot.ink(FOOT, height_m));
    assert_eq!(inks, [Ink::Land, Ink::Land, Ink::Wall, Ink::Wall]);
}

#[test]
fn an_outline_marked_hide_3d_is_left_to_its_parts() {
    let shot = one_building(&["render_height=50", "hide_3d=true"]);
    assert_eq!(shot.count(Ink::Wall) + shot.count(Ink::Roof), 0);
    assert!(one_building(&["render_height=50", "hide_3d=false"]).count(Ink::Wall) > 5000);
}

#[test]
fn a_missing_or_absurd_height_is_guessed() {
    for tags in [&[][..], &["render_height=0"], &["render_height=-9"], &["render_height=99999"]] {
        let top_m = one_building(tags).wall_top_m(FOOT, 80);
        assert!((6.0..=12.0).contains(&top_m), "{top_m} for {tags:?}");
    }
}

#[test]
fn a_guess_is_one_storey_for_a_shed_and_several_in_a_city_centre() {
    let mut sketch = Sketch::new().polygon("building", &[], &[rect([0.0, -38.0], [4.0; 2])]);
    for (column, row) in (-6..=6).flat_map(|column| (0..8).map(move |row| (column, row))) {
        let centre = [f64::from(column) * 35.0, 15.0 + f64::from(row) * 35.0];
        sketch = sketch.polygon("building", &[], &[rect(centre, [30.0; 2])]);
    }
    let shot = Rig::of(&sketch).settled(HOME.camera([0.0; 2], 17.5, 60.0));
    let shed_m = shot.wall_top_m([0.0, -40.0], 8);
    let mut heights = (2..40).map(f64::from);
    let block_m = heights.find(|&height_m| shot.ink([0.0; 2], height_m) == Ink::Roof).unwrap();
    assert!(
        (2.5..=4.5).contains(&shed_m) && (12.0..=25.0).contains(&block_m),
        "{shed_m} {block_m}"
    );
}

/// A 60 m square with a height and some parts, each with its side, base and top.
fn with_parts(schema: Schema, height_m: f64, parts: &[[f64; 3]]) -> Shot {
    let outline =
        Sketch::of(schema).block(schema, rect([0.0; 2], [60.0; 2]), &[0.0, height_m], false);
    let sketch = parts.iter().fold(outline, |sketch, &[side_m, base_m, top_m]| {
        sketch.block(schema, rect([0.0; 2], [side_m; 2]), &[base_m, top_m], true)
    });
    Rig::of(&sketch).settled(HOME.camera([0.0, 30.0], 16.5, 60.0))
}

/// How high a wall is, from its foot to the first roof above it.
fn eaves_m(shot: &Shot, foot: Metres) -> f64 {
    let mut heights = (4..480).map(|quarters| f64::from(quarters) / 4.0);
    heights.find(|&height_m| shot.ink(foot, height_m) == Ink::Roof).expect("there is a roof")
}

#[test]
fn an_outline_that_its_parts_fill_is_not_raised() {
    for schema in SCHEMAS {
        for tower_base_m in [0.0, 12.0] {
            let shot = with_parts(schema, 90.0, &[[60.0, 0.0, 12.0], [12.0, tower_base_m, 90.0]]);
            assert!((eaves_m(&shot, [22.0, -30.0]) - 12.0).abs() < 1.5, "{schema}");
            assert_eq!(shot.ink([0.0, -6.0], 85.0), Ink::Wall, "{schema}");
        }
        let alone = with_parts(schema, 90.0, &[]);
        assert!((eaves_m(&alone, [22.0, -30.0]) - 90.0).abs() < 1.5, "{schema}");
        let with_a_porch = with_parts(schema, 40.0, &[[10.0, 0.0, 4.0]]);
        assert!((eaves_m(&with_a_porch, [22.0, -30.0]) - 40.0).abs() < 1.5, "{schema}");
    }
}

#[test]
fn an_outline_is_only_a_podium_under_a_marked_tower_or_under_parts_that_float() {
    let tower_alone = with_parts(Schema::Protomaps, 90.0, &[[12.0, 0.0, 90.0]]);
    assert!((3.0..25.0).contains(&eaves_m(&tower_alone, [22.0, -30.0])));
    let floating = with_parts(Schema::Protomaps, 50.0, &[[60.0, 20.0, 50.0]]);
    assert_eq!([10.0, 30.0].map(|height_m| floating.ink([22.0, -30.0], height_m)), [Ink::Wall; 2]);
}

#[test]
fn guessed_heights_do_not_show_where_a_tile_ends() {
    let edge = HOME.half_side_m();
    // The side of each building, their spacing, how far the edge is off a middle, and the buffer.
    let towns = [
        (30.0, 34.0, 0.0, 64),
        (30.0, 34.0, 12.0, 0),
        (22.0, 33.0, -5.0, 16),
        (12.0, 32.0, 3.0, 64),
    ];
    for (number, (side_m, pitch_m, offset_m, buffer)) in towns.into_iter().enumerate() {
        let schema = SCHEMAS[number % 3];
        // Along the east edge, and then turned to lie along the north one.
        for is_turned in [false, true] {
            let place = |[across, along]: Metres| match is_turned {
                false => [edge + across, along],
                true => [-along, edge + across],
            };
            let mut sketch = Sketch::of(schema);
            sketch.buffer = buffer;
            for (column, row) in (-8..=8).flat_map(|column| (0..12).map(move |row| (column, row))) {
                let middle = [offset_m + f64::from(column) * pitch_m, f64::from(row) * pitch_m];
                sketch = sketch.block(schema, rect(place(middle), [side_m; 2]), &[], false);
            }
            let bearing_deg = if is_turned { 270.0 } else { 0.0 };
            let camera = fogline::Camera::new(HOME.place(place([0.0; 2])), 17.5, bearing_deg, 60.0);
            let shot = Rig::of(&sketch).settled(camera);
            let height_at = |across_m| eaves_m(&shot, place([across_m, -side_m / 2.0]));
            let [west, east] = [-1.5, 1.5].map(height_at);
            let beside = [-pitch_m, pitch_m].map(|by_m| height_at(offset_m + by_m));
            let case = format!("town {number}, turned {is_turned}: {west} {east} {beside:?}");
            assert!((west - east).abs() < 0.6, "{case}");
            assert!(beside.iter().all(|other| (other - west).abs() < 3.9), "{case}");
        }
    }
}
