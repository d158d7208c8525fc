//! A glutin context with its surface: the part that all displays share.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use glutin::config::{ColorBufferType, Config, ConfigTemplateBuilder};
use glutin::context::{
    ContextApi, ContextAttributesBuilder, GlProfile, PossiblyCurrentContext, Version,
};
use glutin::display::GetGlDisplay;
use glutin::error::ErrorKind;
use glutin::prelude::*;
use glutin::surface::{Surface, SurfaceTypeTrait};

use super::error::DisplayError;
use crate::board::Board;
use crate::gl::{GlContext, Owner};

/// Set to `desktop` to skip OpenGL ES and go through the shim.
const API_VARIABLE: &str = "FOGLINE_GL";

/// A context and the surface that it draws to. `N` is the native object behind the surface.
pub(super) struct SurfaceContext<T: SurfaceTypeTrait, N> {
    pub surface: Surface<T>,
    pub context: RefCell<PossiblyCurrentContext>,
    is_lost: Cell<bool>,
    config: Config,
    /// What the surface was made on. Declared last, so that it is dropped last.
    _native: N,
}

impl<T: SurfaceTypeTrait + 'static, N: 'static> SurfaceContext<T, N> {
    pub fn new(
        config: &Config,
        surface: Surface<T>,
        native: N,
    ) -> Result<(Rc<Self>, GlContext), DisplayError> {
        let display = config.display();
        let context =
            context_on(config, &surface).map_err(DisplayError::at("create a GL context"))?;
        let target = Rc::new(Self {
            surface,
            context: RefCell::new(context),
            is_lost: Cell::new(false),
            config: config.clone(),
            _native: native,
        });
        // SAFETY: the loader is that of the display which made the target's context.
        let gl =
            unsafe { GlContext::owned_by(target.clone(), |name| display.get_proc_address(name)) };
        log::debug!("{}", gl.description());
        Ok((target, gl))
    }

    /// A lost context is no error here: the renderer reports it, and the drive goes on in a new
    /// one.
    #[cfg_attr(not(any(feature = "kms", feature = "window")), allow(dead_code))]
    pub fn swap(&self) -> Result<(), glutin::error::Error> {
        match self.surface.swap_buffers(&self.context.borrow()) {
            Err(error) if error.error_kind() == ErrorKind::ContextLost => {
                self.is_lost.set(true);
                Ok(())
            }
            swapped => swapped,
        }
    }
}

/// Makes an ES 2.0 context, or failing that a desktop one, current on `surface`.
fn context_on<T: SurfaceTypeTrait>(
    config: &Config,
    surface: &Surface<T>,
) -> Result<PossiblyCurrentContext, glutin::error::Error> {
    let create = |attributes: ContextAttributesBuilder| {
        // SAFETY: the config is the display's own, and no window handle is passed.
        unsafe { config.display().create_context(config, &attributes.build(None)) }
    };
    let embedded = ContextAttributesBuilder::new()
        .with_context_api(ContextApi::Gles(Some(Version::new(2, 0))));
    let desktop = ContextAttributesBuilder::new()
        .with_profile(GlProfile::Compatibility)
        .with_context_api(ContextApi::OpenGl(Some(Version::new(2, 1))));
    let context = match std::env::var_os(API_VARIABLE) {
        Some(api) if api == "desktop" => create(desktop),
        _ => create(embedded).or_else(|_| create(desktop)),
    };
    context?.make_current(surface)
}

impl<T: SurfaceTypeTrait, N> Owner for SurfaceContext<T, N> {
    fn make_current(&self) {
        let context = self.context.borrow();
        if !context.is_current()
            && let Err(error) = context.make_current(&self.surface)
        {
            self.is_lost.set(error.error_kind() == ErrorKind::ContextLost);
            log::error!("cannot make the GL context current: {error}");
        }
    }

    fn is_lost(&self) -> bool {
        self.is_lost.get()
    }

    /// EGL's and GLX's entry points serve every context of a display, so they need no reloading.
    fn renew(&self) -> Result<(), String> {
        let context = context_on(&self.config, &self.surface).map_err(|error| error.to_string())?;
        self.context.replace(context);
        self.is_lost.set(false);
        Ok(())
    }
}

pub(super) fn template() -> ConfigTemplateBuilder {
    ConfigTemplateBuilder::new().with_alpha_size(0).with_depth_size(16).with_stencil_size(0)
}

/// How far a config is from what is wanted. The fields are compared in order, and lower is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Mismatch {
    lacks_8_bit_colour: bool,
    /// From the board's multisampling.
    samples: u8,
    /// From a 24-bit depth buffer.
    depth_bits: u8,
}

pub(super) fn mismatch(config: &Config, board: &Board) -> Mismatch {
    let eight_bit = ColorBufferType::Rgb { r_size: 8, g_size: 8, b_size: 8 };
    Mismatch {
        lacks_8_bit_colour: config.color_buffer_type() != Some(eight_bit),
        samples: config.num_samples().abs_diff(board.profile.display.samples),
        depth_bits: config.depth_size().abs_diff(24),
    }
}
