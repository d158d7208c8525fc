//! The loop of a drive: positions to guidance, guidance to a camera, and both to a frame.
//!
//! ```text
//! source -> Navigator -> ChaseCamera -> Renderer
//!           controls ----^  daylight ---^
//! ```
//!
//! `facade` has [`Drive`], which owns the three parts and moves them on in that order. `source`
//! turns a receiver, a simulation or the host's own data into one stream of fixes, `controls` says
//! what keys and fingers do, and `daylight` follows the sun. Nothing here reads a clock or knows of
//! a display, so the same calls at the same times give the same drive.

mod controls;
mod daylight;
mod facade;
mod source;

pub use facade::Drive;
pub use source::PositionSource;
