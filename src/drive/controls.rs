//! What the mouse, the keys and fingers do during a drive.

use super::facade::Drive;
use crate::{CameraMode, Input, Key, Look};

const PAN_STEP_PX: f64 = 40.0;
const ZOOM_STEP: f64 = 0.25;
const ANGLE_STEP_DEG: f64 = 5.0;
const ORBIT_DEG_PER_PX: f64 = 0.3;

/// The user's input.
impl Drive {
    /// Acts on something that the user has done. A host passes on only what it wants to have this
    /// effect, and decides by itself when to quit.
    ///
    /// | Input | Effect |
    /// |---|---|
    /// | Drag, arrows | Pans. The view goes back to the vehicle once it is left alone |
    /// | Pinch, scroll, `+`, `-` | Zooms |
    /// | Orbit, `a`, `d`, `w`, `s` | Rotates and tilts |
    /// | Tap, `v` | Takes the next [`CameraMode`] |
    /// | `c` | Goes back to the vehicle |
    /// | Space, `p` | Pauses, or goes on |
    /// | `n` | Changes between day and night |
    /// | `i` | Shows or hides the diagnostics |
    pub fn handle_input(&mut self, input: Input) {
        match input {
            Input::Key(key) => self.press(key),
            Input::Drag(from, to) => self.drag(from, to),
            Input::Orbit([x, y]) => self.orbit(x * ORBIT_DEG_PER_PX, -y * ORBIT_DEG_PER_PX),
            Input::Scroll(notches) => self.zoom(notches * ZOOM_STEP),
            Input::Pinch(ratio) => self.zoom(ratio.log2()),
            Input::Tap(_) => self.next_camera_mode(),
            Input::Close | Input::ScreenReplaced => {}
        }
    }

    fn press(&mut self, key: Key) {
        let [x, y] = self.size_px.map(|side| f64::from(side) / 2.0);
        match key {
            Key::Char(' ' | 'p') => self.set_paused(!self.is_paused()),
            Key::Char('n') => self.toggle_look(),
            Key::Char('i') => self.set_shows_diagnostics(!self.shows_diagnostics()),
            Key::Char('v') => self.next_camera_mode(),
            Key::Char('c') => self.return_to_vehicle(),
            Key::Char('+' | '=') => self.zoom(ZOOM_STEP),
            Key::Char('-') => self.zoom(-ZOOM_STEP),
            Key::Char('a') => self.orbit(-ANGLE_STEP_DEG, 0.0),
            Key::Char('d') => self.orbit(ANGLE_STEP_DEG, 0.0),
            Key::Char('w') => self.orbit(0.0, ANGLE_STEP_DEG),
            Key::Char('s') => self.orbit(0.0, -ANGLE_STEP_DEG),
            Key::Left => self.drag([x, y], [x + PAN_STEP_PX, y]),
            Key::Right => self.drag([x, y], [x - PAN_STEP_PX, y]),
            Key::Up => self.drag([x, y], [x, y + PAN_STEP_PX]),
            Key::Down => self.drag([x, y], [x, y - PAN_STEP_PX]),
            Key::Char(_) | Key::Escape => {}
        }
    }

    fn drag(&mut self, mut from: [f64; 2], mut to: [f64; 2]) {
        // The user points at the mirrored picture, and the camera knows only the plain one.
        if self.renderer().is_mirrored() {
            let [width_px, _] = self.size_px.map(f64::from);
            let mirrored = |[x, y]: [f64; 2]| [width_px - x, y];
            from = mirrored(from);
            to = mirrored(to);
        }
        if self.renderer().has_terrain() {
            let camera = self.drag_renderer(from, to);
            self.chase_camera_mut().pan_to(camera);
        } else {
            self.chase_camera_mut().pan(from, to);
        }
    }

    fn zoom(&mut self, levels: f64) {
        self.chase_camera_mut().adjust(levels, 0.0, 0.0);
    }

    fn orbit(&mut self, bearing_deg: f64, pitch_deg: f64) {
        self.chase_camera_mut().adjust(0.0, bearing_deg, pitch_deg);
    }

    fn next_camera_mode(&mut self) {
        let next = match self.chase_camera().mode() {
            CameraMode::HeadingUp => CameraMode::NorthUp,
            CameraMode::NorthUp => CameraMode::Overview,
            CameraMode::Overview => CameraMode::HeadingUp,
        };
        self.chase_camera_mut().set_mode(next);
    }

    /// Entering a mode drops the user's adjustments, even if it is the same mode.
    fn return_to_vehicle(&mut self) {
        let mode = self.chase_camera().mode();
        self.chase_camera_mut().set_mode(mode);
    }

    fn toggle_look(&mut self) {
        self.set_look(if self.look() == Look::Day { Look::Night } else { Look::Day });
    }
}
