//! What every display does.

use super::error::DisplayError;
use super::input::Input;
use crate::gl::GlContext;

/// Something that frames are drawn to.
pub trait Display {
    /// The context to make a renderer from.
    fn gl(&self) -> &GlContext;

    /// Shows the frame that has been drawn.
    fn present(&mut self) -> Result<(), DisplayError>;

    /// Puts a fresh context in the place of one that is lost, for [`crate::Renderer::restore`].
    fn reopen(&mut self) -> Result<(), DisplayError> {
        self.gl().renew().map_err(DisplayError::at("replace the GL context"))
    }

    /// Passes on what the user has done since the last call. Never waits.
    fn poll(&mut self, handle: &mut dyn FnMut(Input));

    /// Whether a frame is wanted even if it repeats the last, as after a window was exposed or a
    /// screen plugged in again.
    fn needs_frame(&self) -> bool {
        true
    }
}
