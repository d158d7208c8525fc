//! Lays the frame's gas over terrain, at the terrain's own depth.

use super::pass::DRAPE_FORMAT;
use crate::draw::{BEHIND, FALLOFF, Frame, GasUniforms, THICKENING, shader_files};
use crate::gl::{DepthTest, DrawState, GlContext, GlError, Program, Shader};
use crate::layers::ground::draws::GroundDraw;

pub(crate) const GAS_DRAPE_SHADER: Shader = Shader {
    attributes: &["a_position"],
    constants: &[("THICKENING", THICKENING), ("FALLOFF", FALLOFF), ("BEHIND", BEHIND)],
    ..shader_files!("gas_drape")
};

pub(crate) struct GasDrapePass(Program);

impl GasDrapePass {
    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        Program::new(gl, GAS_DRAPE_SHADER, &["TERRAIN", "FOG"]).map(Self)
    }

    /// The finest cells come first. Writing depth then keeps a pixel from being veiled twice.
    pub fn draw(&self, frame: &Frame, gas: &GasUniforms, draws: &[GroundDraw]) {
        frame.mesh_pool.bind();
        gas.set_on(self.0.select());
        for draw in draws.iter().filter(|draw| !draw.plain.is_empty()) {
            let once =
                DrawState { depth_write: true, depth_test: DepthTest::Less, ..DrawState::DRAPED };
            draw.place_on_terrain(frame, &self.0, once);
            frame.draw_listed(DRAPE_FORMAT, draw.area_vertices, draw.plain.clone());
        }
    }
}
