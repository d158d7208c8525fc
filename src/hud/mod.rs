//! The head-up display: what belongs to the screen rather than to a place on the map.
//!
//! The guidance panel is made of *widgets*, such as the next maneuver's sign or the speed. Each is
//! a small picture with a fixed place in the atlas. Every frame's guidance is rounded to a
//! `Readout`, so that it seldom changes. The [`Panel`] has a thread paint the widgets whose part of
//! the readout did change, and a [`Layout`] says where they go on the screen, over rounded
//! rectangles called *plates*.
//!
//! The map's credit (`notices`) and the diagnostics' font are painted once. All of this makes only
//! pictures and positions, and does not call OpenGL.

mod canvas;
mod diagnostics;
mod layout;
mod notices;
mod painter;
mod panel;
mod readout;
mod signs;
mod units;
mod widget;

pub use diagnostics::Diagnostics;
pub(crate) use diagnostics::{DiagnosticsTable, find_letter, font_sheet};
pub(crate) use layout::{Layout, PlacedWidget, Plate, Tone};
pub(crate) use notices::{credit, off_the_map};
pub(crate) use painter::{CORNER_SHARE, corner};
pub(crate) use panel::Panel;
pub(crate) use widget::Widget;
