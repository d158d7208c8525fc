//! A bank with a level top, which fills a valley as water would.
//!
//! Puffs could not give it a shoreline. Here each line of sight is followed to where it enters the
//! bank, and that is the gas's depth. Ground that is nearer stands out of the fog.
//!
//! That depth has eight bits, which would show as steps along the shore. So where it can, the highest
//! top is also given to the shaders as a *ceiling*, and they draw the shore from each point's height.

use glam::{DMat3, DVec2, DVec3, DVec4, FloatExt, Vec3};

use super::banks::{Bank, Level};
use super::easing::smoothstep;
use crate::view::View;

/// The summed opacity of a deep bank of density 1, as that of its puffs would be.
const OPACITY: f64 = 3.4;
/// A shorter way through the fog is less opaque.
const THICK_M: f64 = 40.0;
/// Fog that starts at the eye has this share of its opacity, so that the roads about still show. It
/// has all of it from `FULL_DEPTH` on.
const SHARE_AT_THE_EYE: f64 = 0.3;
const FULL_DEPTH: f64 = 1.0;
/// Gas also veils what is a little before it. Set back by this, it is half as thick at the true level.
const SETBACK: f64 = 0.05;
/// Under a ceiling the gas is brought this much nearer instead, so that only the ceiling shapes the shore.
const DEPTH_UNDER_CEILING: f64 = 0.9;
/// The height over which ground rises out of the fog, at the least and in view units.
const MIN_SHORE_M: f64 = 45.0;
const SHORE: f64 = 0.008;
/// Places looked at along a line of sight that enters by the bank's side.
const STEPS: u32 = 6;
/// The length of a billow, as a share of its depth.
const BILLOW_SIZE: f64 = 0.085;
const LUMINANCE: [f64; 2] = [0.92, 1.0];

/// What a line of sight meets.
#[derive(Clone, Copy)]
pub(crate) struct SheetSample {
    pub depth: f32,
    pub opacity: f32,
    pub luminance: f32,
}

/// One such bank in one view. Lengths are in view units, from the eye.
pub(crate) struct Sheet<'a> {
    level: &'a Level,
    /// Which of the frame's two colours it has: 0 or 1.
    pub tint: f32,
    opacity: f64,
    is_ceiling: bool,
    /// From a pixel and 1 to the step along its line of sight to depth 1.
    to_ray: DMat3,
    /// The bank's box, from the lowest ground under it up to its top.
    min: DVec3,
    max: DVec3,
    /// The eye's place in the moving air, in the world.
    eye_in_air: DVec2,
    view: &'a View,
}

impl<'a> Sheet<'a> {
    /// `shift` takes the bank to the view's copy of the world. `None` if the ground buries it.
    pub fn new(
        (bank, level): (&Bank, &'a Level),
        shift: DVec2,
        (strength, tint): (f64, f32),
        view: &'a View,
        clock_s: f64,
    ) -> Option<Self> {
        let (bounds, eye) = (bank.bounds.shifted(shift), view.eye_world());
        let floor_m = view.surface.heights(bounds).min_m;
        let corner = |world: DVec2, height_m: f64| {
            ((world - eye.world) / view.unit_world).extend((height_m - eye.height_m) / view.unit_m)
        };
        let [x, y, z] = DVec3::AXES.map(|axis| view.in_pixels(axis.extend(0.0)).as_dvec3());
        (floor_m < level.top_asl_m).then(|| Self {
            level,
            tint,
            opacity: OPACITY * strength * f64::from(bank.density),
            is_ceiling: false,
            to_ray: DMat3::from_cols(x, y, z).inverse(),
            min: corner(bounds.min, floor_m),
            max: corner(bounds.max, level.top_asl_m),
            eye_in_air: eye.world - shift - bank.wind * clock_s,
            view,
        })
    }

    /// No sample is deeper than this.
    pub fn far(&self) -> f64 {
        let depth_of = |step: DVec3| f64::from(self.view.in_pixels(DVec4::from((step, 0.0))).z);
        let reaches =
            DVec3::AXES.map(|axis| depth_of(axis * self.min).max(depth_of(axis * self.max)));
        (reaches.iter().sum::<f64>() + SETBACK).min(self.view.far)
    }

    /// A line of sight that misses the bank still has a depth, which keeps the filter from cutting
    /// the bank's edge off.
    #[inline]
    pub fn sample(&self, pixel: DVec2) -> SheetSample {
        let (ray, far) = (self.to_ray * pixel.extend(1.0), self.view.far);
        let per_step = ray.recip();
        let (to_min, to_max) = (self.min * per_step, self.max * per_step);
        let enters = to_min.min(to_max).max_element().max(0.0);
        let leaves = to_min.max(to_max).min_element().min(far);
        let (depth, coverage) = if enters < leaves {
            self.entry(ray, enters, leaves)
        } else {
            (if to_max.z > 0.0 { to_max.z.min(far) } else { far }, 0.0)
        };
        let gas_depth =
            if self.is_ceiling { depth * DEPTH_UNDER_CEILING } else { depth + SETBACK } as f32;
        if coverage == 0.0 {
            let luminance = LUMINANCE[0].midpoint(LUMINANCE[1]) as f32;
            return SheetSample { depth: gas_depth, opacity: 0.0, luminance };
        }

        // Billows are lost from within the bank, and where a texel spans several of them.
        let is_seen_from_above = smoothstep(-self.max.z * 8.0);
        let clarity = is_seen_from_above * smoothstep(-ray.z * 4.0);
        let billow = if clarity > 0.0 { clarity * self.billow(ray, depth) } else { 0.0 };
        // Looking up, only the fog over the eye counts. The hills then fade as the eye sinks in.
        let length = (leaves - enters).min(if ray.z > 0.0 { self.max.z } else { far });
        let share = smoothstep(length * self.view.unit_m / THICK_M)
            * SHARE_AT_THE_EYE.lerp(1.0, smoothstep(depth / FULL_DEPTH))
            * smoothstep((far - depth) / (0.3 * far));
        SheetSample {
            depth: gas_depth,
            opacity: (self.opacity * share * coverage * (1.0 + 0.3 * billow)) as f32,
            luminance: LUMINANCE[0].lerp(LUMINANCE[1], 0.5 + 0.5 * billow) as f32,
        }
    }

    /// The mean depth at which a ray comes within the soft outline, and the most coverage on its way.
    fn entry(&self, ray: DVec3, enters: f64, leaves: f64) -> (f64, f64) {
        let (min, size) = (self.min.truncate(), (self.max - self.min).truncate());
        let (mut most, mut weighted_depth) = (0.0, 0.0);
        for step in 0..=STEPS {
            // Close together at first, where the bank's near side is.
            let depth = enters.lerp(leaves, (f64::from(step) / f64::from(STEPS)).powi(2));
            let coverage = self.level.coverage.at((ray.truncate() * depth - min) / size);
            let gain = (f64::from(coverage) - most).max(0.0);
            weighted_depth += gain * depth;
            most += gain;
            if most > 0.999 {
                break;
            }
        }
        (if most > 0.0 { weighted_depth / most } else { enters }, most)
    }

    /// From -1 to 1. Like the lattices of puffs, its scale doubles with the distance, and each scale
    /// fades into the next.
    fn billow(&self, ray: DVec3, depth: f64) -> f64 {
        let unit_world = self.view.unit_world;
        let air = self.eye_in_air + ray.truncate() * depth * unit_world;
        let octave = -(BILLOW_SIZE * depth.max(0.3) * unit_world).log2();
        let coarse = air * (1_u64 << (octave as u32).min(40)) as f64;
        value_noise(coarse).lerp(value_noise(2.0 * coarse), octave.fract())
    }
}

/// Makes the highest top the ceiling, if the eye is above it. See [`crate::draw::GasUniforms::ceiling`].
pub(crate) fn raise_ceiling(sheets: &mut [Sheet]) -> Vec3 {
    let highest = sheets.iter().max_by(|a, b| a.max.z.total_cmp(&b.max.z));
    let Some(&Sheet { min, max, to_ray, view, .. }) = highest.filter(|it| it.max.z < 0.0) else {
        return Vec3::ZERO;
    };
    sheets.iter_mut().for_each(|sheet| sheet.is_ceiling = sheet.max.z == max.z);
    // It narrows to nothing as the eye sinks to the top, where the ceiling is taken away.
    let shore = SHORE.max(MIN_SHORE_M / view.unit_m).min(0.6 * (max.z - min.z)).min(-max.z);
    let rise_in_row = |y_px: f64| (to_ray * DVec3::new(view.size_px.x / 2.0, y_px, 1.0)).z;
    let (top, middle) = (rise_in_row(0.0), rise_in_row(view.size_px.y / 2.0));
    // A shore too thin for the shaders' precision is widened.
    (DVec3::new(top - middle, middle, -max.z) / shore.max(1e-3) + DVec3::Z).as_vec3()
}

/// From -1 to 1, with a random value at each whole point.
fn value_noise(at: DVec2) -> f64 {
    let corner = at.floor();
    let [right, down] = (at - corner).to_array().map(smoothstep);
    let value = |dx: i64, dy: i64| {
        let (x, y) = (corner.x as i64 + dx, corner.y as i64 + dy);
        2.0 * fastrand::Rng::with_seed((x as u64) << 32 ^ y as u64).f64() - 1.0
    };
    value(0, 0).lerp(value(1, 0), right).lerp(value(0, 1).lerp(value(1, 1), right), down)
}
