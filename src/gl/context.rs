//! The GL context and what is counted on it.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::rc::Rc;

use glam::{Mat2, UVec2, Vec2, Vec3};
use glow::HasContext;

use super::DrawState;
use super::digest::Digest;
use super::tally::Tally;
use crate::board::Rotation;
use crate::image::Image;

/// Whatever keeps a context alive, and can make it current again.
pub(crate) trait Owner {
    fn make_current(&self);

    fn is_host(&self) -> bool {
        false
    }

    /// Whether the window system has said that the context is lost.
    fn is_lost(&self) -> bool {
        false
    }

    /// Puts a fresh context in the place of this one, or says why not.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    fn renew(&self) -> Result<(), String> {
        Err("it is the host's".to_owned())
    }
}

/// A host that makes its own context keeps it current itself.
impl Owner for () {
    fn make_current(&self) {}

    fn is_host(&self) -> bool {
        true
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counters {
    pub draw_calls: u32,
    pub triangles: u32,
    pub texture_binds: u32,
}

/// How pixels came from the driver: bottom row first, and perhaps with blue before red.
#[derive(Debug)]
#[must_use]
pub(crate) struct RawOrder {
    is_bgra: bool,
}

impl RawOrder {
    pub fn put_right(self, image: &mut Image) {
        image.flip_rows();
        if self.is_bgra {
            image.pixels_mut().iter_mut().for_each(|pixel| pixel.swap(0, 2));
        }
    }
}

/// The largest viewport of VideoCore IV. No other GPU of interest has a smaller.
const SURE_VIEWPORT_PX: u32 = 2048;

type ReleaseCompiler = unsafe extern "system" fn();
type DrawElements = unsafe extern "system" fn(u32, i32, u32, *const c_void);

pub(super) struct Device {
    pub raw: glow::Context,
    /// glow has no binding for it.
    release_compiler: Option<ReleaseCompiler>,
    /// glow's binding takes only an offset, and no pointer.
    pub draw_elements: Option<DrawElements>,
    /// `None` where GL's state is unknown.
    pub state: Cell<Option<DrawState>>,
    pub enabled_attributes: Cell<u32>,
    pub counters: Cell<Counters>,
    /// From the picture's clip space to the screen's.
    pub orientation: Cell<Mat2>,
    pub screen_px: Cell<UVec2>,
    /// Whether the viewport is twice the screen's size.
    pub has_guard_band: Cell<bool>,
    pub digest: Digest,
    /// `None` in every ordinary frame.
    pub tally: RefCell<Option<Tally>>,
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
        // SAFETY: the caller promises what a unit owner cannot do for it.
        unsafe { Self::owned_by(Rc::new(()), loader) }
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
        let (state, enabled_attributes, counters, orientation, screen_px, digest) =
            Default::default();
        Self(Rc::new(Device {
            raw,
            release_compiler,
            draw_elements,
            state,
            enabled_attributes,
            counters,
            orientation,
            screen_px,
            has_guard_band: Cell::new(false),
            digest,
            tally: RefCell::new(None),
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

    /// Copies the bottom-left corner of the framebuffer into `image`.
    pub fn read_pixels(&self, image: &mut Image) {
        self.read_raw_pixels(image).put_right(image);
    }

    /// Reads in whichever order the driver need not convert to.
    pub(crate) fn read_raw_pixels(&self, image: &mut Image) -> RawOrder {
        self.make_current();
        let (raw, width, height) = (self.raw(), image.width() as i32, image.height() as i32);
        let pixels = glow::PixelPackData::Slice(Some(image.pixels_mut().as_flattened_mut()));
        // SAFETY: the context is current, and the slice holds width x height pixels of four bytes,
        // whose rows need no padding at this alignment.
        unsafe {
            let is_bgra = self.is_embedded()
                && raw.get_parameter_i32(glow::IMPLEMENTATION_COLOR_READ_FORMAT)
                    == glow::BGRA as i32
                && raw.get_parameter_i32(glow::IMPLEMENTATION_COLOR_READ_TYPE)
                    == glow::UNSIGNED_BYTE as i32;
            raw.pixel_store_i32(glow::PACK_ALIGNMENT, 4);
            raw.read_pixels(
                0,
                0,
                width,
                height,
                if is_bgra { glow::BGRA } else { glow::RGBA },
                glow::UNSIGNED_BYTE,
                pixels,
            );
            RawOrder { is_bgra }
        }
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
        self.count(|counters| (counters.draw_calls, counters.triangles) = (0, 0));
        self.0.state.set(None);
    }

    /// Flips all that is drawn left to right and then turns it, from the next [`Self::start_frame`].
    pub(crate) fn set_orientation(&self, is_mirrored: bool, rotation: Rotation) {
        let mirror = Mat2::from_diagonal(Vec2::new(if is_mirrored { -1.0 } else { 1.0 }, 1.0));
        self.0.orientation.set(rotation.matrix() * mirror);
    }

    /// From the picture's clip space to the viewport's.
    pub(super) fn to_viewport(&self) -> Mat2 {
        self.0.orientation.get() * if self.0.has_guard_band.get() { 0.5 } else { 1.0 }
    }

    pub(crate) fn digest(&self) -> &Digest {
        &self.0.digest
    }

    /// Clears the whole framebuffer that the host has bound, which spares a tiling GPU from loading it.
    ///
    /// The viewport reaches beyond the screen, and the scissor crops it: a triangle that crosses the
    /// picture's edge then need not be clipped, which is slow in a driver with no guard band of its own.
    pub(crate) fn start_picture(&self, size_px: [u32; 2], colour: Vec3) {
        self.0.has_guard_band.set(false);
        self.set_state(DrawState::OPAQUE);
        self.0.screen_px.set(size_px.into());
        let fits = |px: u32| px.is_multiple_of(2) && 2 * px <= SURE_VIEWPORT_PX;
        self.0.has_guard_band.set(size_px.into_iter().all(fits));
        let [width, height] = size_px.map(|px| px as i32);
        let [x, y] = if self.0.has_guard_band.get() { [width / 2, height / 2] } else { [0; 2] };
        if !self.digest().admits((width, height, bytemuck::bytes_of(&colour))) {
            return;
        }
        // SAFETY: the context is current, and no pointer is passed.
        unsafe {
            self.raw().viewport(-x, -y, width + 2 * x, height + 2 * y);
            self.raw().clear_color(colour.x, colour.y, colour.z, 1.0);
            self.raw().clear(glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT);
        }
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
