//! Text formats that more than one kind of input is written in.

pub(crate) mod geojson;
pub(crate) mod gpx;
pub(crate) mod settings;
pub(crate) mod text_file;
pub(crate) mod utc;
pub(crate) mod xml;
