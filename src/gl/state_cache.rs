//! Sets fixed-function state through a cache, so that only changes reach the driver.

use glow::HasContext;

use super::context::GlContext;
use super::state::{Blend, Cull, DrawState};
use crate::geo::Rect;

impl GlContext {
    pub(crate) fn set_state(&self, mut new: DrawState) {
        if new.scissor.is_none() && self.0.has_guard_band.get() {
            // The viewport reaches beyond the screen.
            new.scissor = Some(Rect::CLIP_SPACE);
        }
        let DrawState { depth_test, depth_write, depth_range, blend, cull, scissor } = new;
        let scissor = scissor.map(|window| self.scissor_box(window));
        let range = depth_range.map(f32::to_bits);
        if !self.digest().should_call((
            depth_test as u32,
            depth_write,
            range,
            blend as u8,
            cull as u8,
            scissor,
        )) {
            return;
        }
        let old = self.0.state.replace(Some(new));
        let raw = self.raw();
        let changed =
            |same: fn(&DrawState, &DrawState) -> bool| !old.is_some_and(|old| same(&old, &new));
        // SAFETY: the context is current, and no pointer is passed.
        unsafe {
            let switch = |feature, on| if on { raw.enable(feature) } else { raw.disable(feature) };
            if old.is_none() {
                raw.enable(glow::DEPTH_TEST);
                raw.disable(glow::DITHER);
                raw.blend_func(glow::ONE, glow::ONE_MINUS_SRC_ALPHA);
                let is_mirrored = self.0.orientation.get().determinant() < 0.0;
                raw.front_face(if is_mirrored { glow::CCW } else { glow::CW });
            }
            if changed(|a, b| a.depth_test == b.depth_test) {
                raw.depth_func(new.depth_test as u32);
            }
            if changed(|a, b| a.depth_write == b.depth_write) {
                raw.depth_mask(new.depth_write);
            }
            if changed(|a, b| a.depth_range == b.depth_range) {
                raw.depth_range(new.depth_range[0].into(), new.depth_range[1].into());
            }
            if changed(|a, b| a.blend == b.blend) {
                switch(glow::BLEND, new.blend == Blend::Premultiplied);
                let writes = new.blend != Blend::DepthOnly;
                raw.color_mask(writes, writes, writes, writes);
            }
            if changed(|a, b| a.cull == b.cull) {
                switch(glow::CULL_FACE, new.cull != Cull::Nothing);
            }
            if changed(|a, b| a.scissor == b.scissor) {
                switch(glow::SCISSOR_TEST, scissor.is_some());
                if let Some([x, y, width, height]) = scissor {
                    raw.scissor(x, y, width, height);
                }
            }
        }
    }
}
