//! The ground's height and light at the nodes of a square lattice over a cell.

use glam::{DVec2, DVec3, UVec2};

use crate::map::Elevation;
use crate::mesh::{CELL_UNITS, Job};

/// Toward the light, with y south. Relief reads wrongly on a north-up map unless it is lit from the
/// top left.
const SUN: DVec3 = DVec3::new(-0.62, -0.36, 0.697);
/// How much a slope darkens for being steep, whichever way it faces.
const STEEPNESS_SHADE: f64 = 0.55;
/// A slope is measured this many of the model's pixels to each side, which evens out its facets.
const SLOPE_REACH_PX: f64 = 1.25;

#[derive(Clone, Copy, Default)]
pub(crate) struct Sample {
    pub height_m: f32,
    /// 0 on level ground, and from -1 in deep shade to 1.
    pub light: f32,
}

pub(crate) struct Lattice {
    /// In squares.
    pub side: u32,
    samples: Vec<Sample>,
}

impl Lattice {
    pub fn bytes(side: usize) -> usize {
        (side + 1).pow(2) * size_of::<Sample>()
    }

    pub fn new(side: usize) -> Self {
        Self { side: side as u32, samples: vec![Sample::default(); (side + 1).pow(2)] }
    }

    pub fn fill(&mut self, job: &Job, elevation: &Elevation) {
        let (space, square_units) = (&job.space, self.square_units());
        let pixel_units =
            elevation.pixel_world(space.level) * f64::from(1 << space.level) * CELL_UNITS;
        let reach = (SLOPE_REACH_PX * pixel_units).max(0.75 * square_units);
        let model_m = |point| elevation.height_m(space.to_world(point), space.level);
        for (row, samples) in self.samples.chunks_mut(self.side as usize + 1).enumerate() {
            for (column, sample) in samples.iter_mut().enumerate() {
                let point = DVec2::new(column as f64, row as f64) * square_units;
                let rise_m = DVec2::AXES
                    .map(|axis| model_m(point + axis * reach) - model_m(point - axis * reach));
                // Water takes the same share of any height, and so of a slope.
                let dry_share = job.water.levelled_m(point, 1.0) - job.water.levelled_m(point, 0.0);
                let slope = DVec2::from(rise_m) * dry_share / (2.0 * reach * space.unit_m);
                *sample = Sample { height_m: job.ground_m(point) as f32, light: light_on(slope) };
            }
        }
    }

    pub fn square_units(&self) -> f64 {
        CELL_UNITS / f64::from(self.side)
    }

    #[inline]
    pub fn index(&self, node: UVec2) -> usize {
        (node.y * (self.side + 1) + node.x) as usize
    }

    #[inline]
    pub fn at(&self, node: UVec2) -> Sample {
        self.samples[self.index(node)]
    }

    /// The lowest and the highest.
    pub fn range_m(&self) -> [f32; 2] {
        let heights_m = self.samples.iter().map(|sample| sample.height_m);
        heights_m.fold([f32::MAX, f32::MIN], |[min, max], it| [min.min(it), max.max(it)])
    }
}

fn light_on(slope: DVec2) -> f32 {
    let normal = (-slope).extend(1.0).normalize();
    (normal.dot(SUN) / SUN.z - 1.0 - STEEPNESS_SHADE * (1.0 - normal.z)).clamp(-1.0, 1.0) as f32
}
