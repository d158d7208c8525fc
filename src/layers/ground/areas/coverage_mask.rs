//! Which squares of a cell lie wholly under an area, so that nothing beneath them need be drawn.

use glam::DVec2;

use crate::geo::{Rect, ring_edges};
use crate::mesh::{CELL_UNITS, Outline};

const SIDE: usize = u16::BITS as usize;
const SQUARE_UNITS: f64 = CELL_UNITS / SIDE as f64;

/// A bit for each square, row by row.
#[derive(Default)]
pub(crate) struct CoverageMask([u16; SIDE]);

impl CoverageMask {
    /// Takes in the squares that no edge of a triangulated outline enters, and whose middles are
    /// inside it.
    pub fn add(&mut self, outline: &Outline) {
        let is_small = Rect::around(outline.points()).size().min_element() < SQUARE_UNITS;
        // An outline that crosses itself may have lost triangles, and land must show there.
        if is_small || outline.area_mismatch() > SQUARE_UNITS {
            return;
        }
        let (mut inside, mut entered) = ([0_u16; SIDE], [0_u16; SIDE]);
        for (from, to) in outline.rings().flat_map(ring_edges) {
            let [a, b] = [from, to].map(|point| point / SQUARE_UNITS);
            let (top, foot) = if a.y < b.y { (a, b) } else { (b, a) };
            let x_at = |y: f64| top.x + (foot.x - top.x) * (y - top.y) / (foot.y - top.y);
            for row in squares(top.y, foot.y) {
                let y = row as f64;
                let left = if top.y < y { x_at(y) } else { top.x };
                let right = if foot.y > y + 1.0 { x_at(y + 1.0) } else { foot.x };
                entered[row] |= bits(squares(left.min(right), left.max(right)));
                if (top.y..foot.y).contains(&(y + 0.5)) {
                    inside[row] ^= bits(squares(x_at(y + 0.5) + 0.5, f64::MAX));
                }
            }
        }
        (0..SIDE).for_each(|row| self.0[row] |= inside[row] & !entered[row]);
    }

    pub fn hides(&self, bounds: Rect) -> bool {
        // What reaches into the overlap with a neighbour is hidden with the square beside it.
        let [min, max] = [bounds.min, bounds.max]
            .map(|at| (at / SQUARE_UNITS).clamp(DVec2::ZERO, DVec2::splat(SIDE as f64 - 0.5)));
        let columns = bits(squares(min.x, max.x));
        self.0[squares(min.y, max.y)].iter().all(|row| columns & !row == 0)
    }

    /// A few rectangles that together hold every square that is not hidden.
    pub fn bare_parts(mut self) -> impl Iterator<Item = Rect> {
        std::iter::from_fn(move || {
            let first_row = self.0.iter().position(|&row| row != u16::MAX)?;
            let first = self.0[first_row].trailing_ones();
            let end = (first + (self.0[first_row] >> first).trailing_zeros()).min(u16::BITS);
            let columns = bits(first as usize..end as usize);
            let rows = self.0[first_row..].iter_mut().take_while(|row| **row & columns == 0);
            let height = rows.map(|row| *row |= columns).count();
            let corner =
                |column: u32, row: usize| DVec2::new(column.into(), row as f64) * SQUARE_UNITS;
            Some(Rect { min: corner(first, first_row), max: corner(end, first_row + height) })
        })
    }
}

/// Those that a span touches.
fn squares(from: f64, to: f64) -> std::ops::Range<usize> {
    (from as usize).min(SIDE)..((to + 1.0) as usize).min(SIDE)
}

fn bits(columns: std::ops::Range<usize>) -> u16 {
    ((1_u32 << columns.end) - (1 << columns.start)) as u16
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use glam::dvec2;
    use proptest::prelude::*;

    use super::*;
    use crate::geo::encloses;
    use crate::mesh::CELL;

    fn triangulated(ring: &[DVec2]) -> Outline {
        let (mut outline, bounds) = (Outline::new(), Rect::around(ring.iter().copied()));
        outline
            .load_polygon([ring.iter().copied()].into_iter(), bounds, CELL.grown(8.0), 0.5)
            .unwrap();
        outline.triangulate();
        outline
    }

    fn under(ring: &[DVec2]) -> CoverageMask {
        let mut coverage = CoverageMask::default();
        coverage.add(&triangulated(ring));
        coverage
    }

    #[test]
    fn a_sea_leaves_no_land_and_a_coast_leaves_one_piece() {
        let sea =
            |east| [dvec2(-99.0, -99.0), dvec2(east, -99.0), dvec2(east, 2e4), dvec2(-99.0, 2e4)];
        assert_eq!(under(&sea(2e4)).bare_parts().count(), 0);
        let coast = under(&sea(5000.0));
        assert!(coast.hides(Rect::square(dvec2(-8.0, 0.0), 4000.0)));
        assert!(!coast.hides(Rect::square(dvec2(500.0, 0.0), 4000.0)));
        assert_eq!(Vec::from_iter(coast.bare_parts()), [Rect { min: dvec2(4096.0, 0.0), ..CELL }]);
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(96))]

        /// Some of the rings cross themselves.
        #[test]
        fn every_point_is_under_a_triangle_or_in_a_bare_part(
            spokes in prop::collection::vec((2000.0..14_000.0, -0.3..0.3), 3..24),
        ) {
            let turn = TAU / spokes.len() as f64;
            let ring = Vec::from_iter(spokes.iter().zip(0..).map(|(&(length, swerve), index)| {
                CELL.centre() + DVec2::from_angle(turn * f64::from(index) + swerve) * length
            }));
            let (outline, bare) = (triangulated(&ring), Vec::from_iter(under(&ring).bare_parts()));
            let points = Vec::from_iter(outline.points());
            let corners = Vec::from_iter(outline.triangles(0).map(|index| points[usize::from(index)]));
            for sample in 0..64 * 64 {
                let point = dvec2(f64::from(sample % 64), f64::from(sample / 64)) * 259.7 + 3.3;
                let is_drawn = corners.chunks(3).any(|triangle| encloses(ring_edges(triangle), point));
                prop_assert!(is_drawn || bare.iter().any(|part| part.contains(point)), "{point}");
            }
        }
    }
}
