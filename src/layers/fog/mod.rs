//! Fog banks, and the haze of poor visibility.
//!
//! A user describes `banks`. In each frame the layer scatters soft `puffs` through those in view,
//! and sums them on the CPU into a small `gas_buffer`: the *gas* is the fog's opacity, light and
//! depth at each texel. A bank with a level top goes into the same buffer as a `sheet`. Buildings and
//! terrain compose with that buffer in their own shaders, at their own depth. The depth of flat ground
//! and of the sky is known at every pixel, so `gas_image` composes those on the CPU, and the pass lays
//! the result over them with one quad. The formulas are in `docs/techniques.md`.

mod banks;
mod coverage;
mod easing;
mod error;
mod gas_buffer;
mod gas_image;
mod geojson;
mod layer;
mod pass;
mod puffs;
mod sheet;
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
