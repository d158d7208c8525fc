//! The sky, and bare land wherever no ground cell has drawn.
//!
//! It has no data, only a pass. That is one quad, drawn after all that is opaque, so that only what
//! shows is shaded. It starts at the map's far edge unless the ground has gaps.

use glam::Vec2;

use crate::draw::{Frame, depth, shader_files};
use crate::gl::{DepthTest, DrawState, GlContext, GlError, Program, Shader, Uniform};

pub(crate) const BACKDROP_SHADER: Shader =
    Shader { attributes: &["a_corner"], ..shader_files!("backdrop") };

pub(crate) struct BackdropPass(Program);

impl BackdropPass {
    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        Program::new(gl, BACKDROP_SHADER, &[]).map(Self)
    }

    pub fn draw(&self, frame: &Frame, ground_has_gaps: bool) {
        let surface = &frame.view.surface;
        let sky_from = surface.far_edge_row().min(2.0) as f32;
        let lower_edge = if ground_has_gaps { -1.0 } else { sky_from - 0.01 };
        if lower_edge >= 1.0 {
            return;
        }
        let state = DrawState { depth_write: false, ..DrawState::OPAQUE };
        frame.gl.set_state(state.at_depth(depth::BACKDROP, DepthTest::LessOrEqual));
        let program = frame.lighting.select(&self.0);
        // On terrain, the bare land lies as low as the lowest valley.
        let haze_ramp =
            frame.lighting.haze_ramp * Vec2::new(surface.floor_depth_scale() as f32, 1.0);
        program
            .set(Uniform::Haze, (haze_ramp, frame.lighting.night, 0.0))
            .set(Uniform::Sky, (frame.lighting.sky, 1.0))
            .set(Uniform::Screen, [lower_edge, surface.nearness_slope() as f32, sky_from, 0.0]);
        frame.quad.draw();
    }
}
