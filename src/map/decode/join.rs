//! Joins like lines end to end, and discards lines that repeat another.
//!
//! Tiles break a road wherever a tag changes, and an overview tile may hold tens of thousands of
//! pieces that are shorter than a pixel. None can be simplified alone, and each would have two caps.

use super::buffers::Decoded;
use crate::map::tile::{Feature, Kind, LineClass, Point, to_vector};

/// Keeps a line's bounds of some use for culling.
const MAX_POINTS: usize = 1024;
/// Bounds the work where very many lines meet.
const MAX_BRANCHES: usize = 32;
/// The cosine of the sharpest turn that is followed, 120°. Rounding makes short pieces zigzag.
const MIN_STRAIGHTNESS: f64 = -0.5;

/// Before a chain's points come the index of its first piece, and its length.
const HEADER_POINTS: usize = 2;

/// Twice a feature's index, plus one for its last point.
#[derive(Clone, Copy)]
struct End(u32);

impl End {
    fn index(self) -> usize {
        (self.0 / 2) as usize
    }

    /// The index of the point that is `steps` along the line from this end.
    fn point(self, features: &[Feature], steps: usize) -> usize {
        let range = features[self.index()].point_range();
        if self.0.is_multiple_of(2) { range.start + steps } else { range.end - 1 - steps }
    }

    /// Equal for ends that can be joined.
    fn junction(self, features: &[Feature], points: &[Point]) -> u64 {
        let style = match features[self.index()].kind {
            Kind::Line(line) => line.style_key(),
            _ => 0,
        };
        let place: u32 = bytemuck::cast(points[self.point(features, 0)]);
        u64::from(style) << 32 | u64::from(place)
    }
}

/// Works on the open tile. Returns whether there was room for every joined line.
pub(super) fn join_lines(decoded: &mut Decoded) -> bool {
    sort_ends(decoded);
    discard_repeats(decoded);
    let chains_start = decoded.points.len();
    let feature_count = decoded.features.len() - decoded.open.features;
    let had_room = (0..feature_count).all(|seed| write_chain(decoded, seed));
    adopt_chains(decoded, chains_start);
    decoded.compact();
    had_room
}

/// Whether a path is drawn depends on where each piece of it lies.
fn is_joinable(feature: &Feature) -> bool {
    matches!(feature.kind, Kind::Line(line) if line.class != LineClass::Path)
        && !feature.is_discarded()
}

fn sort_ends(decoded: &mut Decoded) {
    let tile = decoded.open_tile();
    let lines = (0..).zip(&*tile.features).filter(|(_, feature)| is_joinable(feature));
    tile.scratch.extend(lines.flat_map(|(index, _)| [2 * index, 2 * index + 1]));
    let junction = |end| End(end).junction(tile.features, tile.points);
    let second_point = |end| tile.points[End(end).point(tile.features, 1)];
    tile.scratch.sort_unstable_by(|&a, &b| {
        let by_direction = || (second_point(a), a).cmp(&(second_point(b), b));
        junction(a).cmp(&junction(b)).then_with(by_direction)
    });
}

/// Equal lines have ends that are neighbours in the sorted list.
fn discard_repeats(decoded: &mut Decoded) {
    let features = &mut decoded.features[decoded.open.features..];
    let points = &decoded.points[decoded.open.points..];
    for pair in decoded.scratch.windows(2) {
        let (first, second) = (End(pair[0]), End(pair[1]));
        let count = features[first.index()].point_count;
        let is_same_at =
            |steps| points[first.point(features, steps)] == points[second.point(features, steps)];
        if first.index() < second.index()
            && count == features[second.index()].point_count
            && first.junction(features, points) == second.junction(features, points)
            && (1..count as usize).all(is_same_at)
        {
            features[second.index()].discard();
        }
    }
    decoded.scratch.retain(|&end| !features[End(end).index()].is_discarded());
}

/// Writes the longest chain through a line at the end of the points, and discards its pieces.
/// The sorted ends still need the pieces' own points, so no feature takes a chain until all are made.
fn write_chain(decoded: &mut Decoded, seed: usize) -> bool {
    let piece = decoded.features[decoded.open.features + seed];
    let both_ends = [End(2 * seed as u32), End(2 * seed as u32 + 1)];
    if !is_joinable(&piece) || both_ends.iter().all(|&end| continuation(decoded, end).is_none()) {
        return true;
    }
    let header = decoded.points.len();
    if header + HEADER_POINTS + piece.point_count as usize > decoded.points.capacity() {
        return false;
    }
    decoded.points.extend([Point::default(); HEADER_POINTS]);
    let start = decoded.points.len();
    let mut has_room = take_piece(decoded, both_ends[0], 0);
    for mut tip in both_ends {
        decoded.points[start..].reverse();
        while has_room
            && decoded.points.len() - start < MAX_POINTS
            && let Some(next) = continuation(decoded, tip)
        {
            has_room = take_piece(decoded, next, 1);
            tip = End(next.0 ^ 1);
        }
    }
    decoded.points[header] = bytemuck::cast(seed as u32);
    decoded.points[header + 1] = bytemuck::cast((decoded.points.len() - start) as u32);
    has_room
}

/// Appends a line from one end, but for its first `skipped` points. Returns whether there was room.
fn take_piece(decoded: &mut Decoded, from: End, skipped: usize) -> bool {
    let Decoded { features, points, open, .. } = decoded;
    let features = &mut features[open.features..];
    let steps = skipped..features[from.index()].point_count as usize;
    if points.len() + steps.len() > points.capacity() {
        return false;
    }
    for step in steps {
        points.push(points[open.points + from.point(features, step)]);
    }
    features[from.index()].discard();
    true
}

/// The end of the line that goes on most nearly straight from `tip`.
fn continuation(decoded: &Decoded, tip: End) -> Option<End> {
    let features = &decoded.features[decoded.open.features..];
    let points = &decoded.points[decoded.open.points..];
    let heading = |end: End| {
        let [first, second] = [0, 1].map(|steps| to_vector(points[end.point(features, steps)]));
        (second - first).normalize_or_zero()
    };
    let junction = tip.junction(features, points);
    let first =
        decoded.scratch.partition_point(|&end| End(end).junction(features, points) < junction);
    let branches = decoded.scratch[first..].iter().take(MAX_BRANCHES).map(|&end| End(end));
    let (_, straightest) = branches
        .take_while(|end| end.junction(features, points) == junction)
        .filter(|end| end.index() != tip.index() && !features[end.index()].is_discarded())
        .map(|end| (-heading(tip).dot(heading(end)), end))
        .filter(|&(straightness, _)| straightness > MIN_STRAIGHTNESS)
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(straightest)
}

fn adopt_chains(decoded: &mut Decoded, mut header: usize) {
    while let Some(&[seed, length]) = decoded.points[header..].first_chunk::<HEADER_POINTS>() {
        let [seed, length] = [seed, length].map(|word| bytemuck::cast::<Point, u32>(word) as usize);
        let start = header + HEADER_POINTS;
        let feature = &mut decoded.features[decoded.open.features + seed];
        let chain = &decoded.points[start..start + length];
        *feature = Feature::new(feature.kind, start - decoded.open.points, chain);
        header = start + length;
    }
}
