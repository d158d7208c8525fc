//! GeoJSON: every line in a document, joined in order, with what a router has put beside it.

use super::{brouter, check_count, openrouteservice, roundabout, warn_of_gap};
use crate::formats::geojson::{self, Feature, Position, Shape};
use crate::geo::LonLat;
use crate::navigation::route::{Draft, RouteError};

pub(super) fn parse(document: &str) -> Result<Draft, RouteError> {
    let features = geojson::features(document, document)?;
    if features.first().is_some_and(openrouteservice::is_its_feature) {
        return openrouteservice::parse_features(document, &features);
    }
    let mut draft = Draft::of("geojson", Vec::new());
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
    roundabout::settle(&mut draft, roundabout::DrivingSide::Unknown);
    Ok(draft)
}

/// Appends the lines of `object`, a slice of `document`.
pub(super) fn append(
    document: &str,
    object: &str,
    points: &mut Vec<LonLat>,
) -> Result<(), RouteError> {
    let features = geojson::features(document, object)?;
    features.iter().try_for_each(|feature| append_feature(feature, points))
}

pub(super) fn append_feature(
    feature: &Feature,
    points: &mut Vec<LonLat>,
) -> Result<(), RouteError> {
    // Exports often carry their stops as points beside the line.
    for geometry in feature.geometries()?.iter().filter(|it| it.shape == Shape::LineString) {
        check_count(points.len() + geometry.max_positions())?;
        for line in geometry.parts::<Vec<Position>>()? {
            let start = points.len();
            points.extend(line.iter().map(|position| position.0));
            warn_of_gap(points, start);
        }
    }
    Ok(())
}
