//! The vertex of an area. Positions are in cell units.

use bytemuck::{Pod, Zeroable};

/// A corner of a ground polygon; read by `shaders/fill.vert`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct FillVertex {
    /// x, y, height, and the pattern's atlas scale times 256 plus its mean brightness.
    pub position: [i16; 4],
    /// The colour, and the pattern's atlas offset in x.
    pub day: [u8; 4],
    /// The colour, and the pattern's atlas offset in y.
    pub night: [u8; 4],
}

/// The light on level ground.
pub(crate) const LEVEL_LIGHT: f32 = 128.0;
/// Drapes have rank 0, decals those from 1, and then comes the surface. A stand-in has
/// this many more for each level that it is under.
pub(crate) const RANKS_A_LEVEL: u8 = 10;
/// Skirts are behind everything, or they would show through a stand-in beside them.
pub(crate) const SKIRT_RANK: u8 = 3 * RANKS_A_LEVEL;

/// The same on terrain, where its height is in its cell's [`super::cell::HeightScale`].
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct TerrainVertex {
    pub fill: FillVertex,
    /// The light on its slope, its rank, and padding.
    pub relief: [u8; 4],
}
