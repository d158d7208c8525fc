//! The heights that a vehicle may be at, and the Viterbi step that carries them from one place to the next.

use glam::DVec2;

pub(super) const MAX_CANDIDATES: usize = 5;
/// Roads are looked for this far from a place.
pub(super) const REACH_M: f64 = 16.0;
/// Candidates that are this close in height are one.
const SAME_HEIGHT_M: f32 = 2.0;

// Costs count from that of one step that is this far from its road.
const STRAY_M: f64 = 3.0;
const CROSSWISE_COST: f64 = 8.0;
pub(super) const NO_ROAD_COST: f32 = 30.0;
/// For going into a tunnel or out of it at one of its ends, and anywhere else. On flat ground only this
/// keeps a route that strays from dropping into a tunnel under its street.
const PORTAL_COST: f32 = 1.5;
const NO_PORTAL_COST: f32 = 150.0;
/// For each metre of a step's climb beyond the steepest.
const LEAP_COST: f32 = 40.0;
/// Any leap is better than a long way on no road.
const MAX_LEAP_COST: f32 = 400.0;
const STEEPEST_GRADE: f64 = 0.25;

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub height_m: f32,
    /// Its own, and later that of the best sequence that ends in it.
    pub cost: f32,
    pub is_in_tunnel: bool,
    /// Whether it is in a tunnel and known to be far from both its ends.
    pub is_deep: bool,
    /// Its predecessor in that sequence.
    pub previous: u8,
}

impl Candidate {
    pub fn new(height_m: f64, is_in_tunnel: bool, cost: f32) -> Self {
        Self { height_m: height_m as f32, cost, is_in_tunnel, is_deep: false, previous: 0 }
    }
}

/// The cost of being on a road that is `stray_m` away. Both directions are unit vectors.
pub(super) fn road_cost(stray_m: f64, direction: DVec2, heading: DVec2) -> f32 {
    ((stray_m / STRAY_M).powi(2) + CROSSWISE_COST * (1.0 - direction.dot(heading).abs())) as f32
}

/// The best few at one place.
#[derive(Clone, Default)]
pub(super) struct Candidates(pub heapless::Vec<Candidate, MAX_CANDIDATES>);

impl Candidates {
    pub fn offer(&mut self, new: Candidate) {
        let is_alike = |it: &&mut Candidate| {
            it.is_in_tunnel == new.is_in_tunnel
                && (it.height_m - new.height_m).abs() < SAME_HEIGHT_M
        };
        let rival = match self.0.iter_mut().find(is_alike) {
            Some(alike) => Some(alike),
            None => match self.0.push(new) {
                Ok(()) => None,
                Err(_) => self.0.iter_mut().max_by(|a, b| a.cost.total_cmp(&b.cost)),
            },
        };
        if let Some(rival) = rival.filter(|rival| new.cost < rival.cost) {
            *rival = new;
        }
    }

    /// Has each continue the best of those of `step_m` ago. The least cost is then zero.
    pub fn follow(&mut self, last: &Self, step_m: f64) {
        let climb_m = (STEEPEST_GRADE * step_m) as f32;
        for candidate in &mut self.0 {
            let costs = (0..).zip(&last.0).map(|(index, last)| {
                let leap_m = ((candidate.height_m - last.height_m).abs() - climb_m).max(0.0);
                let portal = match candidate.is_in_tunnel == last.is_in_tunnel {
                    true => 0.0,
                    false if candidate.is_deep || last.is_deep => NO_PORTAL_COST,
                    false => PORTAL_COST,
                };
                (index, last.cost + (leap_m * LEAP_COST).min(MAX_LEAP_COST) + portal)
            });
            let (previous, cost) = costs.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
            (candidate.previous, candidate.cost) = (previous, candidate.cost + cost);
        }
        let least = self.best().map_or(0.0, |index| self.0[index].cost);
        self.0.iter_mut().for_each(|candidate| candidate.cost -= least);
    }

    pub fn best(&self) -> Option<usize> {
        (0..self.0.len()).min_by(|&a, &b| self.0[a].cost.total_cmp(&self.0[b].cost))
    }
}
