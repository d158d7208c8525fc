//! A screen driven through the kernel's mode setting, with no window system.
//!
//! The policies (`choice`, `flip`, `hotplug`, `keyboard`, `orientation`, `panel`) are plain data in
//! and out or sit behind a trait, so that they are tested against a fake card.

mod card;
mod chain;
mod choice;
mod flip;
mod hotplug;
mod input;
mod input_device;
mod keyboard;
mod orientation;
mod panel;
mod scanout;
mod terminal;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Display, DisplayError, Input};
use crate::board::Board;
use crate::gl::GlContext;
use card::Node;
pub use card::{Card, Connector, VideoMode};
use chain::Chain;
use flip::Flipper;
use hotplug::{Link, ScreenTracker, Watcher};
use input::{ConsoleSharing, Inputs};
pub use input_device::{InputDevice, InputKind};
use keyboard::InputMessage;
use scanout::Crtc;
pub use terminal::Terminal;
use terminal::{Foreground, OwnTerminal};

/// Names a folder to take the place of `/dev`.
const DEVICES_VARIABLE: &str = "FOGLINE_DEVICES";
/// How often screens and input devices are looked for.
const SCAN_INTERVAL: Duration = Duration::from_millis(500);

/// A whole screen, with the machine's touch panels and keyboards. Dropping it restores the console.
pub struct Kms {
    watcher: Watcher,
    flipper: Flipper<Crtc>,
    chain: Chain,
    gl: GlContext,
    inputs: Inputs,
    link: Link,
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
    /// terminals, if the process was started on one or is root's. While another terminal is in front
    /// it has the screen, the keys and the touch panel, and frames are dropped.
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
        let node = Arc::new(Node::open(&choice.card).map_err(|error| failed(&error))?);
        let pipe = node.pipe(&choice.connector, choice.mode).map_err(|error| failed(&error))?;
        let (chain, gl) = Chain::new(&node, &board)?;
        log::info!(
            "drawing on {} of {} at {}, for {} dpi, within {} MiB",
            choice.connector,
            choice.card.display(),
            choice.mode,
            board.profile.display.dpi,
            board.profile.budget.total_mib
        );
        let watcher = Watcher::start((node.clone(), pipe.connector), tracker);
        let foreground = takes_console.then(Foreground::open).flatten();
        let own_terminal = foreground.as_ref().and_then(OwnTerminal::take);
        let foreground =
            foreground.zip(own_terminal.as_ref().map(|own_terminal| own_terminal.number));
        let sharing = ConsoleSharing { grabs_keys: takes_console, foreground };
        Ok(Self {
            watcher: watcher.map_err(|error| failed(&error))?,
            inputs: Inputs::start(&board, sharing).map_err(|error| failed(&error))?,
            flipper: Flipper::new(Crtc::new(node, pipe), board.profile.display.buffers),
            link: Link::Connected,
            own_terminal,
            is_foreground: true,
            chain,
            gl,
            board,
        })
    }

    /// The profile to make a renderer from: the one given, [fitted](Board::fitted_to) to the screen.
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
        input_device::survey()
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
        let Some(frame) = self.chain.swap()?.filter(|_| self.link == Link::Connected) else {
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
            && let Some(link) = self.watcher.change()
        {
            self.link = link;
            self.flipper.relight();
            if link == Link::Replaced {
                handle(Input::ScreenReplaced);
            }
        }
        self.flipper.tend(Instant::now());
    }

    fn needs_frame(&self) -> bool {
        self.link == Link::Connected && self.flipper.needs_frame()
    }
}

impl std::fmt::Debug for Kms {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Kms").field("gl", &self.gl).finish_non_exhaustive()
    }
}

fn devices_folder() -> PathBuf {
    std::env::var_os(DEVICES_VARIABLE).unwrap_or_else(|| "/dev".into()).into()
}

/// The files `/dev/{folder}/{stem}N`, in the order of their numbers.
fn device_files(folder: &str, stem: &str) -> Vec<PathBuf> {
    let entries = devices_folder().join(folder).read_dir().into_iter().flatten().flatten();
    let mut numbered = Vec::from_iter(entries.filter_map(|entry| {
        Some((entry.file_name().to_str()?.strip_prefix(stem)?.parse::<u32>().ok()?, entry.path()))
    }));
    numbered.sort();
    numbered.into_iter().map(|(_, path)| path).collect()
}
