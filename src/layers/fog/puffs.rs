//! Fog banks as puffs: seeded, fixed in the moving air, and as many for a county as for a field.
//!
//! Puffs sit on a jittered lattice whose spacing doubles with each doubling of the distance from
//! the eye, so that all are about one size on screen. Where two spacings meet, one fades out as the
//! other fades in, and so no puff ever appears or vanishes at once.

use fastrand::Rng;
use glam::{DVec2, DVec3, FloatExt, Vec3};

use super::banks::{Bank, MAX_BANK_EDGES, Span};
use super::easing::smoothstep;
use crate::geo::{Rect, encloses, squared_distance};
use crate::view::View;

pub(crate) const MAX_PUFFS: usize = 320;
/// How far a lattice reaches to either side of its own distance, in doublings.
const LATTICE_REACH: f64 = 0.75;
/// A puff's radius, in spacings.
const RADIUS: f64 = 1.2;
/// No lattice is finer than the one for this distance, in view units.
const NEAREST: f64 = 0.45;
/// A narrow bank gets a finer lattice than its distance calls for, by up to so many doublings.
const MAX_REFINEMENT: f64 = 2.0;
/// The summed opacity straight down through a bank of density 1 is about twice this.
const OPACITY: f64 = 1.5;
/// Lattice points looked at in a frame, for each puff allowed.
const WORK_PER_PUFF: usize = 24;

/// A soft disc that faces the eye. Positions are projected, as by [`View::project`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Puff {
    pub centre: Vec3,
    /// From the centre to the rim, in two directions.
    pub axes: [Vec3; 2],
    /// What its depth is multiplied by in the middle and at the rim, which rounds it.
    pub middle_depth_scale: f32,
    pub rim_depth_scale: f32,
    pub opacity: f32,
    pub luminance: f32,
    /// Which of the frame's two colours it has: 0 or 1.
    pub tint: f32,
    pub distance: f32,
}

pub(crate) type Puffs = heapless::Vec<Puff, MAX_PUFFS>;

pub(crate) struct Scatterer<'a> {
    view: &'a View,
    /// A lattice's spacing over its distance.
    coarseness: f64,
    clock_s: f64,
    work: usize,
    out: &'a mut Puffs,
}

impl<'a> Scatterer<'a> {
    pub fn new(view: &'a View, max_puffs: usize, clock_s: f64, out: &'a mut Puffs) -> Self {
        out.clear();
        let aspect = (view.size_px.x / view.size_px.y).max(1.0);
        Self {
            view,
            coarseness: 2.7 * (aspect / max_puffs.max(1) as f64).sqrt(),
            clock_s,
            work: max_puffs * WORK_PER_PUFF,
            out,
        }
    }

    /// `shift` takes the bank to the view's copy of the world.
    pub fn add(&mut self, bank: &Bank, span: Span, shift: DVec2, strength: f32, tint: f32) {
        let view = self.view;
        let outline =
            BankOutline::near(bank, view.centre - shift, 1.5 * view.detail_far * view.unit_world);
        let level_at =
            |distance: f64| (self.coarseness * distance.max(NEAREST) * view.unit_world).log2();
        // Whole, so that a small bank has one lattice and not two.
        let coarsest = (bank.breadth / 2.5).log2().floor();
        let level_for =
            |distance: f64| coarsest.clamp(level_at(distance) - MAX_REFINEMENT, level_at(distance));
        let reach = view.near_bounds.extended(view.eye_world().world).shifted(-shift);

        let levels = (level_for(0.0) - LATTICE_REACH).ceil() as i32
            ..=(level_for(1.3 * view.detail_far) + LATTICE_REACH) as i32;
        for level in levels {
            let spacing = f64::from(level).exp2();
            let refinement =
                if f64::from(level) + LATTICE_REACH > coarsest { MAX_REFINEMENT } else { 0.0 };
            let radius = spacing / self.coarseness * (LATTICE_REACH + refinement).exp2();
            let round_the_eye = Rect::square(view.eye_world().world - shift - radius, 2.0 * radius);
            let area =
                round_the_eye.intersection(reach.grown(RADIUS * spacing)).intersection(bank.bounds);
            let drift = bank.wind * self.clock_s;
            let [first, last] = [area.min, area.max]
                .map(|corner| ((corner - drift) / spacing).floor().as_i64vec2());
            let points = (first.y..=last.y)
                .flat_map(|row| (first.x..=last.x).map(move |column| (column, row)));
            for (column, row) in points.take(self.work) {
                self.work -= 1;
                let mut rng =
                    Rng::with_seed((column as u64) << 36 ^ (row as u64) << 8 ^ level as u64);
                let jitter = DVec2::new(rng.f64(), rng.f64()) * 0.7 + 0.15;
                let world = (DVec2::new(column as f64, row as f64) + jitter) * spacing + drift;
                let eye_m = self.eye_over_m(world + shift);
                let height = (eye_m - eye_m.clamp(span.base_m, span.top_m)) / view.unit_m;
                let distance =
                    (view.to_view(world + shift) - view.eye.truncate()).extend(height).length();
                let share = smoothstep(
                    2.0 * (LATTICE_REACH - (level_for(distance) - f64::from(level)).abs()),
                );
                if share > 0.0
                    && let Some(puff) = self.puff(span, world + shift, spacing, &mut rng)
                {
                    let inside = smoothstep(outline.depth_inside(world) / spacing / 0.9);
                    let opacity = puff.opacity * strength * bank.density * (share * inside) as f32;
                    if opacity > 0.002 {
                        keep_nearest(
                            self.out,
                            Puff { opacity, tint, distance: distance as f32, ..puff },
                        );
                    }
                }
            }
        }
    }

    /// How far the eye is above the ground of a place.
    fn eye_over_m(&self, world: DVec2) -> f64 {
        self.view.eye_world().height_m - self.view.surface.height_m(world)
    }

    /// An ellipsoid as high as the bank is, drawn as its outline from the eye.
    fn puff(&self, span: Span, world: DVec2, spacing: f64, rng: &mut Rng) -> Option<Puff> {
        let view = self.view;
        let across = RADIUS * spacing * (0.85 + 0.3 * rng.f64());
        let top_m = span.top_m - (span.top_m - span.base_m) * 0.25 * rng.f64();
        // Around the eye, a deep bank is cut down to below it. Puffs that held the eye could not be
        // drawn, and would leave a hole in the fog on the ground.
        let under_the_eye_m =
            (0.62 * self.eye_over_m(world)).clamp(span.base_m.lerp(top_m, 0.02), top_m);
        let radii_away = world.distance(view.eye_world().world) / across;
        let top_m =
            under_the_eye_m * (top_m / under_the_eye_m).powf(smoothstep((radii_away - 1.8) / 2.0));
        if !view.sees(Rect::square(world, 0.0).grown(across), top_m, view.detail_far) {
            return None;
        }
        let radii = DVec2::splat(across / view.unit_world)
            .extend((top_m - span.base_m) / 2.0 / view.unit_m);
        let centre = view.point_over(world, (top_m + span.base_m) / 2.0);
        // It leans with the ground, or a slope would bury one half and leave the other in the air.
        let rise_m = |way: DVec2| {
            view.surface.height_m(world + way * across)
                - view.surface.height_m(world - way * across)
        };
        let slope = DVec2::new(rise_m(DVec2::X), rise_m(DVec2::Y)) / (2.0 * radii.x * view.unit_m);
        let lift = |step: DVec3| DVec3::Z * slope.dot(step.truncate());
        // In the space where the ellipsoid is a unit sphere.
        let to_eye = (view.eye - centre - lift(view.eye - centre)) / radii;
        let sideways = to_eye.cross(DVec3::Z).normalize_or(DVec3::X);
        let axes = [sideways, to_eye.cross(sideways).normalize_or(DVec3::Y)];
        let projected = view.in_pixels(centre.extend(1.0));
        let (nearness, depth) = (1.0 / to_eye.length(), f64::from(projected.z));
        let presence = smoothstep((to_eye.length() - 1.1) / 0.9)
            * smoothstep((view.detail_far - depth) / (0.3 * view.detail_far));
        Some(Puff {
            centre: projected,
            axes: axes.map(|axis| view.in_pixels((axis * radii + lift(axis * radii)).extend(0.0))),
            middle_depth_scale: (1.0 - nearness.min(0.8)) as f32,
            rim_depth_scale: (1.0 + 0.25 * nearness) as f32,
            opacity: (OPACITY * presence * (0.45 + 1.1 * rng.f64())) as f32,
            luminance: 0.93 + 0.02 * rng.f32(),
            tint: 0.0,
            distance: 0.0,
        })
    }

    /// Keeps the nearest `max_puffs`, and thins the farthest of those so that the cut does not show.
    pub fn finish(self, max_puffs: usize) {
        self.out.sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance));
        let cut = self
            .out
            .get(max_puffs)
            .map_or(1.3 * self.view.detail_far as f32, |first_lost| first_lost.distance);
        self.out.truncate(max_puffs);
        for puff in self.out {
            puff.opacity *= smoothstep(f64::from((cut - puff.distance) / (0.15 * cut))) as f32;
            // A faint puff stands back, so that it does not lend its depth to the thick ones behind.
            let faintness = 1.0 - smoothstep(f64::from(puff.opacity) / 0.08) as f32;
            let setback = 0.8 * faintness * faintness;
            puff.middle_depth_scale += setback;
            puff.rim_depth_scale += setback;
        }
    }
}

fn keep_nearest(puffs: &mut Puffs, puff: Puff) {
    if let Err(puff) = puffs.push(puff)
        && let Some(farthest) = puffs.iter_mut().max_by(|a, b| a.distance.total_cmp(&b.distance))
        && puff.distance < farthest.distance
    {
        *farthest = puff;
    }
}

/// The part of a bank's outline that is near the view.
struct BankOutline {
    edges: heapless::Vec<(DVec2, DVec2), MAX_BANK_EDGES>,
    reference: DVec2,
    holds_reference: bool,
}

impl BankOutline {
    fn near(bank: &Bank, reference: DVec2, reach: f64) -> Self {
        // A camera is often aimed right at a corner, and from there crossings cannot be counted.
        let reference = reference + reach * DVec2::new(0.001_37, 0.000_91);
        let is_near =
            |&(from, to): &(DVec2, DVec2)| squared_distance(reference, from, to) < reach * reach;
        let holds_reference = encloses(bank.edges.iter().copied(), reference);
        Self {
            edges: bank.edges.iter().copied().filter(is_near).collect(),
            reference,
            holds_reference,
        }
    }

    /// The distance to the nearest edge, or 0 outside.
    fn depth_inside(&self, point: DVec2) -> f64 {
        let crosses = |&&(from, to): &&(DVec2, DVec2)| {
            crate::geo::crosses([self.reference, point], [from, to])
        };
        if (self.edges.iter().filter(crosses).count() % 2 == 1) == self.holds_reference {
            return 0.0;
        }
        self.edges
            .iter()
            .map(|&(from, to)| squared_distance(point, from, to))
            .fold(f64::MAX, f64::min)
            .sqrt()
    }
}
