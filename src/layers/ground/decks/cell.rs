//! The layout of a ground cell's decks.

use bytemuck::{Pod, Zeroable};
use glam::Vec3A;

use crate::geo::BoundingBox;
use crate::mesh::Table;

pub(super) const CLUSTER_TABLE: Table = Table::Points;
/// Fine enough that a ramp does not ripple, and enough for 1,600 m above and below the cell's middle.
pub(super) const HEIGHT_UNIT_M: f64 = 0.05;
/// The height units in each step of [`DeckVertex::wall_steps`].
pub(super) const WALL_STEP: f64 = 2.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Surface,
    Wall,
    Pier,
    Shadow,
}

/// A point of a line's centre, which `shaders/deck.vert` moves out to the edge.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct DeckVertex {
    /// These four are as in a [`crate::mesh::LineVertex`]. A wall's sides are 0 at its top and 1 at its foot.
    pub position: [i16; 4],
    pub extrusion: [i8; 4],
    pub day: [u8; 4],
    pub night: [u8; 4],
    /// A [`Part`].
    pub part: u8,
    pub opacity: u8,
    pub wall_steps: u8,
    pub unused: u8,
}

/// A run of quads that lie close together, and are culled as one.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct DeckCluster {
    pub min: [i16; 3],
    pub max: [i16; 3],
    pub first_index: u32,
    pub end_index: u32,
}

impl DeckCluster {
    /// With `spread` more on each side.
    pub fn bounding_box(&self, spread: f32) -> BoundingBox {
        let [min, max] =
            [self.min, self.max].map(|corner| Vec3A::from_array(corner.map(f32::from)));
        BoundingBox {
            centre: min.midpoint(max),
            half: (max - min) / 2.0 + Vec3A::new(spread, spread, 0.0),
        }
    }

    /// The same from flat ground up, as the occlusion mask takes it.
    pub fn standing_box(&self, spread: f32) -> BoundingBox {
        let BoundingBox { centre, half } = self.bounding_box(spread);
        let half_dm = f32::from(self.max[2].max(0)) * (10.0 * HEIGHT_UNIT_M / 2.0) as f32;
        BoundingBox { centre: centre.with_z(half_dm), half: half.with_z(half_dm) }
    }
}
