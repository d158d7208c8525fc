//! Serial lines, for receivers and for the control port.

use std::fs::File;
use std::io;
use std::path::Path;

use rustix::fs::{Mode, OFlags};
use rustix::termios::{self, ControlModes, InputModes, OptionalActions};

/// Opens a path so that nothing waits for a carrier or a writer, and sets it up if it is a serial
/// line. `access` says whether it is written too. With no `baud`, a line keeps its rate.
pub fn open(path: &Path, access: OFlags, baud: Option<u32>) -> io::Result<File> {
    let flags = access | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
    let line = File::from(rustix::fs::open(path, flags, Mode::empty())?);
    if termios::isatty(&line) {
        configure(&line, baud)?;
    }
    Ok(line)
}

/// The rate of a serial line. `None` for anything else.
pub(crate) fn baud(line: &File) -> Option<u32> {
    termios::tcgetattr(line).ok().map(|settings| settings.output_speed())
}

/// Raw, 8N1, no flow control.
pub(crate) fn configure(line: &File, baud: Option<u32>) -> io::Result<()> {
    let mut settings = termios::tcgetattr(line)?;
    settings.make_raw();
    settings.control_modes |= ControlModes::CLOCAL | ControlModes::CREAD;
    settings.control_modes -= ControlModes::CSTOPB | ControlModes::CRTSCTS;
    // Framing errors must arrive as garbage, since that is how a wrong rate shows.
    settings.input_modes -= InputModes::IGNPAR | InputModes::IXOFF;
    if let Some(baud) = baud {
        settings.set_speed(baud)?;
    }
    Ok(termios::tcsetattr(line, OptionalActions::Now, &settings)?)
}
