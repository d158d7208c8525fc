//! Route formats, one to a file, told apart by content.
//!
//! JSON members come in any order, so those whose meaning depends on another are kept as slices of
//! the text and parsed once it is known. No tree of the whole document is built.

mod brouter;
mod chains;
mod ferry_details;
mod geojson;
mod gpx;
mod graphhopper;
mod kml;
mod legs;
mod openrouteservice;
mod osrm;
mod osrm_step;
mod polyline;
mod ring;
mod roundabout;
mod valhalla;

use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::{Draft, MAX_POINTS, RouteError};
use crate::formats::geojson::Number;
use crate::geo::LonLat;

/// The top-level members that give a JSON format away.
#[derive(Deserialize)]
struct Signs<'a> {
    #[serde(borrow, rename = "type")]
    kind: Option<&'a RawValue>,
    coordinates: Option<&'a RawValue>,
    routes: Option<&'a RawValue>,
    matchings: Option<&'a RawValue>,
    trips: Option<&'a RawValue>,
    trip: Option<&'a RawValue>,
    paths: Option<&'a RawValue>,
    code: Option<&'a RawValue>,
    message: Option<&'a RawValue>,
    error: Option<&'a RawValue>,
    error_code: Option<&'a RawValue>,
}

#[derive(Deserialize)]
struct Complaint<'a> {
    #[serde(borrow)]
    code: Option<&'a RawValue>,
    message: &'a RawValue,
}

impl Signs<'_> {
    /// What a router says went wrong, in its own words.
    fn complaint(&self) -> Option<String> {
        // openrouteservice puts its code and message within `error`.
        let within =
            self.error.and_then(|error| serde_json::from_str::<Complaint>(error.get()).ok());
        let (code, message) = match within {
            Some(within) => (within.code, Some(within.message)),
            None => (self.code.or(self.error_code), self.message.or(self.error)),
        };
        let words = |raw: &RawValue| {
            let text: String = serde_json::from_str(raw.get()).unwrap_or_else(|_| raw.get().into());
            one_line(&text)
        };
        match (code.map(words), message.map(words)) {
            (Some(code), _) if code.eq_ignore_ascii_case("ok") => None,
            (Some(code), Some(message)) => Some(format!("{message} ({code})")),
            (code, message) => code.or(message),
        }
    }
}

pub(super) fn parse(text: &str) -> Result<Draft, RouteError> {
    let text = text.trim_start_matches('\u{feff}');
    match text.trim_start().chars().next() {
        None => Err(RouteError::Empty),
        Some('{') => parse_json(text),
        Some('<') if crate::formats::gpx::looks_like_gpx(text) => gpx::parse(text),
        Some('<') if kml::looks_like_kml(text) => kml::parse(text),
        Some('<') => Err(RouteError::UnknownFormat),
        Some(first) => Err(RouteError::NotJson(first)),
    }
}

fn parse_json(text: &str) -> Result<Draft, RouteError> {
    let signs: Signs = serde_json::from_str(text).map_err(malformed)?;
    if signs.kind.or(signs.coordinates).is_some() {
        geojson::parse(text)
    } else if let Some(complaint) = signs.complaint() {
        Err(RouteError::Router(complaint))
    } else if signs.paths.is_some_and(|paths| paths.get().starts_with('[')) {
        graphhopper::parse(text)
    } else if signs.code.is_none() && signs.routes.is_some_and(openrouteservice::are_its_routes) {
        openrouteservice::parse(text)
    } else if signs.routes.or(signs.matchings).or(signs.trips).is_some() {
        osrm::parse(text)
    } else if signs.trip.is_some() {
        valhalla::parse(text)
    } else {
        Err(RouteError::UnknownFormat)
    }
}

/// Reads an optional number, which a tool may have put in quotes.
fn number<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    Ok(Option::<Number>::deserialize(deserializer)?.map(|number| number.0))
}

/// A count or a code, which some tools write back as `2.0` or `"2"`.
#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(try_from = "Number")]
struct Whole(u32);

impl Whole {
    fn index(self) -> usize {
        self.0 as usize
    }

    /// As the number of a roundabout's exit. Some routers give 0 for a route that ends on the ring.
    fn exit(self) -> Option<u8> {
        self.0.try_into().ok().filter(|&exit| exit > 0)
    }
}

impl TryFrom<Number> for Whole {
    type Error = String;

    fn try_from(Number(number): Number) -> Result<Self, String> {
        let whole = number as u32;
        (f64::from(whole) == number)
            .then_some(Self(whole))
            .ok_or_else(|| format!("{number} is not a count"))
    }
}

/// A file's words, made fit for a message or a sign.
fn one_line(text: &str) -> String {
    let text = text.trim_matches(|c: char| c.is_whitespace() || c.is_control());
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).take(300).collect()
}

fn malformed(error: serde_json::Error) -> RouteError {
    RouteError::Malformed(match error.is_eof() {
        true => format!("the JSON is cut short at line {}", error.line()),
        false => error.to_string(),
    })
}

/// Refuses a maneuver that is placed beyond a shape's `count` points.
fn check_index(index: usize, count: usize) -> Result<(), RouteError> {
    if index < count {
        return Ok(());
    }
    Err(RouteError::Malformed(format!(
        "a maneuver begins at point {index} of a shape that has {count}"
    )))
}

/// Refuses a count of positions before memory is spent on them.
fn check_count(count: usize) -> Result<(), RouteError> {
    if count > MAX_POINTS { Err(RouteError::TooManyPoints { limit: MAX_POINTS }) } else { Ok(()) }
}

/// Warns where a piece of route starts far from where the one before it ended.
fn warn_of_gap(points: &[LonLat], piece_start: usize) {
    const GAP_M: f64 = 100.0;
    if let (Some(&from), Some(&to)) = (points[..piece_start].last(), points.get(piece_start))
        && from.distance_m(to) > GAP_M
    {
        log::warn!(
            "the route jumps {:.0} m at {from}; a straight line joins it",
            from.distance_m(to)
        );
    }
}

fn length_m(points: &[LonLat]) -> f64 {
    points.windows(2).map(|pair| pair[0].distance_m(pair[1])).sum()
}

fn note_alternatives(draft: &mut Draft, count: usize) {
    if count > 1 {
        draft.add_note(format_args!("the response has {count} routes; took the first"));
    }
}
