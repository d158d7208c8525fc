//! KML: the longest run of lines that follow on from each other, or without any, of tracks.
//!
//! The `kml` crate builds the whole document in memory and knows no `gx:Track`, so this reads
//! quick-xml's events instead.

use quick_xml::events::Event;

use super::shared::chains::{Lines, TIMES_NOTE};
use crate::formats::xml;
use crate::geo::LonLat;
use crate::navigation::route::draft::Draft;
use crate::navigation::route::error::RouteError;
use crate::navigation::route::line::is_on_earth;

const MAX_DEPTH: usize = 64;
/// Far more than three numbers take.
const MAX_TUPLE_BYTES: usize = 256;

/// Why a KML file cannot be read.
#[derive(Debug, thiserror::Error)]
enum KmlFault {
    #[error("the XML is damaged ({0}); export the file again")]
    Xml(String),
    #[error("the file ends before </kml>; copy or export it again")]
    CutShort,
    #[error("elements nest over the limit of {MAX_DEPTH} deep; flatten its folders")]
    TooDeep,
    #[error(
        "{0:?} is not a position; give longitude (-180 to 180) and then latitude (-90 to 90), \
         such as 24.94,60.17"
    )]
    Position(String),
}

/// Whether the first element is `kml`, or one that people cut out of a KML file.
pub(super) fn looks_like_kml(text: &str) -> bool {
    xml::has_root(text, &["kml", "document", "folder", "placemark"])
}

pub(super) fn parse(text: &str) -> Result<Draft, RouteError> {
    let mut reader = Reader::new(text);
    reader.read_all().map_err(|fault| {
        let line = text.bytes().take(reader.offset).filter(|&byte| byte == b'\n').count() + 1;
        RouteError::Kml(format!("line {line}: {fault}"))
    })?;
    let Reader { lines, tracks, .. } = &reader;
    let (wanted, other) = if lines.has_length() { (lines, tracks) } else { (tracks, lines) };
    let (mut draft, _) = wanted.pick("kml", other)?.ok_or(RouteError::NoKmlLine)?;
    if reader.has_timed_track && !lines.has_length() {
        draft.add_note(TIMES_NOTE);
    }
    Ok(draft)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Geometry {
    LineString,
    Track,
}

struct Reader<'a> {
    xml: quick_xml::Reader<&'a [u8]>,
    /// How far into the text any fault is.
    offset: usize,
    lines: Lines,
    tracks: Lines,
    line_count: usize,
    track_count: usize,
    /// The one that is being read.
    geometry: Option<Geometry>,
    starts_geometry: bool,
    has_timed_track: bool,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Self {
        let mut xml = quick_xml::Reader::from_str(text);
        xml::configure(&mut xml);
        Self {
            xml,
            offset: 0,
            lines: Lines::new("line"),
            tracks: Lines::new("track"),
            line_count: 0,
            track_count: 0,
            geometry: None,
            starts_geometry: false,
            has_timed_track: false,
        }
    }

    fn read_all(&mut self) -> Result<(), KmlFault> {
        let mut depth = 0;
        let mut value = String::new();
        let mut value_offset = 0;
        loop {
            let event = self.xml.read_event();
            self.offset = self.xml.buffer_position() as usize;
            match event.map_err(|cause| KmlFault::Xml(xml::printable(cause)))? {
                Event::Start(_) if depth == MAX_DEPTH => return Err(KmlFault::TooDeep),
                Event::Start(tag) => {
                    depth += 1;
                    value.clear();
                    value_offset = self.offset;
                    self.start(&xml::folded(tag.local_name()));
                }
                Event::End(tag) => {
                    depth = depth.saturating_sub(1);
                    self.offset = value_offset;
                    self.end(&xml::folded(tag.local_name()), &value)?;
                    value.clear();
                }
                Event::Eof if depth > 0 => return Err(KmlFault::CutShort),
                Event::Eof => return Ok(()),
                _ if self.geometry.is_none() => {}
                Event::Text(text) => value += &String::from_utf8_lossy(&text),
                Event::CData(text) => value += &String::from_utf8_lossy(&text),
                // Line ends that a tool has written as `&#13;` or `&#xA;`.
                Event::GeneralRef(_) => value.push(' '),
                _ => {}
            }
        }
    }

    fn start(&mut self, element: &[u8]) {
        let (geometry, count) = match element {
            b"linestring" => (Geometry::LineString, &mut self.line_count),
            b"track" => (Geometry::Track, &mut self.track_count),
            _ => return,
        };
        *count += 1;
        self.geometry = Some(geometry);
        self.starts_geometry = true;
    }

    fn end(&mut self, element: &[u8], value: &str) -> Result<(), KmlFault> {
        match (element, self.geometry) {
            (b"linestring" | b"track", _) => self.geometry = None,
            (b"coordinates", Some(Geometry::LineString)) => {
                let value_offset = self.offset;
                for (start, tuple) in tuples(value) {
                    self.offset = value_offset + start;
                    let position = position(tuple, tuple.split(','))?;
                    let is_first = std::mem::take(&mut self.starts_geometry);
                    self.lines.push(self.line_count, position, is_first);
                }
            }
            (b"when", Some(Geometry::Track)) => self.has_timed_track |= !value.trim().is_empty(),
            // An empty one stands for a moment with no fix.
            (b"coord", Some(Geometry::Track)) if !value.trim().is_empty() => {
                let numbers = value.split([',', ' ', '\t', '\n', '\r']);
                let position = position(value.trim(), numbers.filter(|it| !it.is_empty()))?;
                let is_first = std::mem::take(&mut self.starts_geometry);
                self.tracks.push(self.track_count, position, is_first);
            }
            _ => {}
        }
        Ok(())
    }
}

/// Each `lon,lat,height` with its offset. White space parts them, but people also put it round
/// the commas.
fn tuples(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let start = rest.trim_start();
        rest = start;
        loop {
            rest = rest.trim_start_matches(|c: char| !c.is_whitespace());
            let tuple = &start[..start.len() - rest.len()];
            let next = rest.trim_start();
            // A comma after the height ends a tuple, where it would otherwise join two.
            let is_open = tuple.ends_with(',') && tuple.matches(',').count() < 3;
            if next.is_empty()
                || !(is_open || next.starts_with(','))
                || tuple.len() > MAX_TUPLE_BYTES
            {
                return (!tuple.is_empty()).then_some((text.len() - start.len(), tuple));
            }
            rest = next;
        }
    })
}

/// The position that `text` gives as two or three `numbers`.
fn position<'a>(text: &str, numbers: impl Iterator<Item = &'a str>) -> Result<LonLat, KmlFault> {
    let mut numbers = numbers.map(str::trim);
    let mut number = || numbers.next()?.parse().ok();
    let position = number().zip(number()).map(|(lon, lat)| LonLat::new(lon, lat));
    // More than a height means decimal commas, or tuples that have run together.
    let is_whole = numbers.skip(1).all(str::is_empty);
    position
        .filter(|&position| is_whole && is_on_earth(position))
        .ok_or_else(|| KmlFault::Position(format!("{text:.40}")))
}
