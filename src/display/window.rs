//! A desktop window, through winit.

use std::num::NonZeroU32;
use std::rc::Rc;
use std::time::Duration;

use glutin::display::GetGlDisplay;
use glutin::prelude::*;
use glutin::surface::{SwapInterval, WindowSurface};
use glutin_winit::{ApiPreference, DisplayBuilder, GlWindow};
use winit::application::ApplicationHandler;
use winit::dpi::{PhysicalPosition, PhysicalSize};
use winit::event::{MouseButton, MouseScrollDelta, Touch, TouchPhase, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::keyboard::{self, NamedKey};
use winit::platform::pump_events::EventLoopExtPumpEvents;
use winit::window::WindowId;

use super::backend::Display;
use super::error::DisplayError;
use super::input::{Input, Key};
use super::surface::{self, SurfaceContext};
use super::touch::GestureRecogniser;
use crate::board::{Board, Rotation};
use crate::gl::GlContext;

/// How far a touchpad scrolls for one notch of a wheel.
const NOTCH_PX: f64 = 50.0;

/// A window of the board's display size, which is fixed as the board's is. One to a process, on
/// the main thread.
pub struct Window {
    gl: GlContext,
    target: Rc<SurfaceContext<WindowSurface, winit::window::Window>>,
    pointer: Pointer,
    is_exposed: bool,
    events: EventLoop<()>,
}

impl Window {
    /// Opens a window on X11 or Wayland.
    pub fn new(board: &Board, title: &str) -> Result<Self, DisplayError> {
        let events = EventLoop::new().map_err(|_| DisplayError {
            step: "open a window",
            cause: "no X11 or Wayland display answers".to_owned(),
            remedy: "set DISPLAY or WAYLAND_DISPLAY to get one",
        })?;
        let [width, height] = board.screen_px();
        let attributes = winit::window::Window::default_attributes()
            .with_title(title)
            .with_inner_size(PhysicalSize::new(width, height))
            .with_resizable(false);
        let (window, config) = DisplayBuilder::new()
            .with_preference(ApiPreference::PreferEgl)
            .with_window_attributes(Some(attributes))
            .build(&events, surface::template(), |configs| {
                let best = configs
                    .min_by_key(|config| (config.alpha_size(), surface::mismatch(config, board)));
                best.expect("glutin reports an error rather than offer no config")
            })
            .map_err(DisplayError::at("find a GL config for a window"))?;
        let window = window.ok_or("none was made").map_err(DisplayError::at("open a window"))?;
        let attributes = window
            .build_surface_attributes(Default::default())
            .map_err(DisplayError::at("reach the window"))?;
        // SAFETY: the target keeps the window for as long as the surface.
        let surface = unsafe { config.display().create_window_surface(&config, &attributes) };
        let surface = surface.map_err(DisplayError::at("create the window's surface"))?;
        let (target, gl) = SurfaceContext::new(&config, surface, window)?;
        if let Err(error) = target
            .surface
            .set_swap_interval(&target.context.borrow(), SwapInterval::Wait(NonZeroU32::MIN))
        {
            log::debug!("no vertical sync: {error}");
        }
        Ok(Self { gl, target, pointer: Pointer::new(board), is_exposed: true, events })
    }
}

impl Display for Window {
    fn gl(&self) -> &GlContext {
        &self.gl
    }

    fn present(&mut self) -> Result<(), DisplayError> {
        self.gl.make_current();
        self.is_exposed = false;
        self.target.swap().map_err(DisplayError::at("show a frame"))
    }

    fn poll(&mut self, handle: &mut dyn FnMut(Input)) {
        self.events.pump_app_events(
            Some(Duration::ZERO),
            &mut Listener { pointer: &mut self.pointer, is_exposed: &mut self.is_exposed, handle },
        );
    }

    fn needs_frame(&self) -> bool {
        self.is_exposed
    }
}

impl std::fmt::Debug for Window {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Window").field("gl", &self.gl).finish_non_exhaustive()
    }
}

#[derive(Default)]
struct Pointer {
    rotation: Rotation,
    picture_px: [u32; 2],
    pixel: [f64; 2],
    held: Option<MouseButton>,
    gestures: GestureRecogniser,
}

struct Listener<'a> {
    pointer: &'a mut Pointer,
    is_exposed: &'a mut bool,
    handle: &'a mut dyn FnMut(Input),
}

impl ApplicationHandler for Listener<'_> {
    fn resumed(&mut self, _: &ActiveEventLoop) {}

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        *self.is_exposed |= matches!(event, WindowEvent::RedrawRequested | WindowEvent::Resized(_));
        if let Some(input) = self.pointer.translate(event) {
            (self.handle)(input);
        }
    }
}

impl Pointer {
    fn new(board: &Board) -> Self {
        let rotation = board.profile.display.rotation;
        Self { rotation, picture_px: board.size_px(), ..Self::default() }
    }

    fn in_picture(&self, at: PhysicalPosition<f64>) -> [f64; 2] {
        let [width, height] = self.rotation.turn_size(self.picture_px).map(f64::from);
        self.rotation.pixel_at([at.x / width, at.y / height].into(), self.picture_px)
    }

    fn translate(&mut self, event: WindowEvent) -> Option<Input> {
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => Some(Input::Close),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if event.state.is_pressed() =>
            {
                key(&event.logical_key).map(Input::Key)
            }
            WindowEvent::MouseInput { state, button, .. } => {
                self.held = state.is_pressed().then_some(button);
                None
            }
            WindowEvent::CursorMoved { position, .. } => {
                let to = self.in_picture(position);
                let from = std::mem::replace(&mut self.pixel, to);
                Some(match self.held? {
                    MouseButton::Left => Input::Drag(from, to),
                    _ => Input::Orbit([to[0] - from[0], to[1] - from[1]]),
                })
            }
            WindowEvent::Touch(Touch { id, phase, location, .. }) => match phase {
                TouchPhase::Started => {
                    self.gestures.press(id, self.in_picture(location));
                    None
                }
                TouchPhase::Moved => self.gestures.slide(id, self.in_picture(location)),
                TouchPhase::Ended => self.gestures.lift(id),
                TouchPhase::Cancelled => {
                    self.gestures.lift(id);
                    None
                }
            },
            WindowEvent::MouseWheel { delta, .. } => Some(Input::Scroll(match delta {
                MouseScrollDelta::LineDelta(_, notches) => notches.into(),
                MouseScrollDelta::PixelDelta(by) => by.y / NOTCH_PX,
            })),
            _ => None,
        }
    }
}

fn key(key: &keyboard::Key) -> Option<Key> {
    Some(match key {
        keyboard::Key::Named(NamedKey::ArrowLeft) => Key::Left,
        keyboard::Key::Named(NamedKey::ArrowRight) => Key::Right,
        keyboard::Key::Named(NamedKey::ArrowUp) => Key::Up,
        keyboard::Key::Named(NamedKey::ArrowDown) => Key::Down,
        keyboard::Key::Named(NamedKey::Escape) => Key::Escape,
        other => Key::Char(other.to_text()?.chars().next()?.to_ascii_lowercase()),
    })
}
