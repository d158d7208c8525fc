//! What the profiles of real maps must agree on.

use std::collections::HashMap;
use std::path::Path;

use glam::DVec2;

use super::way::{JOINT_UNITS, Mode, TILE, segments, way_line};
use crate::Board;
use crate::geo::TileId;
use crate::map::tile::{EXTENT, Tile, metres_per_unit};
use crate::map::{Elevation, Map, Terrain, TileStore};

/// A place on a road. Its point counts in tile units across the whole world.
#[derive(Clone, Copy, Debug)]
struct Spot {
    point: DVec2,
    direction: DVec2,
    level: i8,
    height_m: f64,
}

#[derive(Default)]
struct Survey {
    /// The height of each step at a joint.
    joints_m: Vec<f64>,
    edges: HashMap<TileId, Vec<Spot>>,
    /// The metres of lifted road, and those of them that are steeper than 8.5%.
    lifted_m: [f64; 2],
    /// How far the lowest road in the open is under the ground.
    buried_m: f64,
    /// The sums of the changes of slope of roads in the open, and of the ground under them.
    roughness: [f64; 2],
}

impl Survey {
    fn of(map: &str, terrain: Option<&str>) -> Self {
        let data = std::env::var_os("FOGLINE_TEST_DATA")
            .expect("FOGLINE_TEST_DATA names a folder of real maps; see docs/test-data.md");
        let map = Map::open(Path::new(&data).join("maps").join(map)).unwrap();
        let terrain =
            terrain.map(|name| Terrain::open(Path::new(&data).join("terrain").join(name)).unwrap());
        let elevation = terrain.map(|terrain| Elevation::new(&terrain, Default::default(), false));
        let area = map.bounds().to_world();
        let [first, last] = [area.min, area.max].map(|at| TileId::containing(at, map.max_zoom()));
        let budget = Board::load("pi3").unwrap().budget().unwrap();
        let mut store = TileStore::new(map, None, Default::default(), &budget);
        let mut survey = Self::default();
        for (x, y) in (first.x..=last.x).flat_map(|x| (first.y..=last.y).map(move |y| (x, y))) {
            let id = TileId { x, y, ..first };
            if let Some(tile) =
                store.profiled_tile(id, elevation.as_ref()).tile.filter(|it| it.id == id)
            {
                survey.add(&tile, elevation.as_ref());
            }
        }
        survey
    }

    fn add(&mut self, tile: &Tile, elevation: Option<&Elevation>) {
        let origin = DVec2::new(tile.id.x.into(), tile.id.y.into()) * EXTENT;
        let unit_m = metres_per_unit(tile.id);
        let roads = Vec::from_iter(tile.features.iter().filter_map(|feature| {
            let (line, _) = way_line(feature).filter(|&(_, mode)| mode == Mode::Road)?;
            Some((feature, line.level, tile.profile(feature)))
        }));
        let height_m =
            |road: usize, along: f64| roads[road].2.map_or(0.0, |it| it.at(along).height_m);
        let segments_of = |road: usize| segments(roads[road].0.points(tile.points));
        for (road, &(_, level, profile)) in roads.iter().enumerate() {
            for segment in segments_of(road) {
                for share in segment.edge_crossings() {
                    let (point, direction) = (origin + segment.point(share), segment.direction());
                    let spot = Spot {
                        point,
                        direction,
                        level,
                        height_m: height_m(road, segment.along_at(share)),
                    };
                    self.edges.entry(tile.id).or_default().push(spot);
                }
            }
            let ends = [(segments_of(road).next(), 0.0), (segments_of(road).last(), 1.0)];
            for (end, along) in ends
                .into_iter()
                .filter_map(|(it, share)| Some((it?.point(share), it?.along_at(share))))
            {
                let others = (0..roads.len()).filter(|&other| {
                    other != road
                        && TILE.contains(end)
                        && roads[other].0.bounds().grown(JOINT_UNITS).contains(end)
                });
                let steps = others
                    .flat_map(|other| segments_of(other).map(move |it| (other, it)))
                    .filter_map(|(other, it)| {
                        let share = it.share_nearest(end);
                        (it.point(share).distance(end) < 2.5).then(|| {
                            (height_m(other, it.along_at(share)) - height_m(road, along)).abs()
                        })
                    });
                let Some(step_m) = steps.reduce(f64::min) else { continue };
                if step_m > 0.3 {
                    println!("a step of {step_m:.1} m in {} at {end}, on level {level}", tile.id);
                }
                self.joints_m.push(step_m);
            }

            let Some(profile) = profile else { continue };
            let mut point_at = super::way::locator(roads[road].0.points(tile.points));
            let (length, step) =
                (segments_of(road).last().map_or(0.0, |it| it.along_at(1.0)), 15.0 / unit_m);
            let samples =
                (0..(length / step) as u32).map(|index| f64::from(index) * step).map(|along| {
                    let point = point_at(along as f32);
                    let world = tile.id.to_world(point / EXTENT);
                    (
                        TILE.contains(point),
                        profile.at(along),
                        elevation.map_or(0.0, |it| it.height_m(world, 17)),
                    )
                });
            for three in Vec::from_iter(samples)
                .windows(3)
                .filter(|it| it.iter().all(|it| it.0) && level >= 0)
            {
                let [(_, a, under_a), (_, b, under_b), (_, c, under_c)] = *three else { continue };
                self.buried_m = self.buried_m.max(under_b - b.height_m);
                self.roughness[0] += (a.height_m - 2.0 * b.height_m + c.height_m).abs();
                self.roughness[1] += (under_a - 2.0 * under_b + under_c).abs();
                if b.lift_m > 0.0 {
                    self.lifted_m[0] += 15.0;
                    self.lifted_m[1] +=
                        if (b.height_m - a.height_m).abs() > 0.085 * 15.0 { 15.0 } else { 0.0 };
                }
            }
        }
    }

    /// The height of the step wherever a road goes on in the next tile.
    fn edge_steps_m(&self) -> Vec<f64> {
        let spots =
            || self.edges.iter().flat_map(|(&id, spots)| spots.iter().map(move |spot| (id, spot)));
        Vec::from_iter(spots().filter_map(|(id, spot)| {
            let twins = spots().filter(|&(other_id, other)| {
                other_id != id
                    && other.point.distance(spot.point) < 4.0
                    && other.level.signum() == spot.level.signum()
                    && other.direction.dot(spot.direction).abs() > 0.95
            });
            let step_m =
                twins.map(|(_, other)| (other.height_m - spot.height_m).abs()).reduce(f64::min)?;
            if step_m > 0.5 {
                println!("a step of {step_m:.1} m in {id} at {spot:?}");
            }
            Some(step_m)
        }))
    }

    fn assert_has_no_step(&self, name: &str, most_m: f64) {
        for (what, steps_m) in [("joints", self.joints_m.clone()), ("edges", self.edge_steps_m())] {
            let worst_m = steps_m.iter().copied().fold(0.0, f64::max);
            println!("{name}: the worst step at {} {what} is {worst_m:.2} m", steps_m.len());
            assert!(steps_m.len() > 10 && worst_m < most_m, "{name}: {worst_m} m at {what}");
        }
    }
}

#[test]
#[ignore = "needs real maps in FOGLINE_TEST_DATA; see docs/test-data.md"]
fn no_deck_has_a_step_at_a_joint_or_a_tiles_edge_and_few_are_steep() {
    for name in [
        "portland-interchanges.omt.mbtiles",
        "bayreuth-a9-a70.omt.mbtiles",
        "lower-manhattan.omt.mbtiles",
        "monaco.shortbread.mbtiles",
        "perth.protomaps-v4.pmtiles",
        "paris-z14.omt.mbtiles",
    ] {
        let survey = Survey::of(name, None);
        let [lifted_m, steep_m] = survey.lifted_m;
        println!("{name}: {steep_m} of {lifted_m} lifted metres are steep");
        survey.assert_has_no_step(name, 0.3);
        assert!(lifted_m > 0.0 && steep_m < 0.02 * lifted_m, "{name}");
    }
}

#[test]
#[ignore = "needs real maps in FOGLINE_TEST_DATA; see docs/test-data.md"]
fn roads_on_terrain_are_whole_unburied_and_smoother_than_the_ground() {
    for (name, terrain) in [
        ("andorra.omt.mbtiles", "andorra.terrain-rgb.mbtiles"),
        ("monaco.omt.mbtiles", "monaco.terrarium.pmtiles"),
    ] {
        let survey = Survey::of(name, Some(terrain));
        let (buried_m, roughness) = (survey.buried_m, survey.roughness[0] / survey.roughness[1]);
        println!("{name}: at most {buried_m:.1} m under the ground, and {roughness:.2} as rough");
        survey.assert_has_no_step(name, 0.5);
        assert!(buried_m < 10.0 && roughness < 0.5, "{name}");
    }
}
