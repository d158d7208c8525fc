//! Where the camera is heading, so that cells are loaded before they are seen.

use std::time::Duration;

use glam::DVec2;

use super::camera::{Camera, turn_deg};
use super::projection::View;

/// The prediction goes no further than this, in view units, and turns no more than this.
const MAX_TRAVEL: f64 = 1.0;
const MAX_TURN_DEG: f64 = 20.0;

#[derive(Default)]
pub(crate) struct CameraPredictor {
    last: Option<(Camera, Duration)>,
    /// In world units a second.
    velocity: DVec2,
    turning_deg_per_s: f64,
}

impl CameraPredictor {
    pub fn observe(&mut self, view: &View, now: Duration) {
        let Some((last, then)) = self.last.replace((view.camera, now)) else { return };
        let elapsed_s = now.saturating_sub(then).as_secs_f64();
        let travel = view.centre - view.nearest_copy(last.centre.to_world());
        let is_too_far = travel.length() > MAX_TRAVEL * view.unit_world;
        let per_s = if elapsed_s == 0.0 || is_too_far { 0.0 } else { 1.0 / elapsed_s };
        self.velocity = travel * per_s;
        self.turning_deg_per_s = turn_deg(last.bearing_deg, view.camera.bearing_deg) * per_s;
    }

    /// The camera `ahead_s` from now, unless it is standing still.
    pub fn predict(&self, view: &View, ahead_s: f64) -> Option<Camera> {
        let travel = (self.velocity * ahead_s).clamp_length_max(MAX_TRAVEL * view.unit_world);
        let turn_deg = (self.turning_deg_per_s * ahead_s).clamp(-MAX_TURN_DEG, MAX_TURN_DEG);
        let turned = Camera { bearing_deg: view.camera.bearing_deg + turn_deg, ..view.camera };
        let moves = travel.length() > view.camera.world_per_px() || turn_deg.abs() > 0.1;
        moves.then(|| turned.centred_on(view.centre + travel))
    }
}

/// Whether a view is too far from the last to be a step of the same motion.
pub(crate) fn is_jump(last: &View, next: &View) -> bool {
    next.nearest_copy(last.centre).distance(next.centre) > 0.4 * next.unit_world
        || (next.camera.zoom - last.camera.zoom).abs() > 0.6
        || turn_deg(last.camera.bearing_deg, next.camera.bearing_deg).abs() > 30.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::LonLat;

    #[test]
    fn steady_travel_is_carried_on_and_a_jump_is_not() {
        let at =
            |lon| View::new(Camera::new(LonLat::new(lon, 0.0), 16.0, 0.0, 0.0), [800, 480], 5.0);
        let mut predictor = CameraPredictor::default();
        predictor.observe(&at(10.0), Duration::ZERO);
        predictor.observe(&at(10.0001), Duration::from_secs(1));
        assert!((predictor.predict(&at(10.0001), 2.0).unwrap().centre.lon - 10.0003).abs() < 1e-9);
        predictor.observe(&at(50.0), Duration::from_secs(2));
        assert_eq!(predictor.predict(&at(50.0), 2.0), None);
    }
}
