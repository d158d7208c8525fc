//! What a shader needs to compose what it draws with the frame's fog.
//!
//! The letters are those of the formulas in `docs/techniques.md`. Depths are in view units.

use glam::Vec3;

use crate::gl::{Program, TextureUnit, Uniform};

/// `k`: how fast gas thickens with a face's distance behind it.
pub(crate) const THICKENING: f32 = 0.9;
/// `j`: how fast gas ceases to count with its distance behind a face.
pub(crate) const FALLOFF: f32 = 14.0;
/// `d`: the distance behind a face at which gas counts for nothing.
pub(crate) const BEHIND: f32 = 0.16;

#[derive(Clone, Copy)]
pub(crate) struct GasUniforms {
    /// Where this frame's gas texture is bound.
    pub unit: TextureUnit,
    /// The share of that texture's height that one buffer takes.
    pub buffer_share: f32,
    /// The depth that the gas's own are shares of.
    pub far: f32,
    /// Its dot product with a point's clip y, clip w and 1 runs from 0 to 1 as the point rises out of
    /// the fog. It is zero unless all the gas lies under one level.
    pub ceiling: Vec3,
    /// Of puffs whose tint is 0 and 1.
    pub colours: [Vec3; 2],
}

impl GasUniforms {
    /// The program must be selected.
    pub fn set_on(&self, program: &Program) {
        let [first, second] = self.colours;
        let [per_y, per_w, at_eye] = self.ceiling.to_array();
        program
            .set_gas_unit(self.unit)
            .set(Uniform::GasShare, [self.buffer_share, per_y, per_w, at_eye])
            .set(Uniform::GasColour, (first, self.far))
            .set(Uniform::GasTint, (second - first, 0.0));
    }
}
