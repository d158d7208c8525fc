//! The draws of one frame: for each cell, a list of those of its triangles that may show.
//!
//! The list has a fixed size. It takes the ground and then the buildings from near to far, so far
//! buildings are the first thing that a view with too many triangles goes without.

mod gather;
mod ground;

use std::ops::Range;

use super::building_sieve::{BuildingSieve, Finish};
use super::buildings::BuildingItem;
use super::index_list::IndexList;
use super::sight::Sight;
use super::sinking::MAX_SINKING;
use super::{BuildingCell, MAX_DRAWN, Scene, Sunk, Vertices};
use crate::cache::CellCache;
use crate::mesh::{FacadeVertex, PlainVertex};
pub(crate) use ground::GroundPick;
use ground::{GroundPicker, GroundPicks};

/// Exceeded only where there are more cells than this.
const MAX_BUILDING_DRAWS: usize = 20;
/// As many as `shaders/building.vert` can name.
const SUNK_PER_DRAW: usize = 4;

pub(crate) struct BuildingPick {
    pub item: BuildingItem,
    pub finish: Finish,
    pub vertices: Vertices,
    pub indices: Range<u32>,
    pub sunk: heapless::Vec<Sunk, SUNK_PER_DRAW>,
}

pub(crate) struct Picks {
    pub ground: GroundPicks,
    /// In the order to draw them.
    pub buildings: heapless::Vec<BuildingPick, { 2 * MAX_DRAWN + MAX_SINKING }>,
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
        let mut sight = Sight::new(&scene.view);
        if let Some(sight) = &mut sight {
            scene.building_cells(cache).for_each(|cell| sight.hide_behind(&cell, &scene.sinkings));
        }
        let picker = GroundPicker { scene, cache, sight: sight.as_ref(), pixel_scale };
        self.shed = picker.pick(&mut self.ground, &mut self.list);
        scene
            .building_cells(cache)
            .for_each(|cell| self.pick_buildings(&cell, scene, sight.as_ref()));
        while self.buildings.len() > MAX_BUILDING_DRAWS && self.join_two_draws().is_some() {}
    }

    fn pick_buildings(&mut self, cell: &BuildingCell, scene: &Scene, sight: Option<&Sight>) {
        let sunk = scene.sinkings.in_cell(cell);
        let sieve = BuildingSieve::new(cell, &sunk, &scene.view, sight);
        let stride = match cell.buildings.textured {
            true => size_of::<FacadeVertex>(),
            false => size_of::<PlainVertex>(),
        };
        let vertices = Vertices { offset: cell.resident.vertex_offset, stride };
        let mut start = self.list.end();
        let mut end_draw = |finish, list: &IndexList, sunk: &[Sunk]| {
            let indices = std::mem::replace(&mut start, list.end())..list.end();
            if !indices.is_empty() {
                let sunk = sunk.iter().copied().collect();
                // Only sunk buildings that are cut by many cells could overfill it.
                let _ = self.buildings.push(BuildingPick {
                    item: cell.item,
                    finish,
                    vertices,
                    indices,
                    sunk,
                });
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
