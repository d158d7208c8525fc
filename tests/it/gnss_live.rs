//! Live sources: pseudo-terminals, pipes, sockets on loopback, and a real gpsd.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, UdpSocket};
use std::os::fd::AsRawFd;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use fogline::{Fix, Link, Receiver, ReceiverOptions};
use rustix::{fs, process, pty, termios};

use crate::command::Folder;
use crate::gnss_nmea::{NOON, drive, line, second_of, unix_time};
use crate::support::logs;

pub fn open(source: impl AsRef<OsStr>) -> Receiver {
    Receiver::open(source, &ReceiverOptions::default()).expect("the source opens")
}

/// The deadline only keeps a failure from hanging.
#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(start.elapsed().as_secs() < 90, "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[track_caller]
pub fn next_fix(receiver: &mut Receiver) -> Fix {
    eventually(|| receiver.poll(Duration::ZERO))
}

/// Sends three epochs, and needs the last of them without a fourth being started.
#[track_caller]
fn assert_carries(mut sender: impl Write, receiver: &mut Receiver, first: u32) {
    sender.write_all(drive(first..first + 3).as_bytes()).expect("it is sent");
    for second in first..first + 3 {
        let fix = next_fix(receiver);
        assert_eq!((second_of(&fix), fix.satellites, fix.course_deg), (second, Some(9), Some(0.5)));
    }
    assert_eq!(receiver.status().link, Link::Connected);
}

/// The receiver's end, and the path of the other.
pub fn terminal() -> (File, String) {
    let flags = pty::OpenptFlags::RDWR | pty::OpenptFlags::NOCTTY | pty::OpenptFlags::CLOEXEC;
    let master = pty::openpt(flags).expect("there are pseudo-terminals");
    pty::unlockpt(&master).expect("it unlocks");
    let name = pty::ptsname(&master, []).expect("it has a name");
    (master.into(), name.to_string_lossy().into_owned())
}

fn baud(terminal: &File) -> u32 {
    termios::tcgetattr(terminal).expect("it is a terminal").output_speed()
}

#[test]
fn a_serial_device_is_set_to_its_baud_rate_and_found_again_after_being_unplugged() {
    let (folder, (first, first_path), (second, second_path)) =
        (Folder::new(), terminal(), terminal());
    std::os::unix::fs::symlink(first_path, folder.path("gps")).unwrap();
    let mut receiver = open(folder.path("gps@115200"));
    assert_eq!(baud(&first), 115_200);
    assert_carries(&first, &mut receiver, 0);

    std::fs::remove_file(folder.path("gps")).unwrap();
    drop(first);
    eventually(|| (receiver.status().link == Link::Connecting).then_some(()));
    std::os::unix::fs::symlink(second_path, folder.path("gps")).unwrap();
    eventually(|| (baud(&second) == 115_200).then_some(()));
    assert_carries(&second, &mut receiver, 10);
    assert_eq!(receiver.status().reconnects, 1);
}

#[test]
fn the_baud_rate_is_detected() {
    let (mut device, path) = terminal();
    let mut receiver = open(path);
    // A pseudo-terminal has no real rate, so this one garbles what it sends until it is at 4800.
    eventually(|| {
        device.write_all(b"\xf8\x80x\xfe").unwrap();
        (baud(&device) == 4800).then_some(())
    });
    assert_carries(&device, &mut receiver, 0);
    assert_eq!(baud(&device), 4800);
}

#[test]
fn a_device_that_is_not_plugged_in_is_waited_for() {
    logs::start();
    let receiver = open("/dev/fogline-test-absent@9600");
    let lines = eventually(|| {
        Some(logs::lines(log::Level::Warn, "fogline-test-absent")).filter(|l| !l.is_empty())
    });
    assert!(lines.len() == 1 && lines[0].ends_with("waiting for it"), "{lines:?}");
    assert_eq!(receiver.status().link, Link::Connecting);
}

#[test]
fn tcp_reconnects_and_hangs_up_when_dropped() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut receiver = open(format!("tcp://{}", server.local_addr().unwrap()));
    assert_carries(server.accept().unwrap().0, &mut receiver, 0);
    let (second, _) = server.accept().unwrap();
    assert_carries(&second, &mut receiver, 10);
    assert_eq!((receiver.status().reconnects, receiver.status().fixes), (1, 6));
    drop(receiver);
    assert_eq!(BufReader::new(second).fill_buf().unwrap(), b"");
}

#[test]
fn udp_needs_no_line_ends_and_a_rolled_over_date_is_corrected() {
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    let address = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let mut receiver = open(format!("udp://:{}", address.port()));
    let taken = Receiver::open(format!("udp://{address}"), &ReceiverOptions::default());
    assert!(taken.unwrap_err().to_string().contains("cannot listen"));
    // 1024 weeks before 2026-06-01.
    let sentence = line("GPRMC,120000,A,4330.0,N,00715.0,E,0,,161006,,");
    for datagram in ["", sentence.trim_end()] {
        sender.send_to(datagram.as_bytes(), address).unwrap();
    }
    assert_eq!(unix_time(&next_fix(&mut receiver)), Some(NOON));
}

#[test]
fn a_fifo_outlives_its_writers() {
    let folder = Folder::new();
    fs::mkfifoat(fs::CWD, folder.path("fifo"), fs::Mode::RWXU).unwrap();
    let mut receiver = open(folder.path("fifo"));
    for first in [0, 10, 20] {
        let writer = File::options().write(true).open(folder.path("fifo")).unwrap();
        assert_carries(writer, &mut receiver, first);
        eventually(|| (receiver.status().link == Link::Connecting).then_some(()));
    }
}

#[test]
fn a_pipe_ends_after_its_last_fix_and_a_stalled_caller_keeps_the_newest() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    let mut receiver = open(format!("/dev/fd/{}", reader.as_raw_fd()));
    writer.write_all(drive(0..1000).as_bytes()).unwrap();
    drop(writer);
    eventually(|| (receiver.status().fixes == 1000).then_some(()));
    assert_eq!(receiver.status().link, Link::Connected);
    let mut seconds = Vec::new();
    eventually(|| {
        seconds.extend(std::iter::from_fn(|| receiver.poll(Duration::ZERO)).map(|f| second_of(&f)));
        (receiver.status().link == Link::Ended).then_some(())
    });
    assert!(seconds.len() <= 257 && seconds.ends_with(&[998, 999]), "{seconds:?}");
}

#[test]
fn gpsd_gives_one_fix_an_epoch_from_one_device() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut receiver = open(format!("gpsd://{}", server.local_addr().unwrap()));
    let (mut client, _) = server.accept().unwrap();
    assert!(BufReader::new(&client).lines().next().unwrap().unwrap().starts_with("?WATCH="));
    let tpv = |device, mode, second| {
        let report = serde_json::json!({"class": "TPV", "device": device, "mode": mode, "lon": 7.25,
            "lat": 43.5 + f64::from(second) * 1e-4, "time": format!("2026-06-01T12:00:0{second}Z")});
        format!("{report}\r\n")
    };
    let sky = "{\"class\":\"SKY\",\"satellites\":[{\"used\":true},{\"used\":false}]}\n{oops\n";
    let reports = [("a", 3, 1), ("a", 3, 1), ("b", 3, 2), ("a", 1, 3), ("b", 2, 4)];
    write!(client, "{sky}{}", reports.map(|(d, mode, s)| tpv(d, mode, s)).concat()).unwrap();
    let fixes = [(); 2].map(|()| next_fix(&mut receiver));
    assert_eq!(fixes.each_ref().map(second_of), [1, 4]);
    assert_eq!((fixes[0].satellites, fixes[0].course_deg), (Some(1), None));
    assert_eq!((receiver.status().void_fixes, receiver.status().skipped_bytes), (1, 5));
}

struct Gpsfake(Child);

impl Gpsfake {
    fn start(folder: &Folder, log: &str, port: u16) -> Self {
        let mut command = Command::new("timeout");
        command.args(["-k", "2", "120", "gpsfake", "-q", "-c", "0.05", "-P", &port.to_string()]);
        // Debian keeps gpsd in /usr/sbin, which is not on an ordinary user's path.
        let path = format!("{}:/usr/sbin", std::env::var("PATH").unwrap_or_default());
        command.arg(folder.path(log)).env("PATH", path).env("TMPDIR", folder.path(""));
        Self(command.stdin(Stdio::null()).stdout(Stdio::null()).spawn().expect("it starts"))
    }
}

impl Drop for Gpsfake {
    fn drop(&mut self) {
        // `timeout` passes the signal on to gpsfake and its gpsd.
        let _ = process::kill_process(process::Pid::from_child(&self.0), process::Signal::TERM);
        let _ = self.0.wait();
    }
}

#[test]
fn a_real_gpsd_is_waited_for_read_and_found_again_after_a_restart() {
    assert!(Command::new("gpsfake").arg("-V").output().is_ok(), "scripts/test installs gpsfake");
    let folder = Folder::new();
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let mut receiver = open(format!("gpsd://{address}"));
    for first in [0, 1000] {
        folder.write("log", drive(first..first + 900));
        let _gpsd = Gpsfake::start(&folder, "log", address.port());
        // gpsd takes a few epochs to learn which sentence ends one.
        let is_settled = |fix: &Fix| second_of(fix) > first + 3 && fix.speed_mps.is_some();
        let start = eventually(|| receiver.poll(Duration::ZERO).filter(is_settled));
        for second in (second_of(&start) + 1..).take(5) {
            let fix = next_fix(&mut receiver);
            assert_eq!((second_of(&fix), fix.course_deg), (second, Some(0.5)));
            assert_eq!(unix_time(&fix), Some(NOON + Duration::from_secs(second.into())));
            assert!((fix.speed_mps.unwrap() - 11.112).abs() < 0.01);
        }
    }
    assert!(receiver.status().reconnects >= 1);
}
