//! Pictures and colours on the CPU.
//!
//! An [`Image`] is the one form in which pixels pass between folders, on their way into the atlas
//! or back from the framebuffer. A [`Colour`] is what a theme writes, and a [`DayNight`] is a pair
//! of them. They are here, and not in `theme` or `atlas`, so that both can use them and this folder
//! imports nothing.

mod colour;
mod pixels;
pub(crate) mod png_file;

pub(crate) use colour::{Colour, DayNight};
pub use pixels::Image;
pub(crate) use pixels::{average, rgba};
