//! OpenStreetMap's Simple 3D Buildings: where parts describe a building, its outline is not raised.
//!
//! Protomaps marks the parts. OpenMapTiles marks only some outlines, so there an outline is known
//! by other buildings that fill it and reach its height.

use glam::DVec2;

use super::tile_mut::TileMut;
use crate::map::tile::{Building, Feature, Kind, Point};

const MAX_PARTS: usize = 256;
/// Bounds the search where very many buildings start in one column of the tile.
const MAX_CANDIDATES: usize = 2048;
/// In tile units: how far rounding lets a part stick out of its outline.
const SLACK_UNITS: f64 = 4.0;
const SAMPLES_PER_SIDE: u32 = 12;
/// The share of an outline that its parts must fill to take its place.
const MIN_FILLED_SHARE: f64 = 0.85;
/// A part whose base is within this of the outline's stands on the ground.
const GROUND_SLACK_DM: u16 = 10;

/// A building that lies within the bounds of an outline.
struct Part<'a> {
    feature: &'a Feature,
    building: Building,
}

type Parts<'a> = heapless::Vec<Part<'a>, MAX_PARTS>;

fn building(feature: &Feature) -> Option<Building> {
    match feature.kind {
        Kind::Building(building) if !feature.is_discarded() => Some(building),
        _ => None,
    }
}

pub(crate) fn resolve_outlines(TileMut { features, points, scratch: by_west }: TileMut) {
    // Sweep and prune: candidates are sorted by their west edge. Each entry packs that edge above
    // the feature's index, so the order holds when discarding a building changes its bounds.
    const INDEX_BITS: u32 = 20;
    const COLUMN_UNITS: f64 = 16.0;
    let column = |x: f64| ((x + 32_768.0) / COLUMN_UNITS) as u32;
    let index_of = |entry: u32| (entry % (1 << INDEX_BITS)) as usize;
    // A building with no height of its own says nothing about an outline, unless it is marked.
    let may_be_part = |it: &Feature| building(it).is_some_and(|it| it.is_part || it.top_dm > 0);
    let parts = (0..1 << INDEX_BITS).zip(&*features).filter(|(_, feature)| may_be_part(feature));
    by_west.extend(parts.map(|(index, part)| column(part.bounds().min.x) << INDEX_BITS | index));
    by_west.sort_unstable();

    for index in 0..features.len() {
        let Some(outline) = building(&features[index]).filter(|it| !it.is_part) else { continue };
        let reach = features[index].bounds().grown(SLACK_UNITS);
        let first = by_west.partition_point(|entry| entry >> INDEX_BITS < column(reach.min.x));
        let candidates = by_west[first..].iter().take(MAX_CANDIDATES);
        let parts: Parts = candidates
            .take_while(|&entry| entry >> INDEX_BITS <= column(reach.max.x))
            .filter(|&&entry| index_of(entry) != index)
            .map(|&entry| &features[index_of(entry)])
            .filter(|part| reach.encloses(part.bounds()))
            .filter_map(|feature| Some(Part { feature, building: building(feature)? }))
            .take(MAX_PARTS)
            .collect();
        if parts.is_empty() {
            continue;
        }
        match remainder_of_outline(&features[index], outline, parts, points) {
            Some(left) => features[index].kind = Kind::Building(left),
            None => features[index].discard(),
        }
    }
}

/// The building to raise on an outline beside its parts, if any.
fn remainder_of_outline(
    feature: &Feature,
    outline: Building,
    mut parts: Parts,
    points: &[Point],
) -> Option<Building> {
    let is_marked = parts.iter().any(|part| part.building.is_part);
    let slack_dm = outline.top_dm / 10;
    let box_area = |feature: &Feature| feature.bounds().size().element_product();
    if is_marked {
        parts.retain(|part| part.building.is_part);
    } else {
        // A taller building of the same size is the outline, and this one is its podium.
        parts.retain(|part| {
            outline.top_dm == 0
                || part.building.top_dm <= outline.top_dm + slack_dm
                || box_area(part.feature) < MIN_FILLED_SHARE * box_area(feature)
        });
    }
    let parts_area: f64 = parts.iter().map(|part| box_area(part.feature)).sum();
    if !is_marked && parts_area < MIN_FILLED_SHARE * box_area(feature) / 4.0 {
        return Some(outline);
    }
    let filled_share = filled_share(feature, &mut parts, points);
    let Some(lowest_base_dm) = parts.iter().map(|part| part.building.base_dm).min() else {
        return Some(outline);
    };
    let is_height_of_a_part =
        parts.iter().any(|part| part.building.top_dm + slack_dm >= outline.top_dm);
    let is_grounded = lowest_base_dm <= outline.base_dm + GROUND_SLACK_DM;
    if filled_share >= MIN_FILLED_SHARE && (is_marked || is_height_of_a_part) {
        // Parts that all float need the outline to stand on.
        (!is_grounded).then_some(Building { top_dm: lowest_base_dm, ..outline })
    } else if is_marked && is_height_of_a_part {
        // Its height is that of its tower, and the rest has none.
        let top_dm = if is_grounded { 0 } else { lowest_base_dm };
        Some(Building { top_dm, ..outline })
    } else {
        Some(outline)
    }
}

/// The share of an outline that parts fill, sampled on a grid.
///
/// It also drops the parts that are only within the outline's bounds, such as a house in its yard.
fn filled_share(outline: &Feature, parts: &mut Parts, points: &[Point]) -> f64 {
    let bounds = outline.bounds();
    let samples = (0..SAMPLES_PER_SIDE.pow(2)).map(|sample| {
        let square =
            DVec2::new((sample % SAMPLES_PER_SIDE).into(), (sample / SAMPLES_PER_SIDE).into());
        bounds.min + bounds.size() * (square + 0.5) / f64::from(SAMPLES_PER_SIDE)
    });
    let mut inside = 0_u32;
    let mut filled = 0_u32;
    let mut is_inside = [false; MAX_PARTS];
    for sample in samples.filter(|&sample| outline.contains(points, sample)) {
        let mut is_filled = false;
        for (number, part) in parts.iter().enumerate() {
            if (!is_filled || !is_inside[number]) && part.feature.contains(points, sample) {
                is_inside[number] = true;
                is_filled = true;
            }
        }
        inside += 1;
        filled += u32::from(is_filled);
    }
    let mut is_inside = is_inside.into_iter();
    parts.retain(|part| {
        is_inside.next() == Some(true) || outline.contains(points, part.feature.bounds().centre())
    });
    f64::from(filled) / f64::from(inside.max(1))
}
