//! A client's claim on the drive. If the client goes without ending it, the drive restarts.
//!
//! A socket tells when its client has gone, but a serial line or a pulled cable does not. So a
//! lease also runs out. Only `renew` extends it, since on a serial line any other request may be
//! from whoever came next.

use std::time::{Duration, Instant};

use crate::hil::protocol::{Command, Refusal};

/// The drive has one holder at most, and the latest to ask takes the place of any other.
#[derive(Default)]
pub struct Lease {
    grant: Option<Grant>,
}

struct Grant {
    peer: u64,
    length: Duration,
    left: Duration,
    /// `None` while the holder waits for the port, and so cannot renew.
    idle_since: Option<Instant>,
}

/// What the holder is doing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    Busy,
    Idle,
    Gone,
}

impl Lease {
    /// Takes note of a command on its way to the frame loop.
    pub fn note(&mut self, peer: u64, command: &Command) -> Result<(), Refusal> {
        let length = match *command {
            Command::Lease { seconds } => Duration::from_secs_f64(seconds),
            Command::Renew {} => {
                let own = self.grant.as_ref().filter(|grant| grant.peer == peer);
                let cause = "the lease has run out, or another client has taken the drive";
                own.ok_or_else(|| Refusal::new("no_lease", cause))?.length
            }
            Command::Restart {} => {
                self.grant = None;
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.grant = Some(Grant { peer, length, left: length, idle_since: None });
        Ok(())
    }

    pub fn peer(&self) -> Option<u64> {
        self.grant.as_ref().map(|grant| grant.peer)
    }

    /// Counts the time up to `now`. True, once, if the drive must be restarted.
    pub fn lapses(&mut self, holder: Holder, now: Instant) -> bool {
        let Some(grant) = &mut self.grant else { return false };
        let idle = grant.idle_since.map_or(Duration::ZERO, |since| now - since);
        grant.left = grant.left.saturating_sub(idle);
        grant.idle_since = (holder == Holder::Idle).then_some(now);
        let has_lapsed = holder == Holder::Gone || grant.left.is_zero();
        if has_lapsed {
            self.grant = None;
        }
        has_lapsed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RENEW: Command = Command::Renew {};

    fn of_ten_seconds(peer: u64) -> Lease {
        let mut lease = Lease::default();
        lease.note(peer, &Command::Lease { seconds: 10.0 }).unwrap();
        lease
    }

    #[test]
    fn only_idle_time_counts_and_only_renewing_gives_it_back() {
        let mut lease = of_ten_seconds(1);
        let start = Instant::now();
        let at = |seconds| start + Duration::from_secs(seconds);
        assert!(!lease.lapses(Holder::Idle, at(0)));
        assert!(!lease.lapses(Holder::Busy, at(9)));
        assert!(!lease.lapses(Holder::Idle, at(100)));
        lease.note(1, &RENEW).unwrap();
        assert!(!lease.lapses(Holder::Idle, at(100)));
        assert!(!lease.lapses(Holder::Idle, at(109)));
        lease.note(1, &Command::State {}).unwrap();
        assert!(lease.lapses(Holder::Idle, at(110)));
        assert!(!lease.lapses(Holder::Idle, at(111)));
        assert_eq!(lease.note(1, &RENEW).unwrap_err().error, "no_lease");
    }

    #[test]
    fn a_newer_lease_or_a_restart_ends_it() {
        let mut lease = of_ten_seconds(1);
        lease.note(2, &Command::Lease { seconds: 5.0 }).unwrap();
        assert!(lease.note(1, &RENEW).is_err() && lease.peer() == Some(2));
        lease.note(2, &Command::Restart {}).unwrap();
        assert!(!lease.lapses(Holder::Gone, Instant::now()));
    }
}
