//! A frame that is measured instead of shown, for an estimate of a board's frame rate.

use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

use super::Renderer;
use crate::gl::{FrameTally, GlError};

/// When a frame writes to the atlas or the mesh pool, and so waits for the frame before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stall {
    /// It writes to neither.
    Never,
    /// At the start, since the view was waiting for that data.
    BeforePreparing,
    /// Once all else is prepared.
    BeforeDrawing,
}

/// What one frame took.
#[derive(Clone, Debug)]
pub struct FrameSurvey {
    /// This thread's time, up to the first draw.
    pub preparing: Duration,
    /// Its time in the passes, without the driver's.
    pub drawing: Duration,
    /// When it would have waited for the GPU.
    pub stall: Stall,
    /// The GPU's work, if that was asked for.
    pub tally: Option<FrameTally>,
}

impl Renderer {
    /// Does the work of [`Self::frame_if_changed`], but draws only to count the GPU's work.
    #[doc(hidden)]
    pub fn survey_frame(&mut self, now: Duration, tallies: bool) -> Result<FrameSurvey, GlError> {
        let start = thread_time();
        self.gl.digest().start();
        self.claim_context();
        let (lighting, stall) = self.prepare(now);
        let prepared = thread_time();
        let frame = self.frame_with(lighting);
        self.gl.digest().rehearse(|| self.passes.draw(&frame));
        self.gl.digest().finish();
        let drawn = thread_time();
        let tally = tallies.then(|| self.gl.tally(|| self.passes.draw(&frame))).transpose()?;
        self.count();
        Ok(FrameSurvey {
            preparing: prepared.saturating_sub(start),
            drawing: drawn.saturating_sub(prepared),
            stall,
            tally,
        })
    }
}

fn thread_time() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}
