//! Dragging the map, which keeps the ground under the pointer.

use super::camera::Camera;
use super::projection::View;

impl Camera {
    /// The camera after the ground under pixel `from` has been dragged to pixel `to`.
    pub fn dragged(self, size_px: [u32; 2], from: [f64; 2], to: [f64; 2]) -> Self {
        let view = View::new(self, size_px, 4.0);
        let shift = view.surface.place_under(from.into()) - view.surface.place_under(to.into());
        self.centred_on(view.centre + shift)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::LonLat;

    #[test]
    fn dragged_ground_follows_the_pointer() {
        let (size, from, to) = ([800, 480], [500.0, 300.0], [200.0, 150.0]);
        let before = Camera::new(LonLat::new(24.9, 60.2), 16.0, 30.0, 55.0);
        let grabbed = View::new(before, size, 5.0).surface.place_under(from.into());
        let after = View::new(before.dragged(size, from, to), size, 5.0);
        assert!(
            after.surface.place_under(to.into()).distance(grabbed) < 0.01 * before.world_per_px()
        );
    }
}
