//! What a format's reader found, before it is measured and becomes a route.

use super::error::RouteError;
use super::index::Index;
use super::line::{Line, turn_deg};
use super::maneuver::{Maneuver, ManeuverKind, Side};
use super::route_data::RouteData;
use super::timetable::Timetable;
use super::tunnels::{self, TunnelMark};
use super::{ferries, turns};
use crate::geo::LonLat;

const MAX_MANEUVERS: usize = 50_000;

/// A route as a file gives it, with everything placed by the index of a point.
#[derive(Default)]
pub(crate) struct Draft {
    pub format: &'static str,
    pub points: Vec<LonLat>,
    pub cues: Vec<Cue>,
    /// Whether the cues include the turns. If not, they are read from the shape.
    pub names_turns: bool,
    /// The durations of consecutive stretches, in order.
    pub durations: Vec<StretchDuration>,
    /// Where each of the router's steps starts and whether it is by ferry, in order.
    pub ferry_steps: Vec<FerryStep>,
    /// In order.
    pub tunnel_marks: Vec<TunnelMark>,
    /// A choice that was made in an ambiguous file.
    pub note: Option<String>,
}

/// The time from one point to the start of the next stretch, if the file gives it.
#[derive(Clone, Copy)]
pub(crate) struct StretchDuration {
    pub point: usize,
    pub seconds: Option<f64>,
}

/// Whether the route goes by ferry from one point to the start of the next step.
#[derive(Clone, Copy)]
pub(crate) struct FerryStep {
    pub point: usize,
    pub is_ferry: bool,
}

/// A maneuver that is placed by indices into the draft's points, and not yet by distance.
pub(crate) struct Cue {
    pub maneuver: Maneuver,
    pub point: usize,
    /// Where a roundabout is left.
    pub exit_point: Option<usize>,
    /// The side that traffic keeps to, where the file only guesses it.
    pub side_hint: Option<Side>,
    /// Whether the file names no side for the maneuver, so that the side of the road decides.
    pub follows_traffic: bool,
}

impl Cue {
    pub fn new(kind: ManeuverKind, point: usize) -> Self {
        let maneuver = Maneuver::new(kind, 0.0, LonLat::default());
        Self { maneuver, point, exit_point: None, side_hint: None, follows_traffic: false }
    }
}

impl Draft {
    pub fn new(format: &'static str, points: Vec<LonLat>) -> Self {
        Self { format, points, ..Self::default() }
    }

    /// Starts a stretch at `point` that takes `seconds`.
    pub fn add_duration(&mut self, point: usize, seconds: Option<f64>) {
        self.durations.push(StretchDuration { point, seconds });
    }

    /// Replaces the stretches' durations with one for the whole route.
    pub fn set_total_duration(&mut self, seconds: Option<f64>) {
        self.durations = vec![StretchDuration { point: 0, seconds }];
    }

    pub fn add_ferry_step(&mut self, point: usize, is_ferry: bool) {
        self.ferry_steps.push(FerryStep { point, is_ferry });
    }

    pub fn add_note(&mut self, note: impl std::fmt::Display) {
        self.note = Some(match &self.note {
            Some(earlier) => format!("{earlier}; also, {note}"),
            None => note.to_string(),
        });
    }

    pub fn finish(self) -> Result<RouteData, RouteError> {
        let (line, alongs_m) = Line::through(&self.points)?;
        let last = self.points.len() - 1;
        let along_m = |point: usize| alongs_m[point.min(last)];
        let start = self.points[0];
        let end = self.points[last];

        let mut maneuvers = if self.names_turns { Vec::new() } else { turns::derive(&line) };
        for Cue { mut maneuver, point, exit_point, .. } in self.cues {
            maneuver.at_m = along_m(point);
            maneuver.position = self.points[point.min(last)];
            maneuver.span_m = exit_point.map_or(0.0, |exit| along_m(exit) - maneuver.at_m).max(0.0);
            measure_turn(&line, &mut maneuver);
            maneuver.shrink_to_fit();
            maneuvers.push(maneuver);
        }
        if maneuvers.len() > MAX_MANEUVERS {
            return Err(RouteError::TooManyManeuvers { limit: MAX_MANEUVERS });
        }
        maneuvers.sort_by(|a, b| a.at_m.total_cmp(&b.at_m));
        mark_ends(&mut maneuvers, start, end, line.length_m());

        let stretches = self.durations.iter().map(|it| (along_m(it.point), it.seconds));
        let timetable = Timetable::from_durations(stretches, line.length_m());
        let steps = self.ferry_steps.iter().map(|step| (along_m(step.point), step.is_ferry));
        Ok(RouteData {
            ferries: ferries::stretches(steps, &maneuvers, line.length_m()),
            tunnels: tunnels::stretches(&self.tunnel_marks, &self.points, &alongs_m),
            stops: stops(&maneuvers),
            has_durations: timetable.is_some(),
            timetable: timetable.unwrap_or_else(|| Timetable::assumed(line.length_m())),
            maneuvers: maneuvers.into(),
            index: Index::new(&line),
            line,
            start,
            end,
            format: self.format,
            note: self.note.map(String::into_boxed_str),
        })
    }
}

/// Measures the turn's angle on the line. Routers' own bearings are taken over a few metres, and
/// differ from one router to the next.
fn measure_turn(line: &Line, maneuver: &mut Maneuver) {
    const ARM_M: f64 = 20.0;
    /// The flare of a roundabout's entry and exit, which points round it and not along the road.
    const FLARE_M: f64 = 10.0;
    let flare_m = match maneuver.kind {
        ManeuverKind::Depart | ManeuverKind::Arrive => return,
        // With no exit to measure, the reader's figure stands.
        ManeuverKind::Roundabout { .. } if maneuver.span_m == 0.0 => return,
        ManeuverKind::Roundabout { .. } => FLARE_M,
        _ => 0.0,
    };
    let from_m = maneuver.at_m - flare_m;
    let to_m = maneuver.end_m() + flare_m;
    let angle_deg = turn_deg(line.run(from_m - ARM_M, from_m), line.run(to_m, to_m + ARM_M));
    // The way back from a roundabout is by its far side, which is the left if traffic keeps right.
    let back_deg = if maneuver.drives_on_left { 180.0 } else { -180.0 };
    let is_past_back = flare_m > 0.0 && angle_deg / back_deg < -0.85;
    maneuver.turn_deg = if is_past_back { back_deg } else { angle_deg };
}

/// Leaves one departure, first, and one arrival, last. Readers mark the ends of legs as arrivals.
fn mark_ends(maneuvers: &mut Vec<Maneuver>, start: LonLat, end: LonLat, length_m: f64) {
    let mut depart = match maneuvers.first() {
        Some(first) if first.kind == ManeuverKind::Depart => maneuvers.remove(0),
        _ => Maneuver::new(ManeuverKind::Depart, 0.0, start),
    };
    depart.at_m = 0.0;
    depart.position = start;
    let arrive = maneuvers.pop_if(|last| last.kind == ManeuverKind::Arrive);
    let mut arrive = arrive.unwrap_or_else(|| Maneuver::new(ManeuverKind::Arrive, length_m, end));
    arrive.at_m = length_m;
    arrive.position = end;
    maneuvers.retain(|maneuver| maneuver.kind != ManeuverKind::Depart);
    maneuvers.insert(0, depart);
    let mut next_m = length_m;
    for maneuver in maneuvers.iter_mut().rev() {
        if maneuver.kind == ManeuverKind::Arrive {
            maneuver.kind = ManeuverKind::Waypoint;
        }
        // A binary search over the maneuvers' ends needs those in order too.
        maneuver.span_m = maneuver.span_m.min(next_m - maneuver.at_m);
        next_m = maneuver.at_m;
    }
    maneuvers.push(arrive);
}

fn stops(maneuvers: &[Maneuver]) -> Box<[usize]> {
    let is_stop = |&index: &usize| {
        matches!(maneuvers[index].kind, ManeuverKind::Waypoint | ManeuverKind::Arrive)
    };
    (0..maneuvers.len()).filter(is_stop).collect()
}
