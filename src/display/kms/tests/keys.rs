use evdev::KeyCode;

use crate::display::kms::input::keyboard::{InputMessage, Keyboard};
use crate::{Input, Key};

/// Presses the keys in turn, lets them all go, and presses N.
fn chord(codes: &[KeyCode], is_grabbed: bool) -> Vec<InputMessage> {
    let mut keyboard = Keyboard::default();
    let presses = codes.iter().map(|&code| (code, 1));
    let events = presses.chain(codes.iter().map(|&code| (code, 0))).chain([(KeyCode::KEY_N, 1)]);
    let mut reports =
        Vec::from_iter(events.filter_map(|(code, value)| keyboard.feed(code, value, is_grabbed)));
    assert_eq!(reports.pop(), Some(InputMessage::Input(Input::Key(Key::Char('n')))));
    reports
}

#[test]
fn a_grabbed_keyboard_still_switches_terminals_and_interrupts() {
    let (ctrl, alt) = (KeyCode::KEY_LEFTCTRL, KeyCode::KEY_LEFTALT);
    assert_eq!(chord(&[ctrl, alt, KeyCode::KEY_F2], true), [InputMessage::SwitchTo(2)]);
    assert_eq!(chord(&[alt, KeyCode::KEY_F12], true), [InputMessage::SwitchTo(12)]);
    assert_eq!(chord(&[ctrl, KeyCode::KEY_C], true), [InputMessage::Input(Input::Close)]);
    assert_eq!(chord(&[KeyCode::KEY_F2], true), []);
    assert_eq!(chord(&[alt, KeyCode::KEY_NUMLOCK], true), []);
}

#[test]
fn chords_are_left_to_the_console_while_it_hears_them() {
    let (ctrl, alt) = (KeyCode::KEY_LEFTCTRL, KeyCode::KEY_LEFTALT);
    assert_eq!(chord(&[ctrl, alt, KeyCode::KEY_F2], false), []);
    assert_eq!(
        chord(&[ctrl, KeyCode::KEY_C], false),
        [InputMessage::Input(Input::Key(Key::Char('c')))]
    );
}
