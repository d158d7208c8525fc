//! The thread that reads a live source, and opens it again when it is lost.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::os::fd::OwnedFd;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec};

use super::mailbox::{Delivery, Mailbox};
use super::port;
use super::source::Endpoint;
use crate::navigation::gnss::error::ReceiverFault;
use crate::navigation::gnss::fix::Fix;
use crate::navigation::gnss::protocol::decoder::Decoder;
use crate::navigation::gnss::protocol::gpsd::{self, GpsdDecoder};
use crate::navigation::gnss::protocol::timing::{EPOCH_PAUSE, SILENCE_TIMEOUT, undo_rollover};
use crate::navigation::gnss::protocol::unsupported;
use crate::navigation::gnss::status::{Link, ReceiverStatus};
use crate::os::serial;

/// The timeout of each wait for data, after which the thread checks whether it is still wanted.
const POLL_TIMEOUT: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };
/// Long enough for two bursts at 1 Hz.
const BAUD_TRIAL: Duration = Duration::from_millis(2200);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
const FIRST_RETRY: Duration = Duration::from_millis(100);
const MAX_RETRY: Duration = Duration::from_secs(3);

pub(crate) fn run(name: &str, endpoint: &Endpoint, mut opened: Option<File>, mailbox: &Mailbox) {
    let status = ReceiverStatus::default();
    let mut reader =
        Reader { name, endpoint, mailbox, status, was_connected: false, refused_protocol: None };
    let mut retry = FIRST_RETRY;
    let mut has_warned = false;
    // A FIFO's next writer would be killed if it found no reader, so the old end outlives the wait.
    let mut old_fifo = None;
    while !mailbox.is_closed() {
        let cause = match opened.take().map_or_else(|| connect(endpoint), Ok) {
            Ok(stream) => {
                drop(old_fifo.take());
                let end = reader.read(&stream);
                if end.had_valid_data {
                    retry = FIRST_RETRY;
                    has_warned = false;
                }
                old_fifo = is_fifo(&stream).then_some(stream);
                end.cause
            }
            Err(cause) => cause,
        };
        if mailbox.is_closed() || matches!(endpoint, Endpoint::Pipe | Endpoint::Udp) {
            break;
        }
        reader.set_link(Link::Connecting);
        if !std::mem::replace(&mut has_warned, true) {
            log::warn!("{name}: {cause}; waiting for it");
        }
        // A FIFO waits for its writer in `poll`, and must be open again before that writer leaves.
        opened = old_fifo.as_ref().and_then(|_| connect(endpoint).ok());
        if opened.is_none() {
            std::thread::park_timeout(retry);
            retry = (retry * 2).min(MAX_RETRY);
        }
    }
    reader.set_link(Link::Ended);
}

fn is_fifo(stream: &File) -> bool {
    use std::os::unix::fs::FileTypeExt;
    stream.metadata().is_ok_and(|stat| stat.file_type().is_fifo())
}

fn connect(endpoint: &Endpoint) -> io::Result<File> {
    match endpoint {
        Endpoint::Device { path, baud } => port::open(path, *baud),
        Endpoint::Tcp { host, port, is_gpsd } => {
            let mut stream = Err(io::Error::other("the host has no address"));
            for address in (host.as_str(), *port).to_socket_addrs()? {
                stream = stream.or_else(|_| TcpStream::connect_timeout(&address, CONNECT_TIMEOUT));
            }
            let mut stream = stream?;
            if *is_gpsd {
                stream.write_all(gpsd::WATCH)?;
            }
            Ok(OwnedFd::from(stream).into())
        }
        Endpoint::Udp | Endpoint::Pipe => Err(ErrorKind::Unsupported.into()),
    }
}

/// How a stream ended.
struct StreamEnd {
    /// Whether a receiver was ever understood on it.
    had_valid_data: bool,
    cause: io::Error,
}

struct Reader<'a> {
    name: &'a str,
    endpoint: &'a Endpoint,
    mailbox: &'a Mailbox,
    status: ReceiverStatus,
    was_connected: bool,
    refused_protocol: Option<&'static str>,
}

impl Reader<'_> {
    /// Reads until the stream is lost.
    fn read(&mut self, stream: &File) -> StreamEnd {
        let mut decoder = Decoder::default();
        let mut gpsd = GpsdDecoder::default();
        let mut bauds = port::bauds_after(serial::baud(stream));
        // The largest datagram fits.
        let mut buffer = vec![0; 64 << 10];
        let mut heard_at = Instant::now();
        let mut garbage_since = None;
        let mut has_warned = false;
        // What has arrived since the last valid message, to tell its protocol by.
        let mut garbage = Vec::with_capacity(unsupported::SAMPLE_BYTES);
        let cause = loop {
            let count = match self.receive(stream, &mut buffer) {
                Ok(count) => count,
                Err(cause) => break cause,
            };
            if count == 0 {
                if heard_at.elapsed() >= EPOCH_PAUSE {
                    let epoch = decoder.take_partial(&mut self.status);
                    self.send(epoch.map(|epoch| epoch.fix));
                }
                let fix = gpsd.take_after(heard_at.elapsed(), &mut self.status);
                self.send(fix);
                if heard_at.elapsed() >= SILENCE_TIMEOUT {
                    if matches!(self.endpoint, Endpoint::Tcp { .. }) {
                        break io::Error::other("nothing has arrived for 10 s");
                    }
                    self.set_link(Link::Connecting);
                }
                continue;
            }
            heard_at = Instant::now();
            self.set_link(Link::Connected);
            let valid_before = decoder.messages + gpsd.reports;
            self.decode(&buffer[..count], &mut decoder, &mut gpsd);

            // A rate that has worked is given up less readily.
            let patience = if valid_before > 0 { SILENCE_TIMEOUT } else { BAUD_TRIAL };
            if decoder.messages + gpsd.reports > valid_before {
                garbage_since = None;
                garbage.clear();
                continue;
            }
            garbage.extend(buffer[..count].iter().take(unsupported::SAMPLE_BYTES - garbage.len()));
            if !buffer[..count].trim_ascii().is_empty()
                && garbage_since.get_or_insert(heard_at).elapsed() >= patience
            {
                garbage_since = None;
                decoder = Decoder::default();
                has_warned |= self.warn_if_unsupported(&garbage);
                garbage.clear();
                self.handle_garbage(stream, bauds.next(), &mut has_warned);
            }
        };
        while let Some(epoch) = decoder.finish(&mut self.status) {
            self.send(Some(epoch.fix));
        }
        while let Some(fix) = gpsd.finish(&mut self.status) {
            self.send(Some(fix));
        }
        // A stream may end before its garbage has lasted long enough to be judged.
        if self.status.fixes + self.status.void_fixes == 0 {
            let is_explained = self.warn_if_unsupported(&garbage) || has_warned;
            if !is_explained
                && unsupported::is_binary(&garbage)
                && matches!(self.endpoint, Endpoint::Pipe)
            {
                self.handle_garbage(stream, None, &mut has_warned);
            }
        }
        // gpsd greets every client, even when it has no receiver.
        StreamEnd { had_valid_data: decoder.messages > 0 || gpsd.has_reported_position, cause }
    }

    /// Waits for [`POLL_TIMEOUT`] at most. Zero bytes is silence, and the end of the stream is an
    /// error.
    fn receive(&self, mut stream: &File, buffer: &mut [u8]) -> io::Result<usize> {
        if self.mailbox.is_closed() {
            return Err(ErrorKind::ConnectionAborted.into());
        }
        let ready =
            rustix::event::poll(&mut [PollFd::new(stream, PollFlags::IN)], Some(&POLL_TIMEOUT));
        let count = match ready {
            Ok(0) => return Ok(0),
            Ok(_) => stream.read(buffer),
            Err(error) => Err(error.into()),
        };
        match count {
            Ok(0) if !matches!(self.endpoint, Endpoint::Udp) => {
                Err(io::Error::other("the other end has closed"))
            }
            Err(e) if matches!(e.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(0),
            other => other,
        }
    }

    fn decode(&mut self, bytes: &[u8], decoder: &mut Decoder, gpsd: &mut GpsdDecoder) {
        for &byte in bytes {
            if matches!(self.endpoint, Endpoint::Tcp { is_gpsd: true, .. }) {
                for fix in [gpsd.push(byte, &mut self.status), gpsd.take_complete(&mut self.status)]
                {
                    self.send(fix);
                }
            } else {
                let epochs =
                    [decoder.push(byte, &mut self.status), decoder.take_complete(&mut self.status)];
                for epoch in epochs.into_iter().flatten() {
                    self.send(Some(epoch.fix));
                }
            }
        }
        self.mailbox.publish(self.status);
    }

    /// Whether `garbage` is a known protocol that is not read. The user is told of each once.
    fn warn_if_unsupported(&mut self, garbage: &[u8]) -> bool {
        let Some(protocol) = unsupported::recognise(garbage) else { return false };
        if self.refused_protocol.replace(protocol) != Some(protocol) {
            log::warn!("{}: what arrives {}", self.name, ReceiverFault::Unsupported { protocol });
        }
        true
    }

    /// For bytes that cannot be decoded: tries the next baud rate if it may, and warns once.
    fn handle_garbage(&self, stream: &File, next_baud: Option<u32>, has_warned: &mut bool) {
        let advice = match self.endpoint {
            Endpoint::Device { baud: None, .. } if serial::baud(stream).is_some() => {
                let outcome = serial::configure(stream, next_baud);
                log::debug!("{}: trying {} baud: {outcome:?}", self.name, next_baud.unwrap_or(0));
                "NMEA or UBX; trying other baud rates; for another protocol, use gpsd"
            }
            Endpoint::Device { baud: Some(_), .. } => {
                "NMEA or UBX; leave the baud rate out to detect it, or for another protocol use gpsd"
            }
            Endpoint::Tcp { is_gpsd: true, .. } => "gpsd's JSON; for NMEA use tcp://",
            _ => "NMEA or UBX; set the source to send NMEA 0183, or use gpsd",
        };
        if !std::mem::replace(has_warned, true) {
            log::warn!("{}: what arrives is not {advice}", self.name);
        }
    }

    fn send(&self, fix: Option<Fix>) {
        let Some(mut fix) = fix else { return };
        fix.time = fix.time.map(undo_rollover);
        self.mailbox.publish(self.status);
        // If the caller has stalled, the oldest fix is the one to lose.
        let delivery = Delivery { fix: Some(fix), due: Duration::ZERO, status: self.status };
        self.mailbox.deliveries.force_push(delivery);
    }

    fn set_link(&mut self, link: Link) {
        if link == Link::Connected && self.status.link != link {
            self.status.reconnects += u64::from(std::mem::replace(&mut self.was_connected, true));
        }
        self.status.link = link;
        self.mailbox.publish(self.status);
    }
}
