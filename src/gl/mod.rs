//! A safe front to the little of OpenGL ES 2.0 that Fogline uses. Only this folder calls glow.
//!
//! [`Buffer`], [`Program`], [`Texture`] and [`EffectTexture`] own GL objects and free them on drop,
//! unless the context has been lost since (`loss`). Fixed-function state is one [`DrawState`]
//! value, which a cache compares with the last. Because every call passes through here, this is
//! also where the picture is rotated or mirrored for its screen (`viewport`), a frame is hashed to
//! see whether it repeats the last (`digest`), and the work of each draw is measured (`profiling`).
//!
//! # Safety
//!
//! Every GL call is sound on two conditions. The context must be current on this thread, which
//! [`GlContext`] guarantees; it is neither `Send` nor `Sync`, so it cannot leave the thread. And GL
//! must be handed no pointer that it could overrun: slices are checked where they are passed, and
//! vertices come only from buffer objects.

#![allow(unsafe_code)]

mod buffer;
mod context;
mod digest;
mod effect_texture;
mod error;
mod loss;
mod owner;
mod profiling;
mod program;
#[cfg(feature = "headless")]
mod query;
mod readback;
mod sharing;
mod state;
mod state_cache;
mod texture;
mod viewport;
mod workload;

pub(crate) use buffer::{Attribute, Buffer, Component, VertexFormat};
pub use context::GlContext;
pub(crate) use effect_texture::{EffectTexture, TextureUnit};
pub use error::GlError;
#[cfg(any(feature = "headless", feature = "kms", feature = "window"))]
pub(crate) use owner::Owner;
#[cfg(test)]
pub(crate) use program::COMPILED;
pub(crate) use program::{Program, Shader, Uniform};
#[cfg(feature = "headless")]
pub(crate) use readback::RawOrder;
pub(crate) use state::{Blend, Cull, DepthTest, DrawState};
pub(crate) use texture::Texture;
pub use workload::{DrawWorkload, FrameWorkload};
