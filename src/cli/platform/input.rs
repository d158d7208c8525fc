//! The keys that the command adds to those of a drive, and the line that lists them all.

use fogline::{Display, Input, Key};

pub const HELP: &str = "drag or arrows: pan; wheel or +/-: zoom; right-drag, A/D, W/S: rotate and tilt; \
                        V or tap: next view; C: back to the vehicle; space: pause; N: day or night; \
                        I: diagnostics; Esc: quit";

pub fn is_quit(input: Input) -> bool {
    matches!(input, Input::Close | Input::Key(Key::Escape | Key::Char('q')))
}

/// Whether the user has asked to quit. All else that they have done is ignored.
pub fn poll_for_quit(display: &mut dyn Display) -> bool {
    let mut has_quit = false;
    display.poll(&mut |input| has_quit |= is_quit(input));
    has_quit
}
