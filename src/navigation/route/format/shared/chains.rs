//! Picks a route from a file of several lines: the longest run that follow on from each other.

use std::ops::Range;

use super::points::{check_count, warn_of_gap};
use crate::geo::LonLat;
use crate::navigation::route::draft::Draft;
use crate::navigation::route::error::RouteError;
use crate::navigation::route::line::MAX_POINTS;

/// A line that starts this near to the end of the one before goes on with it.
const JOIN_M: f64 = 200.0;

/// For a track whose points have times.
pub(crate) const TIMES_NOTE: &str = "the track's times are not used, since a recording has one trip's pace and halts; the time \
     left assumes 50 km/h";

/// All the lines of one kind in a file.
pub(crate) struct Lines {
    /// What the format calls one.
    noun: &'static str,
    points: Vec<LonLat>,
    segment_starts: Vec<usize>,
    chains: Vec<Chain>,
}

/// Lines that follow on from each other.
struct Chain {
    /// Their numbers in the file, counted from 1.
    first: usize,
    last: usize,
    points: Range<usize>,
    length_m: f64,
}

impl Lines {
    pub fn new(noun: &'static str) -> Self {
        Self { noun, points: Vec::new(), segment_starts: Vec::new(), chains: Vec::new() }
    }

    /// The index that the next point gets.
    pub fn next_index(&self) -> usize {
        self.points.len()
    }

    /// Adds a point to the line with this `number`, counted from 1.
    pub fn push(&mut self, number: usize, position: LonLat, starts_segment: bool) {
        let index = self.points.len();
        if index > MAX_POINTS {
            return;
        }
        let step_m = self.points.last().map_or(0.0, |last| last.distance_m(position));
        match self.chains.last_mut() {
            Some(chain) if chain.last == number || step_m <= JOIN_M => {
                chain.last = number;
                chain.points.end = index + 1;
                chain.length_m += step_m;
            }
            _ => {
                let points = index..index + 1;
                self.chains.push(Chain { first: number, last: number, points, length_m: 0.0 });
            }
        }
        if starts_segment {
            self.segment_starts.push(index);
        }
        self.points.push(position);
    }

    pub fn has_length(&self) -> bool {
        self.longest().is_some()
    }

    /// The longest run, and the indices that its points had, if any line has a length. A note says
    /// so if other runs were passed over, or the lines of the `other` kind.
    pub fn pick(
        &self,
        format: &'static str,
        other: &Self,
    ) -> Result<Option<(Draft, Range<usize>)>, RouteError> {
        check_count(self.points.len())?;
        let Some(chain) = self.longest() else { return Ok(None) };
        let mut draft = Draft::new(format, self.points[chain.points.clone()].to_vec());
        for &segment in self.segment_starts.iter().filter(|at| chain.points.contains(at)) {
            warn_of_gap(&draft.points, segment - chain.points.start);
        }
        let file = format.to_uppercase();
        let noun = self.noun;
        let taken = if chain.first == chain.last {
            format!("{noun} {}", chain.first)
        } else {
            format!("{noun}s {} to {}", chain.first, chain.last)
        };
        if self.chains.len() > 1 {
            draft.add_note(format_args!(
                "the {file} has {noun}s that do not join; took the longest run, {taken} ({:.0} m); \
                 to drive another, save it alone",
                chain.length_m
            ));
        } else if other.has_length() {
            draft.add_note(format_args!(
                "the {file} has {noun}s and {0}s; took {taken}; to drive a {0}, save it alone",
                other.noun
            ));
        }
        Ok(Some((draft, chain.points.clone())))
    }

    fn longest(&self) -> Option<&Chain> {
        let chains = self.chains.iter().rev().filter(|chain| chain.length_m > 0.0);
        chains.max_by(|a, b| a.length_m.total_cmp(&b.length_m))
    }
}
