//! Lays lines on terrain, with points added wherever the ground bends under them.

use glam::DVec2;

use crate::geo::Rect;
use crate::layers::ground::cell::{GROUNDED_M, HeightScale, PIXEL_UNITS, way_window};
use crate::map::Profile;
use crate::mesh::{Full, Job, Mesh, Pen};

/// A longer segment may pass over a whole hill and be right at both ends and the middle.
const MAX_SEGMENT_UNITS: f64 = 64.0 * PIXEL_UNITS;
const MIN_SEGMENT_UNITS: f64 = 6.0 * PIXEL_UNITS;
const TOLERANCE_UNITS: f64 = 0.8 * PIXEL_UNITS;
const MAX_POINTS: usize = 128;

/// How a cell's lines get their heights.
#[derive(Clone, Copy)]
pub(crate) struct Draper<'a> {
    pub job: &'a Job<'a>,
    pub heights: HeightScale,
}

impl Draper<'_> {
    /// Strokes a run on the ground.
    pub fn stroke(&self, pen: &Pen, run: &[DVec2], mesh: &mut Mesh) -> Result<(), Full> {
        match self.job.elevation {
            None => pen.stroke(run, mesh),
            Some(_) => self.stroke_at(pen, run, |point| self.job.ground_m(point), mesh),
        }
    }

    /// Strokes the parts of a way with a profile that no deck has taken off the ground.
    pub fn stroke_grounded(
        &self,
        pen: &Pen,
        profile: Profile,
        reach: Rect,
        mesh: &mut Mesh,
    ) -> Result<(), Full> {
        let job = self.job;
        let points = profile.points().map(|(point, rise)| (job.space.point(point), rise));
        way_window(job, reach, f64::MIN..GROUNDED_M).for_each_run(points, |run, rises| {
            match job.elevation {
                None => pen.stroke(run, mesh),
                Some(_) => {
                    pen.stroke_at(run, |index| self.heights.packed(rises[index].height_m), mesh)
                }
            }
        })
    }

    /// Strokes a run at the heights above the sea that `height_m` gives its points.
    fn stroke_at(
        &self,
        pen: &Pen,
        run: &[DVec2],
        height_m: impl Fn(DVec2) -> f64,
        mesh: &mut Mesh,
    ) -> Result<(), Full> {
        let tolerance_m = TOLERANCE_UNITS * self.job.space.unit_m;
        let mut points = heapless::Vec::<DVec2, MAX_POINTS>::new();
        let mut heights = [0; MAX_POINTS];
        let (mut from, mut from_m) = (run[0], height_m(run[0]));
        for &end in run {
            // The ends of the pieces of this segment that are still to come, the nearest last.
            let mut pending = heapless::Vec::<(DVec2, f64), 16>::from_array([(end, height_m(end))]);
            while let Some(&(to, to_m)) = pending.last() {
                let (length, middle) = (from.distance(to), from.midpoint(to));
                if length > MIN_SEGMENT_UNITS {
                    let middle_m = height_m(middle);
                    let strays = (middle_m - from_m.midpoint(to_m)).abs() > tolerance_m;
                    if (strays || length > MAX_SEGMENT_UNITS)
                        && pending.push((middle, middle_m)).is_ok()
                    {
                        continue;
                    }
                }
                if points.is_full() {
                    pen.stroke_at(&points, |index| heights[index], mesh)?;
                    heights[0] = heights[MAX_POINTS - 1];
                    points = heapless::Vec::from_array([from]);
                }
                heights[points.len()] = self.heights.packed(to_m);
                points.extend([to]);
                (from, from_m) = (to, to_m);
                pending.pop();
            }
        }
        pen.stroke_at(&points, |index| heights[index], mesh)
    }
}
