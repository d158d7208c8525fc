//! The process as a service: signals, systemd's notifications, and starting afresh.

use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

const MAX_HEARTBEAT_INTERVAL: Duration = Duration::from_secs(1);
/// Work that takes longer counts as hung, and is left to the watchdog.
const MAX_WORK_TIME: Duration = Duration::from_secs(90);

static WANTS_RESTART: AtomicBool = AtomicBool::new(false);
static NOTIFIER: LazyLock<Option<Mutex<Notifier>>> =
    LazyLock::new(|| Notifier::connect().map(Mutex::new));

/// Signals are caught only from when a loop first asks, since nothing else would heed them.
static IS_SIGNALLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let flag = Arc::<AtomicBool>::default();
    for signal in [SIGTERM, SIGINT] {
        // A second signal kills, in case the loop has hung.
        let caught = signal_hook::flag::register_conditional_default(signal, flag.clone())
            .and_then(|_| signal_hook::flag::register(signal, flag.clone()));
        if let Err(error) = caught {
            log::warn!("cannot catch signal {signal}: {error}");
        }
    }
    flag
});

/// Tells systemd that the caller's loop is alive, and returns whether it should go on.
pub fn keep_running() -> bool {
    let is_stopping = IS_SIGNALLED.load(Ordering::Relaxed) || wants_restart();
    if let Some(notifier) = &*NOTIFIER
        && let Ok(mut notifier) = notifier.try_lock()
    {
        notifier.send_heartbeat();
    }
    !is_stopping
}

pub fn was_signalled() -> bool {
    IS_SIGNALLED.load(Ordering::Relaxed)
}

/// Ends the running loop, after which the command starts again from nothing.
pub fn ask_for_restart() {
    WANTS_RESTART.store(true, Ordering::Relaxed);
}

pub fn wants_restart() -> bool {
    WANTS_RESTART.load(Ordering::Relaxed)
}

/// Runs work that has no loop to call [`keep_running`] from, and answers the watchdog for it for a
/// while.
pub fn with_watchdog_fed<T>(work: impl FnOnce() -> T) -> T {
    let (working, done) = mpsc::channel::<()>();
    let start = Instant::now();
    // With no thread to be had, the work has only the watchdog's usual time.
    let _ = std::thread::Builder::new().spawn(move || {
        while done.recv_timeout(MAX_HEARTBEAT_INTERVAL) == Err(RecvTimeoutError::Timeout)
            && start.elapsed() < MAX_WORK_TIME
        {
            keep_running();
        }
    });
    let result = work();
    drop(working);
    result
}

/// For a loop to call with its time. At each `interval` it asks for a restart if the fault
/// `is_fixed`.
pub fn restart_when(interval: Duration, is_fixed: impl Fn() -> bool) -> impl FnMut(Duration) {
    let mut next_check = interval;
    move |now| {
        if now < next_check {
            return;
        }
        next_check = now + interval;
        // The check would repeat all that it has logged.
        let level = log::max_level();
        log::set_max_level(log::LevelFilter::Off);
        if is_fixed() {
            ask_for_restart();
        }
        log::set_max_level(level);
    }
}

/// Replaces this process with a new run of the same command line, which keeps its process id and
/// frees every thread and socket. Returns only if that fails.
pub fn restart() -> std::io::Error {
    command().exec()
}

/// The command line that this process was started with.
pub fn command() -> Command {
    let mut command = program();
    command.args(std::env::args_os().skip(1));
    command
}

/// This program, with no arguments.
pub fn program() -> Command {
    Command::new(std::env::current_exe().unwrap_or_else(|_| "fogline".into()))
}

/// The `sd-notify` crate allocates and may block on every message, which a frame loop must not.
struct Notifier {
    socket: UnixDatagram,
    interval: Duration,
    last: Option<Instant>,
}

impl Notifier {
    fn connect() -> Option<Self> {
        let name = std::env::var_os("NOTIFY_SOCKET")?;
        let connect = || {
            let address = match name.as_bytes().strip_prefix(b"@") {
                Some(name) => SocketAddr::from_abstract_name(name)?,
                None => SocketAddr::from_pathname(&name)?,
            };
            let socket = UnixDatagram::unbound()?;
            socket.connect_addr(&address)?;
            socket.set_nonblocking(true).map(|()| socket)
        };
        let socket = connect().inspect_err(|error| log::warn!("cannot notify systemd: {error}"));
        let limit_us = std::env::var("WATCHDOG_USEC").ok().and_then(|text| text.parse().ok());
        let limit = limit_us.map_or(Duration::MAX, Duration::from_micros);
        Some(Self {
            socket: socket.ok()?,
            interval: MAX_HEARTBEAT_INTERVAL.min(limit / 4),
            last: None,
        })
    }

    fn send_heartbeat(&mut self) {
        let message = match self.last {
            None => "READY=1\nWATCHDOG=1\n",
            Some(last) if last.elapsed() >= self.interval => "WATCHDOG=1\n",
            Some(_) => return,
        };
        if self.socket.send(message.as_bytes()).is_ok() {
            self.last = Some(Instant::now());
        }
    }
}
