//! How a line goes through a roundabout, read from its shape.
//!
//! Where traffic keeps right, the line bends right onto the ring, left all the way round it, and
//! right off it. The ring is the longest start of the line that keeps bending left at about its
//! own rate. Where traffic keeps left, all of it is mirrored.

use glam::DVec2;

use super::points::offset_m;
use crate::geo::LonLat;
use crate::navigation::route::line::turn_deg;
use crate::navigation::route::maneuver::Side;

/// More than any ring has.
const MAX_POINTS: usize = 400;
const MIN_CHORD_M: f64 = 0.5;
/// A straight piece longer than this is no part of a ring.
const MAX_CHORD_M: f64 = 80.0;
/// The directions of the roads in and out are taken over at least this distance.
const ARM_M: f64 = 5.0;
/// The rate of a ring with a radius of almost 300 m.
const MIN_BEND_DEG_PER_M: f64 = 0.2;
/// A ring that is not round may slow to this share of its mean rate.
const MIN_BEND_SHARE: f64 = 0.3;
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
    offset_m: DVec2,
}

/// The way through a roundabout, supposing that traffic keeps to one given side.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    /// The index of the point where the ring is left.
    pub exit: usize,
    /// How far the line bends round the ring.
    pub sweep_deg: f64,
    /// The sum of the bends onto, round and off the ring. Each is negative if it goes the wrong
    /// way.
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
        let mut chords = Vec::new();
        let mut from = *stretch.first()?;
        for (end, &point) in (entry..).zip(stretch) {
            let offset_m = offset_m(from, point);
            if offset_m.length() >= MIN_CHORD_M {
                chords.push(Chord { end, offset_m });
                from = point;
            }
        }
        let first = chords.first().filter(|chord| chord.offset_m.length() <= MAX_CHORD_M)?;
        let entry_deg =
            if has_approach { turn_deg(arm_to(points, entry), first.offset_m) } else { 0.0 };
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
        let exit_deg = turn_deg(self.chords[last].offset_m, arm_from(self.points, exit));
        Passage { exit, sweep_deg, fit_deg: sweep_deg + towards_kerb * (self.entry_deg + exit_deg) }
    }

    /// The bend at the start of a chord, positive to the right.
    fn bend_deg(&self, chord: usize) -> f64 {
        turn_deg(self.chords[chord - 1].offset_m, self.chords[chord].offset_m)
    }

    /// How wrong a chord's direction may be from rounding alone.
    fn rounding_deg(&self, chord: usize) -> f64 {
        (self.rounding_m / self.chords[chord].offset_m.length()).to_degrees()
    }

    /// The chord at which the line's total bend is furthest ahead of that of the slowest ring. This
    /// is a cumulative sum (CUSUM) test for the point where the bending stops.
    fn last_chord_of_ring(&self, towards_kerb: f64) -> usize {
        let mut last = 0;
        let mut best_lead_deg = 0.0;
        let mut sweep_deg = 0.0;
        let mut length_m = 0.0;
        let mut lead_deg = 0.0;
        let mut min_deg_per_m = MIN_BEND_DEG_PER_M;
        for chord in 1..self.chords.len() {
            let bend_deg = -towards_kerb * self.bend_deg(chord);
            let [before_m, chord_m] =
                [chord - 1, chord].map(|at| self.chords[at].offset_m.length());
            let rounding_deg = self.rounding_deg(chord);
            sweep_deg += bend_deg;
            length_m += before_m;
            lead_deg += bend_deg - min_deg_per_m * before_m;
            let has_fallen_behind = lead_deg + rounding_deg < best_lead_deg - LEAVING_DEG;
            let starts_wrongly = sweep_deg + rounding_deg + self.rounding_deg(0) < 0.0;
            if has_fallen_behind
                || starts_wrongly
                || sweep_deg > MAX_SWEEP_DEG
                || chord_m > MAX_CHORD_M
            {
                break;
            }
            if lead_deg - rounding_deg > best_lead_deg {
                last = chord;
                best_lead_deg = lead_deg - rounding_deg;
                min_deg_per_m = MIN_BEND_DEG_PER_M.max(MIN_BEND_SHARE * sweep_deg / length_m);
            }
        }
        last
    }
}

/// The line's change of direction at one of its points, positive to the right.
pub(super) fn bend_deg(points: &[LonLat], index: usize) -> f64 {
    turn_deg(arm_to(points, index), arm_from(points, index))
}

/// The vector into a point. Zero at the start of the line.
fn arm_to(points: &[LonLat], index: usize) -> DVec2 {
    -arm(points.iter().take(index + 1).rev())
}

/// The vector out of a point. Zero at the end of the line.
fn arm_from(points: &[LonLat], index: usize) -> DVec2 {
    arm(points.iter().skip(index))
}

fn arm<'a>(mut points: impl Iterator<Item = &'a LonLat>) -> DVec2 {
    let Some(&from) = points.next() else { return DVec2::ZERO };
    let mut offsets_m = points.take(MAX_POINTS).map(|&to| offset_m(from, to));
    offsets_m.find(|offset_m| offset_m.length() >= ARM_M).unwrap_or_default()
}
