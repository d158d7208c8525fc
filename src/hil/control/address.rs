//! Where a control port is.

use std::fmt;
use std::fs::File;
use std::io;
use std::net::{IpAddr, Ipv4Addr};
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use rustix::fs::OFlags;
use rustix::termios;

const DEFAULT_BAUD: u32 = 115_200;

#[derive(Clone, Debug, PartialEq)]
pub enum Address {
    Tcp { host: String, port: u16 },
    Unix(PathBuf),
    Serial { path: PathBuf, baud: u32 },
}

impl FromStr for Address {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::parse(text, |path| path.into())
    }
}

impl Address {
    /// `locate` says where a path in the address leads.
    pub fn parse(text: &str, locate: impl Fn(&str) -> PathBuf) -> Result<Self, &'static str> {
        const FORMS: &str = "give PORT, HOST:PORT, unix:PATH or serial:PATH[@BAUD]";
        let text = text.trim();
        let after = |scheme: &str| {
            let rest = text.strip_prefix(scheme)?.strip_prefix(':')?;
            Some(rest.strip_prefix("//").unwrap_or(rest)).filter(|rest| !rest.is_empty())
        };
        let is_device = |path: &&str| {
            let is_one = |stat: std::fs::Metadata| stat.file_type().is_char_device();
            let stat = locate(path.split('@').next().unwrap_or(path)).metadata();
            stat.map_or(path.starts_with("/dev/") && !path.starts_with("/dev/shm/"), is_one)
        };
        if let Some(path) = after("unix") {
            return Ok(Self::Unix(locate(path)));
        }
        if let Some(device) = after("serial").or(Some(text).filter(is_device)) {
            let (path, baud) = match device.rsplit_once('@') {
                Some((path, baud)) => (path, baud.parse().ok().filter(|&baud| baud > 0)),
                None => (device, Some(DEFAULT_BAUD)),
            };
            let baud = baud.ok_or("give a baud rate after the @, such as 115200")?;
            return Ok(Self::Serial { path: locate(path), baud });
        }
        let socket = after("tcp").unwrap_or(text);
        if !socket.contains(':') && (socket.contains('/') || socket.ends_with(".sock")) {
            return Ok(Self::Unix(locate(socket)));
        }
        let (host, port) = socket.rsplit_once(':').unwrap_or(("", socket));
        let host = match host.trim_matches(['[', ']']) {
            "" | "localhost" => Ipv4Addr::LOCALHOST.to_string(),
            host if host.contains('/') => return Err(FORMS),
            host => host.to_owned(),
        };
        Ok(Self::Tcp { host, port: port.parse().map_err(|_| FORMS)? })
    }

    /// Whether another machine might reach it over a network. A name might mean anything.
    pub fn is_exposed(&self) -> bool {
        let is_loopback = |host: &str| host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        matches!(self, Self::Tcp { host, .. } if !is_loopback(host))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Tcp { host, port } if host.contains(':') => write!(f, "[{host}]:{port}"),
            Self::Tcp { host, port } => write!(f, "{host}:{port}"),
            Self::Unix(path) => write!(f, "unix:{}", path.display()),
            Self::Serial { path, baud } => write!(f, "serial:{}@{baud}", path.display()),
        }
    }
}

/// Opens a serial line that never blocks: raw, 8N1, with no flow control.
pub fn open_serial(path: &Path, baud: u32) -> io::Result<File> {
    let line = fogline::tooling::open_serial(path, OFlags::RDWR, Some(baud))?;
    if !line.metadata()?.file_type().is_char_device() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a serial device"));
    }
    if termios::isatty(&line) {
        // What was sent while nobody listened has been echoed and mangled.
        termios::tcflush(&line, termios::QueueSelector::IFlush)?;
    }
    Ok(line)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_and_what_has_a_path_is_unexposed() {
        for (text, meant, is_exposed) in [
            ("7000", "127.0.0.1:7000", false),
            (":7000", "127.0.0.1:7000", false),
            ("tcp://localhost:7000", "127.0.0.1:7000", false),
            ("[::1]:7000", "[::1]:7000", false),
            ("0.0.0.0:7000", "0.0.0.0:7000", true),
            ("[::]:7000", "[::]:7000", true),
            ("board.invalid:7000", "board.invalid:7000", true),
            ("unix:port", "unix:port", false),
            ("unix:///run/port", "unix:/run/port", false),
            ("run/port", "unix:run/port", false),
            ("/dev/ttyNONE", "serial:/dev/ttyNONE@115200", false),
            ("serial:line@9600", "serial:line@9600", false),
        ] {
            let address: Address = text.parse().unwrap();
            assert_eq!((address.to_string().as_str(), address.is_exposed()), (meant, is_exposed));
        }
        for text in ["", "70000", "board", "udp://localhost:1", "serial:line@fast"] {
            assert!(text.parse::<Address>().is_err(), "{text}");
        }
    }
}
