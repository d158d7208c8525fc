//! What the reading thread shares with the frame loop. It has no locks for a frame to wait on.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64};
use std::time::Duration;

use crossbeam_queue::ArrayQueue;

use crate::navigation::gnss::fix::Fix;
use crate::navigation::gnss::status::{Link, ReceiverStatus};

const CAPACITY: usize = 256;

#[derive(Clone, Copy)]
pub(crate) struct Delivery {
    /// `None` ends a replay.
    pub fix: Option<Fix>,
    /// When to give it, on the caller's clock.
    pub due: Duration,
    /// The totals up to here. A replay shows these, and not how far the reader has run ahead.
    pub status: ReceiverStatus,
}

pub(crate) struct Mailbox {
    pub deliveries: ArrayQueue<Delivery>,
    is_closed: AtomicBool,
    link: AtomicU8,
    fixes: AtomicU64,
    void_fixes: AtomicU64,
    bad_checksums: AtomicU64,
    skipped_bytes: AtomicU64,
    reconnects: AtomicU64,
}

impl Mailbox {
    pub fn new() -> Self {
        Self {
            deliveries: ArrayQueue::new(CAPACITY),
            is_closed: AtomicBool::new(false),
            link: AtomicU8::new(Link::Connecting as u8),
            fixes: AtomicU64::new(0),
            void_fixes: AtomicU64::new(0),
            bad_checksums: AtomicU64::new(0),
            skipped_bytes: AtomicU64::new(0),
            reconnects: AtomicU64::new(0),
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
        self.fixes.store(fixes, SeqCst);
        self.void_fixes.store(void_fixes, SeqCst);
        self.bad_checksums.store(bad_checksums, SeqCst);
        self.skipped_bytes.store(skipped_bytes, SeqCst);
        self.reconnects.store(reconnects, SeqCst);
        self.link.store(link as u8, SeqCst);
    }

    pub fn status(&self) -> ReceiverStatus {
        let link = match self.link.load(SeqCst) {
            code if code == Link::Connecting as u8 => Link::Connecting,
            code if code == Link::Ended as u8 && self.deliveries.is_empty() => Link::Ended,
            _ => Link::Connected,
        };
        ReceiverStatus {
            link,
            fixes: self.fixes.load(SeqCst),
            void_fixes: self.void_fixes.load(SeqCst),
            bad_checksums: self.bad_checksums.load(SeqCst),
            skipped_bytes: self.skipped_bytes.load(SeqCst),
            reconnects: self.reconnects.load(SeqCst),
        }
    }
}
