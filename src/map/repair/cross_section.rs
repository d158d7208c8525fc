//! The buildings that one edge of a tile cuts through.
//!
//! This is all that two neighbouring tiles are sure to agree on, so whatever is guessed about a cut
//! building must come from it.

use glam::DVec2;

use crate::map::tile::{EXTENT, Feature, Kind, Point};

const SAMPLES: usize = 1024;
const SAMPLE_UNITS: f64 = EXTENT / SAMPLES as f64;
/// An edge is judged in this many stretches, each together with those beside it.
const STRETCHES: usize = 8;
const STRETCH_SAMPLES: usize = SAMPLES / STRETCHES;
/// A wider gap is a park or a river, and says no more about how closely the buildings stand.
const MAX_GAP_M: f64 = 30.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    /// The axis that is constant along it, and its value.
    axis: usize,
    at: f64,
}

impl Edge {
    pub const ALL: [Self; 4] = [
        Self { axis: 0, at: 0.0 },
        Self { axis: 0, at: EXTENT },
        Self { axis: 1, at: 0.0 },
        Self { axis: 1, at: EXTENT },
    ];

    pub fn distance_to(self, point: DVec2) -> f64 {
        (point[self.axis] - self.at).abs()
    }

    /// The samples that lie under a polygon. Both sides of the edge are tried, because in a tile
    /// with no buffer the polygon ends exactly there.
    fn samples_under(self, polygon: &Feature, points: &[Point]) -> impl Iterator<Item = usize> {
        let bounds = polygon.bounds();
        let is_cut = (bounds.min[self.axis]..=bounds.max[self.axis]).contains(&self.at);
        let sample_at = |point: DVec2| (point[1 - self.axis] / SAMPLE_UNITS) as usize;
        let end = if is_cut { (sample_at(bounds.max) + 1).min(SAMPLES) } else { 0 };
        (sample_at(bounds.min)..end).filter(move |&sample| {
            [-0.01, 0.01].into_iter().any(|offset| {
                // Off the grid of the tile's points, so that no wall runs through a sample.
                let mut point = DVec2::splat((sample as f64 + 0.4) * SAMPLE_UNITS);
                point[self.axis] = self.at + offset;
                polygon.contains(points, point)
            })
        })
    }
}

/// One point along an edge. A *chord* is a run of samples that lie under one building.
#[derive(Clone, Copy, Debug, Default)]
struct Sample {
    /// The length of the longest chord that it is in.
    chord: u16,
    starts_chord: bool,
}

impl Sample {
    fn is_built(&self) -> bool {
        self.chord > 0
    }
}

/// The buildings along a stretch of an edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Neighbourhood {
    pub typical_area_m2: f64,
    /// The share of the ground that is built on.
    pub built_share: f64,
}

/// How densely the land is built on along one edge, stretch by stretch.
pub(super) struct CrossSection {
    pub edge: Edge,
    stretches: [Option<Neighbourhood>; STRETCHES],
}

impl CrossSection {
    pub fn new(edge: Edge, features: &[Feature], points: &[Point], unit_m: f64) -> Self {
        let mut samples = [Sample::default(); SAMPLES];
        for building in features.iter().filter(|it| matches!(it.kind, Kind::Building(_))) {
            let mut under = edge.samples_under(building, points).peekable();
            while let Some(start) = under.next() {
                let mut end = start + 1;
                while under.next_if_eq(&end).is_some() {
                    end += 1;
                }
                samples[start].starts_chord = true;
                for sample in &mut samples[start..end] {
                    sample.chord = sample.chord.max((end - start) as u16);
                }
            }
        }
        let stretches = std::array::from_fn(|stretch| {
            let start = stretch.saturating_sub(1) * STRETCH_SAMPLES;
            let end = (stretch + 2).min(STRETCHES) * STRETCH_SAMPLES;
            neighbourhood(&samples[start..end], SAMPLE_UNITS * unit_m)
        });
        Self { edge, stretches }
    }

    /// Where a polygon first crosses the edge, as the number of a sample.
    pub fn crossing(&self, polygon: &Feature, points: &[Point]) -> Option<usize> {
        self.edge.samples_under(polygon, points).next()
    }

    pub fn at_sample(&self, sample: usize) -> Option<Neighbourhood> {
        self.stretches[(sample / STRETCH_SAMPLES).min(STRETCHES - 1)]
    }

    pub fn beside(&self, point: DVec2) -> Option<Neighbourhood> {
        self.at_sample((point[1 - self.edge.axis] / SAMPLE_UNITS) as usize)
    }
}

fn neighbourhood(samples: &[Sample], sample_m: f64) -> Option<Neighbourhood> {
    let first = samples.iter().position(Sample::is_built)?;
    let samples = &samples[first..=samples.iter().rposition(Sample::is_built)?];
    let built = samples.iter().filter(|sample| sample.is_built()).count() as f64;
    let typical_chord = samples.iter().map(|sample| f64::from(sample.chord)).sum::<f64>() / built;

    let max_gap = (MAX_GAP_M / sample_m).max(2.0 * typical_chord);
    let gaps = samples.split(Sample::is_built).filter(|gap| !gap.is_empty());
    let open: f64 = gaps.clone().map(|gap| (gap.len() as f64).min(max_gap)).sum();
    // The last building has a gap after it too, which for one that stands alone is the widest.
    let gap_count = (gaps.count() + 1) as f64;
    let line_share = built / (built + open + (open + max_gap) / gap_count);
    let is_party_wall = |pair: &&[Sample]| pair[0].is_built() && pair[1].starts_chord;
    let party_walls = samples.windows(2).filter(is_party_wall).count() as f64;

    // A line along a row of houses is as built up as one through a city centre, but has no party
    // walls. The two numbers are a fit to what tiles of seven real towns hold beside their edges.
    let built_share = line_share.powf(2.5) + 0.7 * party_walls / (party_walls + gap_count);
    Some(Neighbourhood { typical_area_m2: (typical_chord * sample_m).powi(2), built_share })
}
