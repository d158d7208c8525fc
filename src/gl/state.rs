//! Fixed-function state, set through a cache so that only changes reach the driver.

use glow::HasContext;

use super::GlContext;
use crate::geo::Rect;

/// Half the width of the narrowest depth range. V3D 4.2 clips wrongly under 0.0005 and V3D 7 may
/// under 0.01. Mesa's Vulkan driver works round both, and its GL driver round neither.
const MIN_Z_SCALE: f32 = 0.011;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum DepthTest {
    Less = glow::LESS,
    LessOrEqual = glow::LEQUAL,
    Equal = glow::EQUAL,
    Greater = glow::GREATER,
    Always = glow::ALWAYS,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Blend {
    Replace,
    Premultiplied,
    /// No colour is written.
    DepthOnly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cull {
    Nothing,
    Back,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DrawState {
    pub depth_test: DepthTest,
    pub depth_write: bool,
    pub depth_range: [f32; 2],
    pub blend: Blend,
    pub cull: Cull,
    /// In the picture's clip space. Nothing outside it is drawn.
    pub scissor: Option<Rect>,
}

impl DrawState {
    pub const OPAQUE: Self = Self {
        depth_test: DepthTest::Less,
        depth_write: true,
        depth_range: [0.0, 1.0],
        blend: Blend::Replace,
        cull: Cull::Nothing,
        scissor: None,
    };
    pub const OVERLAY: Self = Self {
        depth_test: DepthTest::Always,
        depth_write: false,
        blend: Blend::Premultiplied,
        ..Self::OPAQUE
    };

    /// For a shader that sets z to 0, which puts all that it draws at exactly `depth`.
    pub const fn at_depth(self, depth: f32, depth_test: DepthTest) -> Self {
        debug_assert!(MIN_Z_SCALE <= depth && depth <= 1.0 - MIN_Z_SCALE);
        Self { depth_range: [depth - MIN_Z_SCALE, depth + MIN_Z_SCALE], depth_test, ..self }
    }
}

impl GlContext {
    pub(crate) fn set_state(&self, mut new: DrawState) {
        new.scissor = new.scissor.or(self.0.has_guard_band.get().then_some(Rect::CLIP_SPACE));
        let DrawState { depth_test, depth_write, depth_range, blend, cull, scissor } = new;
        let scissor = scissor.map(|window| self.scissor_box(window));
        let range = depth_range.map(f32::to_bits);
        if !self.digest().admits((
            depth_test as u32,
            depth_write,
            range,
            blend as u8,
            cull as u8,
            scissor,
        )) {
            return;
        }
        let (old, raw) = (self.0.state.replace(Some(new)), self.raw());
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
                scissor
                    .into_iter()
                    .for_each(|[x, y, width, height]| raw.scissor(x, y, width, height));
            }
        }
    }

    /// The pixels of the screen that hold a part of the picture: a corner and a size.
    fn scissor_box(&self, window: Rect) -> [i32; 4] {
        let (orientation, screen_px) = (self.0.orientation.get(), self.0.screen_px.get().as_vec2());
        let [a, b] = [window.min, window.max]
            .map(|corner| (orientation * corner.as_vec2() + 1.0) / 2.0 * screen_px);
        let (corner, end) = (a.min(b).as_ivec2(), (a.max(b) + 0.999).as_ivec2());
        [corner.x, corner.y, end.x - corner.x, end.y - corner.y]
    }
}
