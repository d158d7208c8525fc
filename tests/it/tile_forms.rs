//! Vector tiles in forms that are sound but unusual, or that have one bad feature.

use crate::support::ink::Ink;
use crate::support::rig::{MapFile, Rig, Shot};
use crate::support::schemas::{SCHEMAS, pick};
use crate::support::site::HOME;
use crate::support::tiles::{Sketch, bytes_field, number_field, rect, varints, zigzag};

/// In tile units.
type Run = Vec<[i64; 2]>;

const LINE: u64 = 2;
const POLYGON: u64 = 3;

fn commands(runs: &[Run]) -> Vec<u64> {
    let (mut words, mut cursor) = (Vec::new(), [0; 2]);
    for run in runs {
        for (index, point) in run.iter().enumerate() {
            words.push(1 << 3 | if index == 0 { 1 } else { 2 });
            words.extend([0, 1].map(|axis| zigzag(point[axis] - cursor[axis])));
            cursor = *point;
        }
    }
    words
}

fn feature(shape: u64, tags: &[u64], geometry: &[u64]) -> Vec<u8> {
    let lists =
        [(2, tags), (4, geometry)].map(|(field, list)| bytes_field(field, &varints(list.to_vec())));
    [number_field(3, shape), lists.concat()].concat()
}

/// Its last key is `class`, and its last value is `primary`.
fn layer(name: &str, features: &[Vec<u8>], unused_attributes: usize) -> Vec<u8> {
    let attribute = |key: &str, value: &str| {
        [bytes_field(3, key.as_bytes()), bytes_field(4, &bytes_field(1, value.as_bytes()))].concat()
    };
    let mut layer = bytes_field(1, name.as_bytes());
    layer.extend(features.iter().flat_map(|feature| bytes_field(2, feature)));
    layer.extend((0..unused_attributes).flat_map(|_| attribute("k", "v")));
    layer.extend(attribute("class", "primary"));
    bytes_field(3, &layer)
}

/// Clockwise, about the middle of the tile.
fn square(half: i64) -> Run {
    [[-1, -1], [1, -1], [1, 1], [-1, 1]]
        .map(|corner| corner.map(|sign| 2048 + sign * half))
        .to_vec()
}

fn reversed(run: &Run) -> Run {
    run.iter().rev().copied().collect()
}

fn road() -> Vec<u64> {
    commands(&[vec![[0, 2048], [4096, 2048]]])
}

fn draw(tile: Vec<u8>) -> (Shot, Rig, MapFile) {
    let file = MapFile::new(&[(HOME.address(), tile)]);
    let mut rig = Rig::stark(&file.open());
    (rig.settled(HOME.camera([0.0; 2], 15.5, 0.0)), rig, file)
}

#[test]
fn geometry_that_runs_far_out_of_its_tile_is_clipped_and_keeps_its_direction() {
    for schema in SCHEMAS {
        let [near, far, farther] = [1.0, 40.0, 3000.0].map(|reach| {
            let along = |metres: f64, north_m| [metres * reach, north_m + metres * reach / 5.0];
            let wedge = [[-300.0, 0.0], along(900.0, 60.0), [900.0 * reach, 0.0]];
            let wedge = Vec::from_iter(wedge.iter().map(|&[x, y]| [x, y - 200.0]));
            let mut sketch = Sketch::of(schema)
                .way(schema, "primary", &[], &[along(-900.0, 0.0), along(900.0, 0.0)])
                .water(schema, &[], &[wedge])
                .settlement(schema, "city", "Elsewhere", [9000.0 * reach, 0.0]);
            sketch.buffer = u32::MAX;
            draw(sketch.tile().1).0
        });
        assert!(near.count(Ink::MainRoad) > 3000 && near.count(Ink::Water) > 10_000);
        for shot in [far, farther] {
            assert!(shot.differences(&near, 90) < 60, "{schema}: {}", shot.differences(&near, 90));
        }
    }
}

#[test]
fn areas_that_stop_one_unit_short_of_the_edge_leave_no_seam() {
    for (schema, low, high) in [(0, 0, 4095), (1, 1, 4096), (2, 1, 4095)] {
        let sea = [[low, low], [high, low], [high, high], [low, high]].to_vec();
        let name = pick(SCHEMAS[schema], ["water", "water", "ocean"]);
        let known_by = Sketch::of(SCHEMAS[schema]).tile().1;
        let tile = [layer(name, &[feature(POLYGON, &[], &commands(&[sea]))], 0), known_by].concat();
        let tiles = [0, 1, 2, 3].map(|n| ((14, HOME.0 + n % 2, HOME.1 - n / 2), tile.clone()));
        let mut rig = Rig::stark(&MapFile::new(&tiles).open());
        for zoom in [17.5, 19.0, 21.0] {
            let shot = rig.settled(HOME.camera([HOME.half_side_m(); 2], zoom, 0.0));
            let land = shot.count(Ink::Land);
            assert_eq!(land, 0, "{low} to {high} at zoom {zoom}");
        }
    }
}

#[test]
fn lists_may_be_unpacked_or_split_and_a_layer_may_have_any_number_of_attributes() {
    let (expected, ..) = draw(layer("transportation", &[feature(LINE, &[0, 0], &road())], 0));
    assert_eq!(expected.ink([0.0; 2], 0.0), Ink::MainRoad);
    let unpacked = [(2, vec![0, 0]), (4, road())]
        .into_iter()
        .flat_map(|(field, list)| list.into_iter().flat_map(move |word| number_field(field, word)));
    let unpacked = Vec::from_iter(unpacked.chain(number_field(3, LINE)));
    let split = [feature(LINE, &[0], &road()[..2]), feature(LINE, &[0], &road()[2..])].concat();
    let late = feature(LINE, &[70_001, 70_001], &road());
    for (feature, unused_attributes) in [(unpacked, 0), (split, 0), (late, 70_001)] {
        let (shot, rig, _) = draw(layer("transportation", &[feature], unused_attributes));
        assert_eq!((shot.differences(&expected, 0), rig.renderer.stats().tile_errors), (0, 0));
    }
}

#[test]
fn a_bad_feature_costs_only_itself_and_is_counted_and_logged_once() {
    let good = feature(LINE, &[0, 0], &road());
    let (expected, ..) = draw(layer("transportation", std::slice::from_ref(&good), 0));
    let elsewhere = commands(&[vec![[2048, 0], [2048, 4096]]]);
    for bad in [
        feature(LINE, &[0, 0, 0], &elsewhere),
        feature(LINE, &[0, 7], &elsewhere),
        feature(LINE, &[7, 0], &elsewhere),
        feature(LINE, &[0, 0], &elsewhere[..5]),
        feature(LINE, &[0, 0], &[&elsewhere[..3], &[1 << 3 | 5]].concat()),
        [feature(LINE, &[0, 0], &elsewhere), vec![0x22, 0x7f]].concat(),
    ] {
        let (shot, mut rig, file) =
            draw(layer("transportation", &[bad.clone(), good.clone(), bad], 0));
        assert_eq!(shot.differences(&expected, 0), 0);
        rig.settled(HOME.camera([0.0; 2], 18.0, 0.0));
        let warnings = file.warnings();
        assert!(warnings.len() == 1 && warnings[0].contains("2 bad features"), "{warnings:?}");
        assert!(rig.renderer.stats().tile_errors > 0);
    }
}

#[test]
fn a_lake_keeps_its_island_whatever_slivers_it_has_and_whichever_way_it_is_wound() {
    let (lake, island) = (square(400), reversed(&square(100)));
    let outside = vec![[100, 100], [101, 100], [100, 103]];
    let inside = vec![[1800, 1800], [1801, 1800], [1800, 1803]];
    let pond = rect([0.0; 2], [200.0; 2])
        .iter()
        .map(|&[x, y]| [2800 + x as i64, 2048 + y as i64])
        .collect();
    for rings in [
        vec![reversed(&outside), lake.clone(), island.clone()],
        vec![lake.clone(), inside, island.clone()],
        vec![lake.clone(), island.clone(), reversed(&outside)],
        vec![lake.clone(), island.clone(), reversed(&pond)],
    ] {
        for rings in [Vec::from_iter(rings.iter().map(reversed)), rings] {
            let (shot, ..) = draw(layer("water", &[feature(POLYGON, &[], &commands(&rings))], 0));
            let inks = [0.0, 100.0, 200.0].map(|east_m| shot.ink([east_m, 0.0], 0.0));
            assert_eq!(inks, [Ink::Land, Ink::Water, Ink::Land], "{rings:?}");
        }
    }
}
