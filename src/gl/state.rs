//! The fixed-function state of a draw, as one value.

use crate::geo::Rect;

/// Half the width of the narrowest depth range. V3D 4.2 clips wrongly under 0.0005 and V3D 7 may
/// under 0.01. Mesa's Vulkan driver works round both faults, but its GL driver does not.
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

    /// For what is blended over terrain.
    pub const DRAPED: Self = Self { depth_test: DepthTest::LessOrEqual, ..Self::OVERLAY };

    /// For a shader that sets z to 0, which puts all that it draws at exactly `depth`.
    pub const fn at_depth(self, depth: f32, depth_test: DepthTest) -> Self {
        debug_assert!(MIN_Z_SCALE <= depth && depth <= 1.0 - MIN_Z_SCALE);
        Self { depth_range: [depth - MIN_Z_SCALE, depth + MIN_Z_SCALE], depth_test, ..self }
    }
}
