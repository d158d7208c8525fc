//! The GL context and what is counted on it.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::rc::Rc;

use glam::{Mat2, UVec2};
use glow::HasContext;

use super::digest::FrameDigest;
use super::owner::{Host, Owner};
use super::state::DrawState;
use super::workload::Profiler;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counters {
    pub draw_calls: u32,
    pub triangles: u32,
    pub texture_binds: u32,
}

type ReleaseCompiler = unsafe extern "system" fn();
type DrawElements = unsafe extern "system" fn(u32, i32, u32, *const c_void);

/// What the clones of a [`GlContext`] share.
pub(super) struct Device {
    pub raw: glow::Context,
    /// glow has no binding for it.
    release_compiler: Option<ReleaseCompiler>,
    /// glow's binding takes only an offset, and no pointer.
    pub draw_elements: Option<DrawElements>,
    /// `None` where GL's state is unknown.
    pub state: Cell<Option<DrawState>>,
    /// How many vertex attributes are enabled, counted from 0.
    pub enabled_attributes: Cell<u32>,
    pub counters: Cell<Counters>,
    /// From the picture's clip space to the screen's.
    pub orientation: Cell<Mat2>,
    pub screen_px: Cell<UVec2>,
    /// Whether the viewport is twice the screen's size.
    pub has_guard_band: Cell<bool>,
    pub digest: FrameDigest,
    /// `None` in every ordinary frame.
    pub profiler: RefCell<Option<Profiler>>,
    /// Counts the times that the context has been lost.
    pub generation: Cell<u32>,
    pub owner: Rc<dyn Owner>,
}

/// An OpenGL ES 2.0 context, or a desktop OpenGL 2.1 one. Clones share it.
#[derive(Clone)]
pub struct GlContext(pub(super) Rc<Device>);

impl GlContext {
    /// Wraps the host's own context, whose framebuffer needs a depth buffer.
    ///
    /// The host may change any ES 2.0 state between calls, and a frame goes to the framebuffer that
    /// it has bound, all of which is cleared. In a later version of GL, the host must first unbind
    /// its vertex array, sampler and pixel buffer objects.
    ///
    /// | After a renderer has been set up, loaded or has drawn | |
    /// |---|---|
    /// | As the host had it | The framebuffer, the renderbuffer, and texture units from 4 up |
    /// | Left as the renderer needs it | Textures on units 0 to 3, attribute pointers, viewport, scissor box, clear colour and pixel alignments |
    /// | Unit 0 | The active texture unit |
    /// | GL's initial values, after a frame | The program, both buffer bindings, attribute enables 0 to 7, every `glEnable`, and blend, cull, depth and mask state |
    ///
    /// # Safety
    /// `loader` must return that context's entry points. The context must be current on this
    /// thread now, and whenever this value, or a renderer made from it, is used or dropped.
    pub unsafe fn from_loader(loader: impl FnMut(&CStr) -> *const c_void) -> Self {
        // SAFETY: the caller vouches for the loader, and keeps the context current as `Host`
        // cannot.
        unsafe { Self::owned_by(Rc::new(Host), loader) }
    }

    /// # Safety
    /// `loader` must return the entry points of the context that `owner` makes current.
    pub(crate) unsafe fn owned_by(
        owner: Rc<dyn Owner>,
        mut loader: impl FnMut(&CStr) -> *const c_void,
    ) -> Self {
        owner.make_current();
        // SAFETY: that is the function's signature, and a null pointer becomes `None`.
        let release_compiler = unsafe {
            std::mem::transmute::<*const c_void, Option<ReleaseCompiler>>(loader(
                c"glReleaseShaderCompiler",
            ))
        };
        // SAFETY: as above.
        let draw_elements = unsafe {
            std::mem::transmute::<*const c_void, Option<DrawElements>>(loader(c"glDrawElements"))
        };
        // SAFETY: the context is current, and the caller vouches for the loader.
        let raw = unsafe { glow::Context::from_loader_function_cstr(loader) };
        Self(Rc::new(Device {
            raw,
            release_compiler,
            draw_elements,
            state: Cell::new(None),
            enabled_attributes: Cell::new(0),
            counters: Cell::default(),
            orientation: Cell::new(Mat2::IDENTITY),
            screen_px: Cell::new(UVec2::ZERO),
            has_guard_band: Cell::new(false),
            digest: FrameDigest::default(),
            profiler: RefCell::new(None),
            generation: Cell::new(0),
            owner,
        }))
    }

    /// The driver's `GL_VERSION` and `GL_RENDERER`.
    pub fn description(&self) -> String {
        self.make_current();
        // SAFETY: the context is current, and every version has both strings.
        let [version, renderer] = [glow::VERSION, glow::RENDERER]
            .map(|name| unsafe { self.raw().get_parameter_string(name) });
        format!("{version} on {renderer}")
    }

    /// Call before a run of GL work, since one thread may hold several contexts.
    pub(crate) fn make_current(&self) {
        self.0.owner.make_current();
    }

    /// Says that the shaders are all compiled, at which Mesa frees over 6 MiB.
    pub(crate) fn release_compiler(&self) {
        if let Some(release) = self.0.release_compiler.filter(|_| self.is_embedded()) {
            // SAFETY: the context is current, and every version of OpenGL ES has the function.
            unsafe { release() };
        }
    }

    pub(super) fn raw(&self) -> &glow::Context {
        &self.0.raw
    }

    pub(super) fn is_embedded(&self) -> bool {
        self.raw().version().is_embedded
    }

    pub(crate) fn counters(&self) -> Counters {
        self.0.counters.get()
    }

    pub(super) fn count(&self, change: impl FnOnce(&mut Counters)) {
        let mut counters = self.counters();
        change(&mut counters);
        self.0.counters.set(counters);
    }

    /// Forgets the last frame's counts, and GL's state, which a host may have changed since.
    pub(crate) fn start_frame(&self) {
        self.count(|counters| {
            counters.draw_calls = 0;
            counters.triangles = 0;
        });
        self.0.state.set(None);
    }

    pub(crate) fn digest(&self) -> &FrameDigest {
        &self.0.digest
    }

    /// Whether any call has failed since this was last asked.
    pub(crate) fn take_failure(&self) -> bool {
        // SAFETY: the context is current, and no pointer is passed.
        let errors = std::iter::repeat_with(|| unsafe { self.raw().get_error() });
        errors.take(8).take_while(|&error| error != glow::NO_ERROR).count() > 0
    }
}

impl std::fmt::Debug for GlContext {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("GlContext").field(self.raw().version()).finish()
    }
}
