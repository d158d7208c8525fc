//! The part of a polygon that is in one triangle of the surface (Weiler-Atherton).
//!
//! The polygon's edges cross the triangle in *chains*. Where one leaves, the outline follows the
//! triangle's sides clockwise to where the next comes in. A decal has no vertex but those of the polygon,
//! the crossings and the corners.

use std::ops::Range;

use earcut::Earcut;
use glam::DVec2;

use super::cutter::Rings;
use crate::geo::{encloses, ring_edges};
use crate::mesh::Full;

/// Moves the triangle off the whole numbers, so that no vertex of a polygon is on a side. Rounding
/// takes it back, and so neighbouring decals meet in the same vertices.
const NUDGE_UNITS: DVec2 = DVec2::new(0.0137, 0.0391);
const MAX_POINTS: usize = 2048;
const MAX_CHAINS: usize = 128;

struct Chain {
    points: Range<usize>,
    /// How far round the triangle it comes in and leaves, from 0 to 3.
    entry: f64,
    exit: f64,
    is_used: bool,
}

pub(crate) struct Decal {
    corners: [DVec2; 3],
    chains: heapless::Vec<Chain, MAX_CHAINS>,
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
        if self.chains.is_empty() && encloses(rings.iter().flat_map(ring_edges), self.corners[0]) {
            let corners = self.corners;
            self.add_outer(&corners)?;
        }
        while let Some(first) = self.chains.iter().position(|chain| !chain.is_used) {
            self.link_chains(first)?;
        }
        let covered =
            outers(&self.outer_points, &self.outer_ends).map(signed_area).sum::<f64>() - hole_area;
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
                let chain = Chain {
                    points: start..self.chain_points.len(),
                    entry,
                    exit: self.way_round(end, side),
                    is_used: false,
                };
                self.chains.push(chain).map_err(|_| Full)?;
            }
        }
        Ok(())
    }

    fn way_round(&self, point: DVec2, side: usize) -> f64 {
        let (start, end) = (self.corners[side], self.corners[(side + 1) % 3]);
        side as f64 + (start.distance(point) / start.distance(end)).min(1.0 - 1e-12)
    }

    /// Makes one outer ring. Chains of a polygon that crosses itself may not take turns, but it still ends.
    fn link_chains(&mut self, first: usize) -> Result<(), Full> {
        let mut index = first;
        loop {
            let chain = &mut self.chains[index];
            chain.is_used = true;
            self.outer_points.extend(&self.chain_points[chain.points.clone()]);
            let exit = chain.exit;
            let open =
                self.chains.iter().enumerate().filter(|&(at, it)| at == first || !it.is_used);
            let gaps = open.map(|(at, it)| (at, (it.entry - exit).rem_euclid(3.0)));
            let (next, gap) = gaps.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((first, 0.0));
            let passed = exit as usize + 1..=(exit + gap) as usize;
            self.outer_points.extend(passed.map(|corner| self.corners[corner % 3]));
            if next == first {
                return self.outer_ends.push(self.outer_points.len()).map_err(|_| Full);
            }
            index = next;
        }
    }

    fn add_outer(&mut self, ring: &[DVec2]) -> Result<(), Full> {
        self.outer_points.extend(ring);
        self.outer_ends.push(self.outer_points.len()).map_err(|_| Full)
    }
}

fn outers<'a>(points: &'a [DVec2], ends: &'a [usize]) -> impl Iterator<Item = &'a [DVec2]> {
    [&0].into_iter().chain(ends).zip(ends).map(|(&start, &end)| &points[start..end])
}

/// Positive for a ring that runs clockwise.
fn signed_area(ring: &[DVec2]) -> f64 {
    ring_edges(ring).map(|(from, to)| from.perp_dot(to)).sum::<f64>() / 2.0
}
