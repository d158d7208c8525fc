//! Fog and haze over time: each change is eased in.

use glam::{DVec2, FloatExt, Vec2, Vec3};

use super::GasBuffer;
use super::puffs::{Puffs, Scatterer, rising};
use crate::board::Profile;
use crate::camera::View;
use crate::fog::{Bank, Fog};
use crate::image::Colour;

const CHANGE_S: f64 = 3.0;
/// Clear air, as far as a map can tell.
const CLEAREST_M: f64 = 100_000.0;
const MAX_BANKS_IN_VIEW: usize = 16;
/// Under this opacity, faint detail on the ground is lost.
const VEILING_OPACITY: f32 = 0.28;
/// Places in the picture, as shares of its size.
const NEAR_GROUND: [Vec2; 3] = [Vec2::new(0.2, 0.7), Vec2::new(0.5, 0.7), Vec2::new(0.8, 0.7)];

pub(crate) struct Weather {
    puffs: Puffs,
    /// There is one unless the profile has fog off.
    gas: Option<GasBuffer>,
    /// The colours of puffs whose tint is 0 and 1. `None` is the theme's.
    pub tints: [Option<Colour>; 2],
    /// How much fog lies over the near ground, from 0 to 1.
    pub veil: f64,
    /// The fog that was set last comes last. Each has how far it has faded in.
    fogs: heapless::Vec<(Fog, f64), 3>,
    /// Reciprocals of the visibility, which is what haze is proportional to: from, and to.
    murk: [f64; 2],
    murk_progress: f64,
    most_puffs: usize,
}

impl Weather {
    pub(super) fn new(profile: &Profile) -> Self {
        let most_puffs = profile.fog.most_puffs;
        let (puffs, fogs) = Default::default();
        Self {
            puffs,
            gas: profile.gas_size().map(|size| GasBuffer::new(size, most_puffs)),
            tints: [None; 2],
            veil: 0.0,
            fogs,
            murk: [0.0; 2],
            murk_progress: 1.0,
            most_puffs,
        }
    }

    /// Old fog is dropped here, and never in a frame.
    pub fn set_fog(&mut self, fog: Fog) {
        self.fogs.retain(|&(_, strength)| strength > 0.0);
        if self.fogs.is_full() {
            self.fogs.remove(usize::from(self.fogs[1].1 < self.fogs[0].1));
        }
        self.fogs.extend([(fog, 0.0)]);
    }

    pub fn set_visibility(&mut self, metres: Option<f64>) {
        let target = metres
            .filter(|metres| *metres < CLEAREST_M)
            .map_or(0.0, |metres| 1.0 / metres.max(1.0));
        if target != self.murk[1] {
            (self.murk, self.murk_progress) = ([1.0 / self.visibility_m(), target], 0.0);
        }
    }

    /// `None` with no puff in view.
    pub fn gas(&self) -> Option<&GasBuffer> {
        self.gas.as_ref().filter(|_| !self.puffs.is_empty())
    }

    pub fn visibility_m(&self) -> f64 {
        1.0 / self.murk[0].lerp(self.murk[1], rising(self.murk_progress))
    }

    pub(super) fn update(&mut self, view: &View, clock_s: f64, elapsed_s: f64) {
        self.murk_progress = (self.murk_progress + elapsed_s / CHANGE_S).min(1.0);
        for (age, (_, strength)) in self.fogs.iter_mut().rev().enumerate() {
            *strength = (*strength + if age == 0 { elapsed_s } else { -elapsed_s } / CHANGE_S)
                .clamp(0.0, 1.0);
        }

        let present =
            self.fogs.iter().filter(|&&(_, strength)| strength > 0.0 && self.most_puffs > 0);
        let banks = present
            .flat_map(|(fog, strength)| fog.banks().iter().map(move |bank| (bank, *strength)));
        let mut in_view = heapless::Vec::<(f64, &Bank, DVec2, f64), 192>::new();
        in_view.extend(banks.filter_map(|(bank, strength)| {
            let shift = view.nearest_copy(bank.bounds.centre()) - bank.bounds.centre();
            let bounds = bank.bounds.shifted(shift);
            let is_seen = view.sees(
                bounds.grown(bank.breadth.min(view.unit_world) / 2.0),
                bank.top_m,
                view.far,
            );
            is_seen.then(|| (view.distance_to(bounds), bank, shift, strength))
        }));
        in_view.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        in_view.truncate(MAX_BANKS_IN_VIEW);

        // The gas buffer has one channel for colour, so the two nearest colours serve all.
        let mut colours = in_view.iter().map(|(_, bank, ..)| bank.colour);
        let first = colours.next().flatten();
        self.tints = [first, colours.find(|&colour| colour != first).unwrap_or(first)];
        let mut scatterer = Scatterer::new(view, self.most_puffs, clock_s, &mut self.puffs);
        for (_, bank, shift, strength) in in_view {
            let rgb = |colour: Option<Colour>| colour.map_or(Vec3::ONE, |colour| colour.0);
            let [from_first, from_second] =
                self.tints.map(|tint| rgb(tint).distance(rgb(bank.colour)));
            let tint = f32::from(from_second < from_first);
            scatterer.add(bank, shift, strength as f32, tint);
        }
        scatterer.finish(self.most_puffs);
        self.veil = 0.0;
        if let Some(gas) = self.gas.as_mut().filter(|_| !self.puffs.is_empty()) {
            gas.compose(&self.puffs, view.size_px.as_vec2(), view.far as f32);
            let veils = NEAR_GROUND.map(|share| gas.opacity_at(share) / VEILING_OPACITY);
            self.veil = veils.into_iter().fold(1.0, f32::min).into();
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
            let mut weather = Weather::new(&profile);
            weather.set_fog(Fog::parse(&bank.to_string()).unwrap());
            weather.update(&view, 0.0, CHANGE_S);
            assert!((1..=96).contains(&weather.puffs.len()), "{radius_m} m");
        }
    }
}
