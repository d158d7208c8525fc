//! The buildings' draws in one frame.
//!
//! Cells are listed from near to far, so far buildings are what a view with too many triangles goes
//! without.

use std::ops::Range;

use super::cell::{BuildingCell, BuildingInstance};
use super::culler::{BuildingCuller, Shading, ShadingLists};
use super::sinking::{MAX_SINKING, SinkingBuildings, SunkBuilding};
use crate::draw::{DrawList, VertexSource};
use crate::layers::cell_layer::CullContext;
use crate::view::MAX_DRAWN;

/// Exceeded only where there are more cells than this.
const MAX_BUILDING_DRAWS: usize = 20;
/// As many as `shaders/building.vert` can name.
const SUNK_PER_DRAW: usize = 4;

pub(crate) struct BuildingDraw {
    pub instance: BuildingInstance,
    pub shading: Shading,
    pub vertices: VertexSource,
    pub indices: Range<u32>,
    pub sunk: heapless::Vec<SunkBuilding, SUNK_PER_DRAW>,
}

pub(crate) struct BuildingDraws {
    /// In the order to draw them.
    pub all: heapless::Vec<BuildingDraw, { 2 * MAX_DRAWN + MAX_SINKING }>,
    /// Where one cell's textured faces wait until its plain ones are listed.
    textured: DrawList,
}

impl BuildingDraws {
    /// Its scratch is a quarter of the size of the frame's draw list.
    pub fn new(list_bytes: usize) -> Self {
        Self { all: heapless::Vec::new(), textured: DrawList::with_bytes(list_bytes / 4) }
    }

    /// Returns how many cells the list had no room for, or not for all of.
    pub fn update<'a>(
        &mut self,
        cells: impl Iterator<Item = BuildingCell<'a>>,
        sinkings: &SinkingBuildings,
        context: &CullContext,
        list: &mut DrawList,
    ) -> usize {
        self.all.clear();
        let mut shed = 0;
        for cell in cells {
            self.add_cell(&cell, &sinkings.in_cell(&cell), context, list);
            shed += usize::from(list.is_full() || self.textured.is_full());
        }
        while self.all.len() > MAX_BUILDING_DRAWS && self.join_two_draws().is_some() {}
        shed
    }

    fn add_cell(
        &mut self,
        cell: &BuildingCell,
        sunk: &[SunkBuilding],
        context: &CullContext,
        list: &mut DrawList,
    ) {
        let culler = BuildingCuller::new(cell, sunk, context);
        let stride = cell.header.vertex_stride.into();
        let vertices = VertexSource { offset: cell.resident.vertex_offset, stride };
        let mut start = list.end();
        let mut end_draw = |shading, list: &DrawList, sunk: &[SunkBuilding]| {
            let indices = std::mem::replace(&mut start, list.end())..list.end();
            if !indices.is_empty() {
                let sunk = sunk.iter().copied().collect();
                // Only sunk buildings that are cut by many cells could overfill it.
                let _ = self.all.push(BuildingDraw {
                    instance: cell.instance,
                    shading,
                    vertices,
                    indices,
                    sunk,
                });
            }
        };
        self.textured.clear();
        culler.list(ShadingLists { plain: list, textured: &mut self.textured });
        let mut shading = Shading::Plain;
        if cell.header.is_textured() {
            end_draw(Shading::Plain, list, &[]);
            shading = Shading::Textured;
            list.add(self.textured.indices());
        }
        // The first few sunk buildings share the cell's last draw.
        for named in sunk.chunks(SUNK_PER_DRAW) {
            named.iter().for_each(|sunk| culler.list_sunk(sunk, list));
            end_draw(shading, list, named);
        }
        end_draw(shading, list, &[]);
    }

    /// Textures the fewest plain triangles that will save a draw.
    fn join_two_draws(&mut self) -> Option<()> {
        let pairs = self.all.windows(2).enumerate().filter(|(_, pair)| {
            pair[0].instance.area() == pair[1].instance.area() && pair[0].shading != pair[1].shading
        });
        let (index, _) = pairs.min_by_key(|(_, pair)| pair[0].indices.len())?;
        self.all[index].indices.start = self.all.remove(index).indices.start;
        Some(())
    }
}
