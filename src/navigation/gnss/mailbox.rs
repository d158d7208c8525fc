//! What the reading thread shares with the frame loop. It has no locks for a frame to wait on.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64};
use std::time::Duration;

use crossbeam_queue::ArrayQueue;

use super::{Fix, Link, ReceiverStatus};

const CAPACITY: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Delivery {
    /// `None` ends a replay.
    pub fix: Option<Fix>,
    /// When to give it, on the caller's clock.
    pub due: Duration,
    /// The totals up to here. A replay shows these, and not how far the reader has run ahead.
    pub status: ReceiverStatus,
}

pub(super) struct Mailbox {
    pub deliveries: ArrayQueue<Delivery>,
    is_closed: AtomicBool,
    link: AtomicU8,
    counts: [AtomicU64; 5],
}

impl Mailbox {
    pub fn new() -> Self {
        Self {
            deliveries: ArrayQueue::new(CAPACITY),
            is_closed: AtomicBool::new(false),
            link: AtomicU8::new(Link::Connecting as u8),
            counts: Default::default(),
        }
    }

    pub fn close(&self) {
        self.is_closed.store(true, SeqCst);
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed.load(SeqCst)
    }

    pub fn publish(&self, status: ReceiverStatus) {
        let ReceiverStatus { link, fixes, void_fixes, bad_checksums, skipped_bytes, reconnects } =
            status;
        let counts = [fixes, void_fixes, bad_checksums, skipped_bytes, reconnects];
        self.counts.iter().zip(counts).for_each(|(shared, count)| shared.store(count, SeqCst));
        self.link.store(link as u8, SeqCst);
    }

    pub fn status(&self) -> ReceiverStatus {
        let link = match self.link.load(SeqCst) {
            code if code == Link::Connecting as u8 => Link::Connecting,
            code if code == Link::Ended as u8 && self.deliveries.is_empty() => Link::Ended,
            _ => Link::Connected,
        };
        let [fixes, void_fixes, bad_checksums, skipped_bytes, reconnects] =
            self.counts.each_ref().map(|count| count.load(SeqCst));
        ReceiverStatus { link, fixes, void_fixes, bad_checksums, skipped_bytes, reconnects }
    }
}
