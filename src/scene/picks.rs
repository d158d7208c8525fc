//! The draws of one frame: for each cell, a list of those of its triangles that may show.
//!
//! The list has a fixed size. It takes areas, then lines, then buildings, each from near to far, so
//! far buildings are what a view with too many triangles goes without.

use std::ops::Range;

use super::building_sieve::{BuildingSieve, Finish};
use super::buildings::BuildingItem;
use super::ground_sieve::GroundSieve;
use super::index_list::IndexList;
use super::sight::Sight;
use super::sinking::MOST_SINKING;
use super::{BuildingCell, Layer, MOST_DRAWN, Scene, Sunk};
use crate::cache::CellCache;
use crate::geo::Rect;
use crate::mesh::{CellKey, Contents, Part};

/// Exceeded only where there are more cells than this.
const MOST_BUILDING_DRAWS: usize = 20;
/// As many as `shaders/building.vert` can name.
const SUNK_PER_DRAW: usize = 4;

pub(crate) struct GroundPick {
    /// Its place in [`Scene::ground`].
    pub layer: usize,
    /// In clip space. The rest of the cell is behind buildings.
    pub window: Rect,
    /// Of its areas and of its lines, in the pool.
    pub vertex_offsets: [usize; 2],
    /// The areas that may have a pattern, and straight after them the rest.
    pub patterned: Range<u32>,
    pub plain: Range<u32>,
    pub lines: Range<u32>,
}

pub(crate) struct BuildingPick {
    pub item: BuildingItem,
    pub finish: Finish,
    pub indices: Range<u32>,
    pub sunk: heapless::Vec<Sunk, SUNK_PER_DRAW>,
}

pub(crate) struct Picks {
    pub ground: heapless::Vec<GroundPick, MOST_DRAWN>,
    /// In the order to draw them.
    pub buildings: heapless::Vec<BuildingPick, { 2 * MOST_DRAWN + MOST_SINKING }>,
    /// The cells that the list had no room for, or for all of.
    pub shed: usize,
    list: IndexList,
    /// Where one cell's textured surfaces wait until its plain ones are listed.
    textured: IndexList,
}

impl Picks {
    /// It takes a quarter as much again for scratch.
    pub fn with_bytes(list_bytes: usize) -> Self {
        let (ground, buildings) = Default::default();
        let [list, textured] = [list_bytes, list_bytes / 4].map(IndexList::with_bytes);
        Self { ground, buildings, shed: 0, list, textured }
    }

    pub fn indices(&self) -> &[u16] {
        self.list.indices()
    }

    /// Call once the buildings have their heights. `pixel_scale` widens lines.
    pub fn update(&mut self, scene: &Scene, cache: &CellCache, pixel_scale: f32) {
        self.list.clear();
        self.ground.clear();
        self.buildings.clear();
        self.shed = 0;
        let mut sight = Sight::new(&scene.view);
        if let Some(sight) = &mut sight {
            scene.building_cells(cache).for_each(|cell| sight.hide_behind(&cell, &scene.sinkings));
        }
        self.pick_ground(scene, cache, sight.as_ref(), pixel_scale);
        scene
            .building_cells(cache)
            .for_each(|cell| self.pick_buildings(&cell, scene, sight.as_ref()));
        while self.buildings.len() > MOST_BUILDING_DRAWS && self.join_two_draws().is_some() {}
    }

    fn pick_ground(
        &mut self,
        scene: &Scene,
        cache: &CellCache,
        sight: Option<&Sight>,
        pixel_scale: f32,
    ) {
        let cell_in = |layer: usize| {
            let Layer { placed, .. } = &scene.ground.drawn[layer];
            let resident = cache.get(CellKey { part: Part::Ground, cell: placed.cell })?;
            let Contents::Ground(ground) = resident.contents else { return None };
            let vertex_offsets =
                [0, ground.line_vertex_offset].map(|at| resident.vertex_offset + at);
            Some((ground, vertex_offsets, GroundSieve::new(placed, resident, &scene.view, sight)))
        };
        for (layer, Layer { placed, .. }) in scene.ground.drawn.iter().enumerate() {
            let window =
                sight.map_or(Some(Rect::CLIP_SPACE), |sight| sight.window_on(placed.rect()));
            if let Some((window, (ground, vertex_offsets, sieve))) = window.zip(cell_in(layer)) {
                let patterned = sieve.list(0..ground.patterned_end, 0.0, &mut self.list);
                let plain = sieve.list(ground.patterned_end..ground.fills_end, 0.0, &mut self.list);
                self.ground.extend([GroundPick {
                    layer,
                    window,
                    vertex_offsets,
                    patterned,
                    plain,
                    lines: 0..0,
                }]);
            }
        }
        for pick in &mut self.ground {
            let Some((ground, _, sieve)) = cell_in(pick.layer) else { continue };
            // A shore only smooths the water's edge, and would be a stray line on imagery.
            let start = if scene.drape.layers.drawn.is_empty() {
                ground.fills_end
            } else {
                ground.shores_end
            };
            pick.lines =
                sieve.list(start..ground.lines_end, ground.spread_px * pixel_scale, &mut self.list);
            self.shed += usize::from(self.list.is_full());
        }
    }

    fn pick_buildings(&mut self, cell: &BuildingCell, scene: &Scene, sight: Option<&Sight>) {
        let sunk = scene.sinkings.in_cell(cell);
        let sieve = BuildingSieve::new(cell, &sunk, &scene.view, sight);
        let mut start = self.list.end();
        let mut end_draw = |finish, list: &IndexList, sunk: &[Sunk]| {
            let indices = std::mem::replace(&mut start, list.end())..list.end();
            if !indices.is_empty() {
                let sunk = sunk.iter().copied().collect();
                // Only sunk buildings that are cut by many cells could overfill it.
                let _ =
                    self.buildings.push(BuildingPick { item: cell.item, finish, indices, sunk });
            }
        };
        self.textured.clear();
        sieve.list([&mut self.list, &mut self.textured]);
        let mut finish = Finish::Plain;
        if cell.buildings.textured {
            end_draw(std::mem::replace(&mut finish, Finish::Textured), &self.list, &[]);
            self.list.add(self.textured.indices());
        }
        // The first few sunk buildings share the cell's last draw.
        for named in sunk.chunks(SUNK_PER_DRAW) {
            named.iter().for_each(|sunk| sieve.list_sunk(sunk, &mut self.list));
            end_draw(finish, &self.list, named);
        }
        end_draw(finish, &self.list, &[]);
        self.shed += usize::from(self.list.is_full() || self.textured.is_full());
    }

    /// Textures the fewest plain triangles that will save a draw.
    fn join_two_draws(&mut self) -> Option<()> {
        let pairs = self.buildings.windows(2).enumerate().filter(|(_, pair)| {
            pair[0].item.area() == pair[1].item.area() && pair[0].finish != pair[1].finish
        });
        let (index, _) = pairs.min_by_key(|(_, pair)| pair[0].indices.len())?;
        self.buildings[index].indices.start = self.buildings.remove(index).indices.start;
        Some(())
    }
}
