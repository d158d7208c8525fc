//! The back faces that stand before a label.
//!
//! A ray that has passed through a building in front has left it by a back face, and one that ends
//! inside the label's own building has not. So back faces alone decide, pixel by pixel, in the depth
//! buffer. This module finds the few that matter and clips them to the label's pane.
//!
//! A label is wide, and a slanting back wall of its own building can come nearer than its anchor.
//! Panes never overlap, so each has the depth under it to itself, and that building is left out.

use std::cell::LazyCell;

use glam::{DVec2, I16Vec2, Mat3, Vec2, Vec3, Vec4};

use super::Pane;
use super::home::Home;
use super::patch::{Cutter, Face, SAMPLES, outcode};
use crate::board::Faces;
use crate::camera::{Frustum, View};
use crate::geo::BoundingBox;
use crate::mesh::Footprint;
use crate::scene::{BuildingCell, MAX_DRAWN, Sinkings, rising_depths};

/// One frame's buildings, ready to be tested against panes.
pub(super) struct Obstacles<'a> {
    cells: heapless::Vec<Obstacle<'a>, MAX_DRAWN>,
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

/// The upright edge at a building's corner.
struct Edge {
    /// In cell units.
    place: Vec2,
    foot: Vec4,
    head: Vec4,
    /// The bits of [`outcode`] that both ends have.
    outside: u32,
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

    /// The share of a pane that stays clear. Buildings round the world position `home` do not count.
    pub fn clear_share(&self, pane: &Pane, home: Option<DVec2>) -> f32 {
        self.survey(pane, home, |_, _| {})
    }

    /// The same, and passes `emit` the corners of each patch before the pane.
    pub fn cover(&self, pane: &Pane, home: Option<DVec2>, mut emit: impl FnMut(&[Vec4])) -> f32 {
        self.survey(pane, home, |cutter, face| emit(cutter.cut(face)))
    }

    fn survey(
        &self,
        pane: &Pane,
        home: Option<DVec2>,
        mut visit: impl FnMut(&mut Cutter, &Face),
    ) -> f32 {
        let (mut hidden, mut cutter) = (0, Cutter::default());
        let cells = self.cells.iter().map(|obstacle| &obstacle.cell);
        let anchor = home.filter(|_| self.faces == Faces::Back);
        let home = LazyCell::new(|| anchor.map(|anchor| Home::around(anchor, cells)));
        for obstacle in &self.cells {
            let (cell, frustum) = (&obstacle.cell, frustum_to(pane, obstacle.projection));
            if !frustum.meets(cell.buildings.whole.plot()) {
                continue;
            }
            let blocks = cell.blocks().filter(|block| frustum.meets(block.plot()));
            for footprint in blocks.flat_map(|block| &cell.footprints.all[block.footprints()]) {
                let is_own = || home.as_ref().is_some_and(|home| home.includes(cell, footprint));
                if frustum.meets(footprint.plot()) && !is_own() {
                    self.for_each_face(obstacle, footprint, &frustum, |face| {
                        hidden |= cutter.samples_behind(face);
                        visit(&mut cutter, face);
                    });
                }
            }
        }
        1.0 - hidden.count_ones() as f32 / SAMPLES as f32
    }

    /// How much of its height the building has on screen.
    fn height_share(&self, cell: &BuildingCell, footprint: &Footprint, depth: f32) -> f32 {
        ((depth - self.rising[0]) / (self.rising[1] - self.rising[0])).clamp(0.0, 1.0)
            * self.sinkings.height_share(cell, footprint)
    }

    /// Those that may be before the pane.
    fn for_each_face(
        &self,
        obstacle: &Obstacle,
        footprint: &Footprint,
        frustum: &Frustum,
        mut visit: impl FnMut(&Face),
    ) {
        let (footprints, eye) = (&obstacle.cell.footprints, obstacle.eye);
        let depth = frustum.project(footprint.plot().centre.truncate()).z;
        let share = self.height_share(&obstacle.cell, footprint, depth);
        let [base, top] = [footprint.base_dm, footprint.top_dm].map(|dm| f32::from(dm) * share);
        // From inside, a building is not drawn at all.
        if share <= 0.0
            || (f64::from(top) > self.view.eye_world().z * 10.0 && footprints.holds(footprint, eye))
        {
            return;
        }
        let [base, top] = [base, top].map(|dm| frustum.columns[2] * dm);
        let (eye, wants_back) = (eye.as_vec2(), self.faces == Faces::Back);
        let edge_at = |corner: &I16Vec2| {
            let place = corner.as_vec2();
            let (foot, head) = (frustum.project(place) + base, frustum.project(place) + top);
            Edge { place, foot, head, outside: outcode(foot) & outcode(head) }
        };
        for ring in footprints.rings(footprint) {
            let Some(mut from) = ring.last().map(edge_at) else { continue };
            for to in ring.iter().map(edge_at) {
                let is_back = (to.place - from.place).perp_dot(eye - from.place) > 0.0;
                if (is_back == wants_back) & (from.outside & to.outside == 0) {
                    visit(&[from.foot, to.foot, to.head, from.head]);
                }
                from = to;
            }
        }
        // Seen from above, the floor is a back face too.
        let lid = if wants_back { base } else { top };
        if lid != Vec4::ZERO || frustum.meets(BoundingBox::new(footprint.corners, 0)) {
            let on_lid = |corner| frustum.project(corner) + lid;
            for [a, b, c] in footprints.triangles(footprint) {
                let (a, b, c) = (on_lid(a), on_lid(b), on_lid(c));
                if outcode(a) & outcode(b) & outcode(c) == 0 {
                    visit(&[a, b, c, c]);
                }
            }
        }
    }
}

/// The space between the eye and a pane.
fn frustum_to(pane: &Pane, projection: [Vec3; 4]) -> Frustum {
    let row = |axis: Vec2, half: f32| axis.extend(-axis.dot(pane.centre)) / half;
    let rows = [row(pane.axis, pane.half.x), row(pane.axis.perp(), pane.half.y), Vec3::Z];
    let to_pane = Mat3::from_cols(rows[0], rows[1], rows[2]).transpose();
    let plane = Vec3::new(pane.nearness[1] * pane.half.x, 0.0, pane.nearness[0]);
    Frustum::new(projection.map(|column| to_pane * column), plane)
}
