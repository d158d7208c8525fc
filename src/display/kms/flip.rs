//! Page flips, and what is done when one is refused or never ends.
//!
//! A frame is held for as long as it may be on the screen, and dropping it gives its buffer back.

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

/// A flip waits for the GPU to finish the frame, so this is well over the slowest of frames.
pub(super) const FLIP_TIMEOUT: Duration = Duration::from_secs(1);
const BUSY_RETRIES: u32 = 3;
const BUSY_PAUSE: Duration = Duration::from_millis(20);
const FAILURE_PAUSE: Duration = Duration::from_millis(100);
pub(super) const MAX_FAILURES: u32 = 30;

/// The part of a card that shows frames.
pub(super) trait Scanout {
    type Frame;

    /// Sets the mode with `frame` as the first picture, and returns once that is on the screen.
    fn set_mode(&mut self, frame: &Self::Frame) -> io::Result<()>;
    /// Stops the CRTC. Setting the mode that is in force only swaps the plane's buffer, so this is
    /// the one way to have the driver start a stuck pipe afresh.
    fn switch_off(&mut self) -> io::Result<()>;
    /// Puts the console's picture back, and lets others drive the card.
    fn release(&mut self);
    /// Takes the card again. It fails while another program has it.
    fn acquire(&mut self) -> io::Result<()>;
    /// Asks for `frame` to be shown from the next vertical blank.
    fn queue_flip(&mut self, frame: &Self::Frame) -> io::Result<()>;
    /// Returns whether a flip was reported done within `timeout`.
    fn await_flip(&mut self, timeout: Duration) -> bool;
}

/// What the next frame must do to be seen.
#[derive(Clone, Copy, PartialEq, Eq)]
enum NextFrame {
    Flip,
    SetMode,
    /// Switch the CRTC off, and set the mode.
    Restart,
    /// Nothing: the screen is another virtual terminal's.
    Wait,
}

/// A page flip that has been asked for, and has not been reported done.
struct PendingFlip<F> {
    frame: F,
    since: Instant,
}

/// Shows frames by page flips, and falls back to a mode set when those fail.
pub(super) struct PageFlipper<S: Scanout> {
    /// Dropped first, so that the screen has left the frames before they go.
    pub scanout: S,
    shown: Option<S::Frame>,
    queued: Option<PendingFlip<S::Frame>>,
    /// With a third buffer, the next frame can be drawn while one is queued.
    has_spare_buffer: bool,
    next: NextFrame,
    /// Mode sets that have failed in a row.
    failures: u32,
    recoveries: u64,
}

impl<S: Scanout> PageFlipper<S> {
    pub fn new(scanout: S, buffers: u8) -> Self {
        Self {
            scanout,
            shown: None,
            queued: None,
            has_spare_buffer: buffers > 2,
            next: NextFrame::SetMode,
            failures: 0,
            recoveries: 0,
        }
    }

    /// Whether the screen may not be showing the last frame.
    pub fn needs_frame(&self) -> bool {
        matches!(self.next, NextFrame::SetMode | NextFrame::Restart)
    }

    /// Has the next frame switch the CRTC off and set the mode again.
    pub fn request_restart(&mut self) {
        if self.next != NextFrame::Wait {
            self.next = NextFrame::Restart;
        }
    }

    /// Gives the screen up, or takes it back if it is free. Frames in between are dropped.
    pub fn set_foreground(&mut self, is_foreground: bool) {
        let is_waiting = self.next == NextFrame::Wait;
        if !is_foreground && !is_waiting {
            self.finish_flip();
            self.scanout.release();
            self.next = NextFrame::Wait;
        } else if is_foreground && is_waiting && self.scanout.acquire().is_ok() {
            self.next = NextFrame::SetMode;
        }
    }

    /// Fails only once the card has refused many mode sets in a row.
    pub fn show(&mut self, frame: S::Frame) -> io::Result<()> {
        self.finish_flip();
        if self.next == NextFrame::Flip {
            match self.queue(&frame) {
                Ok(()) => {
                    self.queued = Some(PendingFlip { frame, since: Instant::now() });
                    if !self.has_spare_buffer {
                        self.finish_flip();
                    }
                    return Ok(());
                }
                Err(error) => self.recover(format_args!("was refused: {error}")),
            }
        }
        if self.next == NextFrame::Wait { Ok(()) } else { self.show_by_mode_set(frame) }
    }

    fn show_by_mode_set(&mut self, frame: S::Frame) -> io::Result<()> {
        if self.next == NextFrame::Restart
            && let Err(error) = self.scanout.switch_off()
        {
            log::debug!("cannot switch the screen off: {error}");
        }
        let result = self.scanout.set_mode(&frame);
        self.failures = if result.is_ok() { 0 } else { self.failures + 1 };
        if result.is_ok() {
            self.shown = Some(frame);
            self.next = NextFrame::Flip;
        }
        // Drains events, so that a lost flip's late event is not taken for that of the next flip.
        self.scanout.await_flip(if result.is_ok() { Duration::ZERO } else { FAILURE_PAUSE });
        if self.failures < MAX_FAILURES { Ok(()) } else { result }
    }

    /// Notices a lost flip while no frames are being shown. Never waits.
    pub fn check_pending_flip(&mut self, now: Instant) {
        let Some(PendingFlip { since, .. }) = self.queued else { return };
        let is_done = self.scanout.await_flip(Duration::ZERO);
        if is_done || now.saturating_duration_since(since) > FLIP_TIMEOUT {
            self.end_flip(is_done);
        }
    }

    fn queue(&mut self, frame: &S::Frame) -> io::Result<()> {
        for _ in 0..BUSY_RETRIES {
            match self.scanout.queue_flip(frame) {
                Err(error) if error.kind() == ErrorKind::ResourceBusy => {
                    self.scanout.await_flip(BUSY_PAUSE);
                }
                result => return result,
            }
        }
        self.scanout.queue_flip(frame)
    }

    fn finish_flip(&mut self) {
        if self.queued.is_some() {
            let is_done = self.scanout.await_flip(FLIP_TIMEOUT);
            self.end_flip(is_done);
        }
    }

    /// After a lost flip either frame may be on the screen. One must go, or there would be no
    /// buffer to draw the next in; the worst that can come of it is one torn frame.
    fn end_flip(&mut self, is_done: bool) {
        self.shown = self.queued.take().map(|flip| flip.frame);
        if !is_done {
            self.recover(format_args!("never ended"));
        }
    }

    fn recover(&mut self, how: std::fmt::Arguments) {
        self.next = NextFrame::Restart;
        self.recoveries += 1;
        // A card that fails every flip must not fill the log.
        if self.recoveries.is_power_of_two() {
            log::warn!("a page flip {how}; restarting the screen ({} so far)", self.recoveries);
        }
    }
}
