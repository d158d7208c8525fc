//! Screens that are unplugged, and plugged in again. Asking a card can be slow, so a thread does.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread::JoinHandle;

use drm::control::{Device as _, connector};

use super::card::{self, Card, Node};
use super::choice::{Choice, Evidence, choose};
use crate::board::Profile;

/// A provisional choice is surveyed at every so many scans. Asking for an EDID that does not come
/// keeps the kernel busy, so it is not done at each.
pub(super) const SCANS_PER_SURVEY: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Link {
    Connected,
    Unplugged,
    /// There is a screen, but it takes another card, output or mode.
    Replaced,
}

/// The part of the machine that screens are plugged into.
pub(super) trait Sockets {
    /// What the kernel last knew of the chosen output: `None` if that cannot tell whether it has a
    /// screen. It disturbs nothing.
    fn is_connected(&self) -> Option<bool>;
    /// Has the kernel ask every output afresh.
    fn survey(&self) -> Vec<Card>;
}

impl Sockets for (Arc<Node>, connector::Handle) {
    fn is_connected(&self) -> Option<bool> {
        self.0.get_connector(self.1, false).map_or(Some(false), |info| card::is_connected(&info))
    }

    fn survey(&self) -> Vec<Card> {
        card::survey(Some(&self.0))
    }
}

/// Keeps a choice under review.
pub(super) struct ScreenTracker {
    chosen: Choice,
    /// As it was before it was fitted to the screen, which is what a fresh start would go by.
    profile: Profile,
    link: Link,
    scans: u32,
}

impl ScreenTracker {
    pub fn new(chosen: Choice, profile: Profile) -> Self {
        Self { chosen, profile, link: Link::Connected, scans: 0 }
    }

    pub fn scan(&mut self, sockets: &impl Sockets) -> Link {
        self.scans = (self.scans + 1) % SCANS_PER_SURVEY;
        let is_lit = self.link == Link::Connected && sockets.is_connected() != Some(false);
        let is_in_doubt = self.chosen.evidence != Evidence::Firm && self.scans == 0;
        if is_lit && !is_in_doubt {
            return self.link;
        }
        self.link = match choose(&sockets.survey(), &self.profile) {
            Ok(choice) if choice == self.chosen => Link::Connected,
            // A screen that has been seen is likelier to come back than to have moved to composite.
            Ok(choice)
                if choice.evidence == Evidence::Guess
                    && self.chosen.evidence != Evidence::Guess =>
            {
                Link::Unplugged
            }
            Ok(_) => Link::Replaced,
            Err(_) => Link::Unplugged,
        };
        self.link
    }
}

pub(super) struct Watcher {
    changes: Receiver<Link>,
    /// Dropping the sender ends the thread.
    thread: Option<(SyncSender<()>, JoinHandle<()>)>,
}

impl Watcher {
    pub fn start(
        sockets: impl Sockets + Send + 'static,
        mut tracker: ScreenTracker,
    ) -> io::Result<Self> {
        let ((report, changes), (keep, kept)) = (sync_channel(4), sync_channel(0));
        let thread =
            std::thread::Builder::new().name("fogline-screens".to_owned()).spawn(move || {
                let mut link = Link::Connected;
                while kept.recv_timeout(super::SCAN_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    let next = tracker.scan(&sockets);
                    if next != link && report.try_send(next).is_ok() {
                        log::info!("the screen on {} is {}", tracker.chosen.connector, next.word());
                        link = next;
                    }
                }
            })?;
        Ok(Self { changes, thread: Some((keep, thread)) })
    }

    pub fn change(&self) -> Option<Link> {
        self.changes.try_recv().ok()
    }
}

impl Link {
    fn word(self) -> &'static str {
        match self {
            Self::Connected => "back",
            Self::Unplugged => "unplugged",
            Self::Replaced => "replaced by another",
        }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        if let Some((keep, thread)) = self.thread.take() {
            drop(keep);
            // Only so that the card is closed by the time that the display has gone.
            let _ = thread.join();
        }
    }
}
