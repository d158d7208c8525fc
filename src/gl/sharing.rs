//! Taking a host's context over for a frame, and handing it back.

use glow::HasContext;

use super::context::GlContext;

/// Every GL has this many attributes, and no shader here uses more.
const MAX_ATTRIBUTES: u32 = 8;

impl GlContext {
    /// Whether a host draws in this context too, and so may have changed anything in it.
    pub(crate) fn is_shared(&self) -> bool {
        self.0.owner.is_host()
    }

    /// Puts back GL's initial value of all state that a frame changes or depends on, except
    /// textures.
    pub(crate) fn reset_state(&self) {
        let raw = self.raw();
        self.0.state.set(None);
        self.0.enabled_attributes.set(0);
        // SAFETY: the context is current, and no pointer is passed.
        unsafe {
            for feature in [
                glow::BLEND,
                glow::CULL_FACE,
                glow::DEPTH_TEST,
                glow::POLYGON_OFFSET_FILL,
                glow::SAMPLE_ALPHA_TO_COVERAGE,
                glow::SAMPLE_COVERAGE,
                glow::SCISSOR_TEST,
                glow::STENCIL_TEST,
            ] {
                raw.disable(feature);
            }
            raw.enable(glow::DITHER);
            raw.blend_equation(glow::FUNC_ADD);
            raw.blend_func(glow::ONE, glow::ZERO);
            raw.color_mask(true, true, true, true);
            raw.cull_face(glow::BACK);
            raw.front_face(glow::CCW);
            raw.clear_depth(1.0);
            raw.depth_func(glow::LESS);
            raw.depth_mask(true);
            raw.depth_range(0.0, 1.0);
            raw.use_program(None);
            raw.bind_buffer(glow::ARRAY_BUFFER, None);
            raw.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, None);
            for index in 0..MAX_ATTRIBUTES {
                raw.disable_vertex_attrib_array(index);
            }
        }
    }

    /// Puts `texture` back on its unit if the host has bound another, and says whether it had.
    pub(super) fn rebind(&self, unit: u32, texture: glow::Texture) -> bool {
        let raw = self.raw();
        // SAFETY: the context is current, the texture lives, and every GL has eight units.
        unsafe {
            raw.active_texture(glow::TEXTURE0 + unit);
            let is_displaced = raw.get_parameter_texture(glow::TEXTURE_BINDING_2D) != Some(texture);
            if is_displaced {
                raw.bind_texture(glow::TEXTURE_2D, Some(texture));
            }
            raw.active_texture(glow::TEXTURE0);
            is_displaced
        }
    }
}
