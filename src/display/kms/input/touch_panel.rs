//! A touch panel's events to gestures, by the kernel's single-touch or multi-touch (type B)
//! protocol.

use evdev::{AbsoluteAxisCode as Axis, EventSummary, InputEvent, KeyCode, SynchronizationCode};
use glam::{DAffine2, DVec2};

use crate::board::{Board, Rotation};
use crate::display::input::Input;
use crate::display::touch::GestureRecogniser;

const MAX_SLOTS: usize = 16;

/// What a panel says of itself.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axes {
    /// Whether it tracks fingers in slots. If not, it has one finger and a button.
    pub has_slots: bool,
    /// Those that carry x and y.
    pub codes: [Axis; 2],
    pub low: DVec2,
    pub high: DVec2,
    /// The position when the device was opened. The kernel reports only changes, so a first touch
    /// may leave out a coordinate.
    pub present: DVec2,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    raw: DVec2,
    /// The tracking id of the finger that is there.
    finger: Option<i32>,
    /// The same at the last report.
    reported: Option<i32>,
    has_moved: bool,
}

pub(crate) struct TouchPanel {
    axes: Axes,
    calibration: DAffine2,
    rotation: Rotation,
    picture_px: [u32; 2],
    slots: [Slot; MAX_SLOTS],
    slot: usize,
    /// The kernel has dropped events, and the report under way is incomplete.
    has_dropped_events: bool,
    gestures: GestureRecogniser,
}

impl TouchPanel {
    pub fn new(axes: Axes, board: &Board) -> Self {
        Self {
            axes,
            calibration: board.profile.touch.matrix().unwrap_or_default(),
            rotation: board.profile.display.rotation,
            picture_px: board.size_px(),
            slots: [Slot { raw: axes.present, ..Slot::default() }; MAX_SLOTS],
            slot: 0,
            has_dropped_events: false,
            gestures: GestureRecogniser::default(),
        }
    }

    pub fn feed(&mut self, event: InputEvent, emit: &mut impl FnMut(Input)) {
        let Axes { has_slots, codes, .. } = self.axes;
        match (event.destructure(), self.slots.get_mut(self.slot)) {
            (EventSummary::Synchronization(_, SynchronizationCode::SYN_DROPPED, _), _) => {
                self.has_dropped_events = true;
            }
            (EventSummary::Synchronization(_, SynchronizationCode::SYN_REPORT, _), _) => {
                self.report(emit);
            }
            (EventSummary::AbsoluteAxis(_, Axis::ABS_MT_SLOT, slot), _) if has_slots => {
                self.slot = slot as usize;
            }
            (EventSummary::AbsoluteAxis(_, Axis::ABS_MT_TRACKING_ID, id), Some(slot))
                if has_slots =>
            {
                slot.finger = (id >= 0).then_some(id);
            }
            (EventSummary::AbsoluteAxis(_, code, value), Some(slot)) if codes.contains(&code) => {
                slot.raw[usize::from(code == codes[1])] = value.into();
                slot.has_moved = true;
            }
            (EventSummary::Key(_, KeyCode::BTN_TOUCH | KeyCode::BTN_LEFT, value), Some(slot))
                if !has_slots =>
            {
                slot.finger = (value != 0).then_some(0);
            }
            _ => {}
        }
    }

    fn report(&mut self, emit: &mut impl FnMut(Input)) {
        if std::mem::take(&mut self.has_dropped_events) {
            // A lift may have been lost, and would leave a finger down for ever.
            self.gestures = GestureRecogniser::default();
            self.slots = self.slots.map(|slot| Slot { raw: slot.raw, ..Slot::default() });
        }
        let slots = self.slots;
        self.slots = slots.map(|slot| Slot { reported: slot.finger, has_moved: false, ..slot });
        for (id, slot) in (0..).zip(slots) {
            if slot.reported.is_some()
                && slot.finger != slot.reported
                && let Some(input) = self.gestures.lift(id)
            {
                emit(input);
            }
        }
        for (id, slot) in (0..).zip(slots).filter(|(_, slot)| slot.finger.is_some()) {
            if slot.finger != slot.reported {
                self.gestures.press(id, self.pixel(slot.raw));
            } else if slot.has_moved
                && let Some(input) = self.gestures.slide(id, self.pixel(slot.raw))
            {
                emit(input);
            }
        }
    }

    fn pixel(&self, raw: DVec2) -> [f64; 2] {
        let share = (raw - self.axes.low) / (self.axes.high - self.axes.low);
        self.rotation.pixel_at(self.calibration.transform_point2(share), self.picture_px)
    }
}
