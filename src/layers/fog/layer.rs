//! Fog and haze over time: each change is eased in.

use glam::{DVec2, FloatExt, Vec2, Vec3};

use super::banks::{Bank, Heights};
use super::easing::smoothstep;
use super::gas_buffer::GasBuffer;
use super::gas_image::{GasImage, GasLook};
use super::puffs::{Puffs, Scatterer};
use super::sheet::{Sheet, raise_ceiling};
use super::source::Fog;
use crate::board::Profile;
use crate::draw::Lighting;
use crate::image::Colour;
use crate::view::View;

const CHANGE_S: f64 = 3.0;
/// Clear air, as far as a map can tell.
const CLEAREST_M: f64 = 100_000.0;
const MAX_BANKS_IN_VIEW: usize = 16;
/// Under this opacity, faint detail on the ground is lost.
const VEILING_OPACITY: f32 = 0.28;
/// Places in the picture, as shares of its size.
const NEAR_GROUND: [Vec2; 3] = [Vec2::new(0.2, 0.7), Vec2::new(0.5, 0.7), Vec2::new(0.8, 0.7)];

struct FadingFog {
    fog: Fog,
    /// How far it has faded in.
    strength: f64,
}

struct BankInView<'a> {
    bank: &'a Bank,
    /// From the eye, in view units.
    distance: f64,
    /// To the view's copy of the world.
    shift: DVec2,
    strength: f64,
}

pub(crate) struct FogLayer {
    puffs: Puffs,
    /// There are both unless the profile has fog off.
    gas: Option<GasBuffer>,
    image: Option<GasImage>,
    /// The depth at which this frame's gas ends, if there is any in view.
    gas_far: Option<f32>,
    ceiling: Vec3,
    /// The colours of puffs whose tint is 0 and 1. `None` is the theme's.
    tints: [Option<Colour>; 2],
    /// How much fog lies over the near ground, from 0 to 1.
    pub veil: f64,
    /// The fog that was set last comes last.
    fogs: heapless::Vec<FadingFog, 3>,
    /// The haze eases from one extinction to another. That is the reciprocal of the visibility.
    extinction_from: f64,
    extinction_to: f64,
    extinction_progress: f64,
    max_puffs: usize,
}

impl FogLayer {
    pub fn new(profile: &Profile) -> Self {
        let max_puffs = profile.fog.most_puffs;
        Self {
            puffs: Puffs::new(),
            image: profile.gas_size().map(GasImage::new),
            gas: profile.gas_size().map(|size| GasBuffer::new(size, max_puffs)),
            gas_far: None,
            ceiling: Vec3::ZERO,
            tints: [None; 2],
            veil: 0.0,
            fogs: heapless::Vec::new(),
            extinction_from: 0.0,
            extinction_to: 0.0,
            extinction_progress: 1.0,
            max_puffs,
        }
    }

    /// Old fog is dropped here, and never in a frame.
    pub fn set_fog(&mut self, fog: Fog) {
        self.fogs.retain(|fading| fading.strength > 0.0);
        if self.fogs.is_full() {
            self.fogs.remove(usize::from(self.fogs[1].strength < self.fogs[0].strength));
        }
        self.fogs.extend([FadingFog { fog, strength: 0.0 }]);
    }

    pub fn set_visibility(&mut self, metres: Option<f64>) {
        let target = metres
            .filter(|metres| *metres < CLEAREST_M)
            .map_or(0.0, |metres| 1.0 / metres.max(1.0));
        if target != self.extinction_to {
            self.extinction_from = 1.0 / self.visibility_m();
            self.extinction_to = target;
            self.extinction_progress = 0.0;
        }
    }

    /// The texture for this frame's gas. `None` with no fog in view, and then fog costs nothing.
    pub fn compose(&mut self, view: &View, lighting: &Lighting) -> Option<&GasImage> {
        let (gas, far) = self.gas.as_ref().zip(self.gas_far)?;
        let image = self.image.as_mut()?;
        let colours = self.tints.map(|tint| {
            tint.map_or(lighting.fog, |colour| colour.0 * lighting.fog / lighting.fog_by_day)
        });
        image.update(
            gas,
            GasLook {
                far,
                ceiling: self.ceiling,
                sky_depth: view.surface.has_terrain().then_some(view.far as f32),
                nearness_slope: view.surface.nearness_slope() as f32,
                colours,
            },
        );
        Some(image)
    }

    pub fn visibility_m(&self) -> f64 {
        1.0 / self.extinction_from.lerp(self.extinction_to, smoothstep(self.extinction_progress))
    }

    pub fn update(&mut self, view: &View, clock_s: f64, elapsed_s: f64) {
        self.extinction_progress = (self.extinction_progress + elapsed_s / CHANGE_S).min(1.0);
        for (age, fading) in self.fogs.iter_mut().rev().enumerate() {
            let change_s = if age == 0 { elapsed_s } else { -elapsed_s };
            fading.strength = (fading.strength + change_s / CHANGE_S).clamp(0.0, 1.0);
        }

        let present = self.fogs.iter().filter(|fading| fading.strength > 0.0 && self.max_puffs > 0);
        let banks = present
            .flat_map(|fading| fading.fog.banks().iter().map(|bank| (bank, fading.strength)));
        let mut in_view = heapless::Vec::<BankInView, 192>::new();
        in_view.extend(banks.filter_map(|(bank, strength)| {
            let shift = view.nearest_copy(bank.bounds.centre()) - bank.bounds.centre();
            let bounds = bank.bounds.shifted(shift);
            let is_seen = match &bank.heights {
                Heights::AboveGround(span) => {
                    let reach = bounds.grown(bank.breadth.min(view.unit_world) / 2.0);
                    view.sees(reach, span.top_m, view.detail_far)
                }
                Heights::Level(level) => {
                    let over_peaks_m = level.top_asl_m - view.surface.heights(bounds).max_m;
                    view.sees(bounds, over_peaks_m.max(0.0), view.far)
                }
            };
            is_seen.then(|| BankInView {
                bank,
                distance: view.distance_to(bounds),
                shift,
                strength,
            })
        }));
        in_view.sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance));
        in_view.truncate(MAX_BANKS_IN_VIEW);

        // The gas buffer has one channel for colour, so the two nearest colours serve all.
        let mut colours = in_view.iter().map(|seen| seen.bank.colour);
        let first = colours.next().flatten();
        self.tints = [first, colours.find(|&colour| colour != first).unwrap_or(first)];
        let mut scatterer = Scatterer::new(view, self.max_puffs, clock_s, &mut self.puffs);
        let mut sheets = heapless::Vec::<Sheet, MAX_BANKS_IN_VIEW>::new();
        for BankInView { bank, shift, strength, .. } in in_view {
            let rgb = |colour: Option<Colour>| colour.map_or(Vec3::ONE, |colour| colour.0);
            let [from_first, from_second] =
                self.tints.map(|tint| rgb(tint).distance(rgb(bank.colour)));
            let tint = f32::from(from_second < from_first);
            match &bank.heights {
                Heights::AboveGround(span) => {
                    scatterer.add(bank, *span, shift, strength as f32, tint);
                }
                Heights::Level(level) => {
                    sheets.extend(Sheet::new(
                        (bank, level),
                        shift,
                        (strength, tint),
                        view,
                        clock_s,
                    ));
                }
            }
        }
        scatterer.finish(self.max_puffs);
        self.veil = 0.0;
        // Puffs may lie above any level.
        self.ceiling = if self.puffs.is_empty() { raise_ceiling(&mut sheets) } else { Vec3::ZERO };
        // The gas's depths have eight bits, so they reach no further than they must.
        let far = sheets.iter().map(Sheet::far).fold(view.detail_far, f64::max) as f32;
        self.gas_far = (!self.puffs.is_empty() || !sheets.is_empty()).then_some(far);
        if let Some(gas) = self.gas.as_mut().filter(|_| self.gas_far.is_some()) {
            gas.compose(&self.puffs, &sheets, view.size_px.as_vec2(), far);
            // Terrain may stand before the gas, however thick that is.
            if !view.surface.has_terrain() {
                let veils = NEAR_GROUND.map(|share| gas.opacity_at(share) / VEILING_OPACITY);
                self.veil = veils.into_iter().fold(1.0, f32::min).into();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::{Board, Camera, LonLat};

    #[test]
    fn a_county_takes_no_more_puffs_than_the_cap() {
        let profile = Board::load("pi3").unwrap().profile;
        let view = View::new(Camera::new(LonLat::new(2.0, 48.0), 17.0, 0.0, 60.0), [800, 480], 5.0);
        for radius_m in [150, 40_000] {
            let geometry = json!({"type": "Point", "coordinates": [2, 48]});
            let properties = json!({"radius_m": radius_m, "base_m": 0, "top_m": 40, "density": 1});
            let bank = json!({"type": "Feature", "geometry": geometry, "properties": properties});
            let mut layer = FogLayer::new(&profile);
            layer.set_fog(Fog::parse(&bank.to_string()).unwrap());
            layer.update(&view, 0.0, CHANGE_S);
            assert!((1..=96).contains(&layer.puffs.len()), "{radius_m} m");
        }
    }
}
