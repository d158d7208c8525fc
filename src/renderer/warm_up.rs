//! Has the driver compile shaders while the first view loads, rather than after it.
//!
//! Drivers compile a shader at its first draw, for that draw's state and vertex format. A triangle
//! of no area is such a draw, and changes no pixel. One that is missing here only compiles later.

use super::passes::Passes;
use crate::draw::LINE_FORMAT;
use crate::gl::{Blend, Buffer, DepthTest, DrawState, GlContext, GlError};
use crate::layers::buildings::{FACADE_FORMAT, PLAIN_FORMAT};
use crate::layers::ground::FILL_FORMAT;
use crate::layers::labels::{LABEL_FORMAT, OCCLUDER_FORMAT};
use crate::layers::overlay::SPRITE_FORMAT;

pub(crate) struct WarmUp {
    /// Both a vertex and three indices of it.
    zeros: Buffer,
    done: usize,
}

impl WarmUp {
    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        const ZEROS: [u8; 64] = [0; 64];
        let zeros = Buffer::new(gl, ZEROS.len())?;
        zeros.write(0, &ZEROS);
        Ok(Self { zeros, done: 0 })
    }

    /// Draws with the next shader that nearly every frame needs, and returns whether one was left.
    pub fn step(&mut self, gl: &GlContext, passes: &Passes) -> bool {
        let blended = |depth_test| DrawState { depth_test, ..DrawState::OVERLAY };
        let draws = [
            (&passes.areas.plain, FILL_FORMAT, DrawState::OPAQUE),
            (&passes.lines.0, LINE_FORMAT, blended(DepthTest::Equal)),
            (&passes.overlay.program, SPRITE_FORMAT, DrawState::OVERLAY),
            (&passes.labels.glyph_program, LABEL_FORMAT, blended(DepthTest::LessOrEqual)),
            (&passes.buildings.facades, FACADE_FORMAT, DrawState::OPAQUE),
            (&passes.buildings.plain, PLAIN_FORMAT, DrawState::OPAQUE),
            (&passes.areas.patterned, FILL_FORMAT, DrawState::OPAQUE),
            (
                &passes.labels.occluder_program,
                OCCLUDER_FORMAT,
                DrawState { blend: Blend::DepthOnly, ..DrawState::OPAQUE },
            ),
            (&passes.labels.glyph_program, LABEL_FORMAT, blended(DepthTest::Greater)),
        ];
        // A host may have no framebuffer bound while it loads. The list is of the shaders for flat ground.
        let Some(&(program, format, state)) =
            draws.get(self.done).filter(|_| !gl.is_shared() && !passes.has_terrain())
        else {
            return false;
        };
        self.done += 1;
        gl.set_state(state);
        program.select();
        self.zeros.bind();
        self.zeros.use_vertices(format, 0);
        self.zeros.draw(0, 0..3);
        true
    }
}
