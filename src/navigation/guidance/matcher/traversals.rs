//! The traversals of one place by a route, and how likely each is to be the vehicle's.

use glam::DVec2;

use super::ferry;
use super::gate::{ROAD_M, gate_m};
use super::leap::LeapOrigin;
use crate::navigation::guidance::geometry::angle_deg;
use crate::navigation::guidance::tracking::Track;
use crate::navigation::route::{ClosestPoint, Route};

pub(super) const MAX_TRAVERSALS: usize = 12;

/// One time that the route goes by a place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Traversal {
    /// Its point that is nearest to the place.
    pub closest: ClosestPoint,
    /// Whether it is a ferry's, which is matched from further away.
    pub is_on_ferry: bool,
}

/// The traversals of one place. If there are too many to hold, the likeliest are kept.
#[derive(Debug, Default)]
pub(super) struct Traversals(heapless::Vec<Traversal, MAX_TRAVERSALS>);

impl Traversals {
    pub fn near_place(route: &Route, world: DVec2, origin: LeapOrigin) -> Self {
        Self::within(route, world, ROAD_M, origin)
    }

    pub fn near_fix(route: &Route, track: &Track, origin: LeapOrigin) -> Self {
        let measurement = &track.last;
        let mut traversals =
            Self::within(route, measurement.world, ROAD_M.max(gate_m(measurement)), origin);
        if let Some(closest) = ferry::find(route, track, origin.along_m) {
            traversals.add(Traversal { closest, is_on_ferry: true }, origin);
        }
        traversals
    }

    fn within(route: &Route, world: DVec2, radius_m: f64, origin: LeapOrigin) -> Self {
        /// Segments that turn by less than this from one another can be of one traversal.
        const SAME_WAY_DEG: f64 = 30.0;
        let mut traversals = Self::default();
        route.search(world, 0.0..route.length_m(), radius_m, |closest| {
            let is_same = |traversal: &&mut Traversal| {
                (traversal.closest.along_m - closest.along_m).abs() < 2.0 * radius_m
                    && angle_deg(traversal.closest.direction, closest.direction) < SAME_WAY_DEG
            };
            match traversals.0.iter_mut().find(is_same) {
                Some(traversal) if closest.cross_track_m < traversal.closest.cross_track_m => {
                    traversal.closest = closest
                }
                Some(_) => {}
                None => traversals.add(Traversal { closest, is_on_ferry: false }, origin),
            }
            radius_m
        });
        traversals
    }

    fn add(&mut self, traversal: Traversal, origin: LeapOrigin) {
        let Err(traversal) = self.0.push(traversal) else { return };
        let cost = |it: &Traversal| {
            origin.cost(it.closest.along_m) + (it.closest.cross_track_m / 15.0).powi(2)
        };
        let worst = self.0.iter_mut().max_by(|a, b| cost(a).total_cmp(&cost(b)));
        if let Some(worst) = worst.filter(|worst| cost(&traversal) < cost(worst)) {
            *worst = traversal;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Traversal> {
        self.0.iter()
    }

    /// Whether a vehicle that moves at `closest` is likelier to be on another traversal: one that
    /// skips no stop, or a nearer one that it is going the wrong way on.
    pub fn has_likelier_than(&self, closest: &ClosestPoint, origin: LeapOrigin) -> bool {
        self.iter().any(|Traversal { closest: rival, .. }| {
            let is_opposed = rival.direction.dot(closest.direction) < 0.0;
            origin.spares_stop(rival.along_m, closest.along_m)
                || is_opposed && origin.is_nearer(rival.along_m, closest.along_m)
        })
    }

    /// The same for a vehicle that stands, and so may be on a traversal of any direction.
    pub fn has_nearer_than(&self, along_m: f64, origin: LeapOrigin) -> bool {
        self.iter().map(|traversal| traversal.closest.along_m).any(|rival_m| {
            origin.spares_stop(rival_m, along_m) || origin.is_nearer(rival_m, along_m)
        })
    }
}
