//! Signed distance fields of outlines.

use glam::Vec2;

use super::SLOT_PX;
use super::outline::{Edge, crossings, for_each_span};

/// The distance, either side of an edge, at which a field saturates.
pub(crate) const SDF_RANGE_PX: f32 = 4.0;
/// How far to each side of an edge to look for ink.
const PROBE_PX: f32 = 0.004;
const MAX_CUTS_AN_EDGE: usize = 32;

pub(super) fn encode(inside_px: f32) -> u8 {
    (255.0 * (0.5 + inside_px / (2.0 * SDF_RANGE_PX)) + 0.5) as u8
}

/// The field of `edges`, sampled at the centres of the top left `size` texels of a slot.
pub(super) fn of_edges(edges: &[Edge], size: [usize; 2]) -> [u8; SLOT_PX * SLOT_PX] {
    let mut squares = [[SDF_RANGE_PX * SDF_RANGE_PX; SLOT_PX]; SLOT_PX];
    let texels = |from: f32, to: f32, axis: usize| {
        let first_from = |at: f32| ((at + 0.5) as usize).min(size[axis]);
        first_from(from)..first_from(to)
    };
    for_each_border(edges, |[a, b]| {
        let (low, high, along) = (a.min(b) - SDF_RANGE_PX, a.max(b) + SDF_RANGE_PX, b - a);
        let inverse = along / along.length_squared().max(1e-12);
        let columns = texels(low.x, high.x, 0);
        for y in texels(low.y, high.y, 1) {
            let dy = y as f32 + 0.5 - a.y;
            for (square, x) in squares[y][columns.clone()].iter_mut().zip(columns.start as i32..) {
                let dx = x as f32 + 0.5 - a.x;
                let t = (dx * inverse.x + dy * inverse.y).clamp(0.0, 1.0);
                let (dx, dy) = (dx - t * along.x, dy - t * along.y);
                *square = square.min(dx * dx + dy * dy);
            }
        }
    });
    let (mut field, mut scratch) = ([0; SLOT_PX * SLOT_PX], Vec::new());
    for (y, row) in field.chunks_mut(SLOT_PX).enumerate().take(size[1]) {
        let mut signs = [-1.0; SLOT_PX];
        for_each_span(edges, y as f32 + 0.5, &mut scratch, |from, to| {
            signs[texels(from, to, 0)].fill(1.0);
        });
        for x in 0..size[0] {
            row[x] = encode(signs[x] * squares[y][x].sqrt());
        }
    }
    field
}

/// Hands over the parts of `edges` that have ink on one side only. Where contours overlap, the
/// buried parts would otherwise show as grooves.
fn for_each_border(edges: &[Edge], mut border: impl FnMut(Edge)) {
    let has_ink = |point: Vec2| {
        let to_the_left = crossings(edges, point.y).filter(|crossing| crossing.0 < point.x);
        to_the_left.map(|crossing| crossing.1).sum::<i32>() != 0
    };
    // The answer holds along a contour until it meets another edge.
    let mut known = None;
    for (index, &[a, b]) in edges.iter().enumerate() {
        let mut cuts = cuts(edges, index);
        let is_met = !cuts.is_empty();
        if is_met || index == 0 || edges[index - 1][1] != a {
            known = None;
        }
        cuts.sort_unstable_by(f32::total_cmp);
        let mut from = a;
        for to in cuts.iter().map(|&t| a.lerp(b, t)).chain([b]) {
            if from.distance_squared(to) < PROBE_PX * PROBE_PX {
                continue;
            }
            let is_border = known.unwrap_or_else(|| {
                let (middle, aside) = (from.midpoint(to), (b - a).perp().normalize() * PROBE_PX);
                has_ink(middle + aside) != has_ink(middle - aside)
            });
            // A contour that only just clears another can fool the probe, so "buried" never holds.
            known = (is_border && !is_met).then_some(true);
            if is_border {
                border([from, to]);
            }
            from = to;
        }
    }
}

/// The fractions along an edge at which others, except its neighbours, cross or touch it.
fn cuts(edges: &[Edge], index: usize) -> heapless::Vec<f32, MAX_CUTS_AN_EDGE> {
    let [a, b] = edges[index];
    let (low, high) = (a.min(b) - PROBE_PX, a.max(b) + PROBE_PX);
    let mut cuts = heapless::Vec::new();
    for (other, &[c, d]) in edges.iter().enumerate() {
        let is_clear = ((c.y < low.y) & (d.y < low.y))
            | ((c.y > high.y) & (d.y > high.y))
            | ((c.x < low.x) & (d.x < low.x))
            | ((c.x > high.x) & (d.x > high.x));
        if is_clear || other.abs_diff(index) <= 1 {
            continue;
        }
        let turn = (b - a).perp_dot(d - c);
        let (t, u) = ((c - a).perp_dot(d - c) / turn, (c - a).perp_dot(b - a) / turn);
        let within = -0.001..=1.001;
        if within.contains(&t) && within.contains(&u) && cuts.push(t.clamp(0.0, 1.0)).is_err() {
            break;
        }
    }
    cuts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn boxes(boxes: &[[f32; 4]]) -> [u8; SLOT_PX * SLOT_PX] {
        let edges = boxes.iter().flat_map(|&[left, top, right, bottom]| {
            let corners = [[left, top], [right, top], [right, bottom], [left, bottom]];
            (0..4).map(move |i| [corners[i].into(), corners[(i + 1) % 4].into()])
        });
        of_edges(&Vec::from_iter(edges), [SLOT_PX; 2])
    }

    #[test]
    fn distances_are_exact_beside_an_edge_and_round_a_corner() {
        let field = boxes(&[[6.0, 6.0, 22.0, 22.0]]);
        assert_eq!(field[14 * SLOT_PX..][1..11], [0, 16, 48, 80, 112, 143, 175, 207, 239, 255]);
        assert_eq!(field[4 * SLOT_PX + 4], encode(-1.5_f32.hypot(1.5)));
    }

    #[test]
    fn overlapping_abutting_and_nested_contours_leave_no_groove() {
        let whole = boxes(&[[6.0, 6.0, 22.0, 22.0]]);
        assert_eq!(boxes(&[[6.0, 6.0, 16.0, 22.0], [12.0, 6.0, 22.0, 22.0]]), whole);
        assert_eq!(boxes(&[[6.0, 6.0, 14.0, 22.0], [14.0, 6.0, 22.0, 22.0]]), whole);
        assert_eq!(boxes(&[[6.0, 6.0, 22.0, 22.0], [9.0, 9.0, 12.0, 12.0]]), whole);
    }
}
