//! What the user does, in a form that all displays share.

/// Something that the user has done. Pixels are the picture's, however that is turned.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Input {
    /// Asked for the display to close.
    Close,
    /// Pressed a key, or holds it down.
    Key(Key),
    /// Moved the pointer from one pixel to another with the main button down, or one finger.
    Drag([f64; 2], [f64; 2]),
    /// Moved the pointer by so many pixels with another button down.
    Orbit([f64; 2]),
    /// Turned the wheel by so many notches, positive away from the user.
    Scroll(f64),
    /// Spread two fingers to so many times their distance.
    Pinch(f64),
    /// Touched a pixel and let go.
    Tap([f64; 2]),
    /// Plugged in a screen that this display cannot serve. Drop it and open another.
    ScreenReplaced,
}

/// A key that a map may respond to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Key {
    /// A key that types a character, in lower case.
    Char(char),
    /// The left arrow.
    Left,
    /// The right arrow.
    Right,
    /// The up arrow.
    Up,
    /// The down arrow.
    Down,
    /// Escape.
    Escape,
}
