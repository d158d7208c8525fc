//! A keyboard's events to keys of the map, and to the chords that a console would have acted on.

use evdev::KeyCode;

use crate::display::input::{Input, Key};

/// What the input thread has to tell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum InputMessage {
    Input(Input),
    /// The user asks for the virtual terminal of this number.
    SwitchTo(u32),
    /// Whether the map's terminal is now in front.
    Foreground(bool),
}

/// evdev's values for a key.
const RELEASED: i32 = 0;
const PRESSED: i32 = 1;

#[derive(Default)]
pub(crate) struct Keyboard {
    has_ctrl: bool,
    has_alt: bool,
}

impl Keyboard {
    /// Chords count only if the keyboard `is_grabbed`, since otherwise the console acts on them.
    pub fn feed(&mut self, code: KeyCode, value: i32, is_grabbed: bool) -> Option<InputMessage> {
        match code {
            KeyCode::KEY_LEFTCTRL | KeyCode::KEY_RIGHTCTRL => self.has_ctrl = value != RELEASED,
            KeyCode::KEY_LEFTALT | KeyCode::KEY_RIGHTALT => self.has_alt = value != RELEASED,
            _ if value == RELEASED => {}
            KeyCode::KEY_C if is_grabbed && self.has_ctrl => {
                return Some(InputMessage::Input(Input::Close));
            }
            _ if is_grabbed && self.has_alt && value == PRESSED => {
                return function_number(code).map(InputMessage::SwitchTo);
            }
            _ => return key(code).map(|key| InputMessage::Input(Input::Key(key))),
        }
        None
    }
}

fn function_number(code: KeyCode) -> Option<u32> {
    match code {
        KeyCode::KEY_F11 => Some(11),
        KeyCode::KEY_F12 => Some(12),
        _ => {
            let number = u32::from(code.code().checked_sub(KeyCode::KEY_F1.code())?) + 1;
            (number <= 10).then_some(number)
        }
    }
}

/// A console has no keymap for evdev, so letters are where a US keyboard has them.
pub(super) fn key(code: KeyCode) -> Option<Key> {
    const ROWS: [(KeyCode, &str); 4] = [
        (KeyCode::KEY_1, "1234567890-="),
        (KeyCode::KEY_Q, "qwertyuiop"),
        (KeyCode::KEY_A, "asdfghjkl"),
        (KeyCode::KEY_Z, "zxcvbnm"),
    ];
    Some(match code {
        KeyCode::KEY_LEFT => Key::Left,
        KeyCode::KEY_RIGHT => Key::Right,
        KeyCode::KEY_UP => Key::Up,
        KeyCode::KEY_DOWN => Key::Down,
        KeyCode::KEY_ESC => Key::Escape,
        KeyCode::KEY_SPACE => Key::Char(' '),
        KeyCode::KEY_KPPLUS => Key::Char('+'),
        KeyCode::KEY_KPMINUS => Key::Char('-'),
        _ => Key::Char(ROWS.iter().find_map(|(first, row)| {
            row.chars().nth(code.code().checked_sub(first.code())?.into())
        })?),
    })
}
