//! What a building is made of, and how daylight falls on it.

use fastrand::Rng;
use glam::{DVec2, Vec3};

use super::vertex::{FacadeVertex, PlainVertex};
use crate::atlas::PlacedTexture;
use crate::image::Colour;
use crate::mesh::MeshOptions;
use crate::theme::{Facade, Roof, TextureId};

/// Towards the sun, which stands in the south-west, with y south.
const SUN: DVec2 = DVec2::new(-0.8, 0.6);
const SUNLIT: Vec3 = Vec3::new(0.98, 0.97, 0.94);
const SHADED: Vec3 = Vec3::new(0.76, 0.79, 0.85);
const ROOF_LIGHT: f32 = 1.12;

/// A texture with its tint.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TintedTexture {
    texture: PlacedTexture,
    tint: Vec3,
}

impl TintedTexture {
    /// A vertex of this surface, still to be given its position, normal and texture coordinates.
    pub fn lit(&self, light: Vec3) -> FacadeVertex {
        let PlacedTexture { place: [x, y, scale], mean } = self.texture;
        let lit_share = ((1.0 - mean.w) * 255.0 + 0.5) as u8;
        let colour = Colour(mean.truncate() * self.tint * light).with_fourth_byte(lit_share);
        FacadeVertex {
            plain: PlainVertex { position: [0; 4], colour },
            uv: [0; 2],
            normal_offset: [0, 0, x as i8, y as i8],
            mean_scale: Colour(mean.truncate()).with_fourth_byte(scale),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Material {
    pub walls: TintedTexture,
    pub roof: TintedTexture,
    /// How many windows one repeat of the facade holds, across and down.
    pub windows: DVec2,
    /// The plain strip above and below its rows, in storeys.
    margin: f64,
}

impl Material {
    /// The texture coordinates of the corner that so many bays and storeys come before. Between
    /// two repeats, the end of a wall stops short of the margins, and its start skips them.
    pub fn uv_at(&self, windows: DVec2, is_end: bool) -> DVec2 {
        let repeats = ((windows.y - f64::from(is_end)) / self.windows.y).floor();
        let storeys = windows.y + self.margin * (2.0 * repeats + 1.0);
        DVec2::new(windows.x / self.windows.x, storeys / (self.windows.y + 2.0 * self.margin))
    }

    /// Maps say little about materials, so size decides, with a seeded random choice for variety.
    pub fn choose(options: &MeshOptions, height_m: f64, span_m: f64, rng: &mut Rng) -> Self {
        use Facade::*;
        let likely: &[Facade] = match height_m {
            70.0.. => &[Glass, Glass, Glass, Concrete, Stone],
            32.0.. => &[Glass, Concrete, Stone, Stone, Brick],
            ..4.5 if !(7.0..30.0).contains(&span_m) => &[Cladding],
            ..12.0 if span_m > 70.0 => &[Cladding, Cladding, Concrete],
            _ => &[Plaster, Plaster, Plaster, Plaster, Stone, Stone, Brick, Brick, Concrete],
        };
        let facade = pick(likely, rng);
        let roof =
            if matches!(facade, Plaster | Brick | Cladding) { Roof::Metal } else { Roof::Flat };
        let mut surface = |id, tints: &[Colour], gain: f32| TintedTexture {
            texture: options.textures[&id],
            tint: pick(tints, rng).0 * gain * (0.985 + 0.03 * rng.f32()),
        };
        let style = &options.style.facades[&facade];
        Self {
            walls: surface(TextureId::Facade(facade), &style.tints, 1.0),
            roof: surface(TextureId::Roof(roof), &options.style.roofs[&roof].tints, ROOF_LIGHT),
            windows: DVec2::new(style.bays.into(), style.storeys.into()),
            margin: style.margin,
        }
    }
}

/// `Rng::usize` would choose otherwise on a 32-bit board.
fn pick<T: Copy>(choices: &[T], rng: &mut Rng) -> T {
    choices[rng.u64(..choices.len() as u64) as usize]
}

pub(crate) fn wall_light(normal: DVec2) -> Vec3 {
    SHADED.lerp(SUNLIT, (0.5 + 0.5 * normal.dot(SUN)) as f32)
}
