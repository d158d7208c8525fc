//! Gas composed with gas: the frame's puffs and sheets, summed into one small buffer.
//!
//! It has so few texels that the CPU is done sooner than a tiling GPU has changed its framebuffer
//! for each step. Sums in floats neither wrap nor band. The formulas are in `docs/techniques.md`.

use std::ops::Range;

use glam::{DVec2, FloatExt, Mat3, Mat4, UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::puffs::Puff;
use super::sheet::{Sheet, SheetSample};
use crate::draw::FALLOFF;

/// `s`: how much of a farther puff's light comes through.
const SCATTER: f32 = 0.025;

/// `A`: the opacity of the thickest gas.
const MAX_OPACITY: f32 = 0.86;
/// `c`: how fast summed puffs approach it.
const ABSORPTION: f32 = 1.0;

/// Of the empty air beside a puff, which the filter mixes into its edge.
const EMPTY_LUMINANCE: f32 = 0.94;
/// A puff lends its depth to this many texels past its rim. Without them the filter would mix the
/// depth of no gas at all into its edge, and cut the edge off hard.
const MARGIN_TEXELS: f32 = 2.0;
const LANES: usize = 4;

pub(crate) struct GasBuffer {
    pub size: UVec2,
    /// From the top row down: the luminance, the opacity, the tint, and the square root of the
    /// nearest puff's depth as a share of the gas's greatest.
    pub texels: Vec<Vec4>,
    splats: Vec<Splat>,
    row: Vec<Sums>,
    /// Of that row, splat after splat.
    samples: Vec<Sample>,
}

/// Four texels side by side.
#[derive(Clone, Copy)]
struct Sums {
    nearest_depth: Vec4,
    nearest_luminance: Vec4,
    nearest_tint: Vec4,
    opacity: Vec4,
    others_light: Vec4,
}

impl GasBuffer {
    pub fn new(size: [u32; 2], max_puffs: usize) -> Self {
        let groups = (size[0] as usize).div_ceil(LANES);
        Self {
            size: size.into(),
            texels: vec![Vec4::ZERO; size[0] as usize * size[1] as usize],
            splats: Vec::with_capacity(max_puffs),
            row: vec![Sums::empty(0.0); groups],
            samples: Vec::with_capacity(max_puffs * groups),
        }
    }

    /// The puffs may be in any order. `far` is the depth at which the gas ends.
    pub fn compose(&mut self, puffs: &[Puff], sheets: &[Sheet], picture_px: Vec2, far: f32) {
        let (texel_px, width) = (picture_px / self.size.as_vec2(), self.size.x as usize);
        self.splats.clear();
        let splats = puffs.iter().filter_map(|puff| Splat::new(puff, texel_px));
        self.splats.extend(splats.take(self.splats.capacity()));

        for (y, texels) in self.texels.chunks_mut(width).enumerate() {
            self.row.fill(Sums::empty(far));
            self.samples.clear();
            for splat in &mut self.splats {
                splat.move_to_row(y, self.row.len());
                splat.sample(&mut self.row, &mut self.samples);
            }
            let mut samples = self.samples.iter();
            for splat in &self.splats {
                let row = self.row[splat.span.clone()].iter_mut();
                row.zip(&mut samples).for_each(|(sums, sample)| sums.add_light(splat, sample));
            }
            for (sheet, x) in sheets.iter().flat_map(|it| (0..width).map(move |x| (it, x))) {
                let pixel = (DVec2::new(x as f64, y as f64) + 0.5) * texel_px.as_dvec2();
                let sample = sheet.sample(pixel);
                let sample = SheetSample { depth: sample.depth.min(far), ..sample };
                self.row[x / LANES].add_sheet(x % LANES, sample, sheet.tint);
            }
            for (texels, sums) in texels.chunks_mut(LANES).zip(&self.row) {
                texels.copy_from_slice(&sums.resolved(far)[..texels.len()]);
            }
        }
        // A tent filter of three by three, so that no single puff shows.
        self.texels.chunks_mut(width).for_each(|row| smooth(row, 1));
        (0..width).for_each(|column| smooth(&mut self.texels[column..], width));
    }

    /// At a place given as shares of the picture's size.
    pub fn opacity_at(&self, share: Vec2) -> f32 {
        let texel = (share * self.size.as_vec2()).as_uvec2().min(self.size - 1);
        self.texels[(texel.y * self.size.x + texel.x) as usize].y
    }
}

/// Filters every `step`th texel with its two neighbours.
fn smooth(texels: &mut [Vec4], step: usize) {
    let mut before = texels[0];
    for index in (0..texels.len()).step_by(step) {
        let own = texels[index];
        texels[index] = 0.5 * own + 0.25 * (before + texels.get(index + step).unwrap_or(&own));
        before = own;
    }
}

impl Sums {
    fn empty(far: f32) -> Self {
        Self {
            nearest_depth: Vec4::splat(far),
            nearest_luminance: Vec4::splat(EMPTY_LUMINANCE),
            nearest_tint: Vec4::ZERO,
            opacity: Vec4::ZERO,
            others_light: Vec4::ZERO,
        }
    }

    /// Only once the nearest depth is known.
    #[inline]
    fn add_light(&mut self, splat: &Splat, sample: &Sample) {
        let behind = sample.depth - self.nearest_depth;
        let (is_nearest, luminance) = (behind.cmpeq(Vec4::ZERO), Vec4::splat(splat.luminance));
        let light = luminance * sample.opacity.min(Vec4::ONE) / (1.0 + FALLOFF * behind);
        self.others_light += Vec4::select(is_nearest, Vec4::ZERO, light);
        self.nearest_luminance = Vec4::select(is_nearest, luminance, self.nearest_luminance);
        self.nearest_tint = Vec4::select(is_nearest, Vec4::splat(splat.tint), self.nearest_tint);
    }

    /// A texel has one depth. The thicker and the nearer gas has more say in it, so that it does not
    /// jump where one bank thins out before another.
    fn add_sheet(&mut self, lane: usize, sample: SheetSample, tint: f32) {
        let weight = |opacity: f32, depth: f32| (opacity + 1e-4) / (depth + 0.1).powi(3);
        let own = weight(sample.opacity, sample.depth);
        let share = match self.opacity[lane] {
            0.0 if sample.opacity > 0.0 || sample.depth < self.nearest_depth[lane] => 1.0,
            0.0 => 0.0,
            opacity => own / (own + weight(opacity, self.nearest_depth[lane])),
        };
        let blend = |sums: &mut Vec4, value: f32| sums[lane] = sums[lane].lerp(value, share);
        blend(&mut self.nearest_depth, sample.depth);
        blend(&mut self.nearest_luminance, sample.luminance);
        blend(&mut self.nearest_tint, tint);
        self.opacity[lane] += sample.opacity;
    }

    fn resolved(&self, far: f32) -> [Vec4; LANES] {
        let luminance = self.nearest_luminance + SCATTER * self.others_light;
        let opacity = MAX_OPACITY * (1.0 - (-ABSORPTION * self.opacity).exp());
        let depth = (self.nearest_depth / far).sqrt();
        let texels = Mat4::from_cols(luminance, opacity, self.nearest_tint, depth).transpose();
        [texels.x_axis, texels.y_axis, texels.z_axis, texels.w_axis]
    }
}

/// What one puff is at four texels. Where it is not, its depth is vast and its opacity zero.
#[derive(Clone, Copy)]
struct Sample {
    depth: Vec4,
    opacity: Vec4,
}

/// A puff's disc, with its middle drawn toward the eye along the line of sight.
struct Splat {
    /// From a texel to its place in the unit disc and 1, both over the disc's depth there.
    to_disc: Mat3,
    /// Weighs the squares of a place so that they sum to 1 at the end of the margin.
    margin_weights: Vec2,
    middle_depth_scale: f32,
    rim_depth_scale: f32,
    opacity: f32,
    luminance: f32,
    tint: f32,
    /// What `to_disc` gives at the start of the present row.
    row_start: Vec3,
    /// The groups of four texels in that row that it may reach.
    span: Range<usize>,
}

impl Splat {
    /// `None` if the disc is seen edge on.
    fn new(puff: &Puff, texel_px: Vec2) -> Option<Self> {
        let to_pixels = Mat3::from_cols(puff.axes[0], puff.axes[1], puff.centre);
        let from_texels = Mat3::from_scale(texel_px) * Mat3::from_translation(Vec2::splat(0.5));
        let pixel = puff.centre.xy() / puff.centre.z;
        let radius_px = |axis: Vec3| (axis.xy() - pixel * axis.z).length() / puff.centre.z.abs();
        let reach = |axis| (1.0 + MARGIN_TEXELS * texel_px.y / radius_px(axis)).min(3.0);
        Some(Self {
            to_disc: to_pixels.try_inverse()? * from_texels,
            margin_weights: Vec2::from_array(puff.axes.map(|axis| reach(axis).powi(-2))),
            middle_depth_scale: puff.middle_depth_scale,
            rim_depth_scale: puff.rim_depth_scale,
            opacity: puff.opacity,
            luminance: puff.luminance,
            tint: puff.tint,
            row_start: Vec3::ZERO,
            span: 0..0,
        })
    }

    fn move_to_row(&mut self, y: usize, groups: usize) {
        self.row_start = self.to_disc * Vec3::new(0.0, y as f32, 1.0);
        // The row is within the margin where a quadratic in x is negative.
        let (weights, step) = (self.margin_weights.extend(-1.0), self.to_disc.x_axis);
        let (a, half_b) = (weights.dot(step * step), weights.dot(step * self.row_start));
        let discriminant = half_b * half_b - a * weights.dot(self.row_start * self.row_start);
        let group_at = |root: f32| (root - half_b) / a / LANES as f32;
        self.span = match discriminant.sqrt() {
            // A disc that reaches behind the eye has no end on screen.
            _ if a <= 0.0 => 0..groups,
            root if root > 0.0 => {
                (group_at(-root) as usize).min(groups)
                    ..((group_at(root) + 1.0) as usize).min(groups)
            }
            _ => 0..0,
        };
    }

    /// Notes its depth and opacity in the present row, and keeps them for the sum of light.
    fn sample(&self, row: &mut [Sums], samples: &mut Vec<Sample>) {
        const NOWHERE: Vec4 = Vec4::splat(1e9);
        let (middle, rim) = (self.middle_depth_scale, self.rim_depth_scale);
        let (start, step) = (self.row_start, self.to_disc.x_axis);
        let (weights, max_opacity) = (self.margin_weights, self.opacity);
        let mut x = Vec4::new(0.0, 1.0, 2.0, 3.0) + (LANES * self.span.start) as f32;
        samples.extend(row[self.span.clone()].iter_mut().map(move |sums| {
            let nearness = start.z + step.z * x;
            let depth = nearness.recip();
            let (across, down) = ((start.x + step.x * x) * depth, (start.y + step.y * x) * depth);
            let (across, down) = (across * across, down * down);
            let outward = across * weights.x + down * weights.y;
            let is_within = outward.cmplt(Vec4::ONE) & nearness.cmpgt(Vec4::ZERO);
            let thickness =
                Vec4::select(is_within, 1.0 - across - down, Vec4::ZERO).max(Vec4::ZERO);
            let sample = Sample {
                depth: Vec4::select(
                    is_within,
                    depth * (middle + (rim - middle) * outward),
                    NOWHERE,
                ),
                opacity: max_opacity * thickness * thickness,
            };
            sums.nearest_depth = sums.nearest_depth.min(sample.depth);
            sums.opacity += sample.opacity;
            x += LANES as f32;
            sample
        }));
    }
}
