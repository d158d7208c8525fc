//! Draws a drive's frames on a display and times them, and replaces a GL context that is lost.

use std::time::{Duration, Instant};

use fogline::{Diagnostics, Display, Drive, Image, ReceiverStatus, Renderer};

use crate::cli::error::Error;
use crate::cli::meter::FrameMeter;

/// How long a GPU may take over a reset before the drive gives up.
const RESET_TIME: Duration = Duration::from_secs(15);

/// What a tick draws.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DrawMode {
    Nothing,
    WhatIsLoaded,
    /// Waits until the view is whole.
    Everything,
}

impl DrawMode {
    pub fn waiting_if(waits: bool) -> Self {
        if waits { Self::Everything } else { Self::WhatIsLoaded }
    }
}

pub struct FrameOptions<'a> {
    pub waits_until_loaded: bool,
    /// Whether a frame that would repeat the last is left out, where the display allows that.
    pub may_skip_repeat: bool,
    /// For the diagnostics overlay.
    pub receiver: Option<ReceiverStatus>,
    /// Where to read the frame back to.
    pub copy: Option<&'a mut Image>,
}

#[derive(Clone, Copy, Default)]
pub struct FrameTimes {
    /// For tiles, before the frame began.
    pub waiting: Duration,
    pub drawing: Duration,
}

pub struct Presenter {
    pub meter: FrameMeter,
    pub last_frame: FrameTimes,
    pub context_restores: u32,
    lost_since: Option<Instant>,
}

impl Presenter {
    pub fn new() -> Self {
        Self {
            meter: FrameMeter::new(),
            last_frame: FrameTimes::default(),
            context_restores: 0,
            lost_since: None,
        }
    }

    /// Replaces a context that is lost. False means that there is none yet, and may be later.
    pub fn recover(
        &mut self,
        renderer: &mut Renderer,
        display: &mut dyn Display,
    ) -> Result<bool, Error> {
        if self.lost_since.is_none() && !renderer.is_context_lost() {
            return Ok(true);
        }
        let since = *self.lost_since.get_or_insert_with(|| {
            log::warn!("the GL context is lost, and is being made again");
            Instant::now()
        });
        match replace_context(renderer, display) {
            Ok(()) => {
                self.lost_since = None;
                self.context_restores += 1;
                Ok(true)
            }
            Err(error) if since.elapsed() > RESET_TIME => Err(error),
            Err(error) => {
                log::debug!("{error}");
                Ok(false)
            }
        }
    }

    pub fn present(
        &mut self,
        drive: &mut Drive,
        display: &mut dyn Display,
        options: FrameOptions,
    ) -> Result<(), Error> {
        let start = Instant::now();
        if !self.recover(drive.renderer_mut(), display)? {
            return Ok(());
        }
        let mut diagnostics = Diagnostics::default();
        diagnostics.frame_time = self.last_frame.drawing;
        diagnostics.receiver = options.receiver;
        drive.set_diagnostics(&diagnostics);

        let frame_start = Instant::now();
        let mut waiting = Duration::ZERO;
        if options.waits_until_loaded {
            drive.wait_until_loaded();
            waiting = frame_start.elapsed();
        }
        let may_skip = options.may_skip_repeat && options.copy.is_none() && !display.needs_frame();
        let is_drawn = if may_skip {
            drive.draw_if_changed()
        } else {
            drive.draw();
            true
        };
        if is_drawn {
            // Once a frame is shown, its buffer is no longer ours to read.
            if let Some(copy) = options.copy {
                display.gl().read_pixels(copy);
            }
            display.present()?;
            self.meter.count(frame_start.elapsed(), drive.renderer().stats());
        } else {
            self.meter.count_skipped();
        }
        self.last_frame = FrameTimes { waiting, drawing: start.elapsed() - waiting };
        Ok(())
    }
}

fn replace_context(renderer: &mut Renderer, display: &mut dyn Display) -> Result<(), Error> {
    display.reopen()?;
    renderer.restore(display.gl())?;
    Ok(())
}
