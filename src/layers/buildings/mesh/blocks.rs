//! A cell's buildings, sorted into blocks along a Z-order curve, so that a quarter or a sixteenth
//! of the cell can be culled, or stand in for a finer cell.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::DVec2;

use super::faces::FaceRange;
use super::footprint::Footprint;
use super::vertex::FacadeVertex;
use crate::geo::{BoundingBox, Rect, TileId};
use crate::mesh::{CELL_UNITS, PackedRect};

const BLOCK_LEVELS: u8 = 2;
pub(crate) const BLOCKS: usize = 1 << (2 * BLOCK_LEVELS);

/// The buildings of a sixteenth of a cell.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Block {
    pub faces: FaceRange,
    first_footprint: u16,
    end_footprint: u16,
    bounds: PackedRect,
    pub top_dm: u16,
}

impl Block {
    /// The numbers of its buildings.
    pub fn footprints(&self) -> Range<usize> {
        self.first_footprint.into()..self.end_footprint.into()
    }

    pub fn bounds(&self) -> Rect {
        self.bounds.rect()
    }

    pub fn bounding_box(&self) -> BoundingBox {
        self.bounds.bounding_box(self.top_dm)
    }

    pub fn add(&mut self, footprint: &Footprint, number: u16) {
        if self.footprints().is_empty() {
            self.first_footprint = number;
            self.bounds = footprint.packed_bounds;
            self.faces = footprint.faces;
        }
        let bounds =
            self.bounds().extended(footprint.bounds().min).extended(footprint.bounds().max);
        self.bounds = PackedRect::new(bounds);
        self.faces = self.faces.through(footprint.faces);
        self.end_footprint = number + 1;
        self.top_dm = self.top_dm.max(footprint.roof_dm());
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct BuildingHeader {
    /// How far an outline may be from the true one.
    pub outline_error_units: f64,
    pub blocks: [Block; BLOCKS],
    /// The bounds of all the blocks.
    pub whole: Block,
    /// In bytes. It tells a cell of textured vertices from one of plain vertices.
    pub vertex_stride: u16,
    /// The height above the sea that its heights count from.
    pub base_m: f32,
}

impl BuildingHeader {
    pub fn is_textured(&self) -> bool {
        usize::from(self.vertex_stride) >= size_of::<FacadeVertex>()
    }

    /// The blocks of `cell` that lie in `region`, which is the cell itself or a descendant.
    pub fn blocks_in(&self, cell: TileId, region: TileId) -> &[Block] {
        let depth = (region.z - cell.z).min(BLOCK_LEVELS);
        let region = region.ancestor(cell.z + depth);
        let spare = BLOCK_LEVELS - depth;
        let first = z_curve(
            (region.x - (cell.x << depth)) << spare,
            (region.y - (cell.y << depth)) << spare,
        );
        &self.blocks[first as usize..][..1 << (2 * spare)]
    }
}

/// The number of the block that a point of the cell is in.
pub(crate) fn block_at(point: DVec2) -> u32 {
    let place = point / CELL_UNITS * f64::from(1 << BLOCK_LEVELS);
    z_curve(place.x as u32, place.y as u32)
}

fn z_curve(column: u32, row: u32) -> u32 {
    (column & 1) | (row & 1) << 1 | (column & 2) << 1 | (row & 2) << 2
}
