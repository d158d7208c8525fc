//! The swapchain: a GBM surface whose buffers frames are drawn in, with an EGL context on it.
//!
//! Buffers are locked through `gbm_sys`, because the `gbm` crate allocates for each lock.

use std::ffi::c_void;
use std::num::NonZeroU32;
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;

use drm::control::{Device as _, framebuffer};
use gbm::{AsRaw, BufferObjectFlags, Format};
use glutin::api::egl;
use glutin::config::{Api, Config, ConfigSurfaceTypes};
use glutin::prelude::*;
use glutin::surface::{SurfaceAttributesBuilder, WindowSurface};
use raw_window_handle::{GbmDisplayHandle, GbmWindowHandle};

use super::card::DrmNode;
use crate::board::Board;
use crate::display::error::DisplayError;
use crate::display::surface::{self, SurfaceContext};
use crate::gl::{GlContext, Owner};

/// In order of preference. Either is scanned out with its fourth byte ignored.
const FORMATS: [Format; 2] = [Format::Xrgb8888, Format::Argb8888];

/// EGL knows a display by the address of its GBM device. Unless it is terminated, a later device at
/// that address would be given this dead display.
struct EglOnGbm {
    egl: egl::display::Display,
    surface: Option<gbm::Surface<()>>,
    device: gbm::Device<Arc<DrmNode>>,
}

impl Drop for EglOnGbm {
    fn drop(&mut self) {
        // SAFETY: the display is this device's alone, and its context and surface have been
        // dropped.
        unsafe { self.egl.clone().terminate() };
    }
}

/// A finished frame. Nothing is drawn in its buffer until it is dropped.
pub(super) struct Frame {
    pub framebuffer: framebuffer::Handle,
    _buffer: LockedBuffer,
}

#[derive(Clone)]
pub(super) struct Swapchain {
    target: Rc<SurfaceContext<WindowSurface, EglOnGbm>>,
    surface: NonNull<gbm_sys::gbm_surface>,
    node: Arc<DrmNode>,
}

/// A buffer that is locked for scan-out. Dropping it gives it back to the surface.
struct LockedBuffer {
    buffer: NonNull<gbm_sys::gbm_bo>,
    swapchain: Swapchain,
}

impl Swapchain {
    pub fn new(node: &Arc<DrmNode>, board: &Board) -> Result<(Self, GlContext), DisplayError> {
        let device = gbm::Device::new(node.clone()).map_err(DisplayError::at("start GBM"))?;
        let handle = GbmDisplayHandle::new(pointer(device.as_raw())?.cast());
        // SAFETY: the device outlives the display, which is terminated before it is dropped.
        let egl = unsafe { egl::display::Display::new(handle.into()) };
        let egl = egl.map_err(DisplayError::at("start EGL on the card"))?;
        let display = glutin::display::Display::Egl(egl.clone());
        let mut native = EglOnGbm { egl, surface: None, device };

        let template =
            surface::template().with_api(Api::GLES2).with_surface_type(ConfigSurfaceTypes::WINDOW);
        // SAFETY: the template names no native window.
        let configs = unsafe { native.egl.find_configs(template.build()) }
            .map_err(DisplayError::at("list EGL configs"))?;
        let described = configs.map(|config| (config.native_visual(), Config::Egl(config)));
        let (format, config) = match_visual(described, |config| surface::mismatch(config, board))
            .ok_or("none is for 8-bit RGB")
            .map_err(DisplayError::at("find an EGL config for the screen"))?;

        let [width, height] = board.screen_px();
        let usage = BufferObjectFlags::SCANOUT | BufferObjectFlags::RENDERING;
        let made = native.device.create_surface(width, height, format, usage);
        let surface = pointer(native.surface.insert(made.map_err(no_buffer)?).as_raw())?;
        let [width, height] =
            [width, height].map(|px| NonZeroU32::new(px).unwrap_or(NonZeroU32::MIN));
        let window = GbmWindowHandle::new(surface.cast()).into();
        let attributes =
            SurfaceAttributesBuilder::<WindowSurface>::new().build(window, width, height);
        // SAFETY: the target keeps the GBM surface for as long as the EGL one.
        let drawable = unsafe { display.create_window_surface(&config, &attributes) };
        let drawable = drawable.map_err(DisplayError::at("create the screen's surface"))?;
        let (target, gl) = SurfaceContext::new(&config, drawable, native)?;
        Ok((Self { target, surface, node: node.clone() }, gl))
    }

    /// Ends the frame that has been drawn. There is none if the context has been lost.
    pub fn swap(&self) -> Result<Option<Frame>, DisplayError> {
        self.target.swap().map_err(no_buffer)?;
        if self.target.is_lost() {
            return Ok(None);
        }
        // SAFETY: the surface lives, and this is the one lock that follows a swap.
        let buffer = unsafe { gbm_sys::gbm_surface_lock_front_buffer(self.surface.as_ptr()) };
        let buffer = NonNull::new(buffer).ok_or("GBM has none").map_err(no_buffer)?;
        let buffer = LockedBuffer { buffer, swapchain: self.clone() };
        Ok(Some(Frame { framebuffer: buffer.framebuffer()?, _buffer: buffer }))
    }
}

/// The best config whose visual is a format that can be scanned out, and that format. EGL's own
/// order knows nothing of visuals, and Mali refuses a surface of any other format than its
/// config's.
pub(super) fn match_visual<C, K: Ord>(
    configs: impl Iterator<Item = (u32, C)>,
    mismatch: impl Fn(&C) -> K,
) -> Option<(Format, C)> {
    let rank = |visual| FORMATS.iter().position(|&format| format as u32 == visual);
    let usable = configs.filter_map(|(visual, config)| Some((rank(visual)?, config)));
    let best = usable.min_by_key(|(rank, config)| (*rank, mismatch(config)));
    best.map(|(rank, config)| (FORMATS[rank], config))
}

fn pointer<T>(raw: *const T) -> Result<NonNull<T>, DisplayError> {
    NonNull::new(raw.cast_mut())
        .ok_or("it gave a null pointer")
        .map_err(DisplayError::at("use GBM"))
}

fn no_buffer(cause: impl ToString) -> DisplayError {
    DisplayError {
        step: "get a buffer for the screen",
        cause: cause.to_string(),
        remedy: "choose a smaller `display.mode`, or enlarge the GPU's pool as `fogline doctor` says",
    }
}

impl LockedBuffer {
    /// Made when a buffer is first seen, and kept as its user data. Closing the card removes it.
    fn framebuffer(&self) -> Result<framebuffer::Handle, DisplayError> {
        // SAFETY: the buffer is locked, and so lives.
        let known = unsafe { gbm_sys::gbm_bo_get_user_data(self.buffer.as_ptr()) };
        if let Some(framebuffer) = drm::control::from_u32(known.addr() as u32) {
            return Ok(framebuffer);
        }
        let framebuffer =
            self.swapchain.node.add_framebuffer(&self.layout()?, 24, 32).map_err(no_buffer)?;
        let number = std::ptr::without_provenance_mut::<c_void>(u32::from(framebuffer) as usize);
        // SAFETY: as above, and GBM never reads through user data.
        unsafe { gbm_sys::gbm_bo_set_user_data(self.buffer.as_ptr(), number, None) };
        Ok(framebuffer)
    }

    fn layout(&self) -> Result<BufferLayout, DisplayError> {
        let buffer = self.buffer.as_ptr();
        // SAFETY: the buffer lives, and on DRM its handle is the union's 32-bit member.
        let (size, pitch, handle) = unsafe {
            let size = (gbm_sys::gbm_bo_get_width(buffer), gbm_sys::gbm_bo_get_height(buffer));
            (size, gbm_sys::gbm_bo_get_stride(buffer), gbm_sys::gbm_bo_get_handle(buffer).u32_)
        };
        let handle = drm::control::from_u32(handle).ok_or("it has no handle").map_err(no_buffer)?;
        Ok(BufferLayout { size, pitch, handle })
    }
}

impl Drop for LockedBuffer {
    fn drop(&mut self) {
        let surface = self.swapchain.surface.as_ptr();
        let buffer = self.buffer.as_ptr();
        // SAFETY: the swapchain keeps the surface alive, and the buffer was locked from it.
        unsafe { gbm_sys::gbm_surface_release_buffer(surface, buffer) };
    }
}

struct BufferLayout {
    size: (u32, u32),
    pitch: u32,
    handle: drm::buffer::Handle,
}

impl drm::buffer::Buffer for BufferLayout {
    fn size(&self) -> (u32, u32) {
        self.size
    }

    fn format(&self) -> Format {
        FORMATS[0]
    }

    fn pitch(&self) -> u32 {
        self.pitch
    }

    fn handle(&self) -> drm::buffer::Handle {
        self.handle
    }
}
