//! The thread that reads a recording ahead of the caller, and says when each fix is due.

use std::time::Duration;

use super::mailbox::{Delivery, Mailbox};
use super::recording::Recording;
use crate::navigation::gnss::fix::Fix;
use crate::navigation::gnss::protocol::epoch::{DAY_MS, Epoch};
use crate::navigation::gnss::status::{Link, ReceiverStatus};

/// Long enough for the fix to show as lost, short enough to sit through.
const MAX_GAP: Duration = Duration::from_secs(20);
const UNTIMED_STEP: Duration = Duration::from_secs(1);

pub(crate) fn run(name: &str, mut log: Recording, first: Epoch, speed: f64, mailbox: &Mailbox) {
    let mut epoch = first;
    let mut elapsed = Duration::ZERO;
    let mut has_clock_run = false;
    loop {
        let due = elapsed.div_f64(speed);
        let fix = Fix { speed_mps: epoch.fix.speed_mps.map(|mps| mps * speed), ..epoch.fix };
        let status = ReceiverStatus { link: Link::Connected, ..log.status };
        if !send(mailbox, Delivery { fix: Some(fix), due, status }) {
            return;
        }
        // A logger that lost power leaves a cut file, which is good up to the cut.
        let next = log.next_epoch().inspect_err(|cause| log::warn!("{name}: {cause}"));
        let Ok(Some(next)) = next else {
            let status = ReceiverStatus { link: Link::Ended, ..log.status };
            send(mailbox, Delivery { fix: None, due, status });
            return;
        };
        // Some converters stamp every point with the same time.
        let step = interval(&epoch, &next).filter(|step| has_clock_run || !step.is_zero());
        has_clock_run |= step.is_some();
        elapsed += step.unwrap_or(UNTIMED_STEP).min(MAX_GAP);
        epoch = next;
    }
}

/// Time runs backwards where logs were joined or a track was reversed, and that is a gap too.
fn interval(from: &Epoch, to: &Epoch) -> Option<Duration> {
    if let Some((from, to)) = from.fix.time.zip(to.fix.time) {
        return Some(to.duration_since(from).unwrap_or_else(|backwards| backwards.duration()));
    }
    let ms = u64::from(from.ms_of_day?.abs_diff(to.ms_of_day?));
    Some(Duration::from_millis(ms.min(DAY_MS.abs_diff(ms))))
}

/// Waits for room. False if the receiver was dropped.
fn send(mailbox: &Mailbox, delivery: Delivery) -> bool {
    while !mailbox.is_closed() {
        if mailbox.deliveries.push(delivery).is_ok() {
            return true;
        }
        std::thread::park();
    }
    false
}
