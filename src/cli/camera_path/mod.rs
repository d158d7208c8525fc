//! Camera paths, which `bench` and `estimate` play.
//!
//! A path gives the camera of every frame, so that runs can be compared with each other and with
//! other renderers. That is why it is played straight to a `Renderer`, and not through a `Drive`,
//! whose camera follows the vehicle. `file` reads one from CSV, and `player` plays it.

mod file;
mod player;

pub use file::read;
pub use player::PathPlayer;
