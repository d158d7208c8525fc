//! A drive's inputs and the times of its frames, written as it goes so that it can be played again.
//!
//! A drive reads no clock and no device by itself, so its start, its commands and its times are all
//! that a replay needs. Routes and fog are held whole; maps and other large files are only named.
//! `format` has the lines and reads them, and `recorder` writes them.

mod format;
mod recorder;

pub use format::{
    Daylight, Entry, FormatError, Header, KIND, Reader, Source, StartState, VERSION, View,
};
pub use recorder::{Recorder, create_file};
