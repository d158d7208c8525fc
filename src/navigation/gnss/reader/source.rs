//! What the name of a source means.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::net::UdpSocket;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::{ffi::OsStrExt, fs::FileTypeExt};
use std::path::{Path, PathBuf};

use super::port;
use crate::navigation::gnss::error::ReceiverFault;

const GPSD_PORT: u16 = 2947;
const LOOPBACK: &str = "127.0.0.1";

pub(crate) enum Source {
    Recording(File),
    /// Where to connect, and the stream if it is open already.
    Live(Endpoint, Option<File>),
}

pub(crate) enum Endpoint {
    Device {
        path: PathBuf,
        baud: Option<u32>,
    },
    Tcp {
        host: String,
        port: u16,
        is_gpsd: bool,
    },
    /// Bound once and never lost.
    Udp,
    /// Standard input or a nameless pipe, which cannot be opened again.
    Pipe,
}

/// Opens what can be opened without waiting, so that a mistake is an error and not a silence.
pub(crate) fn open(name: &OsStr, baud: Option<u32>) -> Result<Source, ReceiverFault> {
    if name == "-" {
        let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
        if input.metadata()?.is_file() {
            return Ok(Source::Recording(input));
        }
        return Ok(Source::Live(Endpoint::Pipe, Some(input)));
    }
    let path = Path::new(name);
    if path.exists() {
        return open_path(path, baud);
    }
    if let Some((scheme, address)) = name.to_str().and_then(|name| name.split_once("://")) {
        return open_address(&scheme.to_ascii_lowercase(), address.trim_end_matches('/'));
    }
    if let Some(at) = name.as_bytes().iter().rposition(|&byte| byte == b'@') {
        let device = Path::new(OsStr::from_bytes(&name.as_bytes()[..at]));
        let rate = String::from_utf8_lossy(&name.as_bytes()[at + 1..]);
        if !rate.contains('/') && (device.exists() || device.starts_with("/dev")) {
            let baud = rate.parse().map_err(|_| ReceiverFault::Baud(format!("{rate:?}")))?;
            return open_path(device, Some(baud));
        }
    }
    open_path(path, baud)
}

fn open_path(path: &Path, baud: Option<u32>) -> Result<Source, ReceiverFault> {
    if let Some(baud) = baud.filter(|baud| !(300..=4_000_000).contains(baud)) {
        return Err(ReceiverFault::Baud(baud.to_string()));
    }
    let device = Endpoint::Device { path: path.to_owned(), baud };
    let kind = match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound && path.starts_with("/dev") => {
            return Ok(Source::Live(device, None));
        }
        other => other?.file_type(),
    };
    if kind.is_dir() {
        return Err(ReceiverFault::Directory);
    }
    if kind.is_file() {
        return Ok(Source::Recording(File::open(path)?));
    }
    let stream = port::open(path, baud).map_err(|error| match error.kind() {
        ErrorKind::PermissionDenied if kind.is_char_device() => ReceiverFault::DeviceDenied,
        _ => error.into(),
    })?;
    let is_nameless = kind.is_fifo() && path.canonicalize().is_err();
    Ok(Source::Live(if is_nameless { Endpoint::Pipe } else { device }, Some(stream)))
}

fn open_address(scheme: &str, address: &str) -> Result<Source, ReceiverFault> {
    if !matches!(scheme, "gpsd" | "tcp" | "udp") {
        return Err(ReceiverFault::Address("this kind of address is not known"));
    }
    let is_gpsd = scheme == "gpsd";
    let (host, port) = host_and_port(address, is_gpsd.then_some(GPSD_PORT))?;
    if scheme != "udp" {
        return Ok(Source::Live(Endpoint::Tcp { host: host.to_owned(), port, is_gpsd }, None));
    }
    let socket = UdpSocket::bind((host, port)).map_err(ReceiverFault::Listen)?;
    socket.set_nonblocking(true)?;
    Ok(Source::Live(Endpoint::Udp, Some(OwnedFd::from(socket).into())))
}

fn host_and_port(address: &str, default: Option<u16>) -> Result<(&str, u16), ReceiverFault> {
    let (host, port) = match address.rsplit_once(':') {
        Some((host, port)) if !address.ends_with(']') => (host, Some(port)),
        None if address.parse::<u64>().is_ok() => ("", Some(address)),
        _ => (address, None),
    };
    let port = port.map_or(default, |port| port.parse().ok()).filter(|&port| port != 0);
    let port = port.ok_or(ReceiverFault::Address("it needs a port from 1 to 65535"))?;
    match host.strip_prefix('[').and_then(|host| host.strip_suffix(']')) {
        Some(bracketed) => Ok((bracketed, port)),
        None if host.contains(':') => Err(ReceiverFault::Address("an IPv6 host needs brackets")),
        None if host.contains(['/', ' ']) => Err(ReceiverFault::Address("the host is malformed")),
        None => Ok((if host.is_empty() { LOOPBACK } else { host }, port)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_host_is_loopback_and_a_missing_port_is_the_default() {
        for (address, expected) in [
            ("", (LOOPBACK, 2947)),
            ("10110", (LOOPBACK, 10110)),
            (":10110", (LOOPBACK, 10110)),
            ("car", ("car", 2947)),
            ("[::1]", ("::1", 2947)),
            ("[::1]:5", ("::1", 5)),
        ] {
            assert_eq!(host_and_port(address, Some(GPSD_PORT)).unwrap(), expected);
        }
    }
}
