//! The outlines of bridges, which would lie flat on the ground under their own decks.

use super::way::{segments, way_line};
use crate::map::tile::{Feature, Kind, Tile, metres_per_unit};

const SAMPLE_UNITS: f64 = 16.0;
/// These two bound the work.
const MAX_AREAS: usize = 256;
const MAX_SAMPLES: usize = 2048;
/// A deck that is any lower still seems to lie on its outline.
const MIN_LIFT_M: f64 = 0.8;
/// Generous for one line, since a bridge's outline takes in its pavements too.
const DECK_WIDTH_M: f64 = 30.0;

/// The indices of the tile's areas that a deck has taken the place of.
pub(crate) fn footprints(tile: &Tile) -> heapless::Vec<u32, MAX_AREAS> {
    let is_raised = |feature: &Feature| matches!(feature.kind, Kind::Area(area) if area.is_raised);
    let areas = (0..).zip(tile.features).filter(|(_, feature)| is_raised(feature)).take(MAX_AREAS);
    areas.filter(|(_, area)| lies_under_deck(tile, area)).map(|(index, _)| index).collect()
}

/// Whether raised ways run along most of an area. A pier or a square that one only crosses is kept.
fn lies_under_deck(tile: &Tile, area: &Feature) -> bool {
    let bridges = tile.features.iter().filter(|feature| {
        way_line(feature).is_some_and(|(line, _)| line.level > 0)
            && feature.bounds().meets(area.bounds())
    });
    let lifted = bridges.filter_map(|bridge| {
        let profile = tile.profile(bridge)?;
        profile
            .points()
            .any(|(_, rise)| rise.lift_m > MIN_LIFT_M)
            .then(|| bridge.points(tile.points))
    });
    let samples = lifted.flat_map(segments).flat_map(|segment| {
        let [first, end] =
            [0.0, 1.0].map(|share| (segment.along_at(share) / SAMPLE_UNITS).ceil() as u32);
        (first..end).map(move |step| {
            segment.point((f64::from(step) * SAMPLE_UNITS - segment.along) / segment.length())
        })
    });
    let near = samples.filter(|&point| area.bounds().contains(point)).take(MAX_SAMPLES);
    let length =
        near.filter(|&point| area.contains(tile.points, point)).count() as f64 * SAMPLE_UNITS;
    length > 0.0 && length * DECK_WIDTH_M / metres_per_unit(tile.id) > 0.5 * area.area(tile.points)
}
