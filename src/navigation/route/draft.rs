//! What a format's reader found, and how it becomes a route.

use super::index::Index;
use super::line::{Line, turn_deg};
use super::{Maneuver, ManeuverKind, Parts, RouteError, ferries, turns};
use crate::geo::LonLat;

/// Taken for a route that comes with no durations: 50 km/h.
const ASSUMED_SPEED_MPS: f64 = 50.0 / 3.6;
const MAX_MANEUVERS: usize = 50_000;

#[derive(Default)]
pub(super) struct Draft {
    pub format: &'static str,
    pub points: Vec<LonLat>,
    pub cues: Vec<Cue>,
    /// Whether the cues include the turns. If not, they are read from the shape.
    pub names_turns: bool,
    /// Stretches in order, each as its first point's index and the seconds to the next stretch.
    pub durations_s: Vec<(usize, Option<f64>)>,
    /// Steps in order, each as its first point's index and whether it is by ferry.
    pub ferry_steps: Vec<(usize, bool)>,
    /// A choice that was made in an ambiguous file.
    pub note: Option<String>,
}

/// A maneuver that is placed by indices into the draft's points, and not yet by distance.
pub(super) struct Cue {
    pub maneuver: Maneuver,
    pub point: usize,
    /// Where a roundabout is left.
    pub exit_point: Option<usize>,
    /// The side that traffic keeps to, where the file only guesses it.
    pub side_hint: Option<super::Side>,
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
    pub fn of(format: &'static str, points: Vec<LonLat>) -> Self {
        Self { format, points, ..Self::default() }
    }

    pub fn add_note(&mut self, note: impl std::fmt::Display) {
        self.note = Some(match &self.note {
            Some(earlier) => format!("{earlier}; also, {note}"),
            None => note.to_string(),
        });
    }

    pub fn finish(self) -> Result<Parts, RouteError> {
        let (line, alongs_m) = Line::through(&self.points)?;
        let last = self.points.len() - 1;
        let along_m = |point: usize| alongs_m[point.min(last)];
        let (start, end) = (self.points[0], self.points[last]);

        let mut maneuvers = if self.names_turns { Vec::new() } else { turns::derive(&line) };
        for Cue { mut maneuver, point, exit_point, .. } in self.cues {
            (maneuver.at_m, maneuver.position) = (along_m(point), self.points[point.min(last)]);
            maneuver.span_m = exit_point.map_or(0.0, |exit| along_m(exit) - maneuver.at_m).max(0.0);
            measure_turn(&line, &mut maneuver);
            maneuver.shrink_to_fit();
            maneuvers.push(maneuver);
        }
        if maneuvers.len() > MAX_MANEUVERS {
            return Err(RouteError::TooManyManeuvers { limit: MAX_MANEUVERS });
        }
        maneuvers.sort_by(|a, b| a.at_m.total_cmp(&b.at_m));
        give_ends(&mut maneuvers, [(0.0, start), (line.length_m(), end)]);

        let stretches = self.durations_s.iter().map(|&(point, s)| (along_m(point), s));
        let timetable = timetable(stretches, line.length_m());
        let assumed = || vec![(0.0, line.length_m() / ASSUMED_SPEED_MPS), (line.length_m(), 0.0)];
        let steps = self.ferry_steps.iter().map(|&(point, is_ferry)| (along_m(point), is_ferry));
        Ok(Parts {
            ferries: ferries::stretches(steps, &maneuvers, line.length_m()),
            stops: stops(&maneuvers),
            has_durations: timetable.is_some(),
            timetable: timetable.unwrap_or_else(assumed).into(),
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

/// Routers' own bearings are taken over a few metres and differ between them, so the shape decides.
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
    let (from_m, to_m) = (maneuver.at_m - flare_m, maneuver.end_m() + flare_m);
    let angle_deg = turn_deg(line.run(from_m - ARM_M, from_m), line.run(to_m, to_m + ARM_M));
    // The way back from a roundabout is by its far side, which is the left if traffic keeps right.
    let back_deg = if maneuver.drives_on_left { 180.0 } else { -180.0 };
    let is_past_back = flare_m > 0.0 && angle_deg / back_deg < -0.85;
    maneuver.turn_deg = if is_past_back { back_deg } else { angle_deg };
}

/// Leaves one departure, first, and one arrival, last. Readers mark the ends of legs as arrivals.
fn give_ends(maneuvers: &mut Vec<Maneuver>, [start, end]: [(f64, LonLat); 2]) {
    let mut depart = match maneuvers.first() {
        Some(first) if first.kind == ManeuverKind::Depart => maneuvers.remove(0),
        _ => Maneuver::new(ManeuverKind::Depart, start.0, start.1),
    };
    let arrive = maneuvers.pop_if(|last| last.kind == ManeuverKind::Arrive);
    let mut arrive = arrive.unwrap_or_else(|| Maneuver::new(ManeuverKind::Arrive, end.0, end.1));
    ((depart.at_m, depart.position), (arrive.at_m, arrive.position)) = (start, end);
    maneuvers.retain(|maneuver| maneuver.kind != ManeuverKind::Depart);
    maneuvers.insert(0, depart);
    let mut next_m = end.0;
    for maneuver in maneuvers.iter_mut().rev() {
        if maneuver.kind == ManeuverKind::Arrive {
            maneuver.kind = ManeuverKind::Waypoint;
        }
        // Their ends must be in order too, to be searched.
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

/// Distances along the route with the seconds left from each, if every stretch has a duration.
fn timetable(
    stretches: impl DoubleEndedIterator<Item = (f64, Option<f64>)>,
    length_m: f64,
) -> Option<Vec<(f64, f64)>> {
    let (mut rows, mut left_s) = (vec![(length_m, 0.0)], 0.0);
    for (at_m, duration_s) in stretches.rev() {
        left_s += duration_s.filter(|seconds| (0.0..1e9).contains(seconds))?;
        if at_m < rows[rows.len() - 1].0 {
            rows.push((at_m, left_s));
        }
    }
    rows.reverse();
    (left_s > 0.0 && rows.len() > 1).then_some(rows)
}
