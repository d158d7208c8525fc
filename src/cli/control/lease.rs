//! A client's loan of the drive, which restarts if that client goes without giving it back.
//!
//! A socket tells when its client has gone, but a serial line or a pulled cable does not. So a lease
//! also runs out. Only `renew` extends it, since on a serial line any other request may be from
//! whoever came next.

use std::time::{Duration, Instant};

use super::protocol::{Command, Refusal};

/// The drive has one holder at most, and the latest to ask takes the place of any other.
#[derive(Default)]
pub struct Lease(Option<Term>);

struct Term {
    visit: u64,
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
    pub fn note(&mut self, visit: u64, command: &Command) -> Result<(), Refusal> {
        let length = match *command {
            Command::Lease { seconds } => Duration::from_secs_f64(seconds),
            Command::Renew {} => {
                let own = self.0.as_ref().filter(|term| term.visit == visit);
                let cause = "the lease has run out, or another client has taken the drive";
                own.ok_or_else(|| Refusal::new("no_lease", cause))?.length
            }
            Command::Restart {} => {
                self.0 = None;
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.0 = Some(Term { visit, length, left: length, idle_since: None });
        Ok(())
    }

    pub fn visit(&self) -> Option<u64> {
        self.0.as_ref().map(|term| term.visit)
    }

    /// Counts the time up to `now`. True, once, if the drive must be restarted.
    pub fn lapses(&mut self, holder: Holder, now: Instant) -> bool {
        let Some(term) = &mut self.0 else { return false };
        let idle = term.idle_since.map_or(Duration::ZERO, |since| now - since);
        term.left = term.left.saturating_sub(idle);
        term.idle_since = (holder == Holder::Idle).then_some(now);
        self.0.take_if(|term| holder == Holder::Gone || term.left.is_zero()).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RENEW: Command = Command::Renew {};

    fn of_ten_seconds(visit: u64) -> Lease {
        let mut lease = Lease::default();
        lease.note(visit, &Command::Lease { seconds: 10.0 }).unwrap();
        lease
    }

    #[test]
    fn only_idle_time_counts_and_only_renewing_gives_it_back() {
        let (mut lease, start) = (of_ten_seconds(1), Instant::now());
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
        assert!(lease.note(1, &RENEW).is_err() && lease.visit() == Some(2));
        lease.note(2, &Command::Restart {}).unwrap();
        assert!(!lease.lapses(Holder::Gone, Instant::now()));
    }
}
