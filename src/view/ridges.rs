//! Occlusion culling on terrain: what the nearer ridges hide, so that the GPU is spared it.
//!
//! Places are given as for the occlusion mask, by their tangent and how far ahead they are. For each
//! column of tangents and each distance, a table has the steepest line of sight that the ground so far
//! has stopped.

use glam::{Affine2, DVec2, Vec2, Vec4};

use super::camera::direction;
use super::placement::Placement;
use super::projection::View;
use crate::geo::BoundingBox;

const COLUMNS: usize = 32;
const STEPS: usize = 24;
/// In view units. The steps grow evenly in ratio from here to the far end.
const FIRST_AHEAD: f32 = 0.4;
/// From more nearly above, ridges hide little and tangents grow without bound.
const MIN_PITCH_DEG: f64 = 50.0;
/// About ten pixels, for a notch between two samples, and for a mesh that is under the height field.
const SLOPE_MARGIN: f32 = 0.015;
/// Terrain is pushed back, so a ridge hides nothing that is close behind it.
const NEARER_SHARE: f32 = 0.8;

pub(crate) struct RidgeMask<'a> {
    view: &'a View,
    max_tangent: f32,
    steps_per_octave: f32,
    /// Up from the eye, for each unit ahead.
    slopes: [[f32; COLUMNS]; STEPS],
}

impl<'a> RidgeMask<'a> {
    /// `None` on flat ground, and where the view is too steep for it to pay.
    pub fn new(view: &'a View) -> Option<Self> {
        if !view.surface.has_terrain() || view.camera.pitch_deg < MIN_PITCH_DEG {
            return None;
        }
        let (eye, forward) = (view.eye_world(), direction(view.camera.bearing_deg));
        // At the picture's lower corners, where the line of sight goes least far ahead.
        let half_px = view.size_px / 2.0 / view.unit_px();
        let max_tangent =
            half_px.x / (view.surface.depth_per_ahead() - half_px.y * view.surface.eye_height());
        let steps_per_octave = STEPS as f32 / (view.far as f32 / FIRST_AHEAD).log2();
        let mut slopes = [[f32::MIN; COLUMNS]; STEPS];
        for step in 0..STEPS {
            let ahead = f64::from(FIRST_AHEAD * (step as f32 / steps_per_octave).exp2());
            let edges: [f32; COLUMNS + 1] = std::array::from_fn(|edge| {
                let tangent = (2.0 * edge as f64 / COLUMNS as f64 - 1.0) * max_tangent;
                let offset: DVec2 = (forward + forward.perp() * tangent) * ahead * view.unit_world;
                let ground_m = view.surface.known_height_m(eye.world + offset);
                ground_m.map_or(f32::MIN, |it| ((it - eye.height_m) / view.unit_m / ahead) as f32)
            });
            let before = slopes[step.saturating_sub(1)];
            slopes[step] = std::array::from_fn(|at| {
                before[at].max(edges[at].min(edges[at + 1]) - SLOPE_MARGIN)
            });
        }
        Some(Self { view, max_tangent: max_tangent as f32, steps_per_octave, slopes })
    }

    /// The mask for boxes in one mesh's units.
    pub fn in_cell(&self, placement: Placement) -> CellRidges<'_> {
        let view = self.view;
        CellRidges {
            mask: self,
            to_eye_space: view.to_eye_space(placement),
            base: (view.in_view_units(placement.base()).z - view.eye.z) as f32,
            height_unit: (placement.height_unit_m / view.unit_m) as f32,
        }
    }
}

pub(crate) struct CellRidges<'a> {
    mask: &'a RidgeMask<'a>,
    to_eye_space: Affine2,
    /// In view units, the first from the eye's height.
    base: f32,
    height_unit: f32,
}

impl CellRidges<'_> {
    #[inline]
    pub fn hide(&self, bbox: BoundingBox) -> bool {
        let mask = self.mask;
        let centre = self.to_eye_space.transform_point2(bbox.centre.truncate());
        let half = self.to_eye_space.matrix2.abs() * bbox.half.truncate();
        let (min, max) = (centre - half, centre + half);
        let octaves = (min.y * NEARER_SHARE / FIRST_AHEAD).log2();
        if min.y <= 0.0 || octaves < 0.0 {
            return false;
        }
        let tangents =
            Vec4::new(min.x, min.x, max.x, max.x) / Vec4::new(min.y, max.y, min.y, max.y);
        let columns =
            (Vec2::new(tangents.min_element(), tangents.max_element()) / mask.max_tangent + 1.0)
                * (COLUMNS / 2) as f32;
        let top = self.base + (bbox.centre.z + bbox.half.z) * self.height_unit;
        let slope = (top / min.y).max(top / max.y);
        let ridges = &mask.slopes[((octaves * mask.steps_per_octave) as usize).min(STEPS - 1)];

        let spanned = ridges.get(columns.x as usize..=(columns.y as usize).min(COLUMNS - 1));
        spanned.is_some_and(|spanned| {
            !spanned.is_empty() && spanned.iter().all(|&ridge| ridge > slope)
        })
    }
}
