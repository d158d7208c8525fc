//! Holds a loop to 60 frames a second, where no vertical sync does.

use std::time::{Duration, Instant};

use super::service;

pub const FRAME: Duration = Duration::from_nanos(16_666_667);

pub struct Pacer {
    next: Instant,
}

impl Pacer {
    pub fn new() -> Self {
        Self { next: Instant::now() }
    }

    /// A late frame is not made up for by hurrying the ones after it.
    pub fn wait_for_next_frame(&mut self) {
        let now = Instant::now();
        std::thread::sleep(self.next.saturating_duration_since(now));
        self.next = self.next.max(now) + FRAME;
    }
}

/// The time of each frame as it comes, for `seconds` or until the process is told to stop.
pub fn real_time(seconds: Option<f64>) -> impl Iterator<Item = Duration> {
    let start = Instant::now();
    let mut pacer = Pacer::new();
    let later = std::iter::repeat_with(move || {
        pacer.wait_for_next_frame();
        start.elapsed()
    });
    let in_time = move |now: &Duration| {
        service::keep_running() && seconds.is_none_or(|end| now.as_secs_f64() < end)
    };
    [Duration::ZERO].into_iter().chain(later.take_while(in_time))
}
