//! A thread that reads touch panels and keyboards through evdev, and looks out for new ones.

use std::collections::HashSet;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Weak};
use std::time::Instant;

use evdev::EventSummary;
use evdev::raw_stream::RawDevice;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::device::{InputKind, axes, has_keys, kind, open};
use super::keyboard::{InputMessage, Keyboard};
use super::touch_panel::TouchPanel;
use crate::board::Board;
use crate::display::kms::devices::{SCAN_INTERVAL, device_files};
use crate::display::kms::terminal::ActiveTerminalFile;

/// Enough for some seconds of a finger's movement, should a frame be slow.
const MAX_WAITING: usize = 512;

/// How input is shared with the console.
pub(crate) struct ConsoleSharing {
    /// Whether keys are kept from everyone else while the map is in front.
    pub grabs_keys: bool,
    /// With the number of the map's own terminal.
    pub foreground: Option<(ActiveTerminalFile, u32)>,
}

pub(crate) struct InputThread {
    reports: Receiver<InputMessage>,
    /// The thread ends soon after this has gone.
    _alive: Arc<()>,
}

impl InputThread {
    pub fn start(board: &Board, sharing: ConsoleSharing) -> io::Result<Self> {
        let (sender, reports) = sync_channel(MAX_WAITING);
        let alive = Arc::new(());
        let reader = Reader {
            board: board.clone(),
            sender,
            seen: HashSet::new(),
            devices: Vec::new(),
            sharing,
            is_foreground: true,
        };
        let wanted = Arc::downgrade(&alive);
        std::thread::Builder::new()
            .name("fogline-input".to_owned())
            .spawn(move || reader.run(&wanted))?;
        Ok(Self { reports, _alive: alive })
    }

    pub fn next(&self) -> Option<InputMessage> {
        self.reports.try_recv().ok()
    }
}

/// A device file's inode and time of change. A node that is made anew, or that udev has only now
/// given its permissions, has another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FileVersion {
    inode: u64,
    changed_s: i64,
    changed_ns: i64,
}

struct Device {
    path: PathBuf,
    raw: RawDevice,
    panel: Option<TouchPanel>,
    keyboard: Option<Keyboard>,
}

impl Device {
    /// A keyboard is grabbed only while no key is down, or the console would never see that go up.
    /// A grab that fails is tried again at the next call.
    fn set_grabbed(&mut self, is_wanted: bool) {
        if self.keyboard.is_none() || is_wanted == self.raw.is_grabbed() {
            return;
        }
        if !is_wanted {
            let _ = self.raw.ungrab();
        } else if self.raw.get_key_state().is_ok_and(|down| down.iter().next().is_none()) {
            let _ = self.raw.grab();
        }
    }

    /// Fails once the device has gone.
    fn read(&mut self, emit: &mut impl FnMut(InputMessage)) -> io::Result<()> {
        let is_grabbed = self.raw.is_grabbed();
        for event in self.raw.fetch_events()? {
            if let Some(panel) = &mut self.panel {
                panel.feed(event, &mut |input| emit(InputMessage::Input(input)));
            }
            if let Some(keyboard) = &mut self.keyboard
                && let EventSummary::Key(_, code, value) = event.destructure()
                && let Some(report) = keyboard.feed(code, value, is_grabbed)
            {
                emit(report);
            }
        }
        Ok(())
    }
}

struct Reader {
    board: Board,
    sender: SyncSender<InputMessage>,
    seen: HashSet<FileVersion>,
    devices: Vec<Device>,
    sharing: ConsoleSharing,
    /// Only a switch makes this false, so a map whose terminal could not be brought to the front
    /// still shows.
    is_foreground: bool,
}

impl Reader {
    fn run(mut self, wanted: &Weak<()>) {
        while wanted.strong_count() > 0 {
            self.scan();
            let next_scan = Instant::now() + SCAN_INTERVAL;
            while let Some(left) = next_scan.checked_duration_since(Instant::now()) {
                for device in &mut self.devices {
                    device.set_grabbed(self.sharing.grabs_keys && self.is_foreground);
                }
                self.read(&left.try_into().unwrap_or_default());
            }
        }
    }

    fn scan(&mut self) {
        let before = std::mem::take(&mut self.seen);
        for path in device_files("input", "event") {
            let Ok(stat) = path.metadata() else { continue };
            let version = FileVersion {
                inode: stat.ino(),
                changed_s: stat.ctime(),
                changed_ns: stat.ctime_nsec(),
            };
            if self.devices.iter().any(|device| device.path == path) {
                continue;
            }
            self.seen.insert(version);
            if before.contains(&version) {
                continue;
            }
            match open(&path) {
                Ok(raw) if kind(&raw) != InputKind::Unused => {
                    log::info!("{}: reading {}", path.display(), raw.name().unwrap_or("it"));
                    let panel = axes(&raw).map(|axes| TouchPanel::new(axes, &self.board));
                    let keyboard = has_keys(&raw).then(Keyboard::default);
                    self.devices.push(Device { path, raw, panel, keyboard });
                }
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                    log::warn!("{}: {error}; add this user to the group `input`", path.display());
                }
                _ => {}
            }
        }
    }

    fn read(&mut self, timeout: &Timespec) {
        let foreground = self.sharing.foreground.as_ref();
        let devices = self.devices.iter().map(|device| PollFd::new(&device.raw, PollFlags::IN));
        let switches = foreground.map(|(file, _)| PollFd::new(file, PollFlags::PRI));
        let mut fds = Vec::from_iter(switches.into_iter().chain(devices));
        if poll(&mut fds, Some(timeout)).is_err() {
            return;
        }
        let mut ready = Vec::from_iter(fds.iter().map(|fd| !fd.revents().is_empty())).into_iter();
        // With the display gone there is nobody to tell.
        let send = |report| _ = self.sender.send(report);
        if let Some((foreground, own_terminal)) = foreground
            && ready.next() == Some(true)
        {
            self.is_foreground = foreground.number().is_none_or(|number| number == *own_terminal);
            send(InputMessage::Foreground(self.is_foreground));
        }
        // What is typed on another terminal is not meant for the map.
        let mut emit = |report| {
            if self.is_foreground {
                send(report);
            }
        };
        self.devices
            .retain_mut(|device| ready.next() != Some(true) || device.read(&mut emit).is_ok());
    }
}
