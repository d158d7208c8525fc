//! From the picture's clip space to the screen's pixels: mirroring, rotation and the guard band.

use glam::{Mat2, Vec2, Vec3};
use glow::HasContext;

use super::context::GlContext;
use super::state::DrawState;
use crate::board::Rotation;
use crate::geo::Rect;

/// The largest viewport of VideoCore IV. No other GPU of interest has a smaller.
const MAX_VIEWPORT_PX: u32 = 2048;

impl GlContext {
    /// Flips all that is drawn left to right and then turns it, from the next
    /// [`Self::start_frame`].
    pub(crate) fn set_orientation(&self, is_mirrored: bool, rotation: Rotation) {
        let mirror = Mat2::from_diagonal(Vec2::new(if is_mirrored { -1.0 } else { 1.0 }, 1.0));
        self.0.orientation.set(rotation.matrix() * mirror);
    }

    /// From the picture's clip space to the viewport's.
    pub(super) fn to_viewport(&self) -> Mat2 {
        self.0.orientation.get() * if self.0.has_guard_band.get() { 0.5 } else { 1.0 }
    }

    /// Clears the whole framebuffer that the host has bound, which spares a tiling GPU from loading
    /// it.
    ///
    /// The viewport reaches beyond the screen, and the scissor crops it: a triangle that crosses
    /// the picture's edge then need not be clipped, which is slow in a driver with no guard band of
    /// its own.
    pub(crate) fn start_picture(&self, size_px: [u32; 2], colour: Vec3) {
        self.0.has_guard_band.set(false);
        self.set_state(DrawState::OPAQUE);
        self.0.screen_px.set(size_px.into());
        let fits = |px: u32| px.is_multiple_of(2) && 2 * px <= MAX_VIEWPORT_PX;
        self.0.has_guard_band.set(size_px.into_iter().all(fits));
        let [width, height] = size_px.map(|px| px as i32);
        let [x, y] = if self.0.has_guard_band.get() { [width / 2, height / 2] } else { [0; 2] };
        if !self.digest().should_call((width, height, bytemuck::bytes_of(&colour))) {
            return;
        }
        // SAFETY: the context is current, and no pointer is passed.
        unsafe {
            self.raw().viewport(-x, -y, width + 2 * x, height + 2 * y);
            self.raw().clear_color(colour.x, colour.y, colour.z, 1.0);
            self.raw().clear(glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT);
        }
    }

    /// The pixels of the screen that hold a part of the picture: x, y, width and height.
    pub(super) fn scissor_box(&self, window: Rect) -> [i32; 4] {
        let orientation = self.0.orientation.get();
        let screen_px = self.0.screen_px.get().as_vec2();
        let [a, b] = [window.min, window.max]
            .map(|corner| (orientation * corner.as_vec2() + 1.0) / 2.0 * screen_px);
        let corner = a.min(b).as_ivec2();
        let end = (a.max(b) + 0.999).as_ivec2();
        [corner.x, corner.y, end.x - corner.x, end.y - corner.y]
    }
}
