//! Signed distance fields (SDFs) of outlines.
//!
//! Each texel takes its exact distance to the nearest edge, and its sign from a scanline fill.

use glam::Vec2;

use super::outline::{Edge, crossings, for_each_span};

/// The side of the nearest of the atlas that holds one glyph.
pub(crate) const SLOT_PX: usize = 28;
/// The distance, either side of an edge, at which a field saturates.
pub(crate) const SDF_RANGE_PX: f32 = 4.0;
/// How far to each side of an edge to look for ink.
const PROBE_PX: f32 = 0.004;
const MAX_CUTS_PER_EDGE: usize = 32;

/// A texel's value, from its distance inside the outline. The outline itself is at 127.5.
pub(super) fn encode(inside_px: f32) -> u8 {
    (255.0 * (0.5 + inside_px / (2.0 * SDF_RANGE_PX)) + 0.5) as u8
}

/// The field of `edges`, sampled at the centres of the top left `size` texels of a slot.
pub(super) fn of_edges(edges: &[Edge], size: [usize; 2]) -> [u8; SLOT_PX * SLOT_PX] {
    let mut squared_distances = [[SDF_RANGE_PX * SDF_RANGE_PX; SLOT_PX]; SLOT_PX];
    let texels = |from: f32, to: f32, axis: usize| {
        let first_from = |at: f32| ((at + 0.5) as usize).min(size[axis]);
        first_from(from)..first_from(to)
    };
    for_each_boundary(edges, |[a, b]| {
        let low = a.min(b) - SDF_RANGE_PX;
        let high = a.max(b) + SDF_RANGE_PX;
        let along = b - a;
        let inverse = along / along.length_squared().max(1e-12);
        let columns = texels(low.x, high.x, 0);
        for y in texels(low.y, high.y, 1) {
            let dy = y as f32 + 0.5 - a.y;
            for (nearest, x) in
                squared_distances[y][columns.clone()].iter_mut().zip(columns.start as i32..)
            {
                let dx = x as f32 + 0.5 - a.x;
                let t = (dx * inverse.x + dy * inverse.y).clamp(0.0, 1.0);
                let dx = dx - t * along.x;
                let dy = dy - t * along.y;
                *nearest = nearest.min(dx * dx + dy * dy);
            }
        }
    });
    let mut field = [0; SLOT_PX * SLOT_PX];
    let mut scratch = Vec::new();
    for (y, row) in field.chunks_mut(SLOT_PX).enumerate().take(size[1]) {
        let mut signs = [-1.0; SLOT_PX];
        for_each_span(edges, y as f32 + 0.5, &mut scratch, |from, to| {
            signs[texels(from, to, 0)].fill(1.0);
        });
        for x in 0..size[0] {
            row[x] = encode(signs[x] * squared_distances[y][x].sqrt());
        }
    }
    field
}

/// Hands over the parts of `edges` that have ink on one side only. Where contours overlap, the
/// buried parts would otherwise show as grooves.
fn for_each_boundary(edges: &[Edge], mut visit: impl FnMut(Edge)) {
    let has_ink = |point: Vec2| {
        let to_the_left = crossings(edges, point.y).filter(|crossing| crossing.x < point.x);
        to_the_left.map(|crossing| crossing.winding).sum::<i32>() != 0
    };
    // A contour that is a boundary stays one until it meets another edge, which saves most probes.
    let mut known_boundary = None;
    for (index, &[a, b]) in edges.iter().enumerate() {
        let mut cuts = cuts(edges, index);
        let meets_another = !cuts.is_empty();
        if meets_another || index == 0 || edges[index - 1][1] != a {
            known_boundary = None;
        }
        cuts.sort_unstable_by(f32::total_cmp);
        let mut from = a;
        for to in cuts.iter().map(|&t| a.lerp(b, t)).chain([b]) {
            if from.distance_squared(to) < PROBE_PX * PROBE_PX {
                continue;
            }
            let is_boundary = known_boundary.unwrap_or_else(|| {
                let middle = from.midpoint(to);
                let aside = (b - a).perp().normalize() * PROBE_PX;
                has_ink(middle + aside) != has_ink(middle - aside)
            });
            // The opposite answer is never carried over, because a contour that only just clears
            // another can fool the probe.
            known_boundary = (is_boundary && !meets_another).then_some(true);
            if is_boundary {
                visit([from, to]);
            }
            from = to;
        }
    }
}

/// The fractions along an edge at which others, except its neighbours, cross or touch it.
fn cuts(edges: &[Edge], index: usize) -> heapless::Vec<f32, MAX_CUTS_PER_EDGE> {
    let [a, b] = edges[index];
    let low = a.min(b) - PROBE_PX;
    let high = a.max(b) + PROBE_PX;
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
        let t = (c - a).perp_dot(d - c) / turn;
        let u = (c - a).perp_dot(b - a) / turn;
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
