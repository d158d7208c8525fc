//! The height of a vehicle that follows no route: that of the road it has been on, by continuity.
//!
//! The worker lists the roads of the few small cells round the vehicle, with their heights. The frame
//! thread takes one Viterbi step each time the vehicle has moved, with no knowledge of what comes next.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, FloatExt};

use super::candidates::{Candidate, Candidates, NO_ROAD_COST, REACH_M, road_cost};
use crate::cache::CellCache;
use crate::geo::{Rect, TileId, metres_per_world_unit};
use crate::map::{FIRST_ZOOM_WITH_HEIGHTS, Kind, Rise};
use crate::mesh::{
    CELL, CELL_UNITS, CellBuilder, CellKey, CellKind, DetailStep, Full, Job, Mesh, Scratch, Table,
    TrackWindow, packed, unpacked,
};
use crate::view::{Surface, direction};

/// A cell of this kind has only a table of its roads' segments. It is empty if none leaves the ground.
pub(crate) static WAY_CELLS: CellKind = CellKind {
    name: "ways",
    detail_steps: &[DetailStep::keeping_what_fits(0)],
    must_all_fit: false,
    is_slow_to_build: false,
    reads_tiles: true,
    new_builder: |_| Box::new(WayBuilder),
};

const SEGMENT_TABLE: Table = Table::Large;
/// A few hundred metres wide.
const LEVEL: u8 = 16;
/// The cells at these distances before the vehicle are loaded.
const AHEAD_M: [f64; 3] = [0.0, 30.0, 120.0];
/// A receiver's errors last for seconds, so this much of a drive counts as one step's evidence.
const EVIDENCE_M: f64 = 20.0;
/// After a longer move, nothing is known of how it got there.
const JUMP_M: f64 = 80.0;
/// Allows for the rounding of heights, and for a road beside the last one at a fork.
const MIN_STEP_M: f64 = 2.0;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct WaySegment {
    ends: [[i16; 2]; 2],
    heights_m: [f32; 2],
    is_tunnel: u32,
}

struct WayBuilder;

impl CellBuilder for WayBuilder {
    fn build(&mut self, job: &Job, _: &mut Scratch, mesh: &mut Mesh) -> Result<(), Full> {
        let rect = CELL.grown((REACH_M / job.space.unit_m).min(CELL_UNITS / 2.0));
        let tolerance = 0.4 / job.space.unit_m;
        let window =
            TrackWindow { rect, lifts_m: f64::MIN..f64::MAX, tolerance, tolerance_m: 0.15 };
        let roads = job.tile.features.iter().filter_map(|feature| match feature.kind {
            Kind::Line(line) if line.class.is_road() && job.space.bounds(feature).meets(rect) => {
                Some((feature, line, job.tile.profile(feature)))
            }
            _ => None,
        });
        if roads.clone().all(|(_, _, profile)| profile.is_none()) {
            return Ok(());
        }
        for (feature, line, profile) in roads.filter(|(feature, ..)| job.keeps(feature)) {
            let record = |run: &[DVec2], rises: &[Rise]| {
                (1..run.len()).try_for_each(|to| {
                    let ends = [to - 1, to].map(|at| packed(run[at]));
                    let heights_m = [to - 1, to].map(|at| rises[at].height_m as f32);
                    let segment =
                        WaySegment { ends, heights_m, is_tunnel: (line.level < 0).into() };
                    mesh.record(SEGMENT_TABLE, segment).map(drop)
                })
            };
            let in_cell = |(point, rise)| (job.space.point(point), rise);
            let on_ground = |point| {
                (point, Rise { height_m: job.ground_m(job.space.point(point)), lift_m: 0.0 })
            };
            match profile {
                Some(profile) => window.for_each_run(profile.points().map(in_cell), record)?,
                None => window
                    .for_each_run(job.tile.line(feature).map(on_ground).map(in_cell), record)?,
            }
        }
        Ok(())
    }
}

#[derive(Default)]
pub(crate) struct FreeDrive {
    wanted: heapless::Vec<TileId, { AHEAD_M.len() }>,
    /// Where the candidates are for.
    place: Option<DVec2>,
    candidates: Candidates,
}

impl FreeDrive {
    /// `vehicle` is its place in the world and its heading in degrees, if it is on no route.
    pub fn choose_cells(&mut self, vehicle: Option<(DVec2, f64)>, max_zoom: u8) {
        self.wanted.clear();
        let Some((world, heading_deg)) = vehicle.filter(|_| max_zoom >= FIRST_ZOOM_WITH_HEIGHTS)
        else {
            return;
        };
        let ahead = direction(heading_deg) / metres_per_world_unit(world.y);
        for cell in
            AHEAD_M.map(|ahead_m| TileId::containing(world + ahead * ahead_m, LEVEL.max(max_zoom)))
        {
            if !self.wanted.contains(&cell) {
                self.wanted.extend([cell]);
            }
        }
    }

    pub fn wanted(&self) -> impl Iterator<Item = CellKey> {
        self.wanted.iter().map(|&cell| WAY_CELLS.key(cell))
    }

    /// Takes a height that is known, so that a vehicle which leaves its route stays on its deck.
    pub fn put(&mut self, world: DVec2, height_m: f64, is_in_tunnel: bool) {
        self.place = Some(world);
        self.candidates = Candidates::default();
        self.candidates.offer(Candidate::new(height_m, is_in_tunnel, 0.0));
    }

    /// Takes in where the vehicle is now. Returns whether it has been placed afresh.
    pub fn advance(
        &mut self,
        world: DVec2,
        heading_deg: f64,
        surface: &Surface,
        cache: &CellCache,
    ) -> bool {
        let moved_m = self.distance_m(world).filter(|&moved_m| moved_m < JUMP_M);
        let level = self.wanted.first().map_or(LEVEL, |cell| cell.z);
        let cell = TileId::containing(world, level);
        let Some(resident) = cache.get(WAY_CELLS.key(cell)).filter(|_| moved_m != Some(0.0)) else {
            return false;
        };
        let offset = world - cell.world_rect().min;
        let point = (offset - DVec2::X * offset.x.round()) / cell.side() * CELL_UNITS;
        let unit_m = metres_per_world_unit(world.y) * cell.side() / CELL_UNITS;
        let weight = moved_m.map_or(1.0, |moved_m| moved_m / EVIDENCE_M) as f32;
        let (mut found, heading) = (Candidates::default(), direction(heading_deg));
        for segment in resident.tables.get::<WaySegment>(SEGMENT_TABLE) {
            let [from, to] = segment.ends.map(unpacked);
            if from == to || !Rect::around([from, to]).grown(REACH_M / unit_m).contains(point) {
                continue;
            }
            let share = ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
            let stray_m = from.lerp(to, share).distance(point) * unit_m;
            if stray_m < REACH_M {
                let height_m =
                    f64::from(segment.heights_m[0]).lerp(segment.heights_m[1].into(), share);
                let cost = weight * road_cost(stray_m, (to - from).normalize(), heading);
                found.offer(Candidate::new(height_m, segment.is_tunnel != 0, cost));
            }
        }
        if !found.0.is_empty() {
            found.offer(Candidate::new(surface.height_m(world), false, weight * NO_ROAD_COST));
        }
        if let Some(moved_m) = moved_m {
            found.follow(&self.candidates, moved_m.max(MIN_STEP_M));
        }
        (self.place, self.candidates) = (Some(world), found);
        moved_m.is_none()
    }

    /// Its height and whether it is in a tunnel, unless it is on the bare ground.
    pub fn road_at(&self, world: DVec2) -> Option<(f64, bool)> {
        self.distance_m(world).filter(|&moved_m| moved_m < JUMP_M)?;
        let best = self.candidates.0[self.candidates.best()?];
        Some((best.height_m.into(), best.is_in_tunnel))
    }

    fn distance_m(&self, world: DVec2) -> Option<f64> {
        let offset = world - self.place?;
        Some((offset - DVec2::X * offset.x.round()).length() * metres_per_world_unit(world.y))
    }
}
