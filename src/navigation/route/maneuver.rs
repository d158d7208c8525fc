//! What the driver has to do, and where.

use serde::Serialize;

use crate::geo::LonLat;

/// One instruction along a route.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Maneuver {
    /// What to do.
    pub kind: ManeuverKind,
    /// How far along the route it is.
    pub at_m: f64,
    /// Where it is.
    pub position: LonLat,
    /// The street that it leads onto. It may be empty.
    pub street: String,
    /// That street's number, such as `E 75`. It may be empty.
    pub road_number: String,
    /// The change of direction, positive to the right. For a roundabout, from entry to exit.
    pub turn_deg: f64,
    /// The lanes on the approach, from left to right, if the router gave them.
    pub lanes: Vec<Lane>,
    /// Whether traffic keeps left here, and so goes clockwise on a roundabout.
    pub drives_on_left: bool,
    /// How far it goes on: from a roundabout's entry to its exit, and zero for the rest.
    pub span_m: f64,
    /// For each lane, the arrow that the router named. It is empty if the router named none.
    pub(crate) named_arrows: Vec<Option<Turn>>,
}

impl Maneuver {
    /// A maneuver with no street, lanes or change of direction, in traffic that keeps right.
    pub fn new(kind: ManeuverKind, at_m: f64, position: LonLat) -> Self {
        Self {
            kind,
            at_m,
            position,
            street: String::new(),
            road_number: String::new(),
            turn_deg: 0.0,
            lanes: Vec::new(),
            drives_on_left: false,
            span_m: 0.0,
            named_arrows: Vec::new(),
        }
    }

    /// The arrow to follow in the lane with this index, if the router named one.
    pub fn named_arrow(&self, lane: usize) -> Option<Turn> {
        let arrows = &self.lanes.get(lane).filter(|lane| lane.is_valid)?.arrows;
        self.named_arrows.get(lane).copied().flatten().filter(|arrow| arrows.contains(arrow))
    }

    /// Takes each lane with the arrow that the router named in it.
    pub(super) fn set_lanes(&mut self, lanes: Vec<(Lane, Option<Turn>)>) {
        (self.lanes, self.named_arrows) = lanes.into_iter().unzip();
        if self.named_arrows.iter().all(Option::is_none) {
            self.named_arrows.clear();
        }
    }

    /// The along-track distance at which it ends.
    pub(crate) fn end_m(&self) -> f64 {
        self.at_m + self.span_m
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.street.shrink_to_fit();
        self.road_number.shrink_to_fit();
        self.lanes.shrink_to_fit();
        self.named_arrows.shrink_to_fit();
        for lane in &mut self.lanes {
            lane.arrows.shrink_to_fit();
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let arrows: usize = self.lanes.iter().map(|lane| lane.arrows.capacity()).sum();
        let lanes = self.lanes.capacity() * size_of::<Lane>() + arrows * size_of::<Turn>();
        let named_arrows = self.named_arrows.capacity() * size_of::<Option<Turn>>();
        self.street.capacity() + self.road_number.capacity() + lanes + named_arrows
    }
}

/// The kinds of [`Maneuver`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ManeuverKind {
    /// Set off. It is every route's first maneuver.
    Depart,
    /// Turn, or go straight on, at a junction.
    Turn(Turn),
    /// Keep to one side where the road divides.
    Fork(Side),
    /// Merge towards one side.
    Merge(Side),
    /// Take a ramp onto a motorway.
    OnRamp(Side),
    /// Take a ramp off a motorway.
    OffRamp(Side),
    /// Enter a roundabout and leave it.
    Roundabout {
        /// The exit to take, counted from 1.
        exit: Option<u8>,
    },
    /// Board a ferry.
    Ferry,
    /// Reach a stop between two legs.
    Waypoint,
    /// Reach the destination. It is every route's last maneuver.
    Arrive,
}

/// A direction to take, or an arrow painted in a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Turn {
    /// Straight on.
    Straight,
    /// About 45° to the left.
    SlightLeft,
    /// About 90° to the left.
    Left,
    /// About 135° to the left.
    SharpLeft,
    /// Back, by the left.
    UTurnLeft,
    /// About 45° to the right.
    SlightRight,
    /// About 90° to the right.
    Right,
    /// About 135° to the right.
    SharpRight,
    /// Back, by the right.
    UTurnRight,
}

impl Turn {
    /// The turn that describes a change of direction, positive to the right.
    pub(super) fn nearest(angle_deg: f64) -> Self {
        let (left, right) = match angle_deg.abs() {
            ..20.0 => (Self::Straight, Self::Straight),
            20.0..60.0 => (Self::SlightLeft, Self::SlightRight),
            60.0..120.0 => (Self::Left, Self::Right),
            120.0..160.0 => (Self::SharpLeft, Self::SharpRight),
            _ => (Self::UTurnLeft, Self::UTurnRight),
        };
        if angle_deg < 0.0 { left } else { right }
    }

    /// A U-turn crosses the oncoming traffic.
    pub(super) fn u_turn(drives_on_left: bool) -> Self {
        if drives_on_left { Self::UTurnRight } else { Self::UTurnLeft }
    }
}

/// A side of the road, as the driver sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Side {
    /// The left.
    Left,
    /// The right.
    Right,
}

impl Side {
    /// The side of the kerb, where most ramps are.
    pub(super) fn kerb(drives_on_left: bool) -> Self {
        if drives_on_left { Self::Left } else { Self::Right }
    }
}

/// One lane on the approach to a maneuver.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Lane {
    /// The directions that it leads in. An unmarked lane has none.
    pub arrows: Vec<Turn>,
    /// Whether the maneuver can be made from it.
    pub is_valid: bool,
}

impl Lane {
    /// A lane with these arrows.
    pub fn new(arrows: impl Into<Vec<Turn>>, is_valid: bool) -> Self {
        Self { arrows: arrows.into(), is_valid }
    }
}
