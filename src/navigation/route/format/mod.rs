//! Readers of route files, which are told apart by their content.
//!
//! Each format has a file that fills a `Draft`: `geojson` (with `brouter`'s properties), `gpx`,
//! `kml`, and the routers' responses `osrm`, `valhalla`, `graphhopper` and `openrouteservice`.
//! What several of them need is in `shared`.
//!
//! JSON members come in any order, so those whose meaning depends on another are kept as slices of
//! the text and parsed once it is known. No tree of the whole document is built.

mod brouter;
mod geojson;
mod gpx;
mod graphhopper;
mod kml;
mod openrouteservice;
mod osrm;
mod osrm_step;
mod shared;
mod valhalla;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::draft::Draft;
use super::error::RouteError;
use shared::json::malformed;
use shared::text::one_line;

/// The top-level members that identify a JSON format.
#[derive(Deserialize)]
struct FormatMarkers<'a> {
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

/// The `error` member of a response, where that is an object.
#[derive(Deserialize)]
struct RouterError<'a> {
    #[serde(borrow)]
    code: Option<&'a RawValue>,
    message: &'a RawValue,
}

impl FormatMarkers<'_> {
    /// What a router says went wrong, in its own words.
    fn router_error(&self) -> Option<String> {
        // openrouteservice puts its code and message within `error`.
        let within =
            self.error.and_then(|error| serde_json::from_str::<RouterError>(error.get()).ok());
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
    let markers: FormatMarkers = serde_json::from_str(text).map_err(malformed)?;
    if markers.kind.or(markers.coordinates).is_some() {
        geojson::parse(text)
    } else if let Some(router_error) = markers.router_error() {
        Err(RouteError::Router(router_error))
    } else if markers.paths.is_some_and(|paths| paths.get().starts_with('[')) {
        graphhopper::parse(text)
    } else if markers.code.is_none()
        && markers.routes.is_some_and(openrouteservice::recognises_routes)
    {
        openrouteservice::parse(text)
    } else if markers.routes.or(markers.matchings).or(markers.trips).is_some() {
        osrm::parse(text)
    } else if markers.trip.is_some() {
        valhalla::parse(text)
    } else {
        Err(RouteError::UnknownFormat)
    }
}
