//! The points of GeoJSON lines, which routers' responses also embed.

use super::points::{check_count, warn_of_gap};
use crate::formats::geojson::{self, Feature, Position, Shape};
use crate::geo::LonLat;
use crate::navigation::route::error::RouteError;

/// Appends the lines of `object`, a slice of `document`.
pub(crate) fn append(
    document: &str,
    object: &str,
    points: &mut Vec<LonLat>,
) -> Result<(), RouteError> {
    let features = geojson::features(document, object)?;
    features.iter().try_for_each(|feature| append_feature(feature, points))
}

pub(crate) fn append_feature(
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
