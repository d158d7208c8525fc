//! The passes of a route by one place, and how likely each is to be the vehicle's.

use glam::DVec2;

use super::ferry;
use crate::navigation::guidance::reading::{Reading, angle_deg};
use crate::navigation::guidance::track::Track;
use crate::navigation::route::{Foot, Route};

pub(super) const MAX_PASSES: usize = 12;
/// Passes within this distance of a place share its road, if perhaps not its carriageway.
const ROAD_M: f64 = 45.0;
/// One that gets onto the route within this distance of a stop has been at the stop.
const AT_STOP_M: f64 = 35.0;

/// How far from the route a fix may be and still be on it.
pub(super) fn reach_m(reading: &Reading) -> f64 {
    (20.0 + 2.0 * reading.error_m).min(60.0)
}

/// The same for a vehicle that is not on it yet.
pub(super) fn joining_reach_m(reading: &Reading) -> f64 {
    0.7 * reach_m(reading)
}

/// The stretch from the last stop that was reached, or the start, to the next that is due.
#[derive(Clone, Copy, Debug)]
pub(in crate::navigation::guidance) struct Leg {
    pub from_m: f64,
    pub to_m: f64,
}

impl Leg {
    /// The first distance from which a vehicle that joins at `entry_m` has not missed a stop.
    pub fn entered_from_m(entry_m: f64) -> f64 {
        entry_m - AT_STOP_M
    }
}

/// What a leap along the route is measured from.
#[derive(Clone, Copy, Debug)]
pub(in crate::navigation::guidance) struct Origin {
    pub along_m: f64,
    pub leg: Leg,
}

impl Origin {
    /// Whether going to `along_m` would skip a stop, or go back before one that was reached.
    pub(super) fn crosses_stop(&self, along_m: f64) -> bool {
        along_m < self.leg.from_m - AT_STOP_M || along_m > self.leg.to_m + AT_STOP_M
    }

    /// How unlikely a leap to `along_m` is, on the scale of a squared error in deviations.
    pub(super) fn cost(&self, along_m: f64) -> f64 {
        const STOP_COST: f64 = 10.0;
        let weight = if along_m < self.along_m { 6.0 } else { 3.0 };
        let for_stop = if self.crosses_stop(along_m) { STOP_COST } else { 0.0 };
        weight * ((along_m - self.along_m).abs() / 100.0).ln_1p() + for_stop
    }

    /// Whether the pass at `rival_m` keeps to the leg, and that at `along_m` does not.
    fn spares_stop(&self, rival_m: f64, along_m: f64) -> bool {
        self.crosses_stop(along_m) && !self.crosses_stop(rival_m)
    }

    /// Whether the pass at `rival_m` is clearly the shorter leap, and crosses no more stops.
    fn is_nearer(&self, rival_m: f64, along_m: f64) -> bool {
        /// A driver may turn round half of this short of where the route does.
        const MARGIN_M: f64 = 150.0;
        let margin_m = if along_m > self.along_m { MARGIN_M } else { ROAD_M };
        let leap_m = |to_m: f64| (to_m - self.along_m).abs();
        leap_m(rival_m) + margin_m < leap_m(along_m) && !self.spares_stop(along_m, rival_m)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pass {
    /// Its point that is nearest to the place.
    pub foot: Foot,
    /// Whether it is a ferry's, which is matched from further away.
    pub is_afloat: bool,
}

/// Where there are more than it holds, the likeliest are kept.
#[derive(Debug, Default)]
pub(super) struct Passes(heapless::Vec<Pass, MAX_PASSES>);

impl Passes {
    pub fn near_place(route: &Route, world: DVec2, origin: Origin) -> Self {
        Self::within(route, world, ROAD_M, origin)
    }

    pub fn near_fix(route: &Route, track: &Track, origin: Origin) -> Self {
        let reading = &track.last;
        let mut passes = Self::within(route, reading.world, ROAD_M.max(reach_m(reading)), origin);
        if let Some(foot) = ferry::find(route, track, origin.along_m) {
            passes.add(Pass { foot, is_afloat: true }, origin);
        }
        passes
    }

    fn within(route: &Route, world: DVec2, reach_m: f64, origin: Origin) -> Self {
        /// Segments that turn by less than this from one another can be of one pass.
        const SAME_WAY_DEG: f64 = 30.0;
        let mut passes = Self::default();
        route.search(world, 0.0..route.length_m(), reach_m, |foot| {
            let is_same = |pass: &&mut Pass| {
                (pass.foot.along_m - foot.along_m).abs() < 2.0 * reach_m
                    && angle_deg(pass.foot.direction, foot.direction) < SAME_WAY_DEG
            };
            match passes.0.iter_mut().find(is_same) {
                Some(pass) if foot.off_m < pass.foot.off_m => pass.foot = foot,
                Some(_) => {}
                None => passes.add(Pass { foot, is_afloat: false }, origin),
            }
            reach_m
        });
        passes
    }

    fn add(&mut self, pass: Pass, origin: Origin) {
        let Err(pass) = self.0.push(pass) else { return };
        let cost = |it: &Pass| origin.cost(it.foot.along_m) + (it.foot.off_m / 15.0).powi(2);
        let worst = self.0.iter_mut().max_by(|a, b| cost(a).total_cmp(&cost(b)));
        if let Some(worst) = worst.filter(|worst| cost(&pass) < cost(worst)) {
            *worst = pass;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Pass> {
        self.0.iter()
    }

    /// Whether a vehicle that goes along `foot` is likelier to be on another pass: one that skips no
    /// stop, or a nearer one that it is going the wrong way on.
    pub fn has_likelier_than(&self, foot: &Foot, origin: Origin) -> bool {
        self.iter().any(|Pass { foot: rival, .. }| {
            let is_opposed = rival.direction.dot(foot.direction) < 0.0;
            origin.spares_stop(rival.along_m, foot.along_m)
                || is_opposed && origin.is_nearer(rival.along_m, foot.along_m)
        })
    }

    /// The same for a vehicle that stands, and so may be on a pass of any direction.
    pub fn has_nearer_than(&self, along_m: f64, origin: Origin) -> bool {
        self.iter().map(|pass| pass.foot.along_m).any(|rival_m| {
            origin.spares_stop(rival_m, along_m) || origin.is_nearer(rival_m, along_m)
        })
    }
}
