//! A drive's time: real time, unless a client has frozen it.

use std::time::{Duration, Instant};

/// How long a frozen clock waits for the next request before it runs again, so that a client which
/// has gone does not leave the display standing for ever.
const DEFAULT_HOLD: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct Clock {
    now: Duration,
    /// `None` until a running clock is first read.
    read_at: Option<Instant>,
    freeze: Option<Freeze>,
}

struct Freeze {
    hold: Duration,
    last_request: Instant,
}

impl Clock {
    pub fn now(&mut self) -> Duration {
        self.catch_up();
        self.now
    }

    fn catch_up(&mut self) {
        if self.is_frozen() {
            return;
        }
        let instant = Instant::now();
        if let Some(last) = self.read_at {
            self.now += instant - last;
        }
        self.read_at = Some(instant);
    }

    pub fn is_frozen(&self) -> bool {
        self.freeze.is_some()
    }

    /// With no `hold`, one that was given before still counts.
    pub fn freeze(&mut self, hold: Option<Duration>) {
        self.catch_up();
        let old_hold = self.freeze.as_ref().map_or(DEFAULT_HOLD, |freeze| freeze.hold);
        self.freeze = Some(Freeze { hold: hold.unwrap_or(old_hold), last_request: Instant::now() });
    }

    pub fn run(&mut self) {
        self.catch_up();
        self.freeze = None;
        self.read_at = None;
    }

    pub fn set(&mut self, now: Duration) {
        self.now = now;
        self.read_at = None;
    }

    pub fn renew_hold(&mut self) {
        if let Some(freeze) = &mut self.freeze {
            freeze.last_request = Instant::now();
        }
    }

    pub fn run_if_abandoned(&mut self) {
        if let Some(Freeze { hold, last_request }) = self.freeze
            && last_request.elapsed() > hold
        {
            log::warn!("no request has come for {} s, so the clock runs again", hold.as_secs());
            self.run();
        }
    }
}
