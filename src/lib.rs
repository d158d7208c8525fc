//! An in-vehicle 3D navigation renderer for OpenGL ES 2.0, with a fixed memory budget.
//!
//! ```
//! # #[cfg(feature = "headless")]
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! use fogline::{Board, Camera, Display, Headless, Map, Renderer, Theme};
//!
//! let (board, map) = (Board::load("pi3")?, Map::demo()?);
//! let mut display = Headless::new(&board)?;
//! let mut renderer = Renderer::new(display.gl(), &board, &Theme::load("day")?)?;
//! renderer.set_map(&map)?;
//! renderer.set_camera(Camera::new(map.bounds().centre(), 16.5, 30.0, 60.0));
//! renderer.wait_until_loaded();
//! renderer.frame(std::time::Duration::ZERO);
//! display.present()?;
//! assert!(renderer.stats().triangles > 1000);
//! # Ok(())
//! # }
//! # #[cfg(not(feature = "headless"))]
//! # fn main() {}
//! ```
//!
//! A [`Renderer`] draws whatever camera it is given. A [`Drive`] ties one to a source of positions, a
//! navigator and a chase camera, and is the whole loop of a navigation screen. `examples/` has a host
//! that draws in its own GL context, and one that feeds positions in and acts on events.
//!
//! `docs/architecture.md` explains the folders of the source, and what happens in a frame.

mod atlas;
mod board;
mod cache;

mod display;
mod draw;
mod drive;
mod formats;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod geo;
mod gl;
mod hud;
mod image;
mod layers;
mod map;
mod mesh;
mod navigation;
mod os;
mod renderer;
mod text;
mod theme;
mod view;

pub use atlas::AtlasError;
pub use board::{Board, Budget, BudgetError};
#[cfg(feature = "headless")]
pub use display::Headless;
#[cfg(feature = "kms")]
pub use display::Kms;
#[cfg(feature = "window")]
pub use display::Window;
pub use display::{Display, DisplayError, Input, Key};
pub use drive::{Drive, PositionSource};
pub use formats::settings::{SettingsError, SettingsFault};
pub use formats::text_file::TextFileError;
pub use geo::{Bounds, LonLat};
pub use gl::{GlContext, GlError};
pub use hud::Diagnostics;
pub use image::Image;
pub use layers::fog::{Fog, FogError, FogFault};
pub use map::archive::ArchiveError;
pub use map::{Imagery, Map, MapError, MapFault, Schema, Terrain, TerrainEncoding};
pub use navigation::gnss::{
    Fix, GnssLog, Link, NmeaStream, Receiver, ReceiverError, ReceiverFault, ReceiverOptions,
    ReceiverStatus,
};
pub use navigation::guidance::{
    Event, Guidance, Navigator, PositionState, Progress, SimulatedDrive, Vehicle,
};
pub use navigation::route::{Lane, Maneuver, ManeuverKind, Route, RouteError, Side, Turn};
pub use renderer::{Fault, RenderError, Renderer, ShownLabel, Stats};
pub use text::{FontError, FontFault, Fonts};
pub use theme::{Look, Theme};
pub use view::{Camera, CameraMode, ChaseCamera};

/// What the `fogline` command needs and a host does not. It is no part of the API, and may change.
#[doc(hidden)]
pub mod tooling {
    pub use crate::atlas::Atlas;
    #[cfg(feature = "kms")]
    pub use crate::display::{Card, Connector, InputDevice, InputKind, Terminal, VideoMode};
    pub use crate::formats::settings::read_toml_file;
    pub use crate::formats::text_file::read as read_text_file;
    pub use crate::formats::utc::{format as format_utc, parse as parse_utc};
    pub use crate::gl::{DrawWorkload, FrameWorkload};
    pub use crate::os::serial::open as open_serial;
    pub use crate::renderer::{FrameMeasurement, Notice, Preloader, Stall};
    #[cfg(feature = "headless")]
    pub use crate::{display::GlReport, renderer::ShaderCheck};
}

/// Property tests try the same cases on every run.
#[cfg(test)]
fn seeded_cases(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(2026);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
