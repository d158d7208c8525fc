//! Sutherland-Hodgman clipping of a face to a label quad, and the samples of the quad that it hides.
//!
//! Faces come in the projected space of the quad's [`Frustum`], and Cohen-Sutherland outcodes skip
//! the sides that a face does not cross. Which way each test goes is too hard to predict, so the
//! loops here take no branch on it.

use glam::{Vec4, Vec4Swizzles};

use crate::view::Frustum;

const SAMPLE_COLUMNS: u32 = 16;
/// Across the quad, one to a lane. The last lane is idle.
const SAMPLE_ROWS: Vec4 = Vec4::new(-0.6, 0.0, 0.6, 0.6);
pub(crate) const SAMPLES: u32 = 3 * SAMPLE_COLUMNS;
/// Four cuts leave a quad with at most eight corners. The rest is for rounding.
const MAX_CORNERS: usize = 16;
const MIN_DEPTH: f32 = 1e-3;
/// Nearer the eye than this, a corner is too far out on screen to interpolate from.
const MIN_UNCUT_DEPTH: f32 = 0.05;

/// A convex quad. A triangle repeats its last corner.
pub(crate) type QuadFace = [Vec4; 4];

/// A bit for each side of the quad that a point is outside, and a fifth if it is behind the quad.
#[inline]
pub(crate) fn outcode(point: Vec4) -> u32 {
    Frustum::inside_sides(point).cmplt(Vec4::ZERO).bitmask() | u32::from(point.w <= 0.0) << 4
}

/// Two lists of corners, which take turns as source and target.
#[derive(Default)]
pub(crate) struct FaceClipper([[Vec4; MAX_CORNERS]; 2]);

impl FaceClipper {
    /// The corners of what lies within the quad and partly before it, or none. Each is -1 to 1 along
    /// and across the quad, then its nearness, and then how much nearer than the quad it is.
    pub fn clip(&mut self, face: &QuadFace) -> &[Vec4] {
        let [source, target] = &mut self.0;
        let (mut source, mut target) = (source, target);
        let mut count = if face[2] == face[3] { 3 } else { 4 };
        source[..4].copy_from_slice(face);
        let mut sides = face.iter().fold(0, |sides, &corner| sides | outcode(corner)) & 0xf;
        while sides != 0 && count >= 3 {
            // Quads are wide, so their long sides cut most away.
            let side = sides.ilog2();
            count = clip_to_side(&source[..count], side as usize, target);
            std::mem::swap(&mut source, &mut target);
            sides ^= 1 << side;
        }
        let mut is_before = false;
        for corner in &mut source[..count] {
            *corner = on_quad(*corner);
            is_before |= corner.w > 0.0;
        }
        &source[..if is_before && count >= 3 { count } else { 0 }]
    }

    /// A bit for each sample of the quad that the face hides.
    pub fn samples_behind(&mut self, face: &QuadFace) -> u64 {
        if face[0].min(face[1]).min(face[2].min(face[3])).z > MIN_UNCUT_DEPTH {
            hidden_samples(&[
                on_quad(face[0]),
                on_quad(face[1]),
                on_quad(face[2]),
                on_quad(face[3]),
            ])
        } else {
            hidden_samples(self.clip(face))
        }
    }
}

#[inline]
fn on_quad(point: Vec4) -> Vec4 {
    point.with_z(1.0) / point.z.max(MIN_DEPTH)
}

/// Returns how many corners it has written to `cut`.
#[inline]
fn clip_to_side(corners: &[Vec4], side: usize, cut: &mut [Vec4; MAX_CORNERS]) -> usize {
    let (axis, sign) = (side / 2 % 2, [1.0, -1.0][side % 2]);
    let inside = |point: &Vec4| point.as_ref()[axis] * sign + point.z;
    let (mut from, mut count) = (&corners[corners.len() - 1], 0);
    let mut before = inside(from);
    for to in corners {
        let after = inside(to);
        cut[count % MAX_CORNERS] = *from + (*to - *from) * (before / (before - after));
        count += usize::from((before < 0.0) != (after < 0.0));
        cut[count % MAX_CORNERS] = *to;
        count += usize::from(after >= 0.0);
        from = to;
        before = after;
    }
    count % MAX_CORNERS
}

#[inline(always)]
fn hidden_samples(corners: &[Vec4]) -> u64 {
    let Some(mut from) = corners.last().copied() else { return 0 };
    // A convex outline crosses a row once each way, or never. Each crossing has its x, and
    // its lead: how much nearer than the quad it is.
    let [mut first, mut first_lead, mut last, mut last_lead] = [Vec4::ZERO; 4];
    for &to in corners {
        let run = to - from;
        let share = (SAMPLE_ROWS - from.yyyy()) / run.yyyy();
        let (x, lead) = (from.xxxx() + run.xxxx() * share, from.wwww() + run.wwww() * share);
        let (was_below, is_below) = (from.yyyy().cmplt(SAMPLE_ROWS), to.yyyy().cmplt(SAMPLE_ROWS));
        let (rises, falls) = (was_below & !is_below, is_below & !was_below);
        first = Vec4::select(rises, x, first);
        first_lead = Vec4::select(rises, lead, first_lead);
        last = Vec4::select(falls, x, last);
        last_lead = Vec4::select(falls, lead, last_lead);
        from = to;
    }
    // An end that is behind the quad moves to where the face comes level with it. If both are, they
    // meet.
    let level = first + (last - first) * first_lead / (first_lead - last_lead);
    let samples_before = |x: Vec4, lead: Vec4| {
        let (x, most) = (Vec4::select(lead.cmpgt(Vec4::ZERO), x, level), SAMPLE_COLUMNS as f32);
        let counts = ((x + 1.0) * (most / 2.0) + 0.5).min(Vec4::splat(most));
        let row = |row: usize| ((1 << counts[row] as u8) - 1) << (row as u32 * SAMPLE_COLUMNS);
        row(0) | row(1) | row(2)
    };
    samples_before(first, first_lead) ^ samples_before(last, last_lead)
}

#[cfg(test)]
mod tests {
    use glam::{Vec2, Vec3};
    use proptest::prelude::*;

    use super::*;

    /// Whether the ray through a place on the quad meets the parallelogram before depth 1.
    fn is_hit([corner, along, across]: [Vec3; 3], place: Vec2) -> bool {
        let solved = glam::Mat3::from_cols(-along, -across, place.extend(1.0)).inverse() * corner;
        solved.cmpgt(Vec3::ZERO).all() && solved.cmplt(Vec3::ONE).all()
    }

    fn point(reach: f32) -> impl Strategy<Value = Vec3> {
        (-reach..reach, -reach..reach, -1.0..1.0_f32).prop_map(Vec3::from)
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(512))]

        #[test]
        fn a_face_hides_the_samples_whose_rays_it_stops_whether_it_is_cut_or_not(
            middle in point(0.5), along in point(3.0), across in point(3.0),
        ) {
            let corner = middle + Vec3::Z * 0.7 - (along + across) / 2.0;
            let face = [Vec3::ZERO, along, along + across, across]
                .map(|offset| (corner + offset).extend(1.0 - corner.z - offset.z));
            let expected = (0..SAMPLES).fold(0, |bits, sample| {
                let x = ((sample % SAMPLE_COLUMNS) as f32 + 0.5) / 8.0 - 1.0;
                let place = Vec2::new(x, SAMPLE_ROWS[(sample / SAMPLE_COLUMNS) as usize]);
                bits | u64::from(is_hit([corner, along, across], place)) << sample
            });
            let mut clipper = FaceClipper::default();
            prop_assert_eq!(clipper.samples_behind(&face), expected);
            let face = clipper.clip(&face);
            prop_assert_eq!(hidden_samples(face), expected);
            prop_assert!(face.iter().all(|corner| corner.xy().abs().max_element() < 1.001));
        }
    }
}
