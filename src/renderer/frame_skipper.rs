//! Skips frames that would repeat the last one.
//!
//! A *digest* is a hash of a frame's GL calls. A dry run takes the digest without making the calls.

use crate::gl::GlContext;

#[derive(Default)]
pub(crate) struct FrameSkipper {
    /// The digest of the frame that was drawn last, if one was taken.
    shown: Option<u64>,
    /// Whether that frame repeated the one before. Only then is a dry run likely to pay, so a
    /// moving picture is never gone through twice.
    is_at_rest: bool,
}

impl FrameSkipper {
    /// Returns whether `draw` was run for real.
    pub fn draw_if_changed(&mut self, gl: &GlContext, draw: impl Fn()) -> bool {
        let is_repeat = self.is_at_rest && gl.digest().dry_run(&draw) == self.shown;
        if is_repeat {
            gl.digest().finish();
        } else {
            draw();
            let digest = gl.digest().finish();
            *self = Self { shown: digest, is_at_rest: digest.is_some() && digest == self.shown };
        }
        !is_repeat
    }
}
