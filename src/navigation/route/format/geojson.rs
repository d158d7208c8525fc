//! GeoJSON: every line in a document, joined in order, with what a router has put beside it.

use super::shared::geojson_lines::append_feature;
use super::shared::roundabout;
use super::{brouter, openrouteservice};
use crate::formats::geojson;
use crate::navigation::route::draft::Draft;
use crate::navigation::route::error::RouteError;

pub(super) fn parse(document: &str) -> Result<Draft, RouteError> {
    let features = geojson::features(document, document)?;
    if features.first().is_some_and(openrouteservice::recognises_feature) {
        return openrouteservice::parse_features(document, &features);
    }
    let mut draft = Draft::new("geojson", Vec::new());
    let mut lines = Vec::new();
    for feature in &features {
        let start = draft.points.len();
        append_feature(feature, &mut draft.points)?;
        if draft.points.len() > start {
            lines.push(brouter::Line::new(feature.properties, start..draft.points.len()));
        }
    }
    if lines.is_empty() {
        return Err(RouteError::NoLine);
    }
    brouter::add_times(&mut draft, &lines);
    brouter::add_turns(&mut draft, &lines);
    roundabout::resolve(&mut draft, roundabout::DrivingSide::Unknown);
    Ok(draft)
}
