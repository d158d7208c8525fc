//! Draws once with every variant of every shader, and checks a pixel.
//!
//! A good link proves little: VideoCore IV compiles a shader at its first draw, and skips the draw
//! if that fails. `cases` has the inputs, and a test fails if a variant has none.

mod cases;
mod check;

pub(crate) use cases::PROBE_PX;
pub use check::ShaderCheck;
pub(crate) use check::check_shaders;
