//! Cell units, the coordinates of vertices, and their packing into 16 bits.

use bytemuck::{Pod, Zeroable};
use glam::DVec2;

use crate::geo::{BoundingBox, Rect, TileId, metres_per_world_unit};
use crate::map::{EXTENT, Feature};

/// A cell's side in vertex units. Sixteen bits then reach one cell beyond it on every side.
pub(crate) const CELL_UNITS: f64 = 16_384.0;
pub(crate) const CELL: Rect = Rect { min: DVec2::ZERO, max: DVec2::splat(CELL_UNITS) };

/// Takes the points of a tile into a cell that lies within it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellSpace {
    pub level: u8,
    pub unit_m: f64,
    origin_world: DVec2,
    unit_world: f64,
    scale: f64,
    offset: DVec2,
}

impl CellSpace {
    pub fn new(cell: TileId, tile: TileId) -> Self {
        let units_per_world = CELL_UNITS / cell.side();
        Self {
            level: cell.z,
            unit_m: metres_per_world_unit(cell.world_rect().centre().y) / units_per_world,
            origin_world: cell.world_rect().min,
            unit_world: units_per_world.recip(),
            scale: tile.side() * units_per_world / EXTENT,
            offset: (tile.world_rect().min - cell.world_rect().min) * units_per_world,
        }
    }

    pub fn point(&self, in_tile: DVec2) -> DVec2 {
        in_tile * self.scale + self.offset
    }

    pub fn to_world(self, in_cell: DVec2) -> DVec2 {
        self.origin_world + in_cell * self.unit_world
    }

    pub fn to_tile(self, in_cell: DVec2) -> DVec2 {
        (in_cell - self.offset) / self.scale
    }

    pub fn units_per_tile_unit(&self) -> f64 {
        self.scale
    }

    pub fn bounds(&self, feature: &Feature) -> Rect {
        let Rect { min, max } = feature.bounds();
        Rect { min: self.point(min), max: self.point(max) }
    }

    /// When the cell is drawn at its largest, of 1024 pixels.
    pub fn px_per_tile_unit(&self) -> f64 {
        self.scale * 1024.0 / CELL_UNITS
    }

    pub fn tile_rect(&self) -> Rect {
        Rect::square(self.offset, EXTENT * self.scale)
    }
}

/// The nearest vertex position.
pub(crate) fn packed(point: DVec2) -> [i16; 2] {
    // The offset makes truncation round, without the call that `round` is on older CPUs.
    point.to_array().map(|units| ((units + 32_768.5) as u16).wrapping_sub(32_768) as i16)
}

pub(crate) fn unpacked([x, y]: [i16; 2]) -> DVec2 {
    DVec2::new(x.into(), y.into())
}

/// A rectangle in cell units, as the tables store it.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PackedRect {
    min: [i16; 2],
    max: [i16; 2],
}

impl PackedRect {
    pub fn new(rect: Rect) -> Self {
        Self { min: packed(rect.min), max: packed(rect.max) }
    }

    #[inline]
    pub fn rect(self) -> Rect {
        Rect { min: unpacked(self.min), max: unpacked(self.max) }
    }

    /// The box that stands on it.
    #[inline]
    pub fn bounding_box(self, top_dm: u16) -> BoundingBox {
        self.box_between([0.0, top_dm.into()])
    }

    /// The box over it, from one height to another.
    #[inline]
    pub fn box_between(self, heights: [f32; 2]) -> BoundingBox {
        BoundingBox::new([self.min, self.max], heights)
    }
}
