//! Gives every router's roundabouts an exit and a side of the road, with or without exit steps.
//!
//! One roundabout that is barely touched shows little, so all those between two ferries vote on
//! the side that traffic keeps to.

use super::ring::{self, Passage, Ring};
use crate::geo::LonLat;
use crate::navigation::route::draft::{Cue, Draft};
use crate::navigation::route::maneuver::{ManeuverKind, Side, Turn};

/// A vote is by how many degrees the shape fits one side better, and is positive for the left.
const MAX_VOTE_DEG: f64 = 120.0;
/// What a router's own guess counts for.
const HINT_VOTE_DEG: f64 = 40.0;
/// A smaller majority leaves the side as it was, which at first is the right.
const MIN_MAJORITY_DEG: f64 = 15.0;
/// A ring that is followed this far, and fits this much better, runs its way whatever else is said.
const CERTAIN_SWEEP_DEG: f64 = 90.0;
const CERTAIN_VOTE_DEG: f64 = 150.0;
/// A roundabout this near to the start of a leg is one that the vehicle is already on.
const SAME_PLACE_M: f64 = 1.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DrivingSide {
    /// Each cue has it from the file.
    Stated,
    /// The cues were made as if traffic kept right.
    Unknown,
}

/// An exit step.
pub(crate) struct Exit {
    pub point: usize,
    pub number: Option<u8>,
    pub street: String,
    pub road_number: String,
    pub drives_on_left: bool,
}

/// Gives the roundabout that the route is on its exit.
pub(crate) fn leave(draft: &mut Draft, exit: Exit) {
    let last = draft.cues.last().map(|cue| (cue.maneuver.kind, cue.point));
    // A leg that starts on a roundabout has no step that enters it.
    if let (ManeuverKind::Depart | ManeuverKind::Arrive, start) =
        last.unwrap_or((ManeuverKind::Depart, 0))
    {
        let mut cue = Cue::new(ManeuverKind::Roundabout { exit: exit.number }, start);
        cue.maneuver.drives_on_left = exit.drives_on_left;
        draft.cues.push(cue);
    }
    if let Some(cue) = draft.cues.last_mut().filter(|cue| is_roundabout(cue)) {
        cue.exit_point = Some(exit.point);
        cue.maneuver.street = exit.street;
        cue.maneuver.road_number = exit.road_number;
    }
}

/// Sets each cue's side of the road and each roundabout's exit. The draft must have all its points
/// and cues.
pub(crate) fn resolve(draft: &mut Draft, driving_side: DrivingSide) {
    let Draft { points, cues, .. } = draft;
    let fits = Vec::from_iter((0..cues.len()).map(|index| RingFit::of(points, cues, index)));
    let mut pairs = Vec::from_iter(cues.iter_mut().zip(fits));
    let mut usual_left = false;
    for land in pairs.split_inclusive_mut(|(cue, _)| cue.maneuver.kind == ManeuverKind::Ferry) {
        let majority_deg: f64 = land.iter().map(|(cue, fit)| vote_deg(cue, fit.as_ref())).sum();
        if majority_deg.abs() >= MIN_MAJORITY_DEG {
            usual_left = majority_deg > 0.0;
        }
        for (cue, fit) in land {
            let drives_on_left = match driving_side {
                DrivingSide::Stated => cue.maneuver.drives_on_left,
                DrivingSide::Unknown => usual_left,
            };
            let certain = fit.as_ref().and_then(RingFit::is_certainly_left);
            set_side(cue, certain.unwrap_or(drives_on_left));
            if is_roundabout(cue) {
                place_exit(cue, fit.as_ref(), points);
            }
        }
    }
}

fn is_roundabout(cue: &Cue) -> bool {
    matches!(cue.maneuver.kind, ManeuverKind::Roundabout { .. })
}

/// A roundabout's shape, read for each side of the road.
struct RingFit {
    left: Passage,
    right: Passage,
    starts_on_ring: bool,
}

impl RingFit {
    fn of(points: &[LonLat], cues: &[Cue], index: usize) -> Option<Self> {
        let cue = Some(&cues[index]).filter(|cue| is_roundabout(cue))?;
        let leg_start =
            match cues[..index].last().map(|before| (before.maneuver.kind, before.point)) {
                None => Some(0),
                Some((ManeuverKind::Depart | ManeuverKind::Arrive, point)) => Some(point),
                Some(_) => None,
            };
        let starts_on_ring =
            leg_start.and_then(|start| points.get(start..=cue.point)).is_some_and(|approach| {
                approach.iter().all(|point| point.distance_m(approach[0]) < SAME_PLACE_M)
            });
        let end = cues.get(index + 1).map_or(points.len(), |next| next.point);
        let ring = Ring::new(points, cue.point, end, !starts_on_ring)?;
        let [left, right] =
            [Side::Left, Side::Right].map(|side| ring.passage(side, cue.exit_point));
        Some(Self { left, right, starts_on_ring })
    }

    fn vote_deg(&self) -> f64 {
        self.left.fit_deg - self.right.fit_deg
    }

    fn passage(&self, drives_on_left: bool) -> Passage {
        if drives_on_left { self.left } else { self.right }
    }

    fn is_certainly_left(&self) -> Option<bool> {
        let is_left = self.vote_deg() > 0.0;
        let is_certain = self.vote_deg().abs() >= CERTAIN_VOTE_DEG
            && self.passage(is_left).sweep_deg >= CERTAIN_SWEEP_DEG;
        is_certain.then_some(is_left)
    }
}

fn vote_deg(cue: &Cue, fit: Option<&RingFit>) -> f64 {
    let hint_deg = match cue.side_hint {
        Some(Side::Left) => HINT_VOTE_DEG,
        Some(Side::Right) => -HINT_VOTE_DEG,
        None => 0.0,
    };
    hint_deg + fit.map_or(0.0, |fit| fit.vote_deg().clamp(-MAX_VOTE_DEG, MAX_VOTE_DEG))
}

fn set_side(cue: &mut Cue, drives_on_left: bool) {
    let maneuver = &mut cue.maneuver;
    maneuver.drives_on_left = drives_on_left;
    // No router says which way a lane's U-turn goes.
    let arrows = maneuver.lanes.iter_mut().flat_map(|lane| &mut lane.arrows);
    for arrow in arrows.chain(maneuver.named_arrows.iter_mut().flatten()) {
        if matches!(arrow, Turn::UTurnLeft | Turn::UTurnRight) {
            *arrow = Turn::u_turn(drives_on_left);
        }
    }
    if cue.follows_traffic {
        maneuver.kind = match maneuver.kind {
            ManeuverKind::Turn(_) => ManeuverKind::Turn(Turn::u_turn(drives_on_left)),
            ManeuverKind::Merge(_) => ManeuverKind::Merge(Side::kerb(!drives_on_left)),
            ManeuverKind::OffRamp(_) => ManeuverKind::OffRamp(Side::kerb(drives_on_left)),
            other => other,
        };
    }
}

fn place_exit(cue: &mut Cue, fit: Option<&RingFit>, points: &[LonLat]) {
    if let Some(fit) = fit {
        let exit = fit.passage(cue.maneuver.drives_on_left).exit;
        if fit.starts_on_ring {
            // All that is left to do is to leave.
            cue.point = exit;
        }
        cue.exit_point = Some(exit);
    }
    // This stands only where there is no ring to measure across.
    cue.maneuver.turn_deg = ring::bend_deg(points, cue.point);
}
