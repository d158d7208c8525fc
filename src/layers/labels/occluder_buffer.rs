//! One frame's back faces as triangles, and how many of them labels may have.
//!
//! Their number bounds the frame's work. A label is let in only with some to spare, and one that
//! comes to need too many fades out on a reserve, so a still view comes to rest.

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::context::REFERENCE_AREA_PX;
use super::label::{Label, LabelState};
use super::occluders::Occluders;
use super::quad::LabelQuad;
use crate::board::Profile;

pub(crate) const MAX_OCCLUDER_VERTICES: usize = 9216;
/// For a picture of the reference area, or a smaller one.
const USUAL_VERTICES: f32 = 4608.0;
/// As shares of the allowance.
const ADMITTED_UP_TO: f32 = 0.9;
const FADING_UP_TO: f32 = 1.2;

pub(crate) struct OccluderBuffer {
    vertices: Box<heapless::Vec<Vec3, MAX_OCCLUDER_VERTICES>>,
    allowance: f32,
}

impl OccluderBuffer {
    pub fn new(profile: &Profile) -> Self {
        let area_px = profile.display.width as f32 * profile.display.height as f32;
        let allowance = (USUAL_VERTICES * area_px / REFERENCE_AREA_PX)
            .clamp(USUAL_VERTICES, MAX_OCCLUDER_VERTICES as f32 / FADING_UP_TO);
        Self { vertices: Box::default(), allowance }
    }

    /// Pixels and nearness, three to a triangle.
    pub fn vertices(&self) -> &[Vec3] {
        &self.vertices
    }

    pub fn clear(&mut self) {
        self.vertices.clear();
    }

    pub fn is_spent(&self) -> bool {
        self.vertices.len() as f32 > self.allowance
    }

    /// Measures a new label's need, and returns whether more important ones leave room for it.
    pub fn affords(&self, label: &mut Label, shown: &[Label], occluders: &Occluders) -> bool {
        let mut need = 0;
        occluders.clip_faces(&label.layout.quad, label.own_building_anchor(), |face| {
            need += 3 * face.len().saturating_sub(2);
        });
        label.occluder_vertices = need;
        let stronger = shown
            .iter()
            .filter(|other| other.priority <= label.priority && other.state != LabelState::Leaving);
        let taken: usize = stronger.map(|other| other.occluder_vertices).sum();
        need == 0 || (taken + need) as f32 <= ADMITTED_UP_TO * self.allowance
    }

    /// Lets go of the least important labels, where a newcomer has left them too little.
    pub fn make_room(&self, shown: &mut [Label]) {
        let mut taken = 0;
        for label in shown.iter_mut().filter(|label| label.state != LabelState::Leaving) {
            if (taken + label.occluder_vertices) as f32 > self.allowance {
                label.leave();
            } else {
                taken += label.occluder_vertices;
            }
        }
    }

    /// Call it for the most important label first.
    pub fn add(&mut self, label: &mut Label, occluders: &Occluders) {
        let (quad, before) = (label.layout.quad, self.vertices.len());
        let mut fits = label.occluder_vertices == 0
            || (before + label.occluder_vertices) as f32 <= FADING_UP_TO * self.allowance;
        if fits {
            label.clear_share = occluders.clip_faces(&quad, label.own_building_anchor(), |face| {
                fits &= self.add_face(face, &quad)
            });
            label.occluder_vertices = self.vertices.len() - before;
        }
        if !fits || (self.is_spent() && label.occluder_vertices > 0) {
            label.leave();
        }
    }

    /// Adds a convex face as a fan of triangles. Returns whether there was room.
    fn add_face(&mut self, face: &[Vec4], quad: &LabelQuad) -> bool {
        let mut corners = face.iter().map(|corner| quad.pixel(corner.xy()).extend(corner.z));
        let (Some(first), Some(mut last)) = (corners.next(), corners.next()) else { return true };
        corners.all(|next| {
            let triangle = [first, std::mem::replace(&mut last, next), next];
            self.vertices.extend_from_slice(&triangle).is_ok()
        })
    }
}
