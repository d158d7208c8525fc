//! Places to draw: each makes a GL context through glutin, shows frames and reports input.

#![allow(unsafe_code)]

#[cfg(feature = "headless")]
mod gl_report;
#[cfg(feature = "headless")]
mod headless;
#[cfg(feature = "kms")]
mod kms;
mod surface;
#[cfg(any(feature = "kms", feature = "window"))]
mod touch;
#[cfg(feature = "window")]
mod window;

use crate::gl::GlContext;
#[cfg(feature = "kms")]
pub use kms::{Card, Connector, InputDevice, InputKind, Kms, Terminal, VideoMode};
#[cfg(feature = "window")]
pub use window::Window;
#[cfg(feature = "headless")]
pub use {gl_report::GlReport, headless::Headless};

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

    /// Whether a frame is wanted even if it repeats the last, as after a window was uncovered or a
    /// screen plugged in again.
    fn needs_frame(&self) -> bool {
        true
    }
}

/// Something that the user has done. Pixels are the picture's, however that is turned.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Input {
    /// Asked for the display to close.
    Close,
    /// Pressed a key, or holds it down.
    Key(Key),
    /// Moved the pointer from one pixel to another with the main button down, or one finger.
    Drag([f64; 2], [f64; 2]),
    /// Moved the pointer by so many pixels with another button down.
    Orbit([f64; 2]),
    /// Turned the wheel by so many notches, positive away from the user.
    Scroll(f64),
    /// Spread two fingers to so many times their distance.
    Pinch(f64),
    /// Touched a pixel and let go.
    Tap([f64; 2]),
    /// Plugged in a screen that this display cannot serve. Drop it and open another.
    ScreenReplaced,
}

/// A key that a map may respond to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Key {
    /// A key that types a character, in lower case.
    Char(char),
    /// The left arrow.
    Left,
    /// The right arrow.
    Right,
    /// The up arrow.
    Up,
    /// The down arrow.
    Down,
    /// Escape.
    Escape,
}

/// A display that cannot be opened or has failed.
#[derive(Debug, thiserror::Error)]
#[error("cannot {step}: {cause}; {remedy}")]
pub struct DisplayError {
    step: &'static str,
    cause: String,
    remedy: &'static str,
}

impl DisplayError {
    const INSTALL_GL: &str =
        "install Mesa's EGL and OpenGL ES drivers (libegl1, libgles2, libgl1-mesa-dri)";

    /// For `map_err`, on a step that a missing driver is the likely cause of.
    fn at<E: ToString>(step: &'static str) -> impl Fn(E) -> Self {
        move |cause| Self { step, cause: cause.to_string(), remedy: Self::INSTALL_GL }
    }
}
