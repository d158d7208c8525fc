//! Context loss: objects that outlive their context, and a count of those that are alive.

use std::ops::Deref;

use glow::HasContext;

use super::context::GlContext;

/// The context that an object was made in. Once that is lost, the object's name may be another's.
pub(super) struct ObjectContext {
    gl: GlContext,
    generation: u32,
}

impl ObjectContext {
    pub fn new(gl: &GlContext) -> Self {
        Self { gl: gl.clone(), generation: gl.0.generation.get() }
    }

    /// Makes the context current, if the object's name still means something in it.
    pub fn make_current_if_live(&self) -> Option<&glow::Context> {
        if self.generation != self.gl.0.generation.get() || self.gl.0.owner.is_lost() {
            return None;
        }
        self.gl.make_current();
        Some(self.gl.raw())
    }
}

impl Deref for ObjectContext {
    type Target = GlContext;

    fn deref(&self) -> &GlContext {
        &self.gl
    }
}

impl GlContext {
    /// Forgets every object made so far, and the state that went with them.
    pub(crate) fn abandon_objects(&self) {
        self.0.generation.set(self.0.generation.get().wrapping_add(1));
        self.0.state.set(None);
        self.0.enabled_attributes.set(0);
    }

    /// Has the display that made this context put a fresh one in its place.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) fn renew(&self) -> Result<(), String> {
        self.abandon_objects();
        self.0.owner.renew()
    }

    /// How many textures, buffers, targets, programs and shaders the driver has in this context,
    /// for a leak test. It asks about each of the first 65,536 names, so it is slow.
    #[doc(hidden)]
    pub fn count_objects(&self) -> usize {
        self.make_current();
        let raw = self.raw();
        let names = (1..=u32::from(u16::MAX)).filter_map(std::num::NonZeroU32::new);
        // SAFETY: the context is current, and any name may be asked about.
        let kinds = names.flat_map(|name| unsafe {
            [
                raw.is_texture(glow::NativeTexture(name)),
                raw.is_buffer(glow::NativeBuffer(name)),
                raw.is_framebuffer(glow::NativeFramebuffer(name)),
                raw.is_renderbuffer(glow::NativeRenderbuffer(name)),
                raw.is_program(glow::NativeProgram(name)),
                raw.is_shader(glow::NativeShader(name)),
            ]
        });
        kinds.filter(|&exists| exists).count()
    }
}
