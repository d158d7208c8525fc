//! Tells touch panels and keyboards from the machine's other evdev devices.

use std::io;
use std::path::{Path, PathBuf};

use evdev::raw_stream::RawDevice;
use evdev::{AbsoluteAxisCode as Axis, KeyCode, PropType};
use glam::DVec2;
use serde::Serialize;

use super::keyboard::key;
use super::touch_panel::Axes;
use crate::display::kms::devices::device_files;

/// An evdev device.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct InputDevice {
    /// Such as `/dev/input/event0`.
    pub path: PathBuf,
    /// What it calls itself.
    pub name: String,
    /// What it is used as.
    pub kind: InputKind,
    /// Why it cannot be opened, if it cannot.
    pub error: Option<String>,
}

/// What an evdev device is used as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum InputKind {
    /// A panel that tracks several fingers.
    MultiTouch,
    /// A panel for one finger, or one that poses as a mouse with absolute coordinates.
    SingleTouch,
    /// A keyboard, or buttons wired as its keys.
    Keys,
    /// Nothing.
    Unused,
}

pub(super) fn open(path: &Path) -> io::Result<RawDevice> {
    RawDevice::from_fd(std::fs::File::open(path)?.into())
}

pub(crate) fn survey() -> Vec<InputDevice> {
    let describe = |path: PathBuf| {
        let device = open(&path);
        InputDevice {
            name: device.as_ref().ok().and_then(RawDevice::name).unwrap_or_default().to_owned(),
            kind: device.as_ref().map_or(InputKind::Unused, kind),
            error: device.err().map(|error| error.to_string()),
            path,
        }
    };
    device_files("input", "event").into_iter().map(describe).collect()
}

pub(super) fn kind(device: &RawDevice) -> InputKind {
    match axes(device) {
        Some(axes) if axes.has_slots => InputKind::MultiTouch,
        Some(_) => InputKind::SingleTouch,
        None if has_keys(device) => InputKind::Keys,
        None => InputKind::Unused,
    }
}

/// Whether it has any key that the map responds to.
pub(super) fn has_keys(device: &RawDevice) -> bool {
    device.supported_keys().is_some_and(|keys| keys.iter().any(|code| key(code).is_some()))
}

/// `None` unless it is a panel. Touchpads, joysticks and accelerometers have the same axes.
pub(super) fn axes(device: &RawDevice) -> Option<Axes> {
    let has_key = |key| device.supported_keys().is_some_and(|keys| keys.contains(key));
    let is_direct = device.properties().contains(PropType::DIRECT);
    let is_touchpad = !is_direct && has_key(KeyCode::BTN_TOOL_FINGER);
    let has_button = has_key(KeyCode::BTN_TOUCH) || has_key(KeyCode::BTN_LEFT);
    let all = Vec::from_iter(device.get_absinfo().ok()?);
    let axis = |code| all.iter().find(|it| it.0 == code).map(|it| it.1);
    let of = |codes: [Axis; 2], has_slots: bool| {
        let [x, y] = [axis(codes[0])?, axis(codes[1])?];
        let both = |of: fn(&evdev::AbsInfo) -> i32| DVec2::new(of(&x).into(), of(&y).into());
        let low = both(|it| it.minimum());
        let high = both(|it| it.maximum());
        let present = both(|it| it.value());
        let is_panel = low.cmpne(high).all() && !is_touchpad && (has_slots || has_button);
        is_panel.then_some(Axes { has_slots, codes, low, high, present })
    };
    let multi = [Axis::ABS_MT_POSITION_X, Axis::ABS_MT_POSITION_Y];
    axis(Axis::ABS_MT_SLOT)
        .and_then(|_| of(multi, true))
        .or_else(|| of([Axis::ABS_X, Axis::ABS_Y], false))
        .or_else(|| of(multi, false))
}
