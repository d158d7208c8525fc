//! Touch panels and keyboards, read through evdev.
//!
//! `device` tells what each device file is. One `thread` polls all that are of use, feeds their
//! events to a `touch_panel` or a `keyboard` decoder, and sends the results to the frame loop. It
//! also finds devices that are plugged in later, and notices when the virtual terminal changes.

mod device;
pub(super) mod keyboard;
mod thread;
pub(super) mod touch_panel;

pub(super) use device::survey;
pub use device::{InputDevice, InputKind};
pub(super) use keyboard::InputMessage;
pub(super) use thread::{ConsoleSharing, InputThread};
