//! A safe front to the little of OpenGL ES 2.0 that Fogline uses. Only this folder calls glow.
//!
//! Every GL call is sound on two conditions. The context must be current on this thread, which
//! [`GlContext`] guarantees and, being neither `Send` nor `Sync`, keeps. And GL must be handed
//! no pointer that it could overrun: slices are checked where they are passed, and vertices come
//! only from buffer objects.

#![allow(unsafe_code)]

mod buffer;
mod context;
mod digest;
mod loss;
mod program;
#[cfg(feature = "headless")]
mod query;
mod sharing;
mod state;
mod surface;
mod tally;
mod texture;

pub(crate) use buffer::{Attribute, Buffer, Component, VertexFormat};
pub use context::GlContext;
#[cfg(any(feature = "headless", feature = "kms", feature = "window"))]
pub(crate) use context::Owner;
#[cfg(feature = "headless")]
pub(crate) use context::RawOrder;
#[cfg(test)]
pub(crate) use program::COMPILED;
pub(crate) use program::{Program, Shader, Uniform};
pub(crate) use state::{Blend, Cull, DepthTest, DrawState};
pub(crate) use surface::{Surface, Unit};
pub use tally::{DrawTally, FrameTally};
pub(crate) use texture::Texture;

/// A failure of the GL driver.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GlError {
    /// A GPU allocation at start failed.
    #[error(
        "the GPU could not reserve {bytes} bytes for {what}; lower `{key}` in the board profile"
    )]
    #[non_exhaustive]
    OutOfMemory {
        /// What the memory was for.
        what: &'static str,
        /// How much was asked for.
        bytes: usize,
        /// The profile key that sets it.
        key: &'static str,
    },
    /// The driver refused a shader.
    #[error("the GL driver refused the `{name}` shader: {log}")]
    #[non_exhaustive]
    Shader {
        /// The shader's file name, without its extension.
        name: &'static str,
        /// The driver's words.
        log: String,
    },
    /// The driver refused to create an object; its words are given.
    #[error("the GL driver refused to create an object: {0}")]
    Object(String),
}
