//! Hotplug: screens that are unplugged, and plugged in again.
//!
//! Connectors are polled; uevents are not used. A probe can be slow, so a thread does it.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread::JoinHandle;

use drm::control::{Device as _, connector};

use super::card::{self, Card, DrmNode};
use super::choice::{Certainty, ScreenChoice, choose};
use super::devices::SCAN_INTERVAL;
use crate::board::Profile;

/// While the chosen screen is not described yet, every card is probed once in this many scans.
/// Asking for an EDID that does not come keeps the kernel busy, so it is not done at each.
pub(super) const SCANS_PER_SURVEY: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ScreenState {
    Connected,
    Unplugged,
    /// There is a screen, but it takes another card, output or mode.
    Replaced,
}

/// What the kernel can be asked about connectors.
pub(super) trait ConnectorProbe {
    /// What the kernel last knew of the chosen output: `None` if that cannot tell whether it has a
    /// screen. It disturbs nothing.
    fn is_connected(&self) -> Option<bool>;
    /// Has the kernel ask every output afresh.
    fn survey(&self) -> Vec<Card>;
}

/// The connector in use, on a real card.
pub(super) struct ChosenConnector {
    pub node: Arc<DrmNode>,
    pub handle: connector::Handle,
}

impl ConnectorProbe for ChosenConnector {
    fn is_connected(&self) -> Option<bool> {
        let info = self.node.get_connector(self.handle, false);
        info.map_or(Some(false), |info| card::is_connected(&info))
    }

    fn survey(&self) -> Vec<Card> {
        card::survey(Some(&self.node))
    }
}

/// Checks at each scan whether the chosen screen is still there, and still the one to choose.
pub(super) struct ScreenTracker {
    chosen: ScreenChoice,
    /// As it was before it was fitted to the screen, which is what a fresh start would go by.
    profile: Profile,
    state: ScreenState,
    scans: u32,
}

impl ScreenTracker {
    pub fn new(chosen: ScreenChoice, profile: Profile) -> Self {
        Self { chosen, profile, state: ScreenState::Connected, scans: 0 }
    }

    pub fn scan(&mut self, probe: &impl ConnectorProbe) -> ScreenState {
        self.scans = (self.scans + 1) % SCANS_PER_SURVEY;
        let is_lit = self.state == ScreenState::Connected && probe.is_connected() != Some(false);
        let is_in_doubt = self.chosen.certainty != Certainty::Described && self.scans == 0;
        if is_lit && !is_in_doubt {
            return self.state;
        }
        self.state = match choose(&probe.survey(), &self.profile) {
            Ok(choice) if choice == self.chosen => ScreenState::Connected,
            // A screen that has been seen is likelier to come back than to have moved to composite.
            Ok(choice)
                if choice.certainty == Certainty::Guess
                    && self.chosen.certainty != Certainty::Guess =>
            {
                ScreenState::Unplugged
            }
            Ok(_) => ScreenState::Replaced,
            Err(_) => ScreenState::Unplugged,
        };
        self.state
    }
}

/// Runs a [`ScreenTracker`] on a thread, and reports its changes.
pub(super) struct HotplugWatcher {
    changes: Receiver<ScreenState>,
    /// Dropping the sender ends the thread.
    thread: Option<(SyncSender<()>, JoinHandle<()>)>,
}

impl HotplugWatcher {
    pub fn start(
        probe: impl ConnectorProbe + Send + 'static,
        mut tracker: ScreenTracker,
    ) -> io::Result<Self> {
        let (report, changes) = sync_channel(4);
        let (keep_alive, alive) = sync_channel(0);
        let thread =
            std::thread::Builder::new().name("fogline-screens".to_owned()).spawn(move || {
                let mut state = ScreenState::Connected;
                while alive.recv_timeout(SCAN_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    let next = tracker.scan(&probe);
                    if next != state && report.try_send(next).is_ok() {
                        log::info!("the screen on {} is {}", tracker.chosen.connector, next.word());
                        state = next;
                    }
                }
            })?;
        Ok(Self { changes, thread: Some((keep_alive, thread)) })
    }

    pub fn change(&self) -> Option<ScreenState> {
        self.changes.try_recv().ok()
    }
}

impl ScreenState {
    fn word(self) -> &'static str {
        match self {
            Self::Connected => "back",
            Self::Unplugged => "unplugged",
            Self::Replaced => "replaced by another",
        }
    }
}

impl Drop for HotplugWatcher {
    fn drop(&mut self) {
        if let Some((keep_alive, thread)) = self.thread.take() {
            drop(keep_alive);
            // Only so that the card is closed by the time that the display has gone.
            let _ = thread.join();
        }
    }
}
