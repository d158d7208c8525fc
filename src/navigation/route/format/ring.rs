//! How a line goes through a roundabout, read from its shape.
//!
//! Where traffic keeps right, the line bends right onto the ring, left all the way round it, and
//! right off it. The ring is the longest start of the line that keeps bending left at about its
//! own rate. Where traffic keeps left, all of it is mirrored.

use glam::DVec2;

use crate::geo::{LonLat, metres_per_world_unit};
use crate::navigation::route::{Side, turn_deg};

/// More than any ring has.
const MAX_POINTS: usize = 400;
const SHORTEST_CHORD_M: f64 = 0.5;
/// A straight piece longer than this is no part of a ring.
const LONGEST_CHORD_M: f64 = 80.0;
/// The directions of the roads in and out are taken over at least this distance.
const ARM_M: f64 = 5.0;
/// The rate of a ring with a radius of almost 300 m.
const SLOWEST_BEND_DEG_PER_M: f64 = 0.2;
/// A ring that is not round may slow to this share of its mean rate.
const SLOWEST_BEND_SHARE: f64 = 0.3;
/// Falling this far behind that rate shows that the ring has been left.
const LEAVING_DEG: f64 = 12.0;
const MAX_SWEEP_DEG: f64 = 380.0;
/// How far rounding moves one end of a chord sideways from the other, at five and six decimals.
const COARSE_ROUNDING_M: f64 = 0.8;
const FINE_ROUNDING_M: f64 = 0.1;

/// A straight piece of the line.
struct Chord {
    /// The index of its last point.
    end: usize,
    /// In metres, east and south.
    run: DVec2,
}

/// One reading of the way through a roundabout.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    /// The index of the point where the ring is left.
    pub exit: usize,
    /// How far the line bends round the ring.
    pub sweep_deg: f64,
    /// The sum of the bends onto, round and off the ring. Each is negative if it goes the wrong way.
    pub fit_deg: f64,
}

/// The line from a roundabout's entry to the next maneuver.
pub(super) struct Ring<'a> {
    points: &'a [LonLat],
    /// The bend onto the ring, positive to the right.
    entry_deg: f64,
    /// At least one.
    chords: Vec<Chord>,
    rounding_m: f64,
}

impl<'a> Ring<'a> {
    /// `None` if no ring is drawn from `entry`, as for a roundabout that is mapped as a point.
    pub fn new(points: &'a [LonLat], entry: usize, end: usize, has_approach: bool) -> Option<Self> {
        let stretch =
            points.get(entry..=end.min(entry + MAX_POINTS).min(points.len().checked_sub(1)?))?;
        let (mut chords, mut from) = (Vec::new(), *stretch.first()?);
        for (end, &point) in (entry..).zip(stretch) {
            let run = run(from, point);
            if run.length() >= SHORTEST_CHORD_M {
                chords.push(Chord { end, run });
                from = point;
            }
        }
        let first = chords.first().filter(|chord| chord.run.length() <= LONGEST_CHORD_M)?;
        let entry_deg = if has_approach { turn_deg(arm_to(points, entry), first.run) } else { 0.0 };
        let has_five_decimals =
            |degrees: f64| (degrees * 1e5 - (degrees * 1e5).round()).abs() < 1e-3;
        let is_coarse =
            stretch.iter().all(|at| has_five_decimals(at.lon) && has_five_decimals(at.lat));
        let rounding_m = if is_coarse { COARSE_ROUNDING_M } else { FINE_ROUNDING_M };
        Some(Self { points, entry_deg, chords, rounding_m })
    }

    /// The passage if traffic keeps to `side`. Its exit is looked for, unless it is given.
    pub fn passage(&self, side: Side, exit: Option<usize>) -> Passage {
        let towards_kerb = if side == Side::Right { 1.0 } else { -1.0 };
        let last = match exit {
            Some(exit) => self.chords.partition_point(|chord| chord.end <= exit).saturating_sub(1),
            None => self.last_chord_of_ring(towards_kerb),
        };
        let sweep_deg = -towards_kerb * (1..=last).map(|chord| self.bend_deg(chord)).sum::<f64>();
        let exit = exit.unwrap_or(self.chords[last].end);
        let exit_deg = turn_deg(self.chords[last].run, arm_from(self.points, exit));
        Passage { exit, sweep_deg, fit_deg: sweep_deg + towards_kerb * (self.entry_deg + exit_deg) }
    }

    /// The bend at the start of a chord, positive to the right.
    fn bend_deg(&self, chord: usize) -> f64 {
        turn_deg(self.chords[chord - 1].run, self.chords[chord].run)
    }

    /// How wrong a chord's direction may be from rounding alone.
    fn doubt_deg(&self, chord: usize) -> f64 {
        (self.rounding_m / self.chords[chord].run.length()).to_degrees()
    }

    /// The chord at which the line is furthest ahead of the slowest rate that a ring may bend at.
    fn last_chord_of_ring(&self, towards_kerb: f64) -> usize {
        let (mut last, mut best_lead_deg) = (0, 0.0);
        let (mut sweep_deg, mut length_m, mut lead_deg) = (0.0, 0.0, 0.0);
        let mut slowest_deg_per_m = SLOWEST_BEND_DEG_PER_M;
        for chord in 1..self.chords.len() {
            let bend_deg = -towards_kerb * self.bend_deg(chord);
            let [before_m, chord_m] = [chord - 1, chord].map(|at| self.chords[at].run.length());
            let doubt_deg = self.doubt_deg(chord);
            sweep_deg += bend_deg;
            length_m += before_m;
            lead_deg += bend_deg - slowest_deg_per_m * before_m;
            let has_fallen_behind = lead_deg + doubt_deg < best_lead_deg - LEAVING_DEG;
            let starts_wrongly = sweep_deg + doubt_deg + self.doubt_deg(0) < 0.0;
            if has_fallen_behind
                || starts_wrongly
                || sweep_deg > MAX_SWEEP_DEG
                || chord_m > LONGEST_CHORD_M
            {
                break;
            }
            if lead_deg - doubt_deg > best_lead_deg {
                last = chord;
                best_lead_deg = lead_deg - doubt_deg;
                slowest_deg_per_m =
                    SLOWEST_BEND_DEG_PER_M.max(SLOWEST_BEND_SHARE * sweep_deg / length_m);
            }
        }
        last
    }
}

/// The line's change of direction at one of its points, positive to the right.
pub(super) fn bend_deg(points: &[LonLat], index: usize) -> f64 {
    turn_deg(arm_to(points, index), arm_from(points, index))
}

/// The run into a point. Zero at the start of the line.
fn arm_to(points: &[LonLat], index: usize) -> DVec2 {
    -arm(points.iter().take(index + 1).rev())
}

/// The run out of a point. Zero at the end of the line.
fn arm_from(points: &[LonLat], index: usize) -> DVec2 {
    arm(points.iter().skip(index))
}

fn arm<'a>(mut points: impl Iterator<Item = &'a LonLat>) -> DVec2 {
    let Some(&from) = points.next() else { return DVec2::ZERO };
    let mut runs = points.take(MAX_POINTS).map(|&to| run(from, to));
    runs.find(|run| run.length() >= ARM_M).unwrap_or_default()
}

/// In metres east and south, the short way round the Earth.
pub(super) fn run(from: LonLat, to: LonLat) -> DVec2 {
    let from = from.to_world();
    let run = to.to_world() - from;
    DVec2::new(run.x - run.x.round(), run.y) * metres_per_world_unit(from.y)
}
