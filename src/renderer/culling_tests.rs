//! Culling against a search of every triangle, in the demo map's streets.

use std::collections::HashMap;

use glam::{DVec2, Vec2, Vec3};
use proptest::prelude::*;

use super::scene::{FOREVER_S, Scene};
use crate::atlas::Atlas;
use crate::cache::{CellCache, CellSource};
use crate::draw::QUAD_CORNERS;
use crate::geo::Rect;
use crate::layers::buildings::{
    BuildingCell, BuildingDraw, FacadeVertex, PlainVertex, Shading, WallKind, rising_depths,
};
use crate::layers::ground::{FillVertex, GROUND_CELLS, GroundDraw, GroundHeader, TriangleCluster};
use crate::map::{Importance, LineClass, TileStore};
use crate::mesh::{CELL_UNITS, LineVertex, MeshOptions};
use crate::view::{Placement, SourceBounds, WorldPoint};
use crate::{Board, Camera, LonLat, Map, Theme};

/// A loaded scene, with a copy of what the GPU would hold.
struct Loaded {
    scene: Scene,
    cache: CellCache,
    pool: Vec<u8>,
}

/// What one run of culling has listed.
struct Culled {
    ground: Vec<GroundDraw>,
    buildings: Vec<BuildingDraw>,
    indices: Vec<u16>,
    shed: usize,
}

impl Loaded {
    fn at(camera: Camera) -> Self {
        let (board, theme) = (Board::load("pi3").unwrap(), Theme::load("day").unwrap());
        let (budget, map) = (board.budget().unwrap(), Map::demo().unwrap());
        let options =
            MeshOptions::new(theme.style.clone(), Atlas::new(&theme, &board).unwrap().placements);
        let mut scene = Scene::new(&board.profile, budget.atlas_px).unwrap();
        let mut cache = CellCache::new(&budget);
        let mut pool = vec![0; budget.mesh_bytes];
        scene.set_map(SourceBounds::of(&map));
        scene.set_camera(camera);
        let store = TileStore::new(map, None, Default::default(), &budget);
        let source = CellSource {
            store,
            elevation: None,
            storage: Default::default(),
            kinds: scene.layers.kinds().to_vec(),
            options,
        };
        cache.restart(source, &budget).unwrap();
        scene.request(&mut cache, false);
        cache.fill_view(|at, bytes| pool[at..][..bytes.len()].copy_from_slice(bytes), || false);
        scene.update_layers(&cache, &theme.style, FOREVER_S);
        Self { scene, cache, pool }
    }

    fn culled(&mut self, list_bytes: usize) -> Culled {
        self.scene.resize_draw_list(list_bytes);
        self.scene.cull(&self.cache);
        let layers = &mut self.scene.layers;
        Culled {
            ground: layers.ground.draws.drain(..).collect(),
            buildings: layers.buildings.draws.all.drain(..).collect(),
            indices: self.scene.draw_list.indices().to_vec(),
            shed: self.scene.shed,
        }
    }

    /// Every format starts with the position.
    fn position(&self, offset: usize) -> Vec3 {
        Vec3::from(
            bytemuck::pod_read_unaligned::<[i16; 3]>(&self.pool[offset..][..6]).map(f32::from),
        )
    }

    /// Whether a point of a cell is in the picture, with no building before it.
    fn shows(&self, placement: Placement, point: Vec3, far: f64) -> bool {
        let view = &self.scene.view;
        let (world, height_m) =
            (placement.to_world(point.truncate().as_dvec2()), f64::from(point.z) / 10.0);
        let projected = view.project(world, height_m).as_dvec3();
        // A step toward the eye clears the point's own surface.
        let eye = view.eye_world();
        let start = WorldPoint {
            world: world.lerp(eye.world, 1e-3),
            height_m: height_m + (eye.height_m - height_m) * 1e-3,
        };
        let is_blocked = |cell: BuildingCell| {
            let line = cell.sight_line(start, view.eye_world());
            cell.along(line).any(|footprint| cell.footprints.blocks(footprint, &line))
        };
        (0.1..far).contains(&projected.z)
            && Rect { min: DVec2::ZERO, max: view.size_px }
                .contains(projected.truncate() / projected.z)
            && !self.scene.layers.buildings.cells(&self.cache).any(is_blocked)
    }

    /// As `shaders/building.vert` has it.
    fn has_detail(&self, cell: &BuildingCell, index: u16) -> bool {
        let at = cell.resident.vertex_offset + usize::from(index) * size_of::<FacadeVertex>();
        let vertex: FacadeVertex =
            bytemuck::pod_read_unaligned(&self.pool[at..][..size_of::<FacadeVertex>()]);
        let view = &self.scene.view;
        let (in_cell, point) = (cell.instance.eye_in_cell(view), self.position(at));
        let normal =
            Vec2::new(vertex.normal_offset[0].into(), vertex.normal_offset[1].into()) / 16.0;
        let grain = normal.extend(if normal == Vec2::ZERO { 5.0 } else { 0.0 });
        let depth = (view.matrix(cell.instance.placed.placement()) * point.extend(1.0)).w.max(0.01);
        let to_eye = in_cell.eye - point.with_z(point.z * in_cell.units_per_dm);
        grain.dot(to_eye) * in_cell.px_per_grain / (depth * depth) > 5.01
    }

    /// Returns how many triangles there are, and how many were picked.
    fn check_buildings(&self, culled: &Culled) -> [usize; 2] {
        let mut counts = [0; 2];
        let stands_whole = rising_depths(&self.scene.view).end;
        for cell in self.scene.layers.buildings.cells(&self.cache) {
            let of_cell =
                culled.buildings.iter().filter(|draw| draw.instance.area() == cell.instance.area());
            let listed = HashMap::<_, _>::from_iter(of_cell.flat_map(|draw| {
                triangles(culled, &draw.indices).iter().map(|&corners| (corners, draw.shading))
            }));
            let (surfaces, resident) = (cell.header.whole.faces, cell.resident);
            let walls = surfaces.walls(WallKind::Exposed, &resident.tables).iter();
            let walls =
                walls.flat_map(|wall| QUAD_CORNERS.map(|corner| wall.first_vertex + corner));
            let all = Vec::from_iter(resident.indices.iter().copied().chain(walls));
            let stride = if cell.header.is_textured() {
                size_of::<FacadeVertex>()
            } else {
                size_of::<PlainVertex>()
            };
            for corners in all.as_chunks::<3>().0 {
                let points = corners
                    .map(|at| self.position(resident.vertex_offset + usize::from(at) * stride));
                let shows = || {
                    let samples = samples(points);
                    samples
                        .into_iter()
                        .any(|at| self.shows(cell.instance.placed.placement(), at, stands_whole))
                };
                let is_as_needed = match listed.get(corners) {
                    Some(Shading::Textured) => true,
                    Some(Shading::Plain) => {
                        !cell.header.is_textured()
                            || !corners.iter().any(|&at| self.has_detail(&cell, at))
                    }
                    None => !faces(points, &cell, self) || !shows(),
                };
                assert!(
                    is_as_needed,
                    "{points:?} of {:?} is {:?}",
                    cell.instance,
                    listed.get(corners)
                );
            }
            counts = [counts[0] + all.len() / 3, counts[1] + listed.len()];
        }
        counts
    }

    fn check_ground(&self, culled: &Culled) {
        for (layer, drawn) in self.scene.layers.ground.stack.drawn.iter().enumerate() {
            let resident = self.cache.get(GROUND_CELLS.key(drawn.placed.cell)).unwrap();
            let ground: &GroundHeader = resident.header().unwrap();
            let draw = culled.ground.iter().find(|draw| draw.stack_index == layer);
            let end_of = |count| {
                TriangleCluster::each_in::<false>(resident.tables, 0..count)
                    .last()
                    .unwrap()
                    .indices
                    .end
            };
            let fills_end = end_of(ground.fills_end);
            let lines_end = end_of(ground.lines_end);
            assert!(lines_end == resident.indices.len() || ground.decks.vertex_offset > 0);
            for (all, listed, offset, stride) in [
                (
                    &resident.indices[..fills_end],
                    draw.map(|draw| draw.patterned.start..draw.plain.end),
                    0,
                    size_of::<FillVertex>(),
                ),
                (
                    &resident.indices[end_of(ground.spare_land_end)..lines_end],
                    draw.map(|draw| draw.lines.clone()),
                    ground.line_vertex_offset as usize,
                    size_of::<LineVertex>(),
                ),
            ] {
                // What is picked must keep its order, since later triangles paint over or give way.
                let mut listed = triangles(culled, &listed.unwrap_or_default()).iter().peekable();
                for corners in all
                    .as_chunks::<3>()
                    .0
                    .iter()
                    .filter(|&corners| listed.next_if_eq(&corners).is_none())
                {
                    let points = corners.map(|at| {
                        self.position(resident.vertex_offset + offset + usize::from(at) * stride)
                    });
                    let in_cell = |at: &Vec3| {
                        Rect::square(DVec2::ZERO, CELL_UNITS).contains(at.truncate().as_dvec2())
                    };
                    let shows = |at| self.shows(drawn.placed.placement(), at, self.scene.view.far);
                    assert!(
                        !samples(points).into_iter().filter(in_cell).any(shows),
                        "{points:?} of {:?}",
                        drawn.placed
                    );
                }
                assert_eq!(listed.next(), None);
            }
        }
    }
}

fn triangles<'a>(culled: &'a Culled, indices: &std::ops::Range<u32>) -> &'a [[u16; 3]] {
    culled.indices[indices.start as usize..indices.end as usize].as_chunks().0
}

fn samples(points: [Vec3; 3]) -> [Vec3; 4] {
    let middle = points.into_iter().sum::<Vec3>() / 3.0;
    [
        middle,
        points[0].lerp(middle, 0.05),
        points[1].lerp(middle, 0.05),
        points[2].lerp(middle, 0.05),
    ]
}

fn faces(points: [Vec3; 3], cell: &BuildingCell, loaded: &Loaded) -> bool {
    let in_cell = cell.instance.eye_in_cell(&loaded.scene.view);
    let [a, b, c] = points.map(|point| point.with_z(point.z * in_cell.units_per_dm));
    (b - a).cross(c - a).dot(in_cell.eye - a) > 0.0
}

fn camera([east, north]: [f64; 2], zoom: f64, bearing_deg: f64, pitch_deg: f64) -> Camera {
    Camera::new(LonLat::new(24.945 + east, 60.169 + north), zoom, bearing_deg, pitch_deg)
}

proptest! {
    #![proptest_config(crate::seeded_cases(24))]

    #[test]
    fn whatever_shows_is_listed_and_textured_if_it_needs_to_be(
        place in prop::array::uniform2(-0.004..0.004),
        (zoom, bearing_deg, pitch_deg) in (15.0..20.0, 0.0..360.0, 25.0..75.0),
    ) {
        let mut loaded = Loaded::at(camera(place, zoom, bearing_deg, pitch_deg));
        let culled = loaded.culled(1 << 20);
        loaded.check_ground(&culled);
        let [all, listed] = loaded.check_buildings(&culled);
        prop_assert!(culled.shed == 0 && 4 * listed < 3 * all, "{listed} of {all}");
    }
}

#[test]
fn a_list_too_short_goes_without_far_buildings_and_says_so() {
    let mut loaded = Loaded::at(camera([0.0; 2], 16.0, 30.0, 60.0));
    let whole = loaded.culled(1 << 20);
    let middle = whole.buildings[whole.buildings.len() / 2].indices.start as usize;
    let short = loaded.culled(size_of::<u16>() * middle);
    assert!(whole.shed == 0 && short.shed > 0 && !short.buildings.is_empty());
    assert!(whole.indices.starts_with(&short.indices));
    loaded.check_ground(&short);
}

#[test]
fn a_list_too_short_for_the_ground_keeps_the_greatest_roads_of_every_cell() {
    let mut loaded = Loaded::at(camera([0.0; 2], 16.3, 30.0, 35.0));
    let whole = loaded.culled(1 << 20);
    let ground_end = whole.ground.iter().map(|draw| draw.lines.end).max().unwrap() as usize;
    let short = loaded.culled(size_of::<u16>() * ground_end / 4);
    assert_eq!(short.ground.len(), whole.ground.len());
    assert!(short.shed > 1, "{} of {}", short.shed, whole.ground.len());

    let main_roads = usize::from(Importance::of_class(LineClass::Secondary).tier());
    let mut checked = 0;
    for (all, few) in whole.ground.iter().zip(&short.ground) {
        let cell = loaded.scene.layers.ground.stack.drawn[all.stack_index].placed.cell;
        let resident = loaded.cache.get(GROUND_CELLS.key(cell)).unwrap();
        let ground: &GroundHeader = resident.header().unwrap();
        let lines = TriangleCluster::each_in::<false>(
            resident.tables,
            ground.spare_land_end..ground.lines_end,
        );
        for cluster in lines.filter(|cluster| cluster.tag.tier() >= main_roads) {
            let first = resident.indices[cluster.indices].first_chunk().unwrap();
            let is_in_sight = triangles(&whole, &all.lines).contains(first);
            assert_eq!(triangles(&short, &few.lines).contains(first), is_in_sight);
            checked += usize::from(is_in_sight);
        }
        let land = TriangleCluster::each_in::<false>(
            resident.tables,
            ground.fills_end..ground.spare_land_end,
        );
        let land = &resident.indices[land.last().unwrap().indices];
        assert!(triangles(&short, &few.plain).as_flattened().ends_with(land));
    }
    assert!(checked > 10, "{checked}");
}
