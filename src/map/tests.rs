//! What decoded tiles of real maps must agree on.

use std::path::Path;

use glam::DVec2;

use super::{Building, EXTENT, Kind, Map, TileStore};
use crate::Board;
use crate::geo::TileId;

/// The building over each of some points just inside a tile's east or west edge.
fn along_edge(store: &mut TileStore, id: TileId, x: f64) -> Vec<Option<Building>> {
    let Some(tile) = store.source_tile(id).tile.filter(|tile| tile.id == id) else {
        return Vec::new();
    };
    Vec::from_iter((0..512).map(|step| {
        let point = DVec2::new(x, (f64::from(step) + 0.43) * EXTENT / 512.0);
        let buildings = tile.features_at(point).filter_map(|feature| match feature.kind {
            Kind::Building(building) if feature.contains(tile.points, point) => Some(building),
            _ => None,
        });
        buildings.max_by_key(|building| building.top_dm)
    }))
}

#[test]
#[ignore = "needs real maps in FOGLINE_TEST_DATA; see docs/test-data.md"]
fn both_halves_of_a_cut_building_nearly_always_get_one_height_and_one_material() {
    let data = std::env::var_os("FOGLINE_TEST_DATA")
        .expect("FOGLINE_TEST_DATA names a folder of real maps; see docs/test-data.md");
    let budget = Board::load("pi3").unwrap().budget().unwrap();
    for name in ["andorra.omt.mbtiles", "paris-z14.omt.mbtiles", "perth.protomaps-v4.pmtiles"] {
        let map = Map::open(Path::new(&data).join("maps").join(name)).unwrap();
        let area = map.bounds().to_world();
        let [first, last] = [area.min, area.max].map(|at| TileId::containing(at, map.max_zoom()));
        let mut store = TileStore::new(map, None, Default::default(), &budget);
        let (mut cut, mut other_height, mut other_seed) = (0, 0, 0);
        for (x, y) in (first.x..last.x).flat_map(|x| (first.y..=last.y).map(move |y| (x, y))) {
            let west = along_edge(&mut store, TileId { x, y, ..first }, EXTENT - 0.1);
            let east = along_edge(&mut store, TileId { x: x + 1, y, ..first }, 0.1);
            for (west, east) in west.into_iter().zip(east).filter_map(|(a, b)| a.zip(b)) {
                cut += 1;
                other_height += usize::from(west.top_dm != east.top_dm);
                other_seed += usize::from(west.shared_seed != east.shared_seed);
            }
        }
        let figures = format!("{name}: of {cut} points, {other_height} and {other_seed} differ");
        println!("{figures}");
        assert!(cut > 100 && 200 * other_height < cut && 100 * other_seed < cut, "{figures}");
    }
}
