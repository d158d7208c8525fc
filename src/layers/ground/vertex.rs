//! The vertex of an area. Positions are in cell units, and heights in decimetres.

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
