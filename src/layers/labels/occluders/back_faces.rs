//! Finds the faces of buildings that lie between the eye and a label quad.

use std::cell::LazyCell;
use std::ops::Range;

use glam::{DVec2, I16Vec2, Mat3, Vec2, Vec3, Vec4};

use super::clipper::{FaceClipper, QuadFace, SAMPLES, outcode};
use super::own_building::OwnBuilding;
use crate::board::Faces;
use crate::layers::buildings::{BuildingCell, Footprint, SinkingBuildings, rising_depths};
use crate::layers::labels::quad::LabelQuad;
use crate::view::{Frustum, MAX_DRAWN, View};

/// One frame's buildings, ready to be tested against quads.
pub(crate) struct Occluders<'a> {
    cells: heapless::Vec<OccluderCell<'a>, MAX_DRAWN>,
    view: &'a View,
    sinkings: &'a SinkingBuildings,
    faces: Faces,
    /// As [`rising_depths`].
    rising: Range<f32>,
}

struct OccluderCell<'a> {
    cell: BuildingCell<'a>,
    /// The columns that take cell units and decimetres to projected pixels.
    projection: [Vec3; 4],
    eye: DVec2,
    eye_dm: f32,
}

/// The upright edge at a building's corner.
struct CornerEdge {
    /// In cell units.
    place: Vec2,
    foot: Vec4,
    head: Vec4,
    /// The bits of [`outcode`] that both ends have.
    outside: u32,
}

impl<'a> Occluders<'a> {
    pub fn new(
        cells: impl Iterator<Item = BuildingCell<'a>>,
        view: &'a View,
        sinkings: &'a SinkingBuildings,
        faces: Faces,
    ) -> Self {
        let occluders = cells.map(|cell| {
            let placement = cell.instance.placement();
            let eye = placement.to_mesh(view.eye_world().world);
            let eye_dm = (10.0 * (view.eye_world().height_m - placement.base_m)) as f32;
            OccluderCell { cell, projection: view.projection_from(placement), eye, eye_dm }
        });
        let rising = rising_depths(view);
        let rising = rising.start as f32..rising.end as f32;
        Self { cells: occluders.collect(), view, sinkings, faces, rising }
    }

    /// A quick test of one point of the ground, to spare most hidden labels the full one.
    pub fn hide_ground_at(&self, world: DVec2) -> bool {
        self.cells.iter().any(|OccluderCell { cell, .. }| {
            let line =
                cell.sight_line(self.view.surface.point_over(world, 0.5), self.view.eye_world());
            cell.along(line).any(|footprint| {
                cell.footprints.blocks(footprint, &line)
                    && self.height_share(cell, footprint, 1.0) > 0.9
            })
        })
    }

    /// The share of a quad that stays clear. The building round the world position `own_anchor`
    /// does not count.
    pub fn clear_share(&self, quad: &LabelQuad, own_anchor: Option<DVec2>) -> f32 {
        self.visit_faces(quad, own_anchor, |_, _| {})
    }

    /// The same, and passes `emit` the corners of each clipped face before the quad.
    pub fn clip_faces(
        &self,
        quad: &LabelQuad,
        own_anchor: Option<DVec2>,
        mut emit: impl FnMut(&[Vec4]),
    ) -> f32 {
        self.visit_faces(quad, own_anchor, |clipper, face| emit(clipper.clip(face)))
    }

    fn visit_faces(
        &self,
        quad: &LabelQuad,
        own_anchor: Option<DVec2>,
        mut visit: impl FnMut(&mut FaceClipper, &QuadFace),
    ) -> f32 {
        let (mut hidden, mut clipper) = (0, FaceClipper::default());
        let cells = self.cells.iter().map(|occluder| &occluder.cell);
        let anchor = own_anchor.filter(|_| self.faces == Faces::Back);
        let own_building =
            LazyCell::new(|| anchor.map(|anchor| OwnBuilding::around(anchor, cells)));
        for occluder in &self.cells {
            let (cell, frustum) = (&occluder.cell, frustum_to(quad, occluder.projection));
            if !frustum.meets(cell.header.whole.bounding_box()) {
                continue;
            }
            let blocks = cell.blocks().filter(|block| frustum.meets(block.bounding_box()));
            for footprint in blocks.flat_map(|block| &cell.footprints.all[block.footprints()]) {
                let is_own = || {
                    own_building
                        .as_ref()
                        .is_some_and(|own_building| own_building.includes(cell, footprint))
                };
                if frustum.meets(footprint.bounding_box()) && !is_own() {
                    self.for_each_face(occluder, footprint, &frustum, |face| {
                        hidden |= clipper.samples_behind(face);
                        visit(&mut clipper, face);
                    });
                }
            }
        }
        1.0 - hidden.count_ones() as f32 / SAMPLES as f32
    }

    /// How much of its height the building has on screen.
    fn height_share(&self, cell: &BuildingCell, footprint: &Footprint, depth: f32) -> f32 {
        ((depth - self.rising.start) / (self.rising.end - self.rising.start)).clamp(0.0, 1.0)
            * self.sinkings.height_share(cell, footprint)
    }

    /// Those that may be before the quad.
    fn for_each_face(
        &self,
        occluder: &OccluderCell,
        footprint: &Footprint,
        frustum: &Frustum,
        mut visit: impl FnMut(&QuadFace),
    ) {
        let (footprints, eye) = (&occluder.cell.footprints, occluder.eye);
        let middle = frustum.project(footprint.bounding_box().centre.truncate());
        let depth = middle.z + frustum.columns[2].z * f32::from(footprint.ground_dm());
        let share = self.height_share(&occluder.cell, footprint, depth);
        let [base, top] = [footprint.base_dm, footprint.top_dm]
            .map(|dm| f32::from(footprint.ground_dm()) + f32::from(dm) * share);
        // From inside, a building is not drawn at all.
        if share <= 0.0 || (top > occluder.eye_dm && footprints.holds(footprint, eye)) {
            return;
        }
        let [base, top] = [base, top].map(|dm| frustum.columns[2] * dm);
        let (eye, wants_back) = (eye.as_vec2(), self.faces == Faces::Back);
        let edge_at = |corner: &I16Vec2| {
            let place = corner.as_vec2();
            let (foot, head) = (frustum.project(place) + base, frustum.project(place) + top);
            CornerEdge { place, foot, head, outside: outcode(foot) & outcode(head) }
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
        let cap = if wants_back { base } else { top };
        if cap != Vec4::ZERO || frustum.meets(footprint.packed_bounds.bounding_box(0)) {
            let on_cap = |corner| frustum.project(corner) + cap;
            for [a, b, c] in footprints.triangles(footprint) {
                let (a, b, c) = (on_cap(a), on_cap(b), on_cap(c));
                if outcode(a) & outcode(b) & outcode(c) == 0 {
                    visit(&[a, b, c, c]);
                }
            }
        }
    }
}

/// The space between the eye and a quad.
fn frustum_to(quad: &LabelQuad, projection: [Vec3; 4]) -> Frustum {
    let row = |axis: Vec2, half: f32| axis.extend(-axis.dot(quad.centre)) / half;
    let rows = [row(quad.axis, quad.half.x), row(quad.axis.perp(), quad.half.y), Vec3::Z];
    let to_pane = Mat3::from_cols(rows[0], rows[1], rows[2]).transpose();
    let plane = Vec3::new(quad.nearness_per_px * quad.half.x, 0.0, quad.nearness);
    Frustum::new(projection.map(|column| to_pane * column), plane)
}
