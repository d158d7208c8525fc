//! What tall buildings leave in sight, so that the GPU is spared the rest.
//!
//! A place is given by how far it is *ahead* of the eye, and by its *tangent*: how far it is to the
//! right, over that. In those terms an upright wall hides a plain rectangle of ground. Each row of a
//! mask is a band of the picture, and each bit is a range of tangents that is surely hidden there.

use glam::{Affine2, DVec2, Mat2, Vec2, Vec4};

use super::{BuildingCell, Sinkings, rising_depths};
use crate::camera::{View, direction};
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
struct Crest {
    /// Up from the eye, in the eye's heights for each unit ahead.
    slope: f32,
    /// Of its far end.
    ahead: f32,
}

pub(super) struct Sight<'a> {
    view: &'a View,
    ahead: DVec2,
    /// The sine of the pitch, by which depth grows with the distance ahead.
    depth_per_ahead: f64,
    /// From the foot of the picture up, in clip space.
    row_height: f64,
    /// At the picture's lower corners.
    max_tangent: f64,
    /// The lower edge of each row, and then the top.
    edges: [Edge; ROWS + 1],
    hidden: [u128; ROWS],
    skyline: [Crest; COLUMNS as usize],
}

impl<'a> Sight<'a> {
    /// With nothing hidden yet. `None` where the view is too steep for it to pay.
    pub fn new(view: &'a View) -> Option<Self> {
        if view.camera.pitch_deg < MIN_PITCH_DEG {
            return None;
        }
        let mut sight = Self {
            view,
            ahead: direction(view.camera.bearing_deg),
            depth_per_ahead: view.eye.truncate().length(),
            row_height: (view.far_edge_ndc().min(1.0) + 1.0) / ROWS as f64,
            max_tangent: 0.0,
            edges: [Edge::default(); ROWS + 1],
            hidden: [0; ROWS],
            skyline: [Crest { slope: f32::MIN, ahead: 0.0 }; COLUMNS as usize],
        };
        sight.edges = std::array::from_fn(|row| sight.edge_of_row(row));
        sight.max_tangent = sight.edges[0].half_width / sight.edges[0].ahead;
        Some(sight)
    }

    pub fn hide_behind(&mut self, cell: &BuildingCell, sinkings: &Sinkings) {
        let (view, placed) = (self.view, cell.item.placed);
        let (eye_dm, rising) = (10.0 * view.eye_world().z, rising_depths(view));
        let is_tall = |top_dm: u16| f64::from(top_dm) > MIN_HEIGHT_SHARE * eye_dm;
        let from_eye = self.to_places(placed.placement());
        let blocks = cell.blocks().filter(|block| {
            let top_m = f64::from(block.top_dm) / 10.0;
            is_tall(block.top_dm) && view.sees(placed.to_world(block.bounds()), top_m, rising.end)
        });
        let footprints = blocks.flat_map(|block| &cell.footprints.all[block.footprints()]);
        for footprint in footprints.filter(|footprint| is_tall(footprint.top_dm)) {
            let (mut least, mut most) = (Vec2::MAX, Vec2::MIN);
            for corner in cell.footprints.rings(footprint).take(1).flatten() {
                let place = from_eye.transform_point2(corner.as_vec2());
                let place = Vec2::new(place.x / place.y, place.y);
                (least, most) = (least.min(place), most.max(place));
            }
            // Beyond where they stand whole, buildings lean into the ground.
            if least.y > MIN_AHEAD && self.depth_at(most.y.into()) < rising.end {
                let share = f64::from(sinkings.height_share(cell, footprint)) / eye_dm;
                let heights = [footprint.base_dm, footprint.top_dm].map(|dm| f64::from(dm) * share);
                self.hide_behind_solid(
                    Rect { min: least.as_dvec2(), max: most.as_dvec2() },
                    heights,
                );
            }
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
        let crest = Crest { slope: slope as f32, ahead: plan.max.y as f32 };
        let spanned = self.skyline.iter_mut().take(end as usize).skip(first as usize);
        spanned.filter(|old| base == 0.0 && old.slope < crest.slope).for_each(|old| *old = crest);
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
        (window != Rect::EMPTY).then(|| window.grown(MARGIN).within(Rect::CLIP_SPACE))
    }

    /// `None` if nothing is hidden.
    pub fn in_cell(&self, placement: (DVec2, f64)) -> Option<CellSight<'_>> {
        let rows_per_nearness = (self.row_height * self.view.ground_slope()).recip();
        self.hidden.iter().any(|&row| row != 0).then(|| CellSight {
            sight: self,
            eye_dm: (10.0 * self.view.eye_world().z) as f32,
            to_places: self.to_places(placement),
            columns_per_tangent: (COLUMNS / 2.0 / self.max_tangent) as f32,
            depth: [self.depth_per_ahead, self.depth_at(0.0)].map(|term| term as f32),
            row: [rows_per_nearness + self.row_height.recip(), rows_per_nearness]
                .map(|term| term as f32),
        })
    }

    /// From a cell's units to distances right and ahead of the eye.
    fn to_places(&self, (origin, unit_world): (DVec2, f64)) -> Affine2 {
        let turn = Mat2::from_cols(self.ahead.perp().as_vec2(), self.ahead.as_vec2()).transpose();
        Affine2::from_mat2_translation(
            turn * (unit_world / self.view.unit_world) as f32,
            turn * (self.view.to_view(origin) - self.view.eye.truncate()).as_vec2(),
        )
    }

    fn depth_at(&self, ahead: f64) -> f64 {
        ahead * self.depth_per_ahead + self.view.eye.z * self.view.eye.z
    }

    fn row_at(&self, ahead: f64) -> f64 {
        (self.view.clip_y_at(self.depth_at(ahead)) + 1.0) / self.row_height
    }

    fn column_at(&self, tangent: f64) -> f64 {
        (tangent / self.max_tangent + 1.0) * COLUMNS / 2.0
    }

    fn edge_of_row(&self, row: usize) -> Edge {
        let clip_y = row as f64 * self.row_height - 1.0;
        let depth = self.view.ground_depth_at(clip_y);
        Edge {
            clip_y,
            ahead: (depth - self.depth_at(0.0)) / self.depth_per_ahead,
            half_width: depth * self.view.size_px.x / 2.0 / self.view.unit_px(),
        }
    }
}

/// The same sight in one cell's units, and in the terms that test thousands of boxes fastest.
pub(super) struct CellSight<'a> {
    sight: &'a Sight<'a>,
    eye_dm: f32,
    to_places: Affine2,
    columns_per_tangent: f32,
    /// The factor and the offset that turn a distance ahead into a depth.
    depth: [f32; 2],
    /// The horizon's row, and how many rows lower the ground is at depth 1.
    row: [f32; 2],
}

impl CellSight<'_> {
    #[inline]
    pub fn hides_ground(&self, plot: BoundingBox) -> bool {
        let Some((columns, ahead)) = self.span_of(plot) else { return false };
        let rows = self.row[0] - self.row[1] / (ahead * self.depth[0] + self.depth[1]);
        let [first, end] =
            [rows.x - FRINGE, rows.y + 1.0 + FRINGE].map(|row| usize::from(row as u8).min(ROWS));
        let columns = bits(columns.x.into(), columns.y.into());
        self.sight.hidden[first.min(end)..end].iter().all(|row| columns & !row == 0)
    }

    /// Whether nearer buildings hide all of a box.
    #[inline]
    pub fn hides(&self, plot: BoundingBox) -> bool {
        let Some((columns, ahead)) = self.span_of(plot) else { return false };
        let slope = ((plot.top_dm() / self.eye_dm - 1.0) / ahead).max_element();
        let mut crests =
            self.sight.skyline.iter().take(columns.y as usize).skip(columns.x as usize);
        crests.all(|crest| crest.slope >= slope && crest.ahead < ahead.x)
    }

    /// Its first column and the one past its last, and how far ahead it starts and ends.
    #[inline]
    fn span_of(&self, plot: BoundingBox) -> Option<(Vec2, Vec2)> {
        let centre = self.to_places.transform_point2(plot.centre.truncate());
        let half = self.to_places.matrix2.abs() * plot.half.truncate();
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
struct Edge {
    clip_y: f64,
    ahead: f64,
    half_width: f64,
}

impl Edge {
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
            let mut sight = Sight::new(&view).unwrap();
            sight.hide_behind_solid(plan(tangents, [0.5, 0.6]), heights);
            sight.window_on(beyond)
        };
        assert_eq!(window([-9.0, 9.0], [0.0, 1.5]), None);
        assert!(window([-9.0, 0.0], [0.0, 1.5]).unwrap().min.x.abs() < 0.03);
        assert_eq!(window([-9.0, 9.0], [0.9, 1.5]).unwrap().size().x, 2.0);
    }

    #[test]
    fn a_tower_hides_a_building_only_from_before_it_and_up_to_its_own_top() {
        let view = view(0.0, 75.0);
        let mut sight = Sight::new(&view).unwrap();
        sight.hide_behind_solid(plan([-0.3, 0.3], [0.5, 0.6]), [0.0, 1.02]);
        let hundredths = (view.eye_world().truncate(), view.unit_world / 100.0);
        let hides = |ahead: i16, eye_heights: f64| {
            let top_dm = (10.0 * view.eye_world().z * eye_heights) as u16;
            let plot = BoundingBox::new([[-2, -ahead - 4], [2, -ahead]], top_dm);
            sight.in_cell(hundredths).unwrap().hides(plot)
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
            let mut sight = Sight::new(&view).unwrap();
            sight.hide_behind_solid(plan([tangent, tangent + width], [ahead; 2]), [0.0, top]);
            let window = sight.window_on(ground).unwrap_or(Rect::EMPTY);
            for sample in 0..61 * 61 {
                let clip = DVec2::new(f64::from(sample % 61), f64::from(sample / 61)) / 30.01 - 0.9995;
                let world = view.ground_under((clip * DVec2::new(1.0, -1.0) + 1.0) / 2.0 * view.size_px);
                let from_eye = view.to_view(world) - view.eye.truncate();
                let (right, distance) = (from_eye.dot(sight.ahead.perp()), from_eye.dot(sight.ahead));
                let is_hidden = (tangent..tangent + width).contains(&(right / distance))
                    && (0.0..top).contains(&(1.0 - ahead / distance));
                let shows = ground.contains(world) && clip.y < view.far_edge_ndc() && !is_hidden;
                prop_assert!(!shows || window.contains(clip), "{clip} is outside {window:?}");
            }
        }
    }
}
