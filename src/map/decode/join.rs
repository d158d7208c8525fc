//! Joins like lines end to end, and discards lines that repeat another.
//!
//! Tiles break a road wherever a tag changes, and an overview tile may hold tens of thousands of
//! pieces that are shorter than a pixel. None can be simplified alone, and each would have two
//! caps.

use super::buffers::DecodeBuffers;
use crate::map::tile::{Feature, Kind, LineClass, Point, to_vector};

/// Keeps a line's bounds of some use for culling.
const MAX_POINTS: usize = 1024;
/// Bounds the work where very many lines meet.
const MAX_BRANCHES: usize = 32;
/// The cosine of the sharpest turn that is followed, 120°. Rounding makes short pieces zigzag.
const MIN_STRAIGHTNESS: f64 = -0.5;

/// A *chain* is a joined line. Until it replaces its pieces, it is stored after a header of this
/// many points: the index of its first piece, and its length.
const HEADER_POINTS: usize = 2;

/// One end of a line, packed to fit the scratch list: twice the feature's index, plus one if it is
/// the last point.
#[derive(Clone, Copy)]
struct LineEnd(u32);

impl LineEnd {
    fn both(index: u32) -> [Self; 2] {
        [Self(2 * index), Self(2 * index + 1)]
    }

    fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    fn index(self) -> usize {
        (self.0 / 2) as usize
    }

    /// The index of the point that is `steps` along the line from this end.
    fn point(self, features: &[Feature], steps: usize) -> usize {
        let range = features[self.index()].point_range();
        if self.0.is_multiple_of(2) { range.start + steps } else { range.end - 1 - steps }
    }

    /// A key of the line's style and the end's place, which is equal for ends that can be joined.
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
pub(super) fn join_lines(decoded: &mut DecodeBuffers) -> bool {
    sort_ends(decoded);
    discard_repeats(decoded);
    let chains_start = decoded.points.len();
    let feature_count = decoded.features.len() - decoded.open_start.features;
    let had_room = (0..feature_count).all(|first_piece| write_chain(decoded, first_piece));
    replace_pieces_with_chains(decoded, chains_start);
    decoded.compact();
    had_room
}

/// Paths stay in pieces, because whether one is drawn is decided piece by piece.
fn is_joinable(feature: &Feature) -> bool {
    matches!(feature.kind, Kind::Line(line) if line.class != LineClass::Path)
        && !feature.is_discarded()
}

fn sort_ends(decoded: &mut DecodeBuffers) {
    let tile = decoded.open_tile();
    let lines = (0..).zip(&*tile.features).filter(|(_, feature)| is_joinable(feature));
    tile.scratch.extend(lines.flat_map(|(index, _)| LineEnd::both(index).map(|end| end.0)));
    let junction = |end| LineEnd(end).junction(tile.features, tile.points);
    let second_point = |end| tile.points[LineEnd(end).point(tile.features, 1)];
    tile.scratch.sort_unstable_by(|&a, &b| {
        let by_direction = || (second_point(a), a).cmp(&(second_point(b), b));
        junction(a).cmp(&junction(b)).then_with(by_direction)
    });
}

/// Equal lines have ends that are neighbours in the sorted list.
fn discard_repeats(decoded: &mut DecodeBuffers) {
    let features = &mut decoded.features[decoded.open_start.features..];
    let points = &decoded.points[decoded.open_start.points..];
    for pair in decoded.scratch.windows(2) {
        let first = LineEnd(pair[0]);
        let second = LineEnd(pair[1]);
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
    decoded.scratch.retain(|&end| !features[LineEnd(end).index()].is_discarded());
}

/// Writes the longest chain through a line at the end of the points, and discards its pieces. The
/// sorted ends still need the pieces' own points, so no feature takes a chain until all are made.
fn write_chain(decoded: &mut DecodeBuffers, first_piece: usize) -> bool {
    let piece = decoded.features[decoded.open_start.features + first_piece];
    let both_ends = LineEnd::both(first_piece as u32);
    if !is_joinable(&piece)
        || both_ends.iter().all(|&end| straightest_continuation(decoded, end).is_none())
    {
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
            && let Some(next) = straightest_continuation(decoded, tip)
        {
            has_room = take_piece(decoded, next, 1);
            tip = next.opposite();
        }
    }
    decoded.points[header] = bytemuck::cast(first_piece as u32);
    decoded.points[header + 1] = bytemuck::cast((decoded.points.len() - start) as u32);
    has_room
}

/// Appends a line from one end, but for its first `skipped` points. Returns whether there was room.
fn take_piece(decoded: &mut DecodeBuffers, from: LineEnd, skipped: usize) -> bool {
    let DecodeBuffers { features, points, open_start, .. } = decoded;
    let features = &mut features[open_start.features..];
    let steps = skipped..features[from.index()].point_count as usize;
    if points.len() + steps.len() > points.capacity() {
        return false;
    }
    for step in steps {
        points.push(points[open_start.points + from.point(features, step)]);
    }
    features[from.index()].discard();
    true
}

/// The end of the line that goes on most nearly straight from `tip`.
fn straightest_continuation(decoded: &DecodeBuffers, tip: LineEnd) -> Option<LineEnd> {
    let features = &decoded.features[decoded.open_start.features..];
    let points = &decoded.points[decoded.open_start.points..];
    let heading = |end: LineEnd| {
        let [first, second] = [0, 1].map(|steps| to_vector(points[end.point(features, steps)]));
        (second - first).normalize_or_zero()
    };
    let junction = tip.junction(features, points);
    let first =
        decoded.scratch.partition_point(|&end| LineEnd(end).junction(features, points) < junction);
    let branches = decoded.scratch[first..].iter().take(MAX_BRANCHES).map(|&end| LineEnd(end));
    let (_, straightest) = branches
        .take_while(|end| end.junction(features, points) == junction)
        .filter(|end| end.index() != tip.index() && !features[end.index()].is_discarded())
        .map(|end| (-heading(tip).dot(heading(end)), end))
        .filter(|&(straightness, _)| straightness > MIN_STRAIGHTNESS)
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(straightest)
}

fn replace_pieces_with_chains(decoded: &mut DecodeBuffers, mut header: usize) {
    while let Some(&[first_piece, length]) = decoded.points[header..].first_chunk::<HEADER_POINTS>()
    {
        let [first_piece, length] =
            [first_piece, length].map(|word| bytemuck::cast::<Point, u32>(word) as usize);
        let start = header + HEADER_POINTS;
        let feature = &mut decoded.features[decoded.open_start.features + first_piece];
        let chain = &decoded.points[start..start + length];
        *feature = Feature::new(feature.kind, start - decoded.open_start.points, chain);
        header = start + length;
    }
}
