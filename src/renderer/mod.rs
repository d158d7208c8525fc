//! The [`Renderer`] that a host drives, and the order in which a frame happens.
//!
//! Its state is in three parts. The `scene` is plain data: the view and every layer. The cell cache
//! holds what the worker has built. `gpu` holds every GL object, and is made again after a lost
//! context.
//!
//! `frame_loop` runs a frame. It prepares the scene, does all `uploads`, and only then draws the
//! `passes`, so that a tiling GPU never stalls in mid-frame. `facade` has the setters.

mod cell_layers;
#[cfg(test)]
mod culling_tests;
mod diagnostics;
mod error;
mod facade;
mod faults;
mod followed;
mod frame_loop;
mod frame_skipper;
mod gpu;
mod measure;
mod notice;
mod passes;
mod preloader;
#[cfg(feature = "headless")]
mod probe;
mod scene;
mod stats;
mod terrain;
mod upload_gate;
mod uploads;
mod warm_up;

#[cfg(feature = "fuzzing")]
pub(crate) use cell_layers::CellLayers;
pub use error::RenderError;
pub use facade::Renderer;
pub use faults::Fault;
pub use measure::FrameMeasurement;
pub use notice::Notice;
pub use preloader::Preloader;
#[cfg(feature = "headless")]
pub use probe::ShaderCheck;
#[cfg(feature = "headless")]
pub(crate) use probe::{PROBE_PX, check_shaders};
pub use stats::{ShownLabel, Stats};
pub use upload_gate::Stall;
