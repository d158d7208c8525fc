//! Uploads the frame's gas, and lays it over the ground.

use super::gas_image::GasImage;
use crate::draw::{GasUniforms, UnitQuad, depth, shader_files};
use crate::gl::{
    DepthTest, DrawState, EffectTexture, GlContext, GlError, Program, Shader, TextureUnit,
};

pub(crate) const GAS_OVER_SHADER: Shader =
    Shader { attributes: &["a_corner"], ..shader_files!("gas_over") };

pub(crate) struct FogPass {
    /// Written in turn, so that a write never waits for the GPU to finish the frame before.
    current: EffectTexture,
    previous: EffectTexture,
    program: Program,
}

impl FogPass {
    pub fn new(gl: &GlContext, buffer_size: [u32; 2]) -> Result<Self, GlError> {
        let size = GasImage::size_for(buffer_size);
        Ok(Self {
            current: EffectTexture::new(gl, TextureUnit::EvenGas, size)?,
            previous: EffectTexture::new(gl, TextureUnit::OddGas, size)?,
            program: Program::new(gl, GAS_OVER_SHADER, &[])?,
        })
    }

    pub fn reclaim_units(&self) {
        self.current.reclaim_unit();
        self.previous.reclaim_unit();
    }

    /// Returns what a shader needs to read it.
    pub fn upload(&mut self, gas: &GasImage) -> GasUniforms {
        std::mem::swap(&mut self.current, &mut self.previous);
        self.current.rewrite(&gas.image);
        GasUniforms {
            unit: self.current.unit(),
            buffer_share: gas.buffer_share(),
            far: gas.look.far,
            ceiling: gas.look.ceiling,
            colours: gas.look.colours,
        }
    }

    pub fn draw_on_ground(&self, gl: &GlContext, quad: &UnitQuad, gas: &GasUniforms) {
        gl.set_state(DrawState::OVERLAY.at_depth(depth::OVER_GROUND, DepthTest::Less));
        gas.set_on(self.program.select());
        quad.draw();
    }
}
