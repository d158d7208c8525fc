//! The points of a GPX 1.0 or 1.1 file, one at a time.
//!
//! The `gpx` crate builds the whole document in memory, so this reads quick-xml's events instead.

use std::io::{self, BufRead, Read};
use std::time::SystemTime;

use quick_xml::events::{BytesStart, Event};

use super::{utc, xml};
use crate::geo::LonLat;

/// The longest tag, comment or run of text.
const MAX_TOKEN_BYTES: usize = 1 << 20;
const MAX_VALUE_BYTES: usize = 1024;
const MAX_DEPTH: usize = 64;
/// The most that may follow one route point. It is as many as a whole route may have.
const MAX_ROAD_POINTS: usize = 500_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GpxKind {
    Track,
    Route,
    Waypoint,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GpxPoint {
    pub kind: GpxKind,
    /// Which `trk` or which `rte`, each counted from zero. Zero for a waypoint.
    pub group: usize,
    /// Whether this is the first point of a `trkseg`, `trk` or `rte`.
    pub starts_segment: bool,
    pub position: LonLat,
    pub time: Option<SystemTime>,
    pub speed_mps: Option<f64>,
    pub course_deg: Option<f64>,
    pub name: Option<String>,
    /// The road from a route point to the next, which Garmin's planners give as `gpxx:rpt`.
    pub road: Vec<LonLat>,
    /// Whether Garmin's `trp:ViaPoint` makes it a stop, and not just a point to pass.
    pub is_stop: bool,
}

/// Why a GPX file cannot be read. Messages leave the path to the caller.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {fault}")]
pub(crate) struct GpxError {
    pub line: usize,
    pub fault: GpxFault,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum GpxFault {
    #[error("the XML is damaged ({0}); export the file again")]
    Xml(String),
    #[error("the file ends before </gpx>; copy or export it again")]
    CutShort,
    #[error(
        "a route point has over the limit of {MAX_ROAD_POINTS} shaping points; split the route"
    )]
    RoadTooLong,
    #[error("a point has no `{0}`; give each point `lat` and `lon`")]
    Missing(&'static str),
    #[error("{name}=\"{value}\" is not a coordinate; give decimal degrees from -{max} to {max}")]
    Coordinate { name: &'static str, value: String, max: f64 },
}

/// Whether the first element is `gpx`. The start of a file is enough.
pub(crate) fn looks_like_gpx(text: &str) -> bool {
    xml::has_root(text, &["gpx"])
}

/// Visits every point in the order of the file.
pub(crate) fn for_each_point(text: &str, mut visit: impl FnMut(GpxPoint)) -> Result<(), GpxError> {
    let mut points = GpxReader::new(text.as_bytes());
    while let Some(point) = points.next_point()? {
        visit(point);
    }
    Ok(())
}

/// Reads points from UTF-8 in bounded memory.
pub(crate) struct GpxReader<R> {
    xml: quick_xml::Reader<CountingReader<R>>,
    buffer: Vec<u8>,
    depth: usize,
    tracks: usize,
    routes: usize,
    starts_segment: bool,
}

/// A point whose end tag is still to come.
struct OpenPoint {
    point: GpxPoint,
    /// That of the point's own element.
    depth: usize,
}

impl<R: BufRead> GpxReader<R> {
    pub fn new(source: R) -> Self {
        let mut xml =
            quick_xml::Reader::from_reader(CountingReader { source, line: 1, token_bytes: 0 });
        xml::configure(&mut xml);
        Self { xml, buffer: Vec::new(), depth: 0, tracks: 0, routes: 0, starts_segment: false }
    }

    pub fn next_point(&mut self) -> Result<Option<GpxPoint>, GpxError> {
        self.read_point().map_err(|fault| GpxError { line: self.xml.get_ref().line, fault })
    }

    fn read_point(&mut self) -> Result<Option<GpxPoint>, GpxFault> {
        let mut open: Option<OpenPoint> = None;
        let mut value = String::new();
        loop {
            self.buffer.clear();
            self.xml.get_mut().token_bytes = 0;
            match self.xml.read_event_into(&mut self.buffer).map_err(damaged)? {
                Event::Start(_) if self.depth == MAX_DEPTH => {
                    return Err(damaged(format_args!("elements nest over {MAX_DEPTH} deep")));
                }
                Event::Start(tag) => {
                    self.depth += 1;
                    value.clear();
                    let name = xml::folded(tag.local_name());
                    if let Some(OpenPoint { point, .. }) = &mut open {
                        point.start_element(&name, &tag)?;
                        continue;
                    }
                    let (kind, count) = match (name.as_slice(), self.depth) {
                        (b"trkpt", _) => (GpxKind::Track, self.tracks),
                        (b"rtept", _) => (GpxKind::Route, self.routes),
                        (b"wpt", 2) => (GpxKind::Waypoint, 0),
                        (name @ (b"trk" | b"rte"), 2) | (name @ b"trkseg", _) => {
                            self.tracks += usize::from(name == b"trk");
                            self.routes += usize::from(name == b"rte");
                            self.starts_segment = true;
                            continue;
                        }
                        _ => continue,
                    };
                    let point = GpxPoint {
                        kind,
                        group: count.saturating_sub(1),
                        starts_segment: std::mem::take(&mut self.starts_segment)
                            && kind != GpxKind::Waypoint,
                        position: position(&tag)?,
                        time: None,
                        speed_mps: None,
                        course_deg: None,
                        name: None,
                        road: Vec::new(),
                        is_stop: false,
                    };
                    open = Some(OpenPoint { point, depth: self.depth });
                }
                Event::End(tag) => {
                    self.depth = self.depth.saturating_sub(1);
                    match &mut open {
                        Some(OpenPoint { depth, .. }) if self.depth < *depth => {
                            return Ok(open.map(|open| open.point));
                        }
                        Some(OpenPoint { point, depth }) => {
                            let is_child = self.depth == *depth;
                            point.end_element(
                                &xml::folded(tag.local_name()),
                                value.trim(),
                                is_child,
                            );
                        }
                        None => {}
                    }
                    value.clear();
                }
                Event::Eof if self.depth > 0 => return Err(GpxFault::CutShort),
                Event::Eof => return Ok(None),
                _ if open.is_none() || value.len() > MAX_VALUE_BYTES => {}
                Event::Text(text) => value += &String::from_utf8_lossy(&text),
                Event::CData(text) => value += &String::from_utf8_lossy(&text),
                Event::GeneralRef(name) => {
                    let entity = format!("&{};", String::from_utf8_lossy(&name));
                    value += &html_escape::decode_html_entities(&entity);
                }
                _ => {}
            }
        }
    }
}

impl GpxPoint {
    /// Takes the start of an element within the point.
    fn start_element(&mut self, element: &[u8], tag: &BytesStart) -> Result<(), GpxFault> {
        match element {
            _ if self.kind != GpxKind::Route => {}
            b"rpt" if self.road.len() == MAX_ROAD_POINTS => return Err(GpxFault::RoadTooLong),
            b"rpt" => self.road.push(position(tag)?),
            b"viapoint" => self.is_stop = true,
            _ => {}
        }
        Ok(())
    }

    /// GPX 1.0 has speed and course as children. In 1.1 they are within some maker's extension.
    fn end_element(&mut self, element: &[u8], value: &str, is_child: bool) {
        let up_to = |max: f64| number(value).filter(|number| (0.0..=max).contains(number));
        match element {
            b"time" if is_child => self.time = utc::parse(value),
            b"name" if is_child && !value.is_empty() => self.name = Some(value.to_owned()),
            b"speed" => self.speed_mps = up_to(f64::MAX),
            b"course" | b"bearing" => self.course_deg = up_to(360.0).map(|deg| deg % 360.0),
            _ => {}
        }
    }
}

/// Some exporters follow the locale. No value here has thousands, so a comma is a decimal mark.
fn number(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok()
}

fn position(tag: &BytesStart) -> Result<LonLat, GpxFault> {
    let lat = degrees(tag, "lat", 90.0)?;
    Ok(LonLat::new(degrees(tag, "lon", 180.0)?, lat))
}

fn degrees(tag: &BytesStart, name: &'static str, max: f64) -> Result<f64, GpxFault> {
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(damaged)?;
        if attribute.key.local_name().as_ref().eq_ignore_ascii_case(name.as_bytes()) {
            let value = String::from_utf8_lossy(&attribute.value);
            return number(&value).filter(|degrees| degrees.abs() <= max).ok_or_else(|| {
                let value = value.chars().take(40).flat_map(char::escape_debug).collect();
                GpxFault::Coordinate { name, value, max }
            });
        }
    }
    Err(GpxFault::Missing(name))
}

fn damaged(cause: impl std::fmt::Display) -> GpxFault {
    GpxFault::Xml(xml::printable(cause))
}

/// Counts lines, and stops quick-xml from buffering one token without end.
struct CountingReader<R> {
    source: R,
    line: usize,
    token_bytes: usize,
}

impl<R: BufRead> Read for CountingReader<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: BufRead> BufRead for CountingReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.token_bytes > MAX_TOKEN_BYTES {
            return Err(io::Error::other("a tag or its text is over the limit of 1 MiB"));
        }
        self.source.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        if count > 0
            && let Ok(bytes) = self.source.fill_buf()
        {
            self.line += bytes.iter().take(count).filter(|&&byte| byte == b'\n').count();
        }
        self.token_bytes += count;
        self.source.consume(count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_carry_their_kind_group_and_values() {
        let text = r#"<?xml version="1.0"?><!-- a walk --><g:gpx xmlns:g="x">
            <g:wpt lat="1" lon="2"><g:name>A &amp; <![CDATA[B]]>&#233;</g:name></g:wpt>
            <rte><rtept lon='4' lat='3,5'/></rte><trk><trkseg/></trk>
            <trk><trkseg><trkpt lat="5" lon="6"><time>1970-01-01T00:01:00Z</time>
            <extensions><x:speed>7.5</x:speed><name>no</name></extensions></trkpt>
            <trkpt lat="5" lon="7"><course>90</course></trkpt></trkseg></trk></g:gpx>"#;
        assert!(looks_like_gpx(text) && !looks_like_gpx("<kml><gpx/></kml>"));
        let mut points = Vec::new();
        for_each_point(text, |point| points.push(point)).unwrap();
        let places: Vec<_> = points.iter().map(|p| (p.kind, p.group, p.starts_segment)).collect();
        use GpxKind::*;
        assert_eq!(
            places,
            [(Waypoint, 0, false), (Route, 0, true), (Track, 1, true), (Track, 1, false)]
        );
        assert_eq!(points[0].name.as_deref(), Some("A & Bé"));
        assert_eq!(points[1].position, LonLat::new(4.0, 3.5));
        assert_eq!(
            points[2].time,
            Some(std::time::UNIX_EPOCH + std::time::Duration::from_secs(60))
        );
        assert_eq!((points[2].speed_mps, &points[2].name), (Some(7.5), &None));
        assert_eq!(points[3].course_deg, Some(90.0));
    }

    #[test]
    fn faults_name_their_line() {
        for (text, start) in [
            ("<gpx>\n\n<wpt lat='91' lon='0'/>", "line 3: lat=\"91\" is not"),
            ("<gpx>\n<wpt lat='1'/>", "line 2: a point has no `lon`"),
            ("<gpx>\n<trk></rte>", "line 2: the XML is damaged"),
            ("<gpx>\n<trk>", "line 2: the file ends"),
        ] {
            let message = for_each_point(text, drop).unwrap_err().to_string();
            assert!(message.starts_with(start), "{message}");
        }
    }
}
