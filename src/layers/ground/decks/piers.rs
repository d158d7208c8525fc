//! Where a bridge's piers stand.

use glam::DVec2;

use crate::geo::squared_distance;
use crate::map::{Feature, Kind, Line, LineClass, Profile, Rise};
use crate::mesh::{CELL, Job};

const SPAN_M: f64 = 32.0;
/// A lower deck needs none that would show.
const MIN_LIFT_M: f64 = 2.8;
/// From the middle of a road or a railway below.
const KERB_M: f64 = 6.5;
/// Bounds the work, since each is checked against the whole tile.
pub(super) const MAX_PIERS: usize = 192;

/// The places for the piers of one way that are in the cell, in cell units.
pub(super) fn places<'a>(
    job: &'a Job,
    profile: Profile<'a>,
) -> impl Iterator<Item = (DVec2, Rise)> + 'a {
    let span = SPAN_M / job.space.unit_m;
    let points = || profile.points().map(|(point, rise)| (job.space.point(point), rise));
    let segments = points().zip(points().skip(1)).scan(span / 2.0, |along, (from, to)| {
        let start = *along;
        *along += from.0.distance(to.0);
        Some((from, to, start..*along))
    });
    let all = segments.flat_map(move |(from, to, along)| {
        let steps = (along.start / span).ceil() as u32..(along.end / span).ceil() as u32;
        steps.map(move |step| {
            let share = (f64::from(step) * span - along.start) / (along.end - along.start);
            (from.0.lerp(to.0, share), from.1.lerp(to.1, share))
        })
    });
    all.filter(|&(point, rise)| CELL.contains(point) && rise.lift_m > MIN_LIFT_M)
}

/// Whether a pier of `bridge` would stand in a road or on rails.
pub(super) fn is_in_the_way(job: &Job, bridge: Line, point: DVec2) -> bool {
    let (in_tile, scale) = (job.space.to_tile(point), job.space.units_per_tile_unit());
    let kerb = KERB_M / job.space.unit_m / scale;
    let is_below = |feature: &&Feature| {
        matches!(feature.kind, Kind::Line(line) if (0..bridge.level).contains(&line.level)
            && (line.class >= LineClass::Minor || line.class == LineClass::Rail))
            && feature.bounds().grown(kerb).contains(in_tile)
    };
    job.tile.features.iter().filter(is_below).any(|feature| {
        let mut segments = job.tile.line(feature).zip(job.tile.line(feature).skip(1));
        segments.any(|(from, to)| squared_distance(in_tile, from, to) < kerb * kerb)
    })
}
