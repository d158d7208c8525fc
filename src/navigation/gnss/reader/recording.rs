//! Recorded NMEA, UBX and GPX files, told apart by content and read as a stream.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::formats::gpx::{self, GpxError, GpxKind, GpxReader};
use crate::formats::text_file;
use crate::geo::LonLat;
use crate::navigation::gnss::error::ReceiverFault;
use crate::navigation::gnss::fix::{Fix, is_plausible};
use crate::navigation::gnss::protocol::decoder::Decoder;
use crate::navigation::gnss::protocol::epoch::Epoch;
use crate::navigation::gnss::protocol::ubx::{self, PvtFramer};
use crate::navigation::gnss::protocol::unsupported;
use crate::navigation::gnss::status::ReceiverStatus;

/// How much of a file is looked at to tell what it is.
const HEAD_BYTES: u64 = 1 << 20;

type Text = BufReader<Box<dyn Read + Send>>;

enum Format {
    /// NMEA, UBX or both.
    Messages(Text, Box<Decoder>),
    Gpx {
        points: Box<GpxReader<Text>>,
        kind: GpxKind,
        /// What is left of the road after the last route point.
        road: std::vec::IntoIter<LonLat>,
    },
}

pub(crate) struct Recording {
    format: Format,
    pub status: ReceiverStatus,
}

impl Recording {
    pub fn open(file: File) -> Result<Self, ReceiverFault> {
        let raw_head = head(raw(&file)?)?;
        let format = if has_pvt(&raw_head) {
            // UBX has so many zeros that it could pass for UTF-16.
            Format::Messages(raw(&file)?, Box::default())
        } else {
            let head = head(text(&file)?)?;
            if gpx::looks_like_gpx(&String::from_utf8_lossy(&head)) {
                let kind = kind_to_replay(&file)?;
                let points = Box::new(GpxReader::new(text(&file)?));
                Format::Gpx { points, kind, road: Vec::new().into_iter() }
            } else {
                check_nmea(&head, &raw_head)?;
                Format::Messages(text(&file)?, Box::default())
            }
        };
        Ok(Self { format, status: ReceiverStatus::default() })
    }

    pub fn next_epoch(&mut self) -> Result<Option<Epoch>, ReceiverFault> {
        let status = &mut self.status;
        match &mut self.format {
            Format::Messages(text, decoder) => {
                for byte in text.bytes() {
                    if let Some(epoch) = decoder.push(byte?, status) {
                        return Ok(Some(epoch));
                    }
                }
                Ok(decoder.finish(status))
            }
            Format::Gpx { points, kind, road } => {
                if let Some(position) = road.find(is_plausible) {
                    status.fixes += 1;
                    return Ok(Some(Fix::at(position).into()));
                }
                while let Some(point) = points.next_point().map_err(gpx_fault)? {
                    if point.kind != *kind {
                        continue;
                    }
                    if !is_plausible(&point.position) {
                        status.void_fixes += 1;
                        continue;
                    }
                    status.fixes += 1;
                    let gpx::GpxPoint { position, time, speed_mps, course_deg, .. } = point;
                    *road = point.road.into_iter();
                    let fix = Fix { time, speed_mps, course_deg, ..Fix::at(position) };
                    return Ok(Some(fix.into()));
                }
                Ok(None)
            }
        }
    }
}

fn head(text: Text) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    text.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// The file from its start, byte for byte.
fn raw(mut file: &File) -> io::Result<Text> {
    file.rewind()?;
    Ok(BufReader::new(Box::new(file.try_clone()?)))
}

/// The file from its start, with UTF-16 made UTF-8. Only ASCII matters, so code pages pass as is.
fn text(mut file: &File) -> io::Result<Text> {
    file.rewind()?;
    let utf16 = text_file::unmarked_utf16(BufReader::new(file).fill_buf()?);
    file.rewind()?;
    let mut builder = DecodeReaderBytesBuilder::new();
    builder.encoding(utf16).bom_override(true).utf8_passthru(true).strip_bom(true);
    Ok(BufReader::new(Box::new(builder.build(file.try_clone()?))))
}

fn has_pvt(head: &[u8]) -> bool {
    let mut framer = PvtFramer::default();
    head.iter().any(|&byte| matches!(framer.push(byte), Some(ubx::Frame::Valid(_))))
}

fn check_nmea(head: &[u8], raw_head: &[u8]) -> Result<(), ReceiverFault> {
    let (mut decoder, mut status) = (Decoder::default(), ReceiverStatus::default());
    if head.iter().any(|&byte| decoder.push(byte, &mut status).is_some())
        || decoder.finish(&mut status).is_some()
    {
        return Ok(());
    }
    // A receiver often sends a few sentences before it changes to its binary protocol.
    let is_few = |count: u64| count * 1000 < head.len() as u64;
    let has_epochs = status.void_fixes > 0 && !is_few(status.void_fixes);
    let has_damaged_epochs = status.bad_checksums > 0 && !is_few(status.bad_checksums);
    match unsupported::recognise(raw_head) {
        _ if has_epochs => Ok(()),
        Some(protocol) if !has_damaged_epochs => Err(ReceiverFault::Unsupported { protocol }),
        _ if unsupported::is_binary(head) && decoder.messages > 0 => {
            Err(ReceiverFault::Unsupported { protocol: "in a binary protocol" })
        }
        _ if decoder.messages > 0 => Ok(()),
        _ if status.bad_checksums > 0 => Err(ReceiverFault::Checksums),
        _ => Err(ReceiverFault::NotALog),
    }
}

/// Tracks are what was driven. Routes stand in where there are none, and waypoints never do.
fn kind_to_replay(file: &File) -> Result<GpxKind, ReceiverFault> {
    let mut points = GpxReader::new(text(file)?);
    while let Some(point) = points.next_point().map_err(gpx_fault)? {
        if point.kind == GpxKind::Track {
            return Ok(GpxKind::Track);
        }
    }
    Ok(GpxKind::Route)
}

fn gpx_fault(error: GpxError) -> ReceiverFault {
    ReceiverFault::Gpx(error.to_string())
}
