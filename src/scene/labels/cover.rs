//! The back faces that stand before a label.
//!
//! A ray that has passed through a building in front has left it by a back face, and one that ends
//! inside the label's own building has not. So back faces alone decide, pixel by pixel, in the depth
//! buffer. This module finds the few that matter and clips them to the label's pane.
//!
//! A label is wide, and a slanting back wall of its own building can come nearer than its anchor.
//! Panes never overlap, so each has the depth under it to itself, and that building is left out.

use std::cell::LazyCell;

use glam::{DVec2, Mat3, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::Pane;
use super::home::Pieces;
use crate::board::Faces;
use crate::camera::{Frustum, View};
use crate::geo::Plot;
use crate::mesh::Footprint;
use crate::scene::{BuildingCell, MOST_DRAWN, Sinkings, rising_depths};

const SAMPLE_COLUMNS: u32 = 16;
const SAMPLE_ROWS: [f32; 3] = [-0.6, 0.0, 0.6];

/// A convex piece of a face: -1 to 1 along and across the pane, and its nearness.
pub(super) type Patch = heapless::Vec<Vec3, 8>;

/// One frame's buildings, ready to be tested against panes.
pub(super) struct Obstacles<'a> {
    cells: heapless::Vec<Obstacle<'a>, MOST_DRAWN>,
    view: &'a View,
    sinkings: &'a Sinkings,
    faces: Faces,
    rising: [f32; 2],
}

struct Obstacle<'a> {
    cell: BuildingCell<'a>,
    /// The columns that take cell units and decimetres to projected pixels.
    projection: [Vec3; 4],
    eye: DVec2,
}

impl<'a> Obstacles<'a> {
    pub fn new(
        cells: impl Iterator<Item = BuildingCell<'a>>,
        view: &'a View,
        sinkings: &'a Sinkings,
        faces: Faces,
    ) -> Self {
        let obstacles = cells.map(|cell| {
            let (origin, unit) = cell.item.placed.placement();
            let eye = (view.eye_world().truncate() - origin) / unit;
            Obstacle { cell, projection: view.projection_from(origin, unit), eye }
        });
        let rising = rising_depths(view);
        let rising = [rising.start as f32, rising.end as f32];
        Self { cells: obstacles.collect(), view, sinkings, faces, rising }
    }

    /// A quick test of one point of the ground, to spare most hidden labels the full one.
    pub fn hide_ground_at(&self, world: DVec2) -> bool {
        self.cells.iter().any(|Obstacle { cell, .. }| {
            let line = cell.sight_line(world.extend(0.5), self.view.eye_world());
            cell.along(line).any(|footprint| {
                cell.footprints.blocks(footprint, &line)
                    && self.height_share(cell, footprint, 1.0) > 0.9
            })
        })
    }

    /// Passes `emit` each patch before `pane`, and returns the share of the pane that stays clear.
    /// Buildings round the world position `home` do not count.
    pub fn cover(&self, pane: &Pane, home: Option<DVec2>, mut emit: impl FnMut(&Patch)) -> f32 {
        let (mut hidden, mut patch, mut spare) = (0_u64, Patch::new(), Patch::new());
        let cells = self.cells.iter().map(|obstacle| &obstacle.cell);
        let pieces = LazyCell::new(|| Pieces::around(home.unwrap_or_default(), cells));
        for obstacle in &self.cells {
            let (cell, frustum) = (&obstacle.cell, frustum_to(pane, obstacle.projection));
            if !frustum.meets(cell.buildings.whole.plot()) {
                continue;
            }
            let (origin, unit) = cell.item.placed.placement();
            let home =
                home.filter(|_| self.faces == Faces::Back).map(|world| (world - origin) / unit);
            let blocks = cell.blocks().filter(|block| frustum.meets(block.plot()));
            for footprint in blocks.flat_map(|block| &cell.footprints.all[block.footprints()]) {
                let is_home = |home| {
                    cell.footprints.holds(footprint, home)
                        || (footprint.may_be_cut() && pieces.include(footprint))
                };
                if frustum.meets(footprint.plot()) && !home.is_some_and(is_home) {
                    self.for_each_face(obstacle, footprint, &frustum, |face| {
                        if clip(face, &mut patch, &mut spare) && is_partly_before(&patch, pane) {
                            hidden |= hidden_samples(&patch, pane, hidden);
                            emit(&patch);
                        }
                    });
                }
            }
        }
        1.0 - hidden.count_ones() as f32 / (SAMPLE_COLUMNS as f32 * SAMPLE_ROWS.len() as f32)
    }

    /// How much of its height the building has on screen.
    fn height_share(&self, cell: &BuildingCell, footprint: &Footprint, depth: f32) -> f32 {
        ((depth - self.rising[0]) / (self.rising[1] - self.rising[0])).clamp(0.0, 1.0)
            * self.sinkings.height_share(cell, footprint)
    }

    fn for_each_face(
        &self,
        obstacle: &Obstacle,
        footprint: &Footprint,
        frustum: &Frustum,
        mut visit: impl FnMut(&[Vec3]),
    ) {
        let (footprints, eye) = (&obstacle.cell.footprints, obstacle.eye);
        let on_ground = |point: DVec2| frustum.project(point.as_vec2());
        let share =
            self.height_share(&obstacle.cell, footprint, on_ground(footprint.bounds().centre()).z);
        let [base, top] = [footprint.base_dm, footprint.top_dm].map(|dm| f32::from(dm) * share);
        // From inside, a building is not drawn at all.
        if share <= 0.0
            || (f64::from(top) > self.view.eye_world().z * 10.0 && footprints.holds(footprint, eye))
        {
            return;
        }
        let [base, top] = [base, top].map(|dm| frustum.columns[2] * dm);
        for [from, to] in footprints.walls(footprint) {
            if ((to - from).perp_dot(eye - from) > 0.0) == (self.faces == Faces::Back) {
                let (from, to) = (on_ground(from), on_ground(to));
                visit(&[from + base, to + base, to + top, from + top]);
            }
        }
        // Seen from above, the floor is a back face too.
        let lid = if self.faces == Faces::Back { base } else { top };
        if lid != Vec3::ZERO || frustum.meets(Plot::new(footprint.corners, 0)) {
            for [a, b, c] in footprints.triangles(footprint) {
                visit(&[on_ground(a) + lid, on_ground(b) + lid, on_ground(c) + lid]);
            }
        }
    }
}

/// The space between the eye and a pane.
fn frustum_to(pane: &Pane, projection: [Vec3; 4]) -> Frustum {
    let row = |axis: Vec2, half: f32| axis.extend(-axis.dot(pane.centre)) / half;
    let rows = [row(pane.axis, pane.half.x), row(pane.axis.perp(), pane.half.y), Vec3::Z];
    let to_pane = Mat3::from_cols(rows[0], rows[1], rows[2]).transpose();
    let least_nearness = pane.nearness[0] - (pane.nearness[1] * pane.half.x).abs();
    Frustum::new(projection.map(|column| to_pane * column), 1.0 / least_nearness.max(1e-3))
}

/// Puts in `patch` what lies within the pane of a face that is given in the pane's projected space,
/// and returns whether anything does.
#[inline]
fn clip(face: &[Vec3], patch: &mut Patch, spare: &mut Patch) -> bool {
    let inside = |point: Vec3| Vec4::new(point.x, -point.x, point.y, -point.y) + point.z;
    let outside = face.iter().map(|&point| inside(point).cmplt(Vec4::ZERO).bitmask());
    let (all_outside, any_outside) =
        outside.fold((0xf, 0), |(all, any), mask| (all & mask, any | mask));
    all_outside == 0 && cut_to_sides(face, any_outside, patch, spare).is_some() && patch.len() >= 3
}

/// `sides` has a bit for each side of the pane that the face crosses.
fn cut_to_sides(face: &[Vec3], sides: u32, patch: &mut Patch, uncut: &mut Patch) -> Option<()> {
    // Each cut goes from one buffer to the other, and the last must end in `patch`.
    let (mut source, mut cut) =
        if sides.count_ones().is_multiple_of(2) { (patch, uncut) } else { (uncut, patch) };
    source.clear();
    source.extend(face.iter().copied());
    for side in (0..4).filter(|side| sides & (1 << side) != 0) {
        cut.clear();
        let inward = [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y][side] + Vec3::Z;
        let mut from = *source.last()?;
        let mut before = inward.dot(from);
        for &to in source.iter() {
            let after = inward.dot(to);
            if (before < 0.0) != (after < 0.0) {
                cut.push(from.lerp(to, before / (before - after))).ok()?;
            }
            if after >= 0.0 {
                cut.push(to).ok()?;
            }
            (from, before) = (to, after);
        }
        std::mem::swap(&mut source, &mut cut);
    }
    source.iter_mut().for_each(|point| *point = point.xy().extend(1.0) / point.z.max(1e-3));
    Some(())
}

/// How much nearer than the label a point of a patch is.
fn lead(point: Vec3, pane: &Pane) -> f32 {
    point.z - pane.nearness[0] - pane.nearness[1] * point.x * pane.half.x
}

fn is_partly_before(patch: &Patch, pane: &Pane) -> bool {
    patch.iter().any(|&point| lead(point, pane) > 0.0)
}

/// A bit for each sample of the pane that the patch hides, bar rows that are `known` to be hidden.
fn hidden_samples(patch: &Patch, pane: &Pane, known: u64) -> u64 {
    let mut hidden = 0;
    for (number, row) in (0..).zip(SAMPLE_ROWS) {
        if (!known >> (number * SAMPLE_COLUMNS)).trailing_zeros() >= SAMPLE_COLUMNS {
            continue;
        }
        let edges = patch.iter().zip(&patch[1..]).chain([(&patch[patch.len() - 1], &patch[0])]);
        let mut crossings =
            edges.filter(|(from, to)| (from.y < row) != (to.y < row)).map(|(&from, &to)| {
                let point = from.lerp(to, (row - from.y) / (to.y - from.y));
                (point.x, lead(point, pane))
            });
        let (Some((first, first_lead)), Some((last, last_lead))) =
            (crossings.next(), crossings.next())
        else {
            continue;
        };
        let level = first + (last - first) * first_lead / (first_lead - last_lead);
        let ends = match (first_lead > 0.0, last_lead > 0.0) {
            (true, true) => [first, last],
            (true, false) => [first, level],
            (false, true) => [level, last],
            (false, false) => continue,
        };
        let column =
            |x: f32| (((x + 1.0) * SAMPLE_COLUMNS as f32 / 2.0 + 0.5) as u32).min(SAMPLE_COLUMNS);
        let (a, b) = (column(ends[0]), column(ends[1]));
        hidden |= (((1_u64 << a) - 1) ^ ((1 << b) - 1)) << (number * SAMPLE_COLUMNS);
    }
    hidden
}
