//! Chooses the frames that may write to the atlas and the mesh pool.
//!
//! The frame before drew from both, so the first such write waits until the GPU has finished that
//! frame. Further writes in the same frame wait for nothing.

use std::time::Duration;

use crate::atlas::Urgency;

/// What can be put off waits for this many frames after a write,
const QUIET_FRAMES: u32 = 24;
/// or for this long where frames are slow.
const QUIET_TIME: Duration = Duration::from_millis(600);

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

#[derive(Default)]
pub(crate) struct UploadGate {
    /// Whether the coming frame has already waited.
    has_written: bool,
    quiet_frames_left: u32,
    quiet_until: Duration,
}

impl UploadGate {
    /// Whether all that is ready should be written, given the most urgent of it.
    pub fn admits(&self, urgency: Urgency, now: Duration) -> bool {
        let is_quiet_over = self.quiet_frames_left == 0 || now >= self.quiet_until;
        match urgency {
            Urgency::Idle => self.has_written,
            Urgency::Soon => self.has_written || is_quiet_over,
            Urgency::Now => true,
        }
    }

    pub fn note_write(&mut self) {
        self.has_written = true;
    }

    /// Returns whether the frame wrote anything.
    pub fn end_frame(&mut self, now: Duration) -> bool {
        self.quiet_frames_left = self.quiet_frames_left.saturating_sub(1);
        if self.has_written {
            self.quiet_frames_left = QUIET_FRAMES - 1;
            self.quiet_until = now.saturating_add(QUIET_TIME);
        }
        std::mem::take(&mut self.has_written)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The frames among the first 40 that write.
    fn writing_frames(frame_ms: u32, urgency_in: impl Fn(u32) -> Urgency) -> Vec<u32> {
        let mut gate = UploadGate::default();
        let writes = |&frame: &u32| {
            let now = Duration::from_millis(1) * frame_ms * frame;
            if gate.admits(urgency_in(frame), now) {
                gate.note_write();
            }
            gate.end_frame(now)
        };
        (0..40).filter(writes).collect()
    }

    #[test]
    fn what_can_wait_is_written_every_24th_frame_or_sooner_where_frames_are_slow() {
        assert_eq!(writing_frames(16, |_| Urgency::Soon), [0, 24]);
        assert_eq!(writing_frames(50, |_| Urgency::Soon), [0, 12, 24, 36]);
        assert!(writing_frames(16, |_| Urgency::Idle).is_empty());
    }

    #[test]
    fn an_urgent_write_is_never_put_off_and_the_rest_go_with_it() {
        let urgency_in = |frame| if frame == 5 { Urgency::Now } else { Urgency::Soon };
        assert_eq!(writing_frames(16, urgency_in), [0, 5, 29]);
    }
}
