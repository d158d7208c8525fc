//! The shape of the arrow that lies on the road at the next maneuver.

use std::ops::Range;

use glam::DVec2;

use crate::geo::metres_per_world_unit;
use crate::navigation::route::{ManeuverKind, Route};

// In widths of the shaft.
const BEFORE: f64 = 6.0;
const AFTER: f64 = 3.2;
const HEAD_LENGTH: f64 = 2.5;
const HEAD_HALF_WIDTH: f64 = 1.7;
/// Seen from further off, the arrow would span several junctions.
const MAX_WIDTH_M: f64 = 30.0;

pub(crate) const SPINE_POINTS: usize = 7;

pub(crate) struct TurnArrow {
    pub shaft_m: Range<f64>,
    /// In the route's world coordinates.
    head: [DVec2; 3],
}

impl TurnArrow {
    /// The share of the shaft's width that the lines of [`Self::head_lines`] need to fill the head.
    pub const HEAD_PEN: f64 = 0.5;

    /// There is none where there is nothing to steer for.
    pub fn new(route: &Route, maneuver: usize, vehicle_m: f64, width_m: f64) -> Option<Self> {
        use ManeuverKind::{Arrive, Depart, Ferry, Waypoint};
        let next = route.maneuvers().get(maneuver)?;
        if matches!(next.kind, Depart | Arrive | Waypoint | Ferry) || width_m > MAX_WIDTH_M {
            return None;
        }
        // The head must not wrap round the turn after this one.
        let limit_m = route.maneuvers().get(maneuver + 1).map_or(route.length_m(), |it| it.at_m);
        let room_m = (limit_m - next.end_m() - HEAD_LENGTH * width_m).max(1.2 * width_m);
        let end_m = next.end_m() + room_m.min(AFTER * width_m);
        let base = route.world_at(end_m);
        let ahead = route.line().run(end_m - width_m, end_m + 0.2 * width_m).try_normalize()?;
        let ahead = ahead * width_m / metres_per_world_unit(base.y);
        let wing = ahead.perp() * HEAD_HALF_WIDTH;
        Some(Self {
            shaft_m: (next.at_m - BEFORE * width_m).max(vehicle_m)..end_m,
            head: [base - wing, base + ahead * HEAD_LENGTH, base + wing],
        })
    }

    /// How far along the route a point of its head is, were the route to go straight on.
    pub fn along_m(&self, point: DVec2) -> f64 {
        let base = self.head[0].midpoint(self.head[2]);
        let ahead = (self.head[1] - base).normalize_or_zero();
        self.shaft_m.end + (point - base).dot(ahead) * metres_per_world_unit(base.y)
    }

    /// Points from its tail to its tip, each after its distance along the route.
    pub fn spine(&self, route: &Route) -> [(f64, DVec2); SPINE_POINTS] {
        let step_m = (self.shaft_m.end - self.shaft_m.start) / (SPINE_POINTS - 2) as f64;
        std::array::from_fn(|index| {
            let along_m = self.shaft_m.start + step_m * index as f64;
            let is_tip = index + 1 == SPINE_POINTS;
            if is_tip {
                (self.along_m(self.head[1]), self.head[1])
            } else {
                (along_m, route.world_at(along_m))
            }
        })
    }

    /// Triangles one within another, so that the line shader can fill the head and smooth its edge.
    pub fn head_lines(&self) -> [[DVec2; 4]; 4] {
        let [a, b, c] = self.head;
        let middle = (a + b + c) / 3.0;
        [1.0, 0.72, 0.44, 0.16].map(|size| [a, b, c, a].map(|corner| middle.lerp(corner, size)))
    }
}
