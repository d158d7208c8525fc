//! Why a route cannot be read.

use std::path::PathBuf;

use crate::formats::geojson::{self, GeoJsonError};
use crate::formats::text_file::TextFileError;
use crate::geo::LonLat;

const FORMATS: &str = "give a GeoJSON line, a GPX or KML file, or a response from OSRM, Valhalla, \
                       GraphHopper or openrouteservice";

/// Why a route cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RouteError {
    /// Any of the other errors, met in a file.
    #[error("{}: {cause}", path.display())]
    InFile {
        /// The file as it was named.
        path: PathBuf,
        /// What is wrong with it.
        cause: Box<RouteError>,
    },
    /// The file cannot be read as text.
    #[error(transparent)]
    Text(TextFileError),
    /// There is nothing but white space.
    #[error("the route is empty; save the file or the router's response again")]
    Empty,
    /// The text is neither a JSON object nor XML.
    #[error(
        "this is not a route: it starts with {0:?} where JSON has '{{' and XML has '<'; {FORMATS}"
    )]
    NotJson(char),
    /// The JSON or XML is in no known format.
    #[error("this is not a route; {FORMATS}")]
    UnknownFormat,
    /// The GPX cannot be read. The text gives the line, the cause and the remedy.
    #[error("the GPX is malformed at {0}")]
    Gpx(String),
    /// The GPX has nothing to drive along.
    #[error("the GPX holds no track or route with two different points; export a track or a route")]
    NoTrack,
    /// The KML cannot be read. The text gives the line, the cause and the remedy.
    #[error("the KML is malformed at {0}")]
    Kml(String),
    /// The KML has nothing to drive along.
    #[error(
        "this KML is not a route: it holds no LineString or gx:Track with two different points; \
         export the path itself, and not its places or a link to it"
    )]
    NoKmlLine,
    /// The text breaks the rules of its format.
    #[error("the route is malformed: {0}; correct it or export it again")]
    Malformed(String),
    /// The text is a router's report that it failed.
    #[error("the router answered with an error: {0}; change the request and save the new response")]
    Router(String),
    /// The GeoJSON has no line.
    #[error("the GeoJSON holds no LineString or MultiLineString; draw the route as a line")]
    NoLine,
    /// The OSRM response has no geometry.
    #[error("the OSRM response holds no geometry; request it with overview=full or steps=true")]
    NoGeometry,
    /// Another router's response has no geometry.
    #[error("the {router} response holds no geometry; request it with {remedy}")]
    #[non_exhaustive]
    NoPoints {
        /// The router's name.
        router: &'static str,
        /// The option that asks for it.
        remedy: &'static str,
    },
    /// Nothing in an OSRM response shows whether its polyline has five or six decimals.
    #[error("the polyline's precision is unclear; request it with waypoints or geometries=geojson")]
    UnknownPrecision,
    /// A position is not on the Earth.
    #[error(
        "position {number} is [{}, {}], which is out of range; give WGS 84 degrees, longitude \
         (-180 to 180) before latitude (-90 to 90)",
        position.lon,
        position.lat
    )]
    OutOfRange {
        /// Its place in the route, counted from 1.
        number: usize,
        /// Its value.
        position: LonLat,
    },
    /// There are fewer than two different positions.
    #[error("the route has no length; give at least two different positions")]
    TooShort,
    /// There are too many positions.
    #[error("the route has more than the limit of {limit} positions; simplify or split it")]
    TooManyPoints {
        /// The most that are read.
        limit: usize,
    },
    /// There are too many maneuvers.
    #[error("the route has more than the limit of {limit} maneuvers; split it")]
    TooManyManeuvers {
        /// The most that are read.
        limit: usize,
    },
    /// GeoJSON objects nest too deeply.
    #[error(
        "the GeoJSON nests more than the limit of {limit} objects deep; flatten its collections"
    )]
    TooDeep {
        /// The deepest nesting that is read.
        limit: usize,
    },
}

impl From<GeoJsonError> for RouteError {
    fn from(error: GeoJsonError) -> Self {
        match error {
            GeoJsonError::Malformed(cause) => Self::Malformed(cause),
            GeoJsonError::TooDeep => Self::TooDeep { limit: geojson::MAX_DEPTH },
        }
    }
}
