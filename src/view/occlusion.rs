//! Occlusion culling: what tall buildings hide, so that the GPU is spared it.
//!
//! A place is given by how far it is *ahead* of the eye, and by its *tangent*: how far it is to the
//! right, over that. In those terms an upright wall hides a plain rectangle of ground.
//!
//! The mask has a row for each band of the picture, and a bit for each range of tangents whose
//! ground is surely hidden there. Boxes with a height are tested against the *horizon*, which keeps
//! the top of the best occluder in each column.

use glam::{Affine2, DVec2, I16Vec2, Vec2, Vec4};

use super::camera::direction;
use super::placement::Placement;
use super::projection::View;
use crate::geo::{BoundingBox, Rect};

const ROWS: usize = 64;
const COLUMNS: f64 = u128::BITS as f64;
/// From more nearly above, buildings hide little and tangents grow without bound.
const MIN_PITCH_DEG: f64 = 40.0;
/// Of the eye's height. Lower buildings hide little more than they stand on.
const MIN_HEIGHT_SHARE: f64 = 0.2;
/// In view units. Nearer than this, a building may be cut open by the near plane.
const MIN_AHEAD: f32 = 0.08;
/// In clip space, for rounding and for the overlap of cells.
const MARGIN: f64 = 0.01;
/// In rows and columns, for the smoothed edges of lines.
const FRINGE: f32 = 0.25;

/// The top of the building that hides most of a column.
#[derive(Clone, Copy)]
struct Horizon {
    /// Up from the eye, in the eye's heights for each unit ahead.
    slope: f32,
    /// Of its far end.
    ahead: f32,
}

/// An occluder: an outline in a mesh's units, extruded between two heights.
pub(crate) struct Prism<'a> {
    pub corners: &'a [I16Vec2],
    pub base_dm: u16,
    pub top_dm: u16,
}

pub(crate) struct OcclusionMask<'a> {
    pub view: &'a View,
    eye_dm: f64,
    /// The direction of the view, on the ground.
    ahead: DVec2,
    /// From the view's surface.
    depth_per_ahead: f64,
    /// From the foot of the picture up, in clip space.
    row_height: f64,
    /// At the picture's lower corners.
    max_tangent: f64,
    /// The lower edge of each row, and then the top.
    edges: [RowEdge; ROWS + 1],
    hidden: [u128; ROWS],
    horizon: [Horizon; COLUMNS as usize],
}

impl<'a> OcclusionMask<'a> {
    /// With nothing hidden yet. `None` where the view is too steep for it to pay, or the ground is not flat.
    pub fn new(view: &'a View) -> Option<Self> {
        if view.camera.pitch_deg < MIN_PITCH_DEG || view.surface.has_terrain() {
            return None;
        }
        let mut mask = Self {
            view,
            eye_dm: 10.0 * view.eye_height_m(),
            ahead: direction(view.camera.bearing_deg),
            depth_per_ahead: view.surface.depth_per_ahead(),
            row_height: (view.surface.far_edge_row().min(1.0) + 1.0) / ROWS as f64,
            max_tangent: 0.0,
            edges: [RowEdge::default(); ROWS + 1],
            hidden: [0; ROWS],
            horizon: [Horizon { slope: f32::MIN, ahead: 0.0 }; COLUMNS as usize],
        };
        mask.edges = std::array::from_fn(|row| mask.edge_of_row(row));
        mask.max_tangent = mask.edges[0].half_width / mask.edges[0].ahead;
        Some(mask)
    }

    /// Whether something of this height hides enough to be worth adding.
    pub fn is_tall(&self, top_dm: u16) -> bool {
        f64::from(top_dm) > MIN_HEIGHT_SHARE * self.eye_dm
    }

    /// Adds an upright solid, unless it reaches the near plane or `max_depth`. `to_eye` is from
    /// [`View::to_eye_space`], and `height_share` gives the share of its heights that it has now.
    #[inline]
    pub fn add_prism(
        &mut self,
        to_eye: Affine2,
        prism: Prism,
        max_depth: f64,
        height_share: impl FnOnce() -> f32,
    ) {
        let (mut min, mut max) = (Vec2::MAX, Vec2::MIN);
        for corner in prism.corners {
            let place = to_eye.transform_point2(corner.as_vec2());
            let tangent_and_ahead = Vec2::new(place.x / place.y, place.y);
            min = min.min(tangent_and_ahead);
            max = max.max(tangent_and_ahead);
        }
        if min.y > MIN_AHEAD && self.depth_at(max.y.into()) < max_depth {
            let share = f64::from(height_share()) / self.eye_dm;
            let heights = [prism.base_dm, prism.top_dm].map(|dm| f64::from(dm) * share);
            self.hide_behind_solid(Rect { min: min.as_dvec2(), max: max.as_dvec2() }, heights);
        }
    }

    /// `plan` spans tangents and distances ahead, and the heights are shares of the eye's.
    ///
    /// Any line of sight among those tangents crosses the solid's plan somewhere. It is stopped if
    /// it is under the top at the near end, and over the base at the far end.
    fn hide_behind_solid(&mut self, plan: Rect, [base, top]: [f64; 2]) {
        let row_past = |ahead: f64, height: f64| self.row_at(ahead / (1.0 - height).max(1e-6));
        let first_row = (row_past(plan.max.y, base) + 1.0) as usize;
        let end_row = (row_past(plan.min.y, top) as usize).min(ROWS);
        let [first, end] = [self.column_at(plan.min.x) + 1.0, self.column_at(plan.max.x)];
        let columns = bits(first, end);
        self.hidden.iter_mut().take(end_row).skip(first_row).for_each(|row| *row |= columns);
        let slope = ((top - 1.0) / plan.min.y).min((top - 1.0) / plan.max.y);
        let horizon = Horizon { slope: slope as f32, ahead: plan.max.y as f32 };
        let spanned = self.horizon.iter_mut().take(end as usize).skip(first as usize);
        spanned
            .filter(|old| base == 0.0 && old.slope < horizon.slope)
            .for_each(|old| *old = horizon);
    }

    /// The part of the picture, in clip space, outside which nothing of some ground shows.
    pub fn window_on(&self, world: Rect) -> Option<Rect> {
        let [min, max] =
            [world.min, world.max].map(|at| self.view.to_view(at) - self.view.eye.truncate());
        let (ground, mut window) = (Rect { min, max }, Rect::EMPTY);
        let (distance, reach) =
            (ground.centre().dot(self.ahead), ground.size().dot(self.ahead.abs()) / 2.0);
        for (hidden, (near, far)) in self.hidden.iter().zip(self.edges.iter().zip(&self.edges[1..]))
        {
            if far.ahead < distance - reach || near.ahead > distance + reach {
                continue;
            }
            // The band meets the ground where its middle line meets the ground grown by half of it.
            let middle = self.ahead * near.ahead.midpoint(far.ahead);
            let right = self.ahead.perp() * far.half_width;
            let grown = ground.grown((far.ahead - near.ahead) / 2.0);
            let Some(span) = grown.span_of(middle - right, middle + right) else { continue };
            let [left, right] = span.map(|share| (2.0 * share - 1.0) * far.half_width);
            let first = self.column_at((left / near.ahead).min(left / far.ahead));
            let last = self.column_at((right / near.ahead).max(right / far.ahead));
            let open = bits(first, last + 1.0) & !hidden;
            if open != 0 {
                for column in [open.trailing_zeros(), u128::BITS - open.leading_zeros()] {
                    let tangent = (2.0 * f64::from(column) / COLUMNS - 1.0) * self.max_tangent;
                    window =
                        window.extended(near.in_picture(tangent)).extended(far.in_picture(tangent));
                }
            }
        }
        (window != Rect::EMPTY).then(|| window.grown(MARGIN).intersection(Rect::CLIP_SPACE))
    }

    /// The mask for boxes in one mesh's units. `None` if nothing is hidden.
    pub fn in_cell(&self, placement: Placement) -> Option<CellOcclusion<'_>> {
        let rows_per_nearness = (self.row_height * self.view.surface.nearness_slope()).recip();
        self.hidden.iter().any(|&row| row != 0).then(|| CellOcclusion {
            mask: self,
            eye_dm: self.eye_dm as f32,
            to_eye_space: self.view.to_eye_space(placement),
            columns_per_tangent: (COLUMNS / 2.0 / self.max_tangent) as f32,
            depth_per_ahead: self.depth_per_ahead as f32,
            depth_under_eye: self.depth_at(0.0) as f32,
            vanishing_row: (rows_per_nearness + self.row_height.recip()) as f32,
            rows_per_nearness: rows_per_nearness as f32,
        })
    }

    fn depth_at(&self, ahead: f64) -> f64 {
        ahead * self.depth_per_ahead + self.view.surface.depth_under_eye()
    }

    fn row_at(&self, ahead: f64) -> f64 {
        (self.view.surface.row_at_depth(self.depth_at(ahead)) + 1.0) / self.row_height
    }

    fn column_at(&self, tangent: f64) -> f64 {
        (tangent / self.max_tangent + 1.0) * COLUMNS / 2.0
    }

    fn edge_of_row(&self, row: usize) -> RowEdge {
        let clip_y = row as f64 * self.row_height - 1.0;
        let depth = self.view.surface.depth_in_row(clip_y);
        RowEdge {
            clip_y,
            ahead: (depth - self.depth_at(0.0)) / self.depth_per_ahead,
            half_width: depth * self.view.size_px.x / 2.0 / self.view.unit_px(),
        }
    }
}

/// The same mask in one cell's units, and in the terms that test thousands of boxes fastest.
pub(crate) struct CellOcclusion<'a> {
    mask: &'a OcclusionMask<'a>,
    eye_dm: f32,
    to_eye_space: Affine2,
    columns_per_tangent: f32,
    depth_per_ahead: f32,
    depth_under_eye: f32,
    /// The row of ground that is infinitely far, and how many rows lower it is at depth 1.
    vanishing_row: f32,
    rows_per_nearness: f32,
}

impl CellOcclusion<'_> {
    #[inline]
    pub fn hides_ground(&self, bbox: BoundingBox) -> bool {
        let Some((columns, ahead)) = self.span_of(bbox) else { return false };
        let depths = ahead * self.depth_per_ahead + self.depth_under_eye;
        let rows = self.vanishing_row - self.rows_per_nearness / depths;
        let [first, end] =
            [rows.x - FRINGE, rows.y + 1.0 + FRINGE].map(|row| usize::from(row as u8).min(ROWS));
        let columns = bits(columns.x.into(), columns.y.into());
        self.mask.hidden[first.min(end)..end].iter().all(|row| columns & !row == 0)
    }

    /// Whether nearer buildings hide all of a box.
    #[inline]
    pub fn hides(&self, bbox: BoundingBox) -> bool {
        let Some((columns, ahead)) = self.span_of(bbox) else { return false };
        let slope = ((bbox.top_dm() / self.eye_dm - 1.0) / ahead).max_element();
        let mut tops = self.mask.horizon.iter().take(columns.y as usize).skip(columns.x as usize);
        tops.all(|top| top.slope >= slope && top.ahead < ahead.x)
    }

    /// Its first column and the one past its last, and how far ahead it starts and ends.
    #[inline]
    fn span_of(&self, bbox: BoundingBox) -> Option<(Vec2, Vec2)> {
        let centre = self.to_eye_space.transform_point2(bbox.centre.truncate());
        let half = self.to_eye_space.matrix2.abs() * bbox.half.truncate();
        let (min, max) = (centre - half, centre + half);
        let tangents =
            Vec4::new(min.x, min.x, max.x, max.x) / Vec4::new(min.y, max.y, min.y, max.y);
        let columns = Vec2::new(tangents.min_element(), tangents.max_element())
            * self.columns_per_tangent
            + Vec2::new(-FRINGE, 1.0 + FRINGE)
            + COLUMNS as f32 / 2.0;
        (min.y > MIN_AHEAD).then_some((columns, Vec2::new(min.y, max.y)))
    }
}

/// A line across the picture, and the ground under it.
#[derive(Clone, Copy, Default)]
struct RowEdge {
    clip_y: f64,
    ahead: f64,
    half_width: f64,
}

impl RowEdge {
    fn in_picture(&self, tangent: f64) -> DVec2 {
        DVec2::new(tangent * self.ahead / self.half_width, self.clip_y)
    }
}

/// The columns from `first` up to `end`, each rounded down.
fn bits(first: f64, end: f64) -> u128 {
    let from = |column: f64| u128::MAX.checked_shl(column as u32).unwrap_or(0);
    from(first) & !from(end)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{Camera, LonLat};

    fn view(bearing_deg: f64, pitch_deg: f64) -> View {
        View::new(
            Camera::new(LonLat::new(2.0, 48.0), 17.0, bearing_deg, pitch_deg),
            [800, 480],
            5.0,
        )
    }

    fn plan(tangents: [f64; 2], ahead: [f64; 2]) -> Rect {
        Rect { min: DVec2::new(tangents[0], ahead[0]), max: DVec2::new(tangents[1], ahead[1]) }
    }

    #[test]
    fn a_tower_crops_the_ground_behind_it_and_one_on_stilts_does_not() {
        let view = view(0.0, 60.0);
        let beyond = Rect::square(
            view.centre - DVec2::new(4.0, 8.5) * view.unit_world,
            8.0 * view.unit_world,
        );
        let window = |tangents, heights| {
            let mut mask = OcclusionMask::new(&view).unwrap();
            mask.hide_behind_solid(plan(tangents, [0.5, 0.6]), heights);
            mask.window_on(beyond)
        };
        assert_eq!(window([-9.0, 9.0], [0.0, 1.5]), None);
        assert!(window([-9.0, 0.0], [0.0, 1.5]).unwrap().min.x.abs() < 0.03);
        assert_eq!(window([-9.0, 9.0], [0.9, 1.5]).unwrap().size().x, 2.0);
    }

    #[test]
    fn a_tower_hides_a_building_only_from_before_it_and_up_to_its_own_top() {
        let view = view(0.0, 75.0);
        let mut mask = OcclusionMask::new(&view).unwrap();
        mask.hide_behind_solid(plan([-0.3, 0.3], [0.5, 0.6]), [0.0, 1.02]);
        let hundredths = Placement::new(view.eye_world().world, view.unit_world / 100.0);
        let hides = |ahead: i16, eye_heights: f64| {
            let top_dm = (10.0 * view.eye_world().height_m * eye_heights) as u16;
            let bbox = BoundingBox::new([[-2, -ahead - 4], [2, -ahead]], [0.0, f32::from(top_dm)]);
            mask.in_cell(hundredths).unwrap().hides(bbox)
        };
        assert!(hides(100, 0.5) && hides(100, 1.02));
        assert!(!hides(30, 0.1), "it is the nearer");
        assert!(!hides(100, 1.1), "at this pitch its top shows, above the horizon");
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(128))]

        #[test]
        fn every_pixel_of_ground_that_shows_is_in_its_window(
            (bearing_deg, pitch_deg) in (0.0..360.0, MIN_PITCH_DEG..75.0),
            (x, y, side) in (-1.5..1.0, -1.5..1.0, 0.05..3.0),
            (tangent, width, ahead, top) in (-1.5..0.5, 0.0..2.5, 0.1..1.5, 0.2..1.5),
        ) {
            let view = view(bearing_deg, pitch_deg);
            let ground = Rect::square(view.centre + DVec2::new(x, y) * view.unit_world, side * view.unit_world);
            let mut mask = OcclusionMask::new(&view).unwrap();
            mask.hide_behind_solid(plan([tangent, tangent + width], [ahead; 2]), [0.0, top]);
            let window = mask.window_on(ground).unwrap_or(Rect::EMPTY);
            for sample in 0..61 * 61 {
                let clip = DVec2::new(f64::from(sample % 61), f64::from(sample / 61)) / 30.01 - 0.9995;
                let world = view.surface.place_under((clip * DVec2::new(1.0, -1.0) + 1.0) / 2.0 * view.size_px);
                let from_eye = view.to_view(world) - view.eye.truncate();
                let (right, distance) = (from_eye.dot(mask.ahead.perp()), from_eye.dot(mask.ahead));
                let is_hidden = (tangent..tangent + width).contains(&(right / distance))
                    && (0.0..top).contains(&(1.0 - ahead / distance));
                let shows = ground.contains(world) && clip.y < view.surface.far_edge_row() && !is_hidden;
                prop_assert!(!shows || window.contains(clip), "{clip} is outside {window:?}");
            }
        }
    }
}
