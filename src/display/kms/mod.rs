//! A screen driven through kernel mode setting (KMS), with no window system.
//!
//! `card` lists the DRM devices, and `choice` picks a card, a connector and a mode. Frames are
//! drawn in the GBM buffers of the `swapchain`. `flip` shows each by a page flip, through
//! `scanout`, and recovers when a flip is refused or lost. Two threads watch the machine: `hotplug`
//! for screens, and `input` for touch panels, keyboards and switches of the virtual `terminal`.
//!
//! The policies (`choice`, `flip`, `hotplug`, `orientation` and the decoders of `input`) are plain
//! data in and out or sit behind a trait, so that they are tested against a fake card.

mod card;
mod choice;
mod devices;
mod flip;
mod hotplug;
mod input;
mod orientation;
mod scanout;
mod swapchain;
mod terminal;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Instant;

use super::backend::Display;
use super::error::DisplayError;
use super::input::Input;
use crate::board::Board;
use crate::gl::GlContext;
use card::DrmNode;
pub use card::{Card, Connector, VideoMode};
use flip::PageFlipper;
use hotplug::{ChosenConnector, HotplugWatcher, ScreenState, ScreenTracker};
use input::{ConsoleSharing, InputMessage, InputThread};
pub use input::{InputDevice, InputKind};
use scanout::Crtc;
use swapchain::Swapchain;
pub use terminal::Terminal;
use terminal::{ActiveTerminalFile, OwnTerminal};

/// A whole screen, with the machine's touch panels and keyboards. Dropping it restores the console.
pub struct Kms {
    watcher: HotplugWatcher,
    flipper: PageFlipper<Crtc>,
    swapchain: Swapchain,
    gl: GlContext,
    inputs: InputThread,
    screen_state: ScreenState,
    /// Dropped after the flipper, so that the card is free by the time that the terminal changes.
    own_terminal: Option<OwnTerminal>,
    is_foreground: bool,
    board: Board,
}

impl Kms {
    /// Takes the screen that the profile asks for, on whichever card has it.
    ///
    /// Keyboards are read and not taken, so the console and other programs hear them too.
    pub fn new(board: &Board) -> Result<Self, DisplayError> {
        Self::open(board, false)
    }

    /// As [`Self::new`], for a program that has the console to itself.
    ///
    /// Keys reach the map alone, and Ctrl-C is [`Input::Close`]. Ctrl-Alt-F1 to F12 switch virtual
    /// terminals, if the process was started on one or is root's. While another terminal is in
    /// front it has the screen, the keys and the touch panel, and frames are dropped.
    pub fn with_console(board: &Board) -> Result<Self, DisplayError> {
        Self::open(board, true)
    }

    fn open(board: &Board, takes_console: bool) -> Result<Self, DisplayError> {
        let choice = choice::choose(&Self::cards(), &board.profile)?;
        let tracker = ScreenTracker::new(choice.clone(), board.profile.clone());
        let failed = |cause: &dyn std::fmt::Display| DisplayError {
            step: "take over the screen",
            cause: format!("{}: {cause}", choice.card.display()),
            remedy: "run `fogline doctor`",
        };
        let board = board.fitted_to_screen(choice.screen).map_err(|error| failed(&error))?;
        let node = Arc::new(DrmNode::open(&choice.card).map_err(|error| failed(&error))?);
        let pipe = node.pipe(&choice.connector, choice.mode).map_err(|error| failed(&error))?;
        let (swapchain, gl) = Swapchain::new(&node, &board)?;
        log::info!(
            "drawing on {} of {} at {}, for {} dpi, within {} MiB",
            choice.connector,
            choice.card.display(),
            choice.mode,
            board.profile.display.dpi,
            board.profile.budget.total_mib
        );
        let connector = ChosenConnector { node: node.clone(), handle: pipe.connector };
        let watcher = HotplugWatcher::start(connector, tracker);
        let foreground = takes_console.then(ActiveTerminalFile::open).flatten();
        let own_terminal = foreground.as_ref().and_then(OwnTerminal::take);
        let foreground =
            foreground.zip(own_terminal.as_ref().map(|own_terminal| own_terminal.number));
        let sharing = ConsoleSharing { grabs_keys: takes_console, foreground };
        Ok(Self {
            watcher: watcher.map_err(|error| failed(&error))?,
            inputs: InputThread::start(&board, sharing).map_err(|error| failed(&error))?,
            flipper: PageFlipper::new(Crtc::new(node, pipe), board.profile.display.buffers),
            screen_state: ScreenState::Connected,
            own_terminal,
            is_foreground: true,
            swapchain,
            gl,
            board,
        })
    }

    /// The profile to make a renderer from: the one given, [fitted](Board::fitted_to) to the
    /// screen.
    pub fn board(&self) -> &Board {
        &self.board
    }

    /// The mode that [`Self::new`] would set on these cards, and the profile as it would be fitted.
    #[doc(hidden)]
    pub fn plan(cards: &[Card], board: &Board) -> Result<(VideoMode, Board), DisplayError> {
        let choice = choice::choose(cards, &board.profile)?;
        let fitted = board.fitted_to_screen(choice.screen).unwrap_or_else(|_| board.clone());
        Ok((choice.mode, fitted))
    }

    /// Every graphics card of the machine.
    #[doc(hidden)]
    pub fn cards() -> Vec<Card> {
        card::survey(None)
    }

    /// Every input device of the machine.
    #[doc(hidden)]
    pub fn input_devices() -> Vec<InputDevice> {
        input::survey()
    }

    fn switch_to(&mut self, number: u32) {
        match &self.own_terminal {
            // A switch that the kernel took may not have happened, as on a locked console.
            Some(own_terminal) if own_terminal.number == number => self.is_foreground = true,
            Some(own_terminal) if own_terminal.can_switch() => {
                // A desktop on that terminal asks for the card at once, and only once.
                self.flipper.set_foreground(false);
                self.is_foreground = !own_terminal.switch_to(number);
            }
            _ => log::warn!("cannot switch to tty{number}; start Fogline on a console, or as root"),
        }
    }
}

impl Display for Kms {
    fn gl(&self) -> &GlContext {
        &self.gl
    }

    /// Waits for a vertical blank: this frame's, or with three buffers, the last one's.
    fn present(&mut self) -> Result<(), DisplayError> {
        self.gl.make_current();
        let Some(frame) =
            self.swapchain.swap()?.filter(|_| self.screen_state == ScreenState::Connected)
        else {
            return Ok(());
        };
        self.flipper.show(frame).map_err(|error| DisplayError {
            step: "show a frame",
            cause: format!("the card keeps refusing the mode: {error}"),
            remedy: "look in the kernel's log, and try another `display.mode`",
        })
    }

    fn poll(&mut self, handle: &mut dyn FnMut(Input)) {
        while let Some(report) = self.inputs.next() {
            match report {
                InputMessage::Input(input) => handle(input),
                InputMessage::SwitchTo(number) => self.switch_to(number),
                InputMessage::Foreground(is_foreground) => self.is_foreground = is_foreground,
            }
        }
        self.flipper.set_foreground(self.is_foreground);
        // A restart for another screen would take the user from the terminal that they are on.
        while self.is_foreground
            && let Some(screen_state) = self.watcher.change()
        {
            self.screen_state = screen_state;
            self.flipper.request_restart();
            if screen_state == ScreenState::Replaced {
                handle(Input::ScreenReplaced);
            }
        }
        self.flipper.check_pending_flip(Instant::now());
    }

    fn needs_frame(&self) -> bool {
        self.screen_state == ScreenState::Connected && self.flipper.needs_frame()
    }
}

impl std::fmt::Debug for Kms {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Kms").field("gl", &self.gl).finish_non_exhaustive()
    }
}
