//! A card that follows the kernel's rules for flips and for outputs, and fails when it is told to.

use std::cell::RefCell;
use std::io::{self, ErrorKind};
use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::display::kms::flip::Scanout;
use crate::display::kms::hotplug::ConnectorProbe;
use crate::tooling::{Card, Connector, VideoMode};

#[derive(Default)]
pub(super) struct State {
    /// The numbers of frames.
    pub on_screen: Option<u32>,
    pub queued: Option<u32>,
    /// How many of the next flips are refused as busy, how many of them never end, and how many of
    /// the next mode sets are refused.
    pub busy_flips: u32,
    pub lost_flips: u32,
    pub refused_modes: u32,
    pub mode_sets: u32,
    pub switch_offs: u32,
    /// Whether the console has the screen, and whether another program has the card.
    pub is_released: bool,
    pub is_taken: bool,
    /// Frames that were let go while the screen was showing them or about to.
    pub torn: u32,
    pub held: u32,
    /// The time that the caller would have spent waiting in vain.
    pub stalled: Duration,
    /// After a lost flip the pipe shows nothing new until it has been switched off.
    is_stuck: bool,
}

#[derive(Clone, Default)]
pub(super) struct FakeCard(pub Rc<RefCell<State>>);

pub(super) struct FakeFrame(u32, FakeCard);

impl FakeCard {
    pub fn frame(&self, number: u32) -> FakeFrame {
        self.0.borrow_mut().held += 1;
        FakeFrame(number, self.clone())
    }
}

impl Drop for FakeFrame {
    fn drop(&mut self) {
        let state = &mut *self.1.0.borrow_mut();
        state.held -= 1;
        state.torn += u32::from([state.on_screen, state.queued].contains(&Some(self.0)));
    }
}

/// Counts one off, if there is one.
fn take_one(count: &mut u32) -> bool {
    std::mem::replace(count, count.saturating_sub(1)) > 0
}

impl Scanout for FakeCard {
    type Frame = FakeFrame;

    fn set_mode(&mut self, frame: &FakeFrame) -> io::Result<()> {
        let state = &mut *self.0.borrow_mut();
        assert!(!state.is_released, "only the master may set a mode");
        if take_one(&mut state.refused_modes) {
            return Err(ErrorKind::InvalidInput.into());
        }
        state.mode_sets += 1;
        // To the kernel this is one more plane update, whose timeout it does not report.
        if !state.is_stuck {
            state.on_screen = Some(frame.0);
        }
        state.queued = None;
        Ok(())
    }

    fn switch_off(&mut self) -> io::Result<()> {
        let state = &mut *self.0.borrow_mut();
        state.on_screen = None;
        state.queued = None;
        state.is_stuck = false;
        state.switch_offs += 1;
        Ok(())
    }

    fn release(&mut self) {
        let state = &mut *self.0.borrow_mut();
        state.on_screen = None;
        state.is_released = true;
    }

    fn acquire(&mut self) -> io::Result<()> {
        let state = &mut *self.0.borrow_mut();
        if state.is_taken {
            return Err(rustix::io::Errno::BUSY.into());
        }
        state.is_released = false;
        Ok(())
    }

    fn queue_flip(&mut self, frame: &FakeFrame) -> io::Result<()> {
        let state = &mut *self.0.borrow_mut();
        if state.on_screen.is_none() {
            return Err(ErrorKind::InvalidInput.into());
        }
        if state.queued.is_some() || take_one(&mut state.busy_flips) {
            return Err(rustix::io::Errno::BUSY.into());
        }
        state.queued = Some(frame.0);
        state.is_stuck |= take_one(&mut state.lost_flips);
        Ok(())
    }

    fn await_flip(&mut self, timeout: Duration) -> bool {
        let state = &mut *self.0.borrow_mut();
        let done = state.queued.take_if(|_| !state.is_stuck);
        state.on_screen = done.or(state.on_screen);
        state.stalled += if done.is_none() { timeout } else { Duration::ZERO };
        done.is_some()
    }
}

/// What is plugged into an HDMI socket.
#[derive(Clone, Copy)]
pub(super) enum Hdmi {
    Nothing,
    /// It raises the hot-plug line, but does not answer for its EDID yet.
    Waking,
    Screen(&'static [[u32; 3]]),
}

/// A Pi 3's card as `vc4` presents it: HDMI, and a composite output that can never tell.
#[derive(Clone)]
pub(super) struct FakePi {
    pub hdmi: Arc<Mutex<Hdmi>>,
    /// The name of the output in use.
    pub chosen: String,
    pub surveys: Arc<AtomicU32>,
}

impl FakePi {
    pub fn with(hdmi: Hdmi) -> Self {
        Self { hdmi: Arc::new(hdmi.into()), chosen: String::new(), surveys: Arc::default() }
    }

    pub fn plug(&self, hdmi: Hdmi) {
        *self.hdmi.lock().unwrap() = hdmi;
    }

    fn outputs(&self) -> [Connector; 2] {
        let hdmi = match *self.hdmi.lock().unwrap() {
            Hdmi::Nothing => output("HDMI-A-1", &[]),
            Hdmi::Screen(modes) => output("HDMI-A-1", modes),
            // The kernel makes up standard modes, and prefers none.
            Hdmi::Waking => {
                let mut hdmi =
                    output("HDMI-A-1", &[[1024, 768, 60], [800, 600, 60], [640, 480, 60]]);
                hdmi.modes[0].is_preferred = false;
                hdmi
            }
        };
        let mut composite = output("Composite-1", &[[720, 480, 60]]);
        composite.is_connected = None;
        composite.modes[0].is_interlaced = true;
        [hdmi, composite]
    }
}

impl ConnectorProbe for FakePi {
    fn is_connected(&self) -> Option<bool> {
        self.outputs().iter().find(|it| it.name == self.chosen).unwrap().is_connected
    }

    fn survey(&self) -> Vec<Card> {
        self.surveys.fetch_add(1, Ordering::Relaxed);
        vec![card(0, "vc4", &self.outputs())]
    }
}

pub(super) fn card(number: u32, driver: &str, connectors: &[Connector]) -> Card {
    let (path, driver) = (format!("/dev/dri/card{number}").into(), driver.to_owned());
    Card { path, driver, connectors: connectors.to_vec(), ..Card::default() }
}

/// Each mode is a width, a height and a rate. The first is the screen's own; with none there is no
/// screen.
pub(super) fn output(name: &str, modes: &[[u32; 3]]) -> Connector {
    let modes =
        Vec::from_iter(modes.iter().enumerate().map(|(index, &[width, height, refresh_hz])| {
            let size_px = [width, height];
            VideoMode { size_px, refresh_hz, is_preferred: index == 0, ..VideoMode::default() }
        }));
    let is_connected = Some(!modes.is_empty());
    Connector { name: name.to_owned(), is_connected, modes, ..Connector::default() }
}
