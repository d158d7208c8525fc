//! Draws a journey's frames, and times them.

use std::time::{Duration, Instant};

use fogline::{Camera, Diagnostics, Display, Guidance, Image, Look, ReceiverStatus, Renderer};

use crate::error::Error;
use crate::report::Recorder;

/// How long a GPU may take over a reset before the drive gives up.
const RESET_TIME: Duration = Duration::from_secs(15);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Draw {
    Nothing,
    WhatIsLoaded,
    /// Waits until the view is whole.
    Everything,
}

impl Draw {
    pub fn waiting_if(waits: bool) -> Self {
        if waits { Self::Everything } else { Self::WhatIsLoaded }
    }
}

/// What a frame shows.
pub struct Sight {
    pub now: Duration,
    pub guidance: Option<Guidance>,
    pub camera: Camera,
    pub look: Look,
    pub receiver: Option<ReceiverStatus>,
    pub shows_diagnostics: bool,
}

#[derive(Clone, Copy, Default)]
pub struct FrameTimes {
    /// For tiles, before the frame began.
    pub waiting: Duration,
    pub drawing: Duration,
}

pub struct Screen {
    pub renderer: Renderer,
    pub recorder: Recorder,
    pub last_frame: FrameTimes,
    pub context_restores: u32,
    lost_since: Option<Instant>,
    /// Whether a frame that would repeat the last is left out, where the display allows that.
    pub skips_repeats: bool,
}

impl Screen {
    pub fn new(renderer: Renderer) -> Self {
        Self {
            renderer,
            recorder: Recorder::new(),
            last_frame: FrameTimes::default(),
            context_restores: 0,
            lost_since: None,
            skips_repeats: false,
        }
    }

    /// Replaces a context that is lost. False means that there is none yet, and may be later.
    pub fn recover(&mut self, display: &mut dyn Display) -> Result<bool, Error> {
        if self.lost_since.is_none() && !self.renderer.is_context_lost() {
            return Ok(true);
        }
        let since = *self.lost_since.get_or_insert_with(|| {
            log::warn!("the GL context is lost, and is being made again");
            Instant::now()
        });
        let reopened = display.reopen().map_err(Error::from);
        match reopened.and_then(|()| Ok(self.renderer.restore(display.gl())?)) {
            Ok(()) => (self.lost_since, self.context_restores) = (None, self.context_restores + 1),
            Err(error) if since.elapsed() > RESET_TIME => return Err(error),
            Err(error) => log::debug!("{error}"),
        }
        Ok(self.lost_since.is_none())
    }

    /// Loads a view's tiles and leaves the panels a frame behind, as they are in a live drive.
    pub fn load(&mut self, camera: Camera) {
        self.renderer.set_camera(camera);
        self.renderer.wait_until_loaded();
    }

    pub fn draw(
        &mut self,
        display: &mut dyn Display,
        sight: &Sight,
        draw: Draw,
        copy: Option<&mut Image>,
    ) -> Result<(), Error> {
        let (start, mut waiting) = (Instant::now(), Duration::ZERO);
        if draw == Draw::Nothing || !self.recover(display)? {
            return Ok(());
        }
        let mut diagnostics = Diagnostics::default();
        (diagnostics.frame_time, diagnostics.receiver) = (self.last_frame.drawing, sight.receiver);
        self.renderer.set_diagnostics(sight.shows_diagnostics.then_some(&diagnostics));
        let presented = self.recorder.frame(&mut self.renderer, |renderer| {
            renderer.set_guidance(sight.guidance.as_ref());
            renderer.set_camera(sight.camera);
            renderer.set_look(sight.look);
            if draw == Draw::Everything {
                let asked_at = Instant::now();
                renderer.wait_until_loaded();
                waiting = asked_at.elapsed();
            }
            if !self.skips_repeats || copy.is_some() || display.needs_frame() {
                renderer.frame(sight.now);
            } else if !renderer.frame_if_changed(sight.now) {
                return None;
            }
            // Once a frame is shown, its buffer is no longer ours to read.
            copy.into_iter().for_each(|copy| display.gl().read_pixels(copy));
            Some(display.present())
        });
        self.last_frame = FrameTimes { waiting, drawing: start.elapsed() - waiting };
        Ok(presented.unwrap_or(Ok(()))?)
    }
}
