//! Divides a line into legs, for responses that have no steps to do it.

use super::points::{length_m, offset_m};
use crate::geo::LonLat;
use crate::navigation::route::draft::{Cue, Draft};
use crate::navigation::route::maneuver::ManeuverKind;

/// Each stop costs a search along the line. Beyond this many, which is more than routers allow,
/// stops are placed by the legs' lengths alone.
const MAX_PLACED_STOPS: usize = 250;
/// Where the line goes by a stop twice, this many metres of along-track error cost as much as one
/// of cross-track error.
const ALONG_PER_CROSS_TRACK: f64 = 50.0;
/// A stop this near to a point of the line is at that point.
const SAME_PLACE_M: f64 = 5.0;

#[derive(Clone, Copy, Default)]
pub(crate) struct Leg {
    pub length_m: Option<f64>,
    pub duration_s: Option<f64>,
    /// The place that it leads to.
    pub end: Option<LonLat>,
}

/// Ends each leg of the line that begins at `start`: at its place, or else at its share of the
/// length. Returns the index of each leg's first point, or `None` if a leg has neither.
fn divide(draft: &mut Draft, start: usize, legs: &[Leg]) -> Option<Vec<usize>> {
    let lengths_m = legs.iter().map(|leg| leg.length_m).collect::<Option<Vec<_>>>();
    let has_places = legs.len() <= MAX_PLACED_STOPS && legs.iter().all(|leg| leg.end.is_some());
    if legs.len() < 2 || draft.points.len() < start + 2 || (lengths_m.is_none() && !has_places) {
        return None;
    }
    let scale = lengths_m.map(|all| length_m(&draft.points[start..]) / all.iter().sum::<f64>());
    let mut starts = vec![start];
    let mut point = start;
    // How far the last leg's end fell short of its share, which the next leg makes up.
    let mut behind_m = 0.0;
    for leg in &legs[..legs.len() - 1] {
        let expected_m =
            leg.length_m.zip(scale).map(|(length_m, scale)| length_m * scale + behind_m);
        let end = match leg.end.filter(|_| has_places) {
            Some(place) => place_stop(&mut draft.points, point, place, expected_m.unwrap_or(0.0)),
            None => point + nearest_by_length(&draft.points[point..], expected_m.unwrap_or(0.0)),
        };
        if !has_places {
            behind_m = expected_m.unwrap_or(0.0) - length_m(&draft.points[point..=end]);
        }
        point = end;
        starts.push(point);
        draft.cues.push(Cue::new(ManeuverKind::Arrive, point));
    }
    draft.cues.push(Cue::new(ManeuverKind::Arrive, draft.points.len() - 1));
    Some(starts)
}

/// Divides the line, and times each leg. Where that cannot be done, the whole takes `duration_s`.
pub(crate) fn add(draft: &mut Draft, start: usize, legs: &[Leg], duration_s: Option<f64>) {
    match divide(draft, start, legs) {
        Some(starts) if legs.iter().all(|leg| leg.duration_s.is_some()) => {
            for (point, leg) in starts.into_iter().zip(legs) {
                draft.add_duration(point, leg.duration_s);
            }
        }
        _ => {
            let of_legs_s = || legs.iter().map(|leg| leg.duration_s).sum();
            draft.add_duration(start, duration_s.or_else(of_legs_s));
        }
    }
}

fn nearest_by_length(points: &[LonLat], wanted_m: f64) -> usize {
    let mut along_m = 0.0;
    let is_passed = |pair: &&[LonLat]| {
        let step_m = pair[0].distance_m(pair[1]);
        along_m += step_m;
        along_m - step_m / 2.0 < wanted_m
    };
    points.windows(2).take_while(is_passed).count()
}

/// The index of the point at which the line from `start` on reaches `place`. If simplifying has
/// dropped that point, it is put back.
fn place_stop(points: &mut Vec<LonLat>, start: usize, place: LonLat, expected_m: f64) -> usize {
    let mut best = None;
    let mut min_cost_m = f64::INFINITY;
    let mut along_m = 0.0;
    for (index, pair) in (start..).zip(points[start..].windows(2)) {
        if (along_m - expected_m) / ALONG_PER_CROSS_TRACK > min_cost_m {
            break;
        }
        let segment = offset_m(pair[0], pair[1]);
        let to_place = offset_m(pair[0], place);
        let share = (to_place.dot(segment) / segment.length_squared().max(1e-9)).clamp(0.0, 1.0);
        let from_expected_m = (along_m + share * segment.length() - expected_m).abs();
        let cost_m = to_place.distance(segment * share) + from_expected_m / ALONG_PER_CROSS_TRACK;
        if cost_m < min_cost_m {
            min_cost_m = cost_m;
            best = Some(index);
        }
        along_m += segment.length();
    }
    let Some(segment) = best else { return start };
    let distance_m = |index: usize| points[index].distance_m(place);
    let nearer = if distance_m(segment) < distance_m(segment + 1) { segment } else { segment + 1 };
    if distance_m(nearer) <= SAME_PLACE_M {
        return nearer;
    }
    points.insert(segment + 1, place);
    segment + 1
}
