//! Fingers to gestures: one drags, two pinch, and a short touch that stays put is a tap.

use glam::DVec2;

use super::input::Input;

/// A finger may wander this far and still be tapping.
const TAP_SLOP_PX: f64 = 10.0;

#[derive(Clone, Copy)]
struct Finger {
    id: u64,
    pixel: DVec2,
}

/// Any fingers after the second are ignored.
#[derive(Default)]
pub(super) struct GestureRecogniser {
    fingers: heapless::Vec<Finger, 2>,
    /// Where the only finger came down, for as long as this may still be a tap.
    tap: Option<DVec2>,
}

impl GestureRecogniser {
    pub fn press(&mut self, id: u64, pixel: [f64; 2]) {
        if self.fingers.push(Finger { id, pixel: pixel.into() }).is_ok() {
            self.tap = (self.fingers.len() == 1).then_some(pixel.into());
        }
    }

    pub fn slide(&mut self, id: u64, to: [f64; 2]) -> Option<Input> {
        let index = self.fingers.iter().position(|finger| finger.id == id)?;
        if self.tap.is_some_and(|start| start.distance(to.into()) < TAP_SLOP_PX) {
            return None;
        }
        self.tap = None;
        let from = std::mem::replace(&mut self.fingers[index].pixel, to.into());
        let Some(other) = self.fingers.get(1 - index) else {
            return Some(Input::Drag(from.into(), to));
        };
        let [before, after] =
            [from, to.into()].map(|pixel| other.pixel.distance(pixel).max(TAP_SLOP_PX));
        Some(Input::Pinch(after / before))
    }

    pub fn lift(&mut self, id: u64) -> Option<Input> {
        self.fingers.remove(self.fingers.iter().position(|finger| finger.id == id)?);
        self.tap.take().map(|pixel| Input::Tap(pixel.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_finger_drags_two_pinch_and_a_still_one_taps() {
        let mut gestures = GestureRecogniser::default();
        gestures.press(7, [100.0, 100.0]);
        assert_eq!(gestures.slide(7, [103.0, 100.0]), None);
        assert_eq!(gestures.lift(7), Some(Input::Tap([100.0, 100.0])));

        gestures.press(1, [100.0, 100.0]);
        assert_eq!(
            gestures.slide(1, [130.0, 100.0]),
            Some(Input::Drag([100.0, 100.0], [130.0, 100.0]))
        );
        gestures.press(2, [230.0, 100.0]);
        gestures.press(3, [0.0, 0.0]);
        assert_eq!(gestures.slide(2, [330.0, 100.0]), Some(Input::Pinch(2.0)));
        assert_eq!(
            [gestures.slide(3, [9.0, 9.0]), gestures.lift(3), gestures.lift(1), gestures.lift(2)],
            [None; 4]
        );
    }
}
