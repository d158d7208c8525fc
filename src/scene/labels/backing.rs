//! One frame's back faces as triangles, and how many of them labels may have.
//!
//! Their number bounds the frame's work. A label is let in only with some to spare, and one that
//! comes to need too many fades out on a reserve, so a still view comes to rest.

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::cover::Obstacles;
use super::label::{Label, Phase};
use super::{Pane, REFERENCE_AREA_PX};
use crate::board::Profile;

pub(crate) const MAX_COVER_VERTICES: usize = 9216;
/// For a picture of the reference area, or a smaller one.
const USUAL_VERTICES: f32 = 4608.0;
/// As shares of the allowance.
const ADMITTED_UP_TO: f32 = 0.9;
const FADING_UP_TO: f32 = 1.2;

pub(crate) struct Backing {
    vertices: heapless::Vec<Vec3, MAX_COVER_VERTICES>,
    allowance: f32,
}

impl Backing {
    pub(super) fn new(profile: &Profile) -> Self {
        let area_px = profile.display.width as f32 * profile.display.height as f32;
        let allowance = (USUAL_VERTICES * area_px / REFERENCE_AREA_PX)
            .clamp(USUAL_VERTICES, MAX_COVER_VERTICES as f32 / FADING_UP_TO);
        Self { vertices: heapless::Vec::new(), allowance }
    }

    /// Pixels and nearness, three to a triangle.
    pub fn vertices(&self) -> &[Vec3] {
        &self.vertices
    }

    pub(super) fn clear(&mut self) {
        self.vertices.clear();
    }

    pub(super) fn is_spent(&self) -> bool {
        self.vertices.len() as f32 > self.allowance
    }

    /// Measures a new label's need, and returns whether more important ones leave room for it.
    pub(super) fn affords(
        &self,
        label: &mut Label,
        shown: &[Label],
        obstacles: &Obstacles,
    ) -> bool {
        let mut need = 0;
        obstacles.cover(&label.layout.pane, label.home(), |patch| {
            need += 3 * patch.len().saturating_sub(2);
        });
        label.cover_vertices = need;
        let stronger = shown
            .iter()
            .filter(|other| other.priority <= label.priority && other.phase != Phase::Leaving);
        let taken: usize = stronger.map(|other| other.cover_vertices).sum();
        need == 0 || (taken + need) as f32 <= ADMITTED_UP_TO * self.allowance
    }

    /// Lets go of the least important labels, where a newcomer has left them too little.
    pub(super) fn make_room(&self, shown: &mut [Label]) {
        let mut taken = 0;
        for label in shown.iter_mut().filter(|label| label.phase != Phase::Leaving) {
            if (taken + label.cover_vertices) as f32 > self.allowance {
                label.leave();
            } else {
                taken += label.cover_vertices;
            }
        }
    }

    /// Call it for the most important label first.
    pub(super) fn add(&mut self, label: &mut Label, obstacles: &Obstacles) {
        let (pane, before) = (label.layout.pane, self.vertices.len());
        let mut fits = label.cover_vertices == 0
            || (before + label.cover_vertices) as f32 <= FADING_UP_TO * self.allowance;
        if fits {
            label.clear_share =
                obstacles.cover(&pane, label.home(), |patch| fits &= self.add_patch(patch, &pane));
            label.cover_vertices = self.vertices.len() - before;
        }
        if !fits || (self.is_spent() && label.cover_vertices > 0) {
            label.leave();
        }
    }

    /// Returns whether there was room.
    fn add_patch(&mut self, patch: &[Vec4], pane: &Pane) -> bool {
        let mut corners = patch.iter().map(|corner| pane.pixel(corner.xy()).extend(corner.z));
        let (Some(first), Some(mut last)) = (corners.next(), corners.next()) else { return true };
        corners.all(|next| {
            let triangle = [first, std::mem::replace(&mut last, next), next];
            self.vertices.extend_from_slice(&triangle).is_ok()
        })
    }
}
