//! Finds the route's heights within one tile, on the worker.
//!
//! The route is sampled at even steps. Each sample may be on any of the roads near it, and where decks
//! are stacked the nearest need not be the right one. The Viterbi algorithm picks the sequence that keeps
//! closest to the route with no leap from one height to another.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::DVec2;

use super::candidates::{Candidate, Candidates, NO_ROAD_COST, REACH_M, road_cost};
use crate::geo::{Rect, metres_per_world_unit};
use crate::map::{EXTENT, Kind};
use crate::mesh::{
    CELL, CellBuilder, CellKind, DetailStep, Full, Header, Job, Mesh, Scratch, Table,
};
use crate::navigation::route::Route;

/// A cell of this kind is a whole tile, and has only a table of [`RouteKnot`]s.
pub(crate) static PROFILE_CELLS: CellKind = CellKind {
    name: "route profile",
    detail_steps: &[DetailStep::keeping_all(0)],
    must_all_fit: false,
    is_slow_to_build: false,
    reads_tiles: true,
    new_builder: |_| Box::new(ProfileBuilder),
};

pub(super) const KNOT_TABLE: Table = Table::Large;
pub(super) const STEP_M: f64 = 6.0;
/// Knots are never further apart than this, so a wider gap is a stretch that is not known.
pub(super) const MAX_GAP_STEPS: u32 = 32;
const TOLERANCE_M: f32 = 0.08;
/// Bounds the work for a route that goes round and round one tile.
const MAX_SAMPLES_IN_A_TILE: usize = 16_384;
/// This many are matched at a time.
const MAX_SAMPLES: usize = 768;
/// This many share one search of the tile.
const BLOCK_SAMPLES: usize = 24;
/// The cost of being in the open where the router says that there is a tunnel.
const MISSED_TUNNEL_COST: f32 = 2.0;
const UNMAPPED_TUNNEL_COST: f32 = 12.0;
/// The cost of being in a tunnel where it does not say so, which some routers never do.
const UNMARKED_TUNNEL_COST: f32 = 0.3;
const PORTAL_M: f64 = 25.0;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ProfileHeader {
    pub route_number: u32,
    /// Differs, in all likelihood, if the knots do.
    pub digest: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct RouteKnot {
    /// Twice the number of steps from the route's start, and one more in a tunnel.
    place: u32,
    pub height_m: f32,
}

impl RouteKnot {
    pub fn step(self) -> u32 {
        self.place / 2
    }

    pub fn along_m(self) -> f64 {
        f64::from(self.step()) * STEP_M
    }

    pub fn is_in_tunnel(self) -> bool {
        self.place % 2 == 1
    }
}

struct Sample {
    step: u32,
    /// In tile units.
    point: DVec2,
    heading: DVec2,
    is_marked_as_tunnel: bool,
    /// There is always one.
    candidates: Candidates,
}

impl Sample {
    /// Once [`choose`] has run.
    fn chosen(&self) -> Candidate {
        self.candidates.0[0]
    }
}

struct ProfileBuilder;

impl CellBuilder for ProfileBuilder {
    fn build(&mut self, job: &Job, _: &mut Scratch, mesh: &mut Mesh) -> Result<(), Full> {
        let (route_number, route) = job.options.route.get();
        // What does not fit is left on the ground.
        mesh.simplified = route.is_some_and(|route| add_knots(job, &route, mesh).is_err());
        let words = mesh.tables().get::<u32>(KNOT_TABLE).iter();
        let digest = words.fold(1, |digest: u32, &word| digest.wrapping_mul(31).wrapping_add(word));
        mesh.header = Some(Header::new(ProfileHeader { route_number, digest }));
        Ok(())
    }
}

fn add_knots(job: &Job, route: &Route, mesh: &mut Mesh) -> Result<(), Full> {
    let mut samples = heapless::Vec::<Sample, MAX_SAMPLES>::new();
    let mut last: Option<(u32, Candidate)> = None;
    // The tile is larger than the cell if it stands in for one that is missing.
    let square = Rect { min: job.space.to_world(CELL.min), max: job.space.to_world(CELL.max) };
    let mut steps = steps_in(route, square).take(MAX_SAMPLES_IN_A_TILE).peekable();
    while let Some(step) = steps.next() {
        samples.extend([sample(job, route, step)]);
        if samples.is_full() || steps.peek() != Some(&(step + 1)) {
            samples.chunks_mut(BLOCK_SAMPLES).for_each(|block| offer_roads(job, block));
            let before = last.filter(|&(step, _)| step + 1 == samples[0].step);
            choose(&mut samples, before.map(|(_, candidate)| candidate));
            write(&samples, mesh)?;
            last = samples.last().map(|sample| (sample.step, sample.chosen()));
            samples.clear();
        }
    }
    Ok(())
}

/// The steps of the route that are within a square of the world.
fn steps_in(route: &Route, square: Rect) -> impl Iterator<Item = u32> {
    let line = route.line();
    // The route's longitudes are unwrapped, so it may be in a neighbouring world.
    (-2..=2).map(move |world| square.shifted(DVec2::X * f64::from(world))).flat_map(move |square| {
        route.runs_in(square).flat_map(|run| run.start..run.end - 1).flat_map(move |index| {
            let (start_m, end_m) = (line.along_m(index), line.along_m(index + 1));
            let shares =
                square.span_of(line.point(index), line.point(index + 1)).unwrap_or_default();
            let [first, end] = shares.map(|share| {
                let along_m = if share < 1.0 { start_m + share * (end_m - start_m) } else { end_m };
                (along_m / STEP_M).ceil() as u32
            });
            first..end
        })
    })
}

/// Its first candidate is the ground itself, or the router's tunnel, in case the map has no road here.
fn sample(job: &Job, route: &Route, step: u32) -> Sample {
    let (along_m, id) = (f64::from(step) * STEP_M, job.tile.id);
    let offset = route.world_at(along_m) - id.world_rect().min;
    let point = (offset - DVec2::X * offset.x.round()) / id.side() * EXTENT;
    let tunnel = route.tunnel_at(along_m);
    let (height_m, cost) = match &tunnel {
        Some(tunnel) => {
            let ground_m = |world| job.elevation.map_or(0.0, |it| it.height_m(world, id.z));
            (between_portals_m(route, tunnel, along_m, ground_m), UNMAPPED_TUNNEL_COST)
        }
        None => (job.ground_m(job.space.point(point)), NO_ROAD_COST),
    };
    let is_in_tunnel = tunnel.is_some();
    let fallback = Candidate::new(height_m, is_in_tunnel, cost);
    Sample {
        step,
        point,
        heading: route.line().run(along_m - 2.0, along_m + 2.0).normalize_or_zero(),
        is_marked_as_tunnel: is_in_tunnel,
        candidates: Candidates(heapless::Vec::from_array([fallback])),
    }
}

/// The height in a tunnel that only the router knows of.
pub(super) fn between_portals_m(
    route: &Route,
    tunnel: &Range<f64>,
    along_m: f64,
    ground_m: impl Fn(DVec2) -> f64,
) -> f64 {
    let [first_m, last_m] = [tunnel.start, tunnel.end].map(|at_m| ground_m(route.world_at(at_m)));
    first_m + (last_m - first_m) * (along_m - tunnel.start) / (tunnel.end - tunnel.start)
}

fn offer_roads(job: &Job, samples: &mut [Sample]) {
    let tile = &job.tile;
    let unit_m = metres_per_world_unit(tile.id.world_rect().centre().y) * tile.id.side() / EXTENT;
    let near = Rect::around(samples.iter().map(|sample| sample.point)).grown(REACH_M / unit_m);
    for feature in tile.features.iter().filter(|feature| feature.bounds().meets(near)) {
        let Kind::Line(line) = feature.kind else { continue };
        if !line.class.is_road() {
            continue;
        }
        let ends = [tile.line(feature).next(), tile.line(feature).next_back()];
        let (profile, mut end) = (tile.profile(feature), 0.0);
        for (from, to) in tile.line(feature).zip(tile.line(feature).skip(1)) {
            let (start, length) = (end, from.distance(to));
            end += length;
            if length == 0.0 || !Rect::around([from, to]).meets(near) {
                continue;
            }
            let direction = (to - from) / length;
            for sample in samples.iter_mut() {
                let along = (sample.point - from).dot(direction).clamp(0.0, length);
                let nearest = from + direction * along;
                let stray_m = nearest.distance(sample.point) * unit_m;
                if stray_m < REACH_M {
                    let height_m = match profile {
                        Some(profile) => profile.at(start + along).height_m,
                        None => job.ground_m(job.space.point(nearest)),
                    };
                    let is_in_tunnel = line.level < 0;
                    let doubt = match (is_in_tunnel, sample.is_marked_as_tunnel) {
                        (false, true) => MISSED_TUNNEL_COST,
                        (true, false) => UNMARKED_TUNNEL_COST,
                        _ => 0.0,
                    };
                    let cost = road_cost(stray_m, direction, sample.heading) + doubt;
                    let is_deep = is_in_tunnel
                        && ends
                            .iter()
                            .flatten()
                            .all(|end| end.distance(nearest) * unit_m > PORTAL_M);
                    sample.candidates.offer(Candidate {
                        is_deep,
                        ..Candidate::new(height_m, is_in_tunnel, cost)
                    });
                }
            }
        }
    }
}

/// Leaves each sample's candidate on the best sequence as its first.
fn choose(samples: &mut [Sample], before: Option<Candidate>) {
    let mut last = Candidates(before.into_iter().collect());
    for sample in samples.iter_mut() {
        sample.candidates.follow(&last, STEP_M);
        last.clone_from(&sample.candidates);
    }
    let mut best = last.best().unwrap_or(0);
    for sample in samples.iter_mut().rev() {
        sample.candidates.0.swap(0, best);
        best = sample.chosen().previous.into();
    }
}

/// Leaves out the samples that lie on a line between the knots on each side.
fn write(samples: &[Sample], mesh: &mut Mesh) -> Result<(), Full> {
    let chosen = |index: usize| samples[index].chosen();
    let mut kept = 0;
    for index in 0..samples.len() {
        let is_needless = || {
            let (from, to) = (chosen(kept), chosen(index + 1));
            let climb_m = (to.height_m - from.height_m) / (index + 1 - kept) as f32;
            (kept + 1..=index + 1).all(|at| {
                let on_line_m = from.height_m + climb_m * (at - kept) as f32;
                chosen(at).is_in_tunnel == from.is_in_tunnel
                    // Flat ground stays at exactly zero, up to the toe of a ramp.
                    && (chosen(at).height_m == 0.0) == (from.height_m == 0.0)
                    && (chosen(at).height_m - on_line_m).abs() < TOLERANCE_M
            })
        };
        let is_inner =
            index > 0 && index + 1 < samples.len() && index - kept < MAX_GAP_STEPS as usize;
        if !(is_inner && is_needless()) {
            let Candidate { height_m, is_in_tunnel, .. } = chosen(index);
            let place = 2 * samples[index].step + u32::from(is_in_tunnel);
            mesh.record(KNOT_TABLE, RouteKnot { place, height_m })?;
            kept = index;
        }
    }
    Ok(())
}
