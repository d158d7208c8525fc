//! Which of two crossing bridges is on top, where the map gives them no layers.
//!
//! Such maps sort their roads from the bottom up, so the later one passes over.

use glam::DVec2;

use super::tile_mut::TileMut;
use crate::geo::{Rect, crosses, squared_distance};
use crate::map::tile::{Feature, Kind, Line, LineClass, Point, to_vector};

/// Bounds the work, which goes with the square of the bridges' number.
const MAX_BRIDGES: usize = 2048;
const MAX_SEGMENT_PAIRS: usize = 1 << 21;
/// Lines that cross this near a point of both, or an end of either, meet at a junction.
const JUNCTION_UNITS: f64 = 3.0;
/// The sine of 10°. Lines that cross more gently run side by side on one deck.
const MIN_CROSSING_SINE: f64 = 0.17;

/// The feature's line, if it is a bridge. A tram does not count, since it runs in the road.
fn bridge(feature: &Feature) -> Option<Line> {
    match feature.kind {
        Kind::Line(line) if line.level > 0 && line.class != LineClass::Tram => Some(line),
        _ => None,
    }
}

/// Raises each bridge to one level above the earlier ones that it crosses.
pub(crate) fn assign_levels(TileMut { features, points, scratch: order }: TileMut) {
    let bridges = (0..).zip(&*features).filter(|(_, feature)| bridge(feature).is_some());
    order.extend(bridges.map(|(index, _)| index).take(MAX_BRIDGES));
    order.sort_unstable_by_key(|&index| {
        (bridge(&features[index as usize]).map(|line| (line.level, line.layer > 0)), index)
    });
    let mut pairs_left = MAX_SEGMENT_PAIRS;
    for (place, &index) in order.iter().enumerate() {
        let upper = features[index as usize];
        let Some(mut line) = bridge(&upper) else { continue };
        let stated_level = line.level;
        for lower in order[..place].iter().map(|&index| &features[index as usize]) {
            let Some(under) = bridge(lower) else { continue };
            let is_said_to_be_level =
                line.layer > 0 && under.layer > 0 && under.level == stated_level;
            if under.level < line.level
                || is_said_to_be_level
                || !lower.bounds().meets(upper.bounds())
            {
                continue;
            }
            let pairs = (upper.point_count as usize).saturating_mul(lower.point_count as usize);
            pairs_left = pairs_left.saturating_sub(pairs);
            if pairs_left > 0 && passes_over(upper.points(points), lower.points(points)) {
                line.level = (under.level + 1).min(Line::MAX_LEVEL);
            }
        }
        features[index as usize].kind = Kind::Line(line);
    }
}

fn segments(line: &[Point]) -> impl Iterator<Item = [DVec2; 2]> {
    line.windows(2).map(|pair| [to_vector(pair[0]), to_vector(pair[1])])
}

fn passes_over(upper: &[Point], lower: &[Point]) -> bool {
    let ends_on = |line: &[Point], [from, to]: [DVec2; 2]| {
        let ends = [line[0], line[line.len() - 1]].map(to_vector);
        ends.iter().any(|&end| squared_distance(end, from, to) <= JUNCTION_UNITS.powi(2))
    };
    let is_overpass = |a: [DVec2; 2], b: [DVec2; 2]| {
        let sine = (a[1] - a[0]).normalize_or_zero().perp_dot((b[1] - b[0]).normalize_or_zero());
        let shares_a_point = a.iter().any(|a| b.iter().any(|b| a.distance(*b) <= JUNCTION_UNITS));
        sine.abs() > MIN_CROSSING_SINE
            && !shares_a_point
            && !ends_on(upper, b)
            && !ends_on(lower, a)
    };
    segments(upper).any(|a| {
        let bounds = Rect::around(a);
        segments(lower).any(|b| bounds.meets(Rect::around(b)) && crosses(a, b) && is_overpass(a, b))
    })
}
