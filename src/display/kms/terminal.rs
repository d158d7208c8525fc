//! The kernel's virtual terminals: which is in front, and bringing another there.
//!
//! The terminal is left in text mode with its keyboard on. The console cannot draw while Fogline is
//! the card's master, and hears no keys while those are grabbed; and the kernel undoes both of
//! these if the process dies, where `KD_GRAPHICS` and `K_OFF` would leave a dead console behind.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::FileExt;

use rustix::fs::{Mode, OFlags, major, minor};
use rustix::ioctl::{IntegerSetter, Opcode, ioctl};

use super::devices::devices_folder;

const VT_ACTIVATE: Opcode = 0x5606;
const TTY_MAJOR: u32 = 4;
const NUMBERS: std::ops::RangeInclusive<u32> = 1..=63;
/// systemd offers a login on these alone.
const LOGIN_NUMBERS: std::ops::RangeInclusive<u32> = 1..=6;

/// A virtual terminal that this process may write to and switch from.
#[derive(Debug)]
pub struct Terminal {
    file: File,
    number: u32,
}

impl Terminal {
    /// The process's controlling terminal, if that is a virtual one.
    pub fn controlling() -> Option<Self> {
        let stat = std::fs::read_to_string("/proc/self/stat").ok()?;
        let device = stat.rsplit_once(')')?.1.split_whitespace().nth(4)?.parse().ok()?;
        let is_virtual = major(device) == TTY_MAJOR && NUMBERS.contains(&minor(device));
        if is_virtual { Self::open("tty", minor(device)) } else { None }
    }

    fn open(name: &str, number: u32) -> Option<Self> {
        let flags = OFlags::WRONLY | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
        let file = rustix::fs::open(devices_folder().join(name), flags, Mode::empty());
        Some(Self { file: file.ok()?.into(), number })
    }

    /// Brings this terminal to the front, with `text` in place of what it showed.
    pub fn show(&self, text: &str) -> io::Result<()> {
        const CLEAR: &str = "\x1b[H\x1b[2J";
        // A file's name must not be taken for commands to the terminal.
        let text = text.replace(|it: char| it.is_control() && it != '\n', " ");
        writeln!(&self.file, "{CLEAR}{text}")?;
        self.activate(self.number)
    }

    fn activate(&self, number: u32) -> io::Result<()> {
        // SAFETY: this request takes a terminal's number by value, and refuses one out of range.
        Ok(unsafe { ioctl(&self.file, IntegerSetter::<VT_ACTIVATE>::new_usize(number as usize)) }?)
    }
}

/// The sysfs file that names the terminal in front. `poll` reports `POLLPRI` when that changes.
pub(crate) struct ActiveTerminalFile(File);

impl ActiveTerminalFile {
    /// `None` on a kernel with no virtual terminals.
    pub fn open() -> Option<Self> {
        File::open("/sys/class/tty/tty0/active").ok().map(Self)
    }

    pub fn number(&self) -> Option<u32> {
        let mut name = [0; 16];
        let length = self.0.read_at(&mut name, 0).ok()?;
        str::from_utf8(&name[..length]).ok()?.trim().strip_prefix("tty")?.parse().ok()
    }
}

impl AsFd for ActiveTerminalFile {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// The terminal that the map belongs to. Dropping it brings back the one that was in front before.
pub(super) struct OwnTerminal {
    pub number: u32,
    /// The one to go back to.
    after: u32,
    /// `None` without the right to switch, as over ssh for anyone but root.
    terminal: Option<Terminal>,
}

impl OwnTerminal {
    /// The process's own terminal, which is brought to the front; or else the one that is there.
    pub fn take(foreground: &ActiveTerminalFile) -> Option<Self> {
        let previous = foreground.number()?;
        let terminal = Terminal::controlling().or_else(|| Terminal::open("tty0", previous));
        let number = terminal.as_ref().map_or(previous, |terminal| terminal.number);
        // A service that has been restarted finds its own terminal in front.
        let is_dead_end = previous == number && !LOGIN_NUMBERS.contains(&number);
        let after = if is_dead_end { *LOGIN_NUMBERS.start() } else { previous };
        let own_terminal = Self { number, after, terminal };
        if number != previous {
            own_terminal.switch_to(number);
        }
        Some(own_terminal)
    }

    pub fn can_switch(&self) -> bool {
        self.terminal.is_some()
    }

    /// Returns whether the kernel has taken the request.
    pub fn switch_to(&self, number: u32) -> bool {
        let Some(terminal) = &self.terminal else { return false };
        let result = terminal.activate(number);
        result.inspect_err(|error| log::warn!("cannot switch to tty{number}: {error}")).is_ok()
    }
}

impl Drop for OwnTerminal {
    fn drop(&mut self) {
        let in_front = ActiveTerminalFile::open().and_then(|foreground| foreground.number());
        if self.after != self.number && in_front == Some(self.number) {
            self.switch_to(self.after);
        }
    }
}
