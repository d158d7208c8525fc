//! Fog banks, and the haze of poor visibility.
//!
//! A user describes `banks`. In each frame the layer scatters soft `puffs` through those in view,
//! and sums them on the CPU into a small `gas_buffer`: the *gas* is the fog's opacity, light and
//! depth at each texel. Buildings compose with that buffer in their own shader, at their own depth.
//! The ground's depth is known at every pixel, so `gas_image` composes it on the CPU, and the pass
//! lays the result over the ground with one quad. The formulas are in `docs/techniques.md`.

mod banks;
mod error;
mod gas_buffer;
mod gas_image;
mod geojson;
mod layer;
mod pass;
mod puffs;
mod source;
#[cfg(test)]
#[cfg(feature = "headless")]
mod tests;

pub use error::{FogError, FogFault};
pub(crate) use layer::FogLayer;
pub(crate) use pass::FogPass;
#[cfg(feature = "headless")]
pub(crate) use pass::GAS_OVER_SHADER;
pub use source::Fog;
