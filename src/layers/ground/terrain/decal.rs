//! The part of a polygon that is in one triangle of the surface (Weiler-Atherton).
//!
//! The polygon's edges cross the triangle in *chains*. From the end of one, the outline follows the
//! triangle's sides to the end of another. A decal has no vertex but those of the polygon, the crossings
//! and the corners. The even-odd rule says which stretches of the sides to follow, since a simplified
//! polygon may cross itself, and then its winding misleads.

use std::ops::Range;

use earcut::Earcut;
use glam::DVec2;

use super::cutter::{Rings, signed_area};
use crate::geo::{encloses, ring_edges};
use crate::mesh::Full;

/// Moves the triangle off the whole numbers, so that no vertex of a polygon is on a side. Rounding
/// takes it back, and so neighbouring decals meet in the same vertices.
const NUDGE_UNITS: DVec2 = DVec2::new(0.0137, 0.0391);
const MAX_POINTS: usize = 2048;
const MAX_CHAINS: usize = 128;

struct Chain {
    points: Range<usize>,
    is_used: bool,
}

/// Where one end of a chain is on the triangle's sides.
#[derive(Clone, Copy)]
struct Crossing {
    /// How far round it is, from 0 to 3.
    way_round: f64,
    chain: usize,
    is_start: bool,
}

pub(crate) struct Decal {
    corners: [DVec2; 3],
    chains: heapless::Vec<Chain, MAX_CHAINS>,
    crossings: heapless::Vec<Crossing, { 2 * MAX_CHAINS }>,
    chain_points: Vec<DVec2>,
    /// Its outer rings, one after another, and where each ends.
    outer_points: Vec<DVec2>,
    outer_ends: heapless::Vec<usize, MAX_CHAINS>,
    /// One outer ring with its holes, on its way to being triangulated.
    polygon: Vec<DVec2>,
    hole_starts: Vec<u16>,
    earcut: Earcut<f64>,
    triangles: Vec<u16>,
}

impl Decal {
    /// With an allowance for the triangulator.
    pub const BYTES: usize = MAX_POINTS * (3 * size_of::<DVec2>() + 48) + size_of::<Self>();

    pub fn new() -> Self {
        Self {
            corners: [DVec2::ZERO; 3],
            chains: heapless::Vec::new(),
            crossings: heapless::Vec::new(),
            chain_points: Vec::with_capacity(MAX_POINTS),
            outer_points: Vec::with_capacity(MAX_POINTS + 3 * MAX_CHAINS),
            outer_ends: heapless::Vec::new(),
            polygon: Vec::with_capacity(MAX_POINTS + 3 * MAX_CHAINS),
            hole_starts: Vec::with_capacity(MAX_POINTS / 3),
            earcut: Earcut::new(),
            triangles: Vec::with_capacity(5 * MAX_POINTS),
        }
    }

    /// Finds its outlines in a clockwise triangle. Returns the areas that it covers
    /// and leaves bare.
    pub fn load(&mut self, corners: [DVec2; 3], rings: Rings) -> Result<[f64; 2], Full> {
        if rings.iter().map(|ring| 2 * ring.len()).sum::<usize>() > MAX_POINTS {
            return Err(Full);
        }
        self.corners = corners.map(|corner| corner + NUDGE_UNITS);
        self.chains.clear();
        self.crossings.clear();
        self.chain_points.clear();
        self.outer_points.clear();
        self.outer_ends.clear();

        let mut hole_area = 0.0;
        for ring in rings.iter() {
            match ring.iter().position(|&point| !self.holds(point)) {
                Some(outside) => self.add_chains(ring, outside)?,
                None if signed_area(ring) < 0.0 => hole_area -= signed_area(ring),
                None => self.add_outer(ring)?,
            }
        }
        let holds_first_corner = encloses(rings.iter().flat_map(ring_edges), self.corners[0]);
        if self.chains.is_empty() && holds_first_corner {
            let corners = self.corners;
            self.add_outer(&corners)?;
        }
        self.crossings.sort_unstable_by(|a, b| a.way_round.total_cmp(&b.way_round));
        for first in 0..self.crossings.len() {
            if !self.chains[self.crossings[first].chain].is_used {
                self.link_chains(first, holds_first_corner)?;
            }
        }
        let outer_areas =
            outers(&self.outer_points, &self.outer_ends).map(|ring| signed_area(ring).abs());
        let covered = outer_areas.sum::<f64>() - hole_area;
        Ok([covered, signed_area(&self.corners) - covered])
    }

    /// Visits the points and the clockwise triangles of each of its parts. `rings` are those it was
    /// loaded from.
    pub fn triangulate(
        &mut self,
        rings: Rings,
        mut visit: impl FnMut(&[DVec2], &[u16]) -> Result<(), Full>,
    ) -> Result<(), Full> {
        for outer in outers(&self.outer_points, &self.outer_ends) {
            self.polygon.clear();
            self.hole_starts.clear();
            self.polygon.extend(outer);
            for ring in rings.iter() {
                let is_hole =
                    ring.iter().all(|&point| self.holds(point)) && signed_area(ring) < 0.0;
                if is_hole && encloses(ring_edges(outer), ring[0]) {
                    self.hole_starts.push(self.polygon.len() as u16);
                    self.polygon.extend(ring);
                }
            }
            let points: &[[f64; 2]] = bytemuck::cast_slice(&self.polygon);
            self.earcut.earcut_slice(points, &self.hole_starts, &mut self.triangles);
            visit(&self.polygon, &self.triangles)?;
        }
        Ok(())
    }

    /// How far inside each side a point is, in no particular unit.
    fn depths(&self, point: DVec2) -> [f64; 3] {
        [0, 1, 2].map(|side| {
            (self.corners[(side + 1) % 3] - self.corners[side]).perp_dot(point - self.corners[side])
        })
    }

    fn holds(&self, point: DVec2) -> bool {
        self.depths(point).iter().all(|&depth| depth > 0.0)
    }

    /// Goes round a ring from a point that is outside.
    fn add_chains(&mut self, ring: &[DVec2], outside: usize) -> Result<(), Full> {
        let mut open = None;
        for step in outside..outside + ring.len() {
            let (from, to) = (ring[step % ring.len()], ring[(step + 1) % ring.len()]);
            let (mut enter, mut leave) = (None::<(f64, usize)>, None::<(f64, usize)>);
            let mut misses = false;
            for (side, (before, after)) in
                self.depths(from).into_iter().zip(self.depths(to)).enumerate()
            {
                let share = before / (before - after);
                match (before > 0.0, after > 0.0) {
                    (false, false) => misses = true,
                    (false, true) if enter.is_none_or(|(known, _)| share > known) => {
                        enter = Some((share, side))
                    }
                    (true, false) if leave.is_none_or(|(known, _)| share < known) => {
                        leave = Some((share, side))
                    }
                    _ => {}
                }
            }
            if misses || enter.zip(leave).is_some_and(|(enter, leave)| enter.0 >= leave.0) {
                continue;
            }
            if let Some((share, side)) = enter {
                open = Some((self.chain_points.len(), self.way_round(from.lerp(to, share), side)));
                self.chain_points.push(from.lerp(to, share));
            }
            let end = leave.map_or(to, |(share, _)| from.lerp(to, share));
            self.chain_points.push(end);
            if let Some(((start, entry), (_, side))) = open.zip(leave) {
                let ends = [(entry, true), (self.way_round(end, side), false)];
                let chain = self.chains.len();
                self.chains
                    .push(Chain { points: start..self.chain_points.len(), is_used: false })
                    .map_err(|_| Full)?;
                self.crossings.extend(ends.map(|(way_round, is_start)| Crossing {
                    way_round,
                    chain,
                    is_start,
                }));
            }
        }
        Ok(())
    }

    fn way_round(&self, point: DVec2, side: usize) -> f64 {
        let (start, end) = (self.corners[side], self.corners[(side + 1) % 3]);
        side as f64 + (start.distance(point) / start.distance(end)).min(1.0 - 1e-12)
    }

    /// Makes one outer ring, which starts along the chain of the crossing `first`.
    fn link_chains(&mut self, first: usize, holds_first_corner: bool) -> Result<(), Full> {
        let (count, mut at) = (self.crossings.len(), first);
        while !std::mem::replace(&mut self.chains[self.crossings[at].chain].is_used, true) {
            let Crossing { chain, is_start, .. } = self.crossings[at];
            let points = self.chain_points[self.chains[chain].points.clone()].iter();
            if is_start {
                self.outer_points.extend(points);
            } else {
                self.outer_points.extend(points.rev());
            }

            let is_far_end = |it: &Crossing| it.chain == chain && it.is_start != is_start;
            let end = self.crossings.iter().position(is_far_end).unwrap_or(at);
            // Each crossing turns the sides from inside the polygon to outside, or back.
            let goes_clockwise = end.is_multiple_of(2) != holds_first_corner;
            at = (end + if goes_clockwise { 1 } else { count - 1 }) % count;
            let [from, to] = if goes_clockwise { [end, at] } else { [at, end] };
            let last_side = self.crossings[to].way_round as usize + if to < from { 3 } else { 0 };
            let passed = (self.crossings[from].way_round as usize + 1..=last_side)
                .map(|it| self.corners[it % 3]);
            if goes_clockwise {
                self.outer_points.extend(passed);
            } else {
                self.outer_points.extend(passed.rev());
            }
        }
        self.outer_ends.push(self.outer_points.len()).map_err(|_| Full)
    }

    fn add_outer(&mut self, ring: &[DVec2]) -> Result<(), Full> {
        self.outer_points.extend(ring);
        self.outer_ends.push(self.outer_points.len()).map_err(|_| Full)
    }
}

fn outers<'a>(points: &'a [DVec2], ends: &'a [usize]) -> impl Iterator<Item = &'a [DVec2]> {
    [&0].into_iter().chain(ends).zip(ends).map(|(&start, &end)| &points[start..end])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::bintree::{Bintree, Tolerance};
    use super::super::cutter::Cutter;
    use super::*;
    use crate::mesh::{CELL, Outline};

    /// The area of the triangles that a ring is cut into, on level ground.
    fn area_when_cut(ring: &[DVec2]) -> f64 {
        let (mut outline, mut tree) = (Outline::new(), Bintree::new(16));
        tree.refine(Tolerance { height_m: 1.0, light: 1.0 });
        outline
            .load_polygon([ring.iter().copied()].into_iter(), CELL, CELL.grown(8.0), 0.0)
            .unwrap();
        let (mut decal, mut total) = (Decal::new(), 0.0);
        let mut add = |triangle, rings: Rings| {
            decal.load(tree.in_units(triangle), rings)?;
            decal.triangulate(rings, |points, triangles| {
                let corners = triangles.as_chunks::<3>().0.iter();
                total += corners
                    .map(|it| signed_area(&it.map(|at| points[usize::from(at)])))
                    .sum::<f64>();
                Ok(())
            })
        };
        Cutter::new().cut(&outline, &tree, &mut add).unwrap();
        total
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(64))]

        #[test]
        fn the_decals_of_a_star_add_up_to_it_whichever_way_it_winds(
            radii in prop::collection::vec(300.0..8000.0, 5..40),
            winding in prop::sample::select(vec![-1.0, 1.0]),
        ) {
            let step = winding * std::f64::consts::TAU / radii.len() as f64;
            let point = |(index, &radius): (usize, &f64)| (DVec2::from_angle(step * index as f64) * radius + 8192.0).round();
            let star = Vec::from_iter(radii.iter().enumerate().map(point));
            prop_assert!((area_when_cut(&star) - signed_area(&star).abs()).abs() < 1.0);
        }
    }

    #[test]
    fn a_thin_river_that_crosses_itself_floods_nothing() {
        let banks = [[100.0, 5000.0], [16_000.0, 5300.0], [16_000.0, 5240.0], [100.0, 5200.0]];
        let area = area_when_cut(&banks.map(DVec2::from));
        assert!((1_200_000.0..1_500_000.0).contains(&area), "{area}");
    }
}
