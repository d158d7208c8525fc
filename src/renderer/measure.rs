//! A frame that is measured instead of shown, for an estimate of a board's frame rate.

use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

use super::facade::Renderer;
use super::upload_gate::Stall;
use crate::gl::{FrameWorkload, GlError};

/// What one frame took.
#[derive(Clone, Debug)]
pub struct FrameMeasurement {
    /// This thread's time, up to the first draw.
    pub preparing: Duration,
    /// Its time in the passes, without the driver's.
    pub drawing: Duration,
    /// When it would have waited for the GPU.
    pub stall: Stall,
    /// The GPU's work, if that was asked for.
    pub workload: Option<FrameWorkload>,
}

impl Renderer {
    /// Does the work of [`Self::frame_if_changed`], but draws only to count the GPU's work.
    #[doc(hidden)]
    pub fn measure_frame(
        &mut self,
        now: Duration,
        counts_workload: bool,
    ) -> Result<FrameMeasurement, GlError> {
        let start = thread_time();
        self.gpu.gl.digest().start();
        self.claim_context();
        let frame = self.prepare(now);
        let prepared = thread_time();
        self.gpu.gl.digest().dry_run(|| self.draw_passes(frame));
        self.gpu.gl.digest().finish();
        let drawn = thread_time();
        let workload =
            counts_workload.then(|| self.gpu.gl.profile(|| self.draw_passes(frame))).transpose()?;
        self.count();
        Ok(FrameMeasurement {
            preparing: prepared.saturating_sub(start),
            drawing: drawn.saturating_sub(prepared),
            stall: frame.stall,
            workload,
        })
    }
}

fn thread_time() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}
