//! What a client may cost.

use std::time::{Duration, Instant};

pub const MAX_CLIENTS: usize = 8;
pub const MAX_LINE_BYTES: usize = 1 << 20;
/// Of a line from a client that has yet to give the token.
pub const MAX_GREETING_BYTES: usize = 1 << 10;
pub const REQUESTS_PER_S: f64 = 1000.0;
/// How many requests may come at once, and how many may wait their turn.
pub const BURST: usize = 1000;
pub const MAX_WAITING_BYTES: usize = 2 * MAX_LINE_BYTES;
/// So many bytes count as one more request.
pub const BYTES_PER_REQUEST: f64 = 4096.0;
/// Of one client's requests, how many the frame loop has at a time.
pub const MAX_IN_FLIGHT: usize = 16;
/// With this much unread, a client's requests wait.
pub const BACKLOG_BYTES: usize = 64 << 10;
/// With this much unread, it loses events.
pub const MAX_BACKLOG_BYTES: usize = 8 << 20;

pub const GREETING_TIME: Duration = Duration::from_secs(5);
/// A client that reads nothing for this long is dropped.
pub const STALL_TIME: Duration = Duration::from_secs(30);
/// After this long in silence a client gives way to a new one, and a serial line needs the token
/// again.
pub const IDLE_TIME: Duration = Duration::from_secs(600);
/// A serial line cannot be hung up, so it is ignored for this long instead.
pub const LOCKOUT_TIME: Duration = Duration::from_secs(1);
/// A line of which nothing has moved for this long is no longer on its way.
pub const TRANSFER_GAP: Duration = Duration::from_secs(1);
pub const ACCEPT_INTERVAL: Duration = Duration::from_millis(10);

/// A token bucket: the requests that a client may still make at once, refilled at a steady rate.
pub struct RateLimiter {
    left: f64,
    counted_at: Instant,
}

impl RateLimiter {
    pub fn full() -> Self {
        Self { left: BURST as f64, counted_at: Instant::now() }
    }

    /// Whether there was enough.
    pub fn spend(&mut self, requests: f64, now: Instant) -> bool {
        let elapsed_s = (now - self.counted_at).as_secs_f64();
        self.counted_at = now;
        self.left = (self.left + elapsed_s * REQUESTS_PER_S).min(BURST as f64) - requests;
        self.left >= 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stated_rate_lasts_for_ever_and_twice_it_does_not() {
        let lasts = |per_s: f64| {
            let mut rate_limiter = RateLimiter::full();
            let start = Instant::now();
            let time = |count| start + Duration::from_secs_f64(f64::from(count) / per_s);
            (0..100_000).take_while(|&count| rate_limiter.spend(1.0, time(count))).count()
        };
        assert_eq!(lasts(REQUESTS_PER_S), 100_000);
        assert!((BURST..=2 * BURST).contains(&lasts(2.0 * REQUESTS_PER_S)));
    }
}
