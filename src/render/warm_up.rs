//! Has the driver compile shaders while the first view loads, rather than after it.
//!
//! Drivers compile a shader at its first draw, for that draw's state and vertex format. A triangle
//! of no area is such a draw, and changes no pixel. One that is missing here only compiles later.

use super::shaders::{
    COVER_FORMAT, FACADE_FORMAT, FILL_FORMAT, LABEL_FORMAT, LINE_FORMAT, PLAIN_FORMAT, Programs,
    SPRITE_FORMAT,
};
use crate::gl::{Blend, Buffer, DepthTest, DrawState, GlContext, GlError};

pub(super) struct WarmUp {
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
    pub fn step(&mut self, gl: &GlContext, programs: &Programs) -> bool {
        let blended = |depth_test| DrawState { depth_test, ..DrawState::OVERLAY };
        let draws = [
            (&programs.plain_fill, FILL_FORMAT, DrawState::OPAQUE),
            (&programs.line, LINE_FORMAT, blended(DepthTest::Equal)),
            (&programs.sprite, SPRITE_FORMAT, DrawState::OVERLAY),
            (&programs.label, LABEL_FORMAT, blended(DepthTest::LessOrEqual)),
            (&programs.facades, FACADE_FORMAT, DrawState::OPAQUE),
            (&programs.plain_buildings, PLAIN_FORMAT, DrawState::OPAQUE),
            (&programs.patterned_fill, FILL_FORMAT, DrawState::OPAQUE),
            (
                &programs.cover,
                COVER_FORMAT,
                DrawState { blend: Blend::DepthOnly, ..DrawState::OPAQUE },
            ),
            (&programs.label, LABEL_FORMAT, blended(DepthTest::Greater)),
        ];
        // A host may have no framebuffer bound while it loads.
        let Some(&(program, format, state)) = draws.get(self.done).filter(|_| !gl.is_shared())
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
