//! What a driver says of itself and of the shaders that it compiles.

use std::rc::Rc;
use std::sync::mpsc::{Receiver, channel};

use glow::HasContext;

use super::context::GlContext;

impl GlContext {
    /// The largest side of a texture and of a target, and the most attributes and varyings.
    pub(crate) fn limits(&self) -> [u32; 4] {
        self.make_current();
        // SAFETY: the context is current, and each name asked for is one number.
        let limit = |name| unsafe { self.raw().get_parameter_i32(name) } as u32;
        let max_varyings = if self.is_embedded() {
            limit(glow::MAX_VARYING_VECTORS)
        } else {
            limit(glow::MAX_VARYING_FLOATS) / 4
        };
        [
            limit(glow::MAX_TEXTURE_SIZE),
            limit(glow::MAX_RENDERBUFFER_SIZE),
            limit(glow::MAX_VERTEX_ATTRIBS),
            max_varyings,
        ]
    }

    /// The driver's debug messages from now on, among which some give each shader's statistics.
    /// There are none without `KHR_debug`, or once the context has been cloned. Call it once.
    pub(crate) fn listen(&mut self) -> Receiver<String> {
        self.make_current();
        let (sender, messages) = channel();
        let raw = Rc::get_mut(&mut self.0).map(|device| &mut device.raw);
        if let Some(raw) = raw.filter(|raw| raw.supported_extensions().contains("GL_KHR_debug")) {
            // SAFETY: the context is current and has the extension, and glow keeps the callback.
            unsafe {
                raw.debug_message_callback(move |_, _, _, _, text| _ = sender.send(text.into()));
                let all = glow::DONT_CARE;
                raw.debug_message_control(all, all, all, &[], true);
                raw.enable(glow::DEBUG_OUTPUT_SYNCHRONOUS);
                raw.enable(glow::DEBUG_OUTPUT);
            }
        }
        messages
    }
}
