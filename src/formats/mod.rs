//! Text formats that more than one kind of input is written in.
//!
//! Routes, position logs and fog share GeoJSON, GPX and dates; profiles and themes share layered
//! TOML (`settings`). Each reader gives plain values and leaves their meaning to its caller. People
//! and many tools write these files, so the readers accept the common departures from each
//! standard, set limits on size and depth, and have errors that say what to do. `text_file` detects
//! the encoding.

pub(crate) mod geojson;
pub(crate) mod gpx;
pub(crate) mod settings;
pub(crate) mod text_file;
pub(crate) mod utc;
pub(crate) mod xml;
