//! Anti-aliased shapes on a unit square.

use glam::{Vec2, Vec4};

use crate::image::Image;

/// The grey that all art starts from and keeps along its border.
const BASE_GREY: f32 = 236.0;

/// The base grey made lighter or darker.
pub(super) fn tone(by: f32) -> Vec4 {
    Vec4::new(BASE_GREY + by, BASE_GREY + by, BASE_GREY + by, 255.0)
}

pub(super) struct Canvas(Image);

impl Canvas {
    pub fn new(side_px: u32) -> Self {
        Self(Image::filled(side_px, side_px, tone(0.0).to_array().map(|channel| channel as u8)))
    }

    pub fn rect(&mut self, min: Vec2, max: Vec2, colour: Vec4) {
        let side = self.0.width() as f32;
        self.paint(min, max, colour, |texel| {
            let overlap = (max * side).min(texel + 1.0) - (min * side).max(texel);
            overlap.max(Vec2::ZERO).element_product()
        });
    }

    /// An ellipse whose edge fades over `softness` of its radius.
    pub fn blob(&mut self, centre: Vec2, radii: Vec2, softness: f32, colour: Vec4) {
        let side = self.0.width() as f32;
        self.paint(centre - radii, centre + radii, colour, |texel| {
            let distance = (((texel + 0.5) / side - centre) / radii).length();
            ((1.0 - distance) / softness).clamp(0.0, 1.0)
        });
    }

    /// Never touches the outermost texels, which must stay uniform.
    fn paint(&mut self, min: Vec2, max: Vec2, colour: Vec4, coverage: impl Fn(Vec2) -> f32) {
        let side = self.0.width();
        let span = |low: f32, high: f32| {
            ((low * side as f32) as u32).max(1)..((high * side as f32).ceil() as u32).min(side - 1)
        };
        for y in span(min.y, max.y) {
            let row = self.0.row_mut(y);
            for x in span(min.x, max.x) {
                let texel = &mut row[x as usize];
                let under = Vec4::from_array(texel.map(f32::from));
                let mixed = under.lerp(colour, coverage(Vec2::new(x as f32, y as f32)));
                *texel = (mixed + 0.5).to_array().map(|channel| channel as u8);
            }
        }
    }

    pub fn finish(self) -> Image {
        self.0
    }
}
