use evdev::{AbsoluteAxisCode as Axis, EventType, InputEvent, KeyCode};
use glam::DVec2;

use super::board;
use crate::display::kms::input::touch_panel::{Axes, TouchPanel};
use crate::{Board, Input};

/// Plays a script on a panel whose axes run from 100 to 1100, and rounds the gestures to pixels.
///
/// Its words are `x`, `y`, `slot`, `id`, `touch` or `left` with `=` and a value, `.` for a report
/// and `!` for dropped events.
pub(super) fn play(board: &Board, has_slots: bool, script: &str) -> Vec<Input> {
    let codes = match has_slots {
        true => [Axis::ABS_MT_POSITION_X, Axis::ABS_MT_POSITION_Y],
        false => [Axis::ABS_X, Axis::ABS_Y],
    };
    let [low, high, present] = [100.0, 1100.0, 600.0].map(DVec2::splat);
    let mut panel = TouchPanel::new(Axes { has_slots, codes, low, high, present }, board);
    let (mut inputs, round) = (Vec::new(), |pixel: [f64; 2]| pixel.map(f64::round));
    for word in script.split_whitespace() {
        let (name, value) = word.split_once('=').unwrap_or((word, "0"));
        let (kind, code) = match name {
            "x" => (EventType::ABSOLUTE, codes[0].0),
            "y" => (EventType::ABSOLUTE, codes[1].0),
            "slot" => (EventType::ABSOLUTE, Axis::ABS_MT_SLOT.0),
            "id" => (EventType::ABSOLUTE, Axis::ABS_MT_TRACKING_ID.0),
            "touch" => (EventType::KEY, KeyCode::BTN_TOUCH.0),
            "left" => (EventType::KEY, KeyCode::BTN_LEFT.0),
            "." => (EventType::SYNCHRONIZATION, 0),
            _ => (EventType::SYNCHRONIZATION, 3),
        };
        panel.feed(InputEvent::new(kind.0, code, value.parse().unwrap()), &mut |input| {
            inputs.push(match input {
                Input::Tap(pixel) => Input::Tap(round(pixel)),
                Input::Drag(from, to) => Input::Drag(round(from), round(to)),
                Input::Pinch(ratio) => Input::Pinch((ratio * 100.0).round() / 100.0),
                other => other,
            });
        });
    }
    inputs
}

#[test]
fn fingers_in_slots_drag_and_pinch() {
    let script = "id=7 x=350 y=600 touch=1 . x=475 . slot=1 id=8 x=600 y=600 . x=725 . id=-1 . \
                  slot=99 id=9 x=1 . slot=0 id=-1 touch=0 .";
    let expected = [Input::Drag([200.0, 240.0], [300.0, 240.0]), Input::Pinch(2.0)];
    assert_eq!(play(&board(&[]), true, script), expected);
}

#[test]
fn a_panel_for_one_finger_taps_and_drags_by_either_button_and_not_while_it_hovers() {
    for button in ["touch", "left"] {
        let script =
            format!("x=200 . x=350 {button}=1 . {button}=0 . {button}=1 . y=850 . {button}=0 .");
        let expected = [Input::Tap([200.0, 240.0]), Input::Drag([200.0, 240.0], [200.0, 360.0])];
        assert_eq!(play(&board(&[]), false, &script), expected);
    }
}

#[test]
fn a_lift_that_was_dropped_leaves_no_finger_behind() {
    let script = "id=1 x=200 y=200 . ! x=900 . slot=1 id=2 x=350 y=600 . x=475 .";
    assert_eq!(play(&board(&[]), true, script), [Input::Drag([200.0, 240.0], [300.0, 240.0])]);
}

#[test]
fn calibration_comes_before_rotation() {
    let swapped = ("touch.calibration", "[0, 1, 0, -1, 0, 1]");
    let tap = |keys: &[_]| play(&board(keys), false, "x=350 y=200 touch=1 . touch=0 .");
    assert_eq!(tap(&[swapped]), [Input::Tap([80.0, 360.0])]);
    assert_eq!(tap(&[swapped, ("display.rotation", "90")]), [Input::Tap([600.0, 432.0])]);
}

/// The picture is drawn for real, so the two cannot be wrong in the same way.
#[cfg(feature = "headless")]
#[test]
fn at_every_rotation_a_tap_on_what_is_drawn_lands_on_it_in_the_picture() {
    use crate::tooling::Notice;
    use crate::{Display, Headless};

    let taps = ["0", "90", "180", "270"].map(|degrees| {
        let board = board(&[("display.rotation", degrees)]);
        let mut display = Headless::new(&board).unwrap();
        Notice::new(display.gl(), &board, "●", "").unwrap().draw();
        display.present().unwrap();
        let screen = display.picture();
        let size = DVec2::new(screen.width().into(), screen.height().into());
        let places = (0..screen.height()).flat_map(|y| (0..screen.width()).map(move |x| (x, y)));
        let dot = places.filter(|&(x, y)| screen.pixel(x, y)[0] > 200);
        let dot = Vec::from_iter(dot.map(|(x, y)| DVec2::new(x.into(), y.into()) + 0.5));
        let middle = dot.iter().sum::<DVec2>() / dot.len() as f64;
        let raw = (middle / size * 1000.0 + 100.0).round();
        let script = format!("id=1 x={} y={} . id=-1 .", raw.x, raw.y);
        let [Input::Tap(pixel)] = play(&board, true, &script)[..] else { panic!("no tap") };
        (middle, DVec2::from(pixel))
    });
    let upright = taps[0].0;
    assert!(upright.max_element() < 100.0, "the dot is near the top left: {upright}");
    assert!(taps[1].0.x > 380.0 && taps[1].0.y < 100.0, "90 is clockwise: {}", taps[1].0);
    assert!(taps.iter().all(|(_, tap)| tap.distance(upright) < 1.5), "{taps:?}");
}
