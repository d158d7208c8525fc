//! OpenStreetMap's Simple 3D Buildings: where parts describe a building, its outline is not raised.
//!
//! Protomaps marks the parts. OpenMapTiles marks only some outlines, so there an outline is known by
//! other buildings that fill it and reach its height.

use glam::DVec2;

use super::tile_mut::OpenTile;
use crate::map::tile::{Building, Feature, Kind, Point};

const MAX_PARTS: usize = 256;
/// Bounds the search where very many buildings start in one column of the tile.
const MAX_CANDIDATES: usize = 2048;
/// In tile units: how far rounding lets a part stick out of its outline.
const SLACK_UNITS: f64 = 4.0;
const SAMPLES_A_SIDE: u32 = 12;
/// The share of an outline that its parts must cover to take its place.
const FILLED_SHARE: f64 = 0.85;
/// A part whose base is within this of the outline's stands on the ground.
const GROUND_SLACK_DM: u16 = 10;

type Parts<'a> = heapless::Vec<(&'a Feature, Building), MAX_PARTS>;

fn building(feature: &Feature) -> Option<Building> {
    match feature.kind {
        Kind::Building(building) if !feature.is_discarded() => Some(building),
        _ => None,
    }
}

pub(crate) fn resolve_outlines(OpenTile { features, points, scratch: by_west }: OpenTile) {
    // The west edge above the index. Discarding a building changes its bounds, but not this.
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
        let room = features[index].bounds().grown(SLACK_UNITS);
        let first = by_west.partition_point(|entry| entry >> INDEX_BITS < column(room.min.x));
        let candidates = by_west[first..].iter().take(MAX_CANDIDATES);
        let parts: Parts = candidates
            .take_while(|&entry| entry >> INDEX_BITS <= column(room.max.x))
            .filter(|&&entry| index_of(entry) != index)
            .map(|&entry| &features[index_of(entry)])
            .filter(|part| room.encloses(part.bounds()))
            .filter_map(|part| Some((part, building(part)?)))
            .take(MAX_PARTS)
            .collect();
        if parts.is_empty() {
            continue;
        }
        match what_is_left(&features[index], outline, parts, points) {
            Some(left) => features[index].kind = Kind::Building(left),
            None => features[index].discard(),
        }
    }
}

/// The building to raise on an outline beside its parts, if any.
fn what_is_left(
    feature: &Feature,
    outline: Building,
    mut parts: Parts,
    points: &[Point],
) -> Option<Building> {
    let is_marked = parts.iter().any(|(_, part)| part.is_part);
    let slack_dm = outline.top_dm / 10;
    let box_area = |feature: &Feature| feature.bounds().size().element_product();
    parts.retain(|(part, its)| match is_marked {
        true => its.is_part,
        // A taller building of the same size is the outline, and this one is its podium.
        false => {
            outline.top_dm == 0
                || its.top_dm <= outline.top_dm + slack_dm
                || box_area(part) < FILLED_SHARE * box_area(feature)
        }
    });
    let parts_area: f64 = parts.iter().map(|(part, _)| box_area(part)).sum();
    if !is_marked && parts_area < FILLED_SHARE * box_area(feature) / 4.0 {
        return Some(outline);
    }
    let covered_share = covered_share(feature, &mut parts, points);
    let Some(lowest_base_dm) = parts.iter().map(|(_, part)| part.base_dm).min() else {
        return Some(outline);
    };
    let is_height_of_a_part =
        parts.iter().any(|(_, part)| part.top_dm + slack_dm >= outline.top_dm);
    let is_grounded = lowest_base_dm <= outline.base_dm + GROUND_SLACK_DM;
    if covered_share >= FILLED_SHARE && (is_marked || is_height_of_a_part) {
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

/// Drops the parts that are only within the outline's bounds, such as a house in its yard.
fn covered_share(outline: &Feature, parts: &mut Parts, points: &[Point]) -> f64 {
    let bounds = outline.bounds();
    let samples = (0..SAMPLES_A_SIDE.pow(2)).map(|sample| {
        let square = DVec2::new((sample % SAMPLES_A_SIDE).into(), (sample / SAMPLES_A_SIDE).into());
        bounds.min + bounds.size() * (square + 0.5) / f64::from(SAMPLES_A_SIDE)
    });
    let (mut inside, mut covered, mut is_inside) = (0_u32, 0_u32, [false; MAX_PARTS]);
    for sample in samples.filter(|&sample| outline.covers(points, sample)) {
        let mut is_covered = false;
        for (number, (part, _)) in parts.iter().enumerate() {
            if (!is_covered || !is_inside[number]) && part.covers(points, sample) {
                is_inside[number] = true;
                is_covered = true;
            }
        }
        inside += 1;
        covered += u32::from(is_covered);
    }
    let mut is_inside = is_inside.into_iter();
    parts.retain(|(part, _)| {
        is_inside.next() == Some(true) || outline.covers(points, part.bounds().centre())
    });
    f64::from(covered) / f64::from(inside.max(1))
}
