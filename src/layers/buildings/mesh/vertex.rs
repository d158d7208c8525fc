//! The vertices of buildings. Positions are in cell units, and heights in decimetres.

use bytemuck::{Pod, Zeroable};

/// The length of one repeat of a texture in [`FacadeVertex::uv`].
pub(crate) const UV_STEPS: f64 = 1024.0;
/// The length of a metre in a wall's normal.
pub(crate) const GRAIN_STEPS: f32 = 16.0;

/// A corner of a building too far off to show texture; read by `shaders/building.vert`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PlainVertex {
    /// x, y, height, and the building's number in its cell.
    pub position: [i16; 4],
    /// The surface's mean colour in daylight, and the share of it that is lit at night.
    pub colour: [u8; 4],
}

/// A corner of a textured building. It starts as a [`PlainVertex`], and can be drawn as one.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct FacadeVertex {
    pub plain: PlainVertex,
    /// In 1024ths of a repeat.
    pub uv: [i16; 2],
    /// A wall's normal, as long as the texture's grain in 16ths of a metre, or zero on a roof;
    /// then the atlas offset.
    pub normal_offset: [i8; 4],
    /// The texture's mean colour, and its atlas scale.
    pub mean_scale: [u8; 4],
}

/// On terrain, each vertex comes after the height of the ground under it and two bytes of padding.
pub(crate) const GROUND_BYTES: usize = size_of::<[i16; 2]>();
