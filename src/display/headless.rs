//! Off-screen drawing through EGL, with no window system.

use std::num::NonZeroU32;

use glutin::api::egl;
use glutin::config::{Api, ConfigSurfaceTypes};
use glutin::prelude::*;
use glutin::surface::{PbufferSurface, SurfaceAttributesBuilder};

use super::backend::Display;
use super::error::DisplayError;
use super::input::Input;
use super::surface::{self, SurfaceContext};
use crate::board::Board;
use crate::gl::{GlContext, RawOrder};
use crate::image::Image;

/// A display that nobody sees. Presenting a frame reads its pixels back.
#[derive(Debug)]
pub struct Headless {
    gl: GlContext,
    picture: Image,
    /// How `picture` is ordered while it is still as GL gave it. It is put right only when it is
    /// asked for, since most frames never are.
    raw_order: Option<RawOrder>,
}

impl Headless {
    /// Opens the first EGL device that works, at the size of the board's screen.
    pub fn new(board: &Board) -> Result<Self, DisplayError> {
        let [width, height] = board.screen_px();
        let picture = Image::filled(width, height, [0; 4]);
        Ok(Self { gl: context(board)?, picture, raw_order: None })
    }

    /// The frame that was presented last, turned as a screen would be sent it.
    pub fn picture(&mut self) -> &Image {
        if let Some(order) = self.raw_order.take() {
            order.convert_to_rgba(&mut self.picture);
        }
        &self.picture
    }
}

pub(super) fn context(board: &Board) -> Result<GlContext, DisplayError> {
    let mut failure = DisplayError::at("find an EGL device")("there is none");
    for device in egl::device::Device::query_devices().map_err(DisplayError::at("load EGL"))? {
        match open(&device, board) {
            Ok(gl) => return Ok(gl),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

fn open(device: &egl::device::Device, board: &Board) -> Result<GlContext, DisplayError> {
    // SAFETY: no native display is passed.
    let display = unsafe { egl::display::Display::with_device(device, None) };
    let display =
        glutin::display::Display::Egl(display.map_err(DisplayError::at("open an EGL device"))?);
    let template =
        surface::template().with_api(Api::GLES2).with_surface_type(ConfigSurfaceTypes::PBUFFER);
    // SAFETY: the template names no native window.
    let configs = unsafe { display.find_configs(template.build()) }
        .map_err(DisplayError::at("list EGL configs"))?;
    let config =
        configs.min_by_key(|config| (surface::mismatch(config, board), config.alpha_size() != 8));
    let config =
        config.ok_or("it has none").map_err(DisplayError::at("find an off-screen EGL config"))?;
    let [width, height] =
        board.screen_px().map(|px| NonZeroU32::new(px).unwrap_or(NonZeroU32::MIN));
    let attributes = SurfaceAttributesBuilder::<PbufferSurface>::new().build(width, height);
    // SAFETY: the config is the display's own, and a pbuffer has no native handle.
    let surface = unsafe { display.create_pbuffer_surface(&config, &attributes) };
    let surface = surface.map_err(DisplayError::at("create an off-screen surface"))?;
    SurfaceContext::new(&config, surface, ()).map(|(_, gl)| gl)
}

impl Display for Headless {
    fn gl(&self) -> &GlContext {
        &self.gl
    }

    fn present(&mut self) -> Result<(), DisplayError> {
        self.raw_order = Some(self.gl.read_raw_pixels(&mut self.picture));
        Ok(())
    }

    fn poll(&mut self, _handle: &mut dyn FnMut(Input)) {}
}
