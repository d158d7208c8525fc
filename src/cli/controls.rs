//! What the mouse, the keys and fingers do during a drive.

use fogline::{CameraMode, ChaseCamera, Display, Input, Key, Look};

pub const HELP: &str = "drag or arrows: pan; wheel or +/-: zoom; right-drag, A/D, W/S: rotate and tilt; \
                        V or tap: next view; C: back to the vehicle; space: pause; N: day or night; \
                        I: diagnostics; Esc: quit";

const PAN_STEP_PX: f64 = 40.0;
const ZOOM_STEP: f64 = 0.25;
const ANGLE_STEP_DEG: f64 = 5.0;
const ORBIT_DEG_PER_PX: f64 = 0.3;

/// Whether the user has asked to leave. All else that they have done is ignored.
pub fn is_dismissed(display: &mut dyn Display) -> bool {
    let mut is_dismissed = false;
    display.poll(&mut |input| {
        is_dismissed |= matches!(input, Input::Close | Input::Key(Key::Escape | Key::Char('q')));
    });
    is_dismissed
}

pub struct Controls {
    pub chase: ChaseCamera,
    pub look: Look,
    pub is_paused: bool,
    pub is_closed: bool,
    pub shows_diagnostics: bool,
    /// Whether the picture is mirrored, and with it whatever points at the picture.
    pub is_mirrored: bool,
    size_px: [f64; 2],
}

impl Controls {
    pub fn new(size_px: [u32; 2], look: Look, is_mirrored: bool) -> Self {
        let chase = ChaseCamera::new(size_px);
        Self {
            chase,
            look,
            is_paused: false,
            is_closed: false,
            shows_diagnostics: false,
            is_mirrored,
            size_px: size_px.map(f64::from),
        }
    }

    pub fn handle(&mut self, input: Input) {
        match input {
            Input::Close => self.is_closed = true,
            Input::Key(key) => self.press(key),
            Input::Drag(from, to) => self.drag(from, to),
            Input::Orbit([x, y]) => {
                self.chase.adjust(0.0, x * ORBIT_DEG_PER_PX, -y * ORBIT_DEG_PER_PX)
            }
            Input::Scroll(notches) => self.chase.adjust(notches * ZOOM_STEP, 0.0, 0.0),
            Input::Pinch(ratio) => self.chase.adjust(ratio.log2(), 0.0, 0.0),
            Input::Tap(_) => self.next_view(),
            _ => {}
        }
    }

    pub fn change_look(&mut self) {
        self.look = if self.look == Look::Day { Look::Night } else { Look::Day };
    }

    fn next_view(&mut self) {
        self.chase.set_mode(match self.chase.mode() {
            CameraMode::HeadingUp => CameraMode::NorthUp,
            CameraMode::NorthUp => CameraMode::Overview,
            _ => CameraMode::HeadingUp,
        });
    }

    fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
        let [from, to] =
            [from, to].map(|[x, y]| [if self.is_mirrored { self.size_px[0] - x } else { x }, y]);
        self.chase.pan(from, to);
    }

    fn press(&mut self, key: Key) {
        let [x, y] = self.size_px.map(|side| side / 2.0);
        match key {
            Key::Escape | Key::Char('q') => self.is_closed = true,
            Key::Char(' ' | 'p') => self.is_paused = !self.is_paused,
            Key::Char('n') => self.change_look(),
            Key::Char('i') => self.shows_diagnostics = !self.shows_diagnostics,
            Key::Char('v') => self.next_view(),
            Key::Char('c') => self.chase.set_mode(self.chase.mode()),
            Key::Char('+' | '=') => self.chase.adjust(ZOOM_STEP, 0.0, 0.0),
            Key::Char('-') => self.chase.adjust(-ZOOM_STEP, 0.0, 0.0),
            Key::Char('a') => self.chase.adjust(0.0, -ANGLE_STEP_DEG, 0.0),
            Key::Char('d') => self.chase.adjust(0.0, ANGLE_STEP_DEG, 0.0),
            Key::Char('w') => self.chase.adjust(0.0, 0.0, ANGLE_STEP_DEG),
            Key::Char('s') => self.chase.adjust(0.0, 0.0, -ANGLE_STEP_DEG),
            Key::Left => self.drag([x, y], [x + PAN_STEP_PX, y]),
            Key::Right => self.drag([x, y], [x - PAN_STEP_PX, y]),
            Key::Up => self.drag([x, y], [x, y + PAN_STEP_PX]),
            Key::Down => self.drag([x, y], [x, y - PAN_STEP_PX]),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use fogline::{Guidance, LonLat};

    use super::*;

    #[test]
    fn a_pinch_zooms_a_tap_changes_the_view_and_a_mirrored_drag_goes_the_other_way() {
        let [plain, mirrored] = [false, true].map(|is_mirrored| {
            let mut controls = Controls::new([800, 480], Look::Day, is_mirrored);
            controls.chase.wait_at(fogline::Camera::new(LonLat::default(), 10.0, 0.0, 0.0));
            for input in
                [Input::Tap([9.0; 2]), Input::Pinch(4.0), Input::Drag([300.0; 2], [350.0, 300.0])]
            {
                controls.handle(input);
            }
            assert_eq!(controls.chase.mode(), CameraMode::NorthUp);
            controls.chase.update(&Guidance::default(), Default::default())
        });
        assert_eq!(plain.zoom, 12.0);
        assert!(plain.centre.lon < 0.0 && (plain.centre.lon + mirrored.centre.lon).abs() < 1e-9);
    }
}
