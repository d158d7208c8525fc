//! How high a street's name is, where the street is on a deck or under a mountain.

use glam::DVec2;

use crate::map::{Feature, Kind, Profile};
use crate::mesh::{CELL, Job};

const MAX_WAYS: usize = 128;
/// A name's line is the way's own, but simplified again.
const SAME_LINE_M: f64 = 3.5;
/// The cosine of 25°. A street that only passes under a deck crosses it more sharply.
const MIN_PARALLEL_COSINE: f64 = 0.9;

/// The roads of a cell that leave the ground.
pub(crate) struct LiftedRoads<'a> {
    job: &'a Job<'a>,
    /// A tunnel has no profile here.
    ways: heapless::Vec<(&'a Feature, Option<Profile<'a>>), MAX_WAYS>,
}

impl<'a> LiftedRoads<'a> {
    pub fn new(job: &'a Job<'a>) -> Self {
        let is_on_terrain = job.elevation.is_some();
        let features =
            if job.tile.has_profiles() || is_on_terrain { job.tile.features } else { &[] };
        let roads = features.iter().filter(|feature| {
            matches!(feature.kind, Kind::Line(line) if line.class.is_road())
                && job.space.bounds(feature).meets(CELL)
        });
        let lifted = roads.filter_map(|road| match road.kind {
            Kind::Line(line) if line.level < 0 && is_on_terrain => Some((road, None)),
            _ => Some((road, Some(job.tile.profile(road).filter(Profile::is_lifted)?))),
        });
        Self { job, ways: lifted.take(MAX_WAYS).collect() }
    }

    /// The height over the ground of the deck that runs through a point in this direction, or 0.
    /// `None` in a tunnel under terrain. `slack` is how far the point may have been moved, in cell units.
    pub fn height_m(&self, point: DVec2, direction: DVec2, slack: f64) -> Option<f64> {
        let space = &self.job.space;
        let reach = SAME_LINE_M / space.unit_m + slack;
        let near =
            self.ways.iter().filter(|(way, _)| space.bounds(way).grown(reach).contains(point));
        let passing = near.flat_map(|&(way, profile)| {
            let points = || self.job.tile.line(way).map(|point| space.point(point));
            let segments = points().zip(points().skip(1)).scan(0.0, |end, (from, to)| {
                Some((from, to, std::mem::replace(end, *end + from.distance(to))))
            });
            segments.filter_map(move |(from, to, start)| {
                let heading = (to - from).try_normalize()?;
                let along = (point - from).dot(heading).clamp(0.0, from.distance(to));
                let stray = point.distance(from + heading * along);
                (stray < reach && heading.dot(direction).abs() > MIN_PARALLEL_COSINE).then(|| {
                    (stray, profile.map(|it| it.at((start + along) / space.units_per_tile_unit())))
                })
            })
        });
        let nearest = passing.min_by(|a, b| a.0.total_cmp(&b.0));
        nearest.map_or(Some(0.0), |(_, rise)| {
            Some((rise?.height_m - self.job.ground_m(point)).max(0.0))
        })
    }
}
