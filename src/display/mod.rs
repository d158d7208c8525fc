//! Places to draw: a desktop window, a whole screen through KMS, or an off-screen buffer.
//!
//! Each is a [`Display`] behind a Cargo feature of its own. It makes a GL context through glutin,
//! presents frames, and reports [`Input`] in the picture's pixels. They share `surface`, which
//! keeps a context with its surface and replaces it after a context loss, and `touch`, which
//! recognises gestures. The renderer does not depend on any of this, so a host may bring its own
//! context.

#![allow(unsafe_code)]

mod backend;
mod error;
#[cfg(feature = "headless")]
mod gl_report;
#[cfg(feature = "headless")]
mod headless;
mod input;
#[cfg(feature = "kms")]
mod kms;
#[cfg(any(feature = "headless", feature = "kms", feature = "window"))]
mod surface;
#[cfg(any(feature = "kms", feature = "window"))]
mod touch;
#[cfg(feature = "window")]
mod window;

pub use backend::Display;
pub use error::DisplayError;
pub use input::{Input, Key};
#[cfg(feature = "kms")]
pub use kms::{Card, Connector, InputDevice, InputKind, Kms, Terminal, VideoMode};
#[cfg(feature = "window")]
pub use window::Window;
#[cfg(feature = "headless")]
pub use {gl_report::GlReport, headless::Headless};
