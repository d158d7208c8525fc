//! Anti-aliased drawing into a widget's picture, by 4x4 supersampling.
//!
//! A picture holds no colours: each channel is the coverage of one [`PaletteSlot`], which the
//! sprite shader colours. So dusk, or a warning's colours, need no redraw.

use std::convert::Infallible;

use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Circle, PrimitiveStyle, Triangle};
use glam::{IVec2, Vec2};

use crate::image::Image;

/// Samples along each side of a texel. All of a texel's samples fit the bits of a `u16`.
const SAMPLES: u32 = 4;
const FILL: PrimitiveStyle<BinaryColor> = PrimitiveStyle::with_fill(BinaryColor::On);

/// One of the three colours that the shader gives a widget, in the order of the channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PaletteSlot {
    Strong,
    Soft,
    Accent,
}

/// Takes places in pixels at the reference density. Shapes add to a mask until [`Self::fill`].
pub(super) struct Canvas<'a> {
    image: &'a mut Image,
    samples: Vec<u16>,
    pub scale: f32,
}

impl<'a> Canvas<'a> {
    pub fn cleared(image: &'a mut Image, scale: f32) -> Self {
        image.pixels_mut().fill([0; 4]);
        Self { samples: vec![0; image.pixels().len()], image, scale }
    }

    pub fn extent(&self) -> Vec2 {
        Vec2::new(self.image.width() as f32, self.image.height() as f32) / self.scale
    }

    fn point(&self, place: Vec2) -> Point {
        let sample = (place * self.scale * SAMPLES as f32).floor();
        Point::new(sample.x as i32, sample.y as i32)
    }

    pub fn disc(&mut self, centre: Vec2, radius: f32) {
        let diameter = (2.0 * radius * self.scale * SAMPLES as f32).round() as u32;
        let Ok(()) = Circle::with_center(self.point(centre), diameter).into_styled(FILL).draw(self);
    }

    pub fn triangle(&mut self, corners: [Vec2; 3]) {
        let [a, b, c] = corners.map(|corner| self.point(corner));
        let Ok(()) = Triangle::new(a, b, c).into_styled(FILL).draw(self);
    }

    /// A line with round joins and ends.
    pub fn stroke(&mut self, points: &[Vec2], width: f32) {
        // A triangle includes its edge, which adds half a sample on each side.
        let half = width / 2.0 - 0.5 / (self.scale * SAMPLES as f32);
        for pair in points.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            let side = (to - from).normalize_or_zero().perp() * half;
            self.triangle([from - side, from + side, to + side]);
            self.triangle([from - side, to + side, to - side]);
        }
        for &point in points {
            self.disc(point, width / 2.0);
        }
    }

    /// Blends the mask over the picture in one colour, and clears it.
    pub fn fill(&mut self, colour: PaletteSlot) {
        for (pixel, samples) in self.image.pixels_mut().iter_mut().zip(&mut self.samples) {
            blend(pixel, colour, std::mem::take(samples).count_ones() * 255 / (SAMPLES * SAMPLES));
        }
    }

    /// Blends typeset text in, with its stems thickened by `weight_px`, which is up to two texels.
    pub fn print(&mut self, text: &Image, corner: Vec2, colour: PaletteSlot, weight_px: f32) {
        let corner = (corner * self.scale).round().as_ivec2();
        let size = IVec2::new(self.image.width() as i32, self.image.height() as i32);
        let shares = [1.0, weight_px, weight_px - 1.0].map(|share| share.clamp(0.0, 1.0));
        for (y, x) in (0..text.height()).flat_map(|y| (0..text.width() + 2).map(move |x| (y, x))) {
            let at = corner + IVec2::new(x as i32, y as i32);
            if at.min_element() >= 0 && at.cmplt(size).all() {
                let left = |by: u32| text.row(y).get(x.wrapping_sub(by) as usize);
                let alpha = |by| left(by).map_or(0.0, |texel| f32::from(texel[3]));
                let parts = [0, 1, 2].map(|by| alpha(by) * shares[by as usize]);
                // The sum keeps upright edges smooth, and the cap keeps level ones from swelling.
                let coverage = parts.iter().sum::<f32>().min(alpha(0).max(alpha(1)).max(alpha(2)));
                blend(&mut self.image.row_mut(at.y as u32)[at.x as usize], colour, coverage as u32);
            }
        }
    }
}

/// Puts one colour over a pixel, with a coverage from 0 to 255.
fn blend(pixel: &mut [u8; 4], colour: PaletteSlot, coverage: u32) {
    *pixel = pixel.map(|under| (u32::from(under) * (255 - coverage) / 255) as u8);
    pixel[colour as usize] += coverage as u8;
}

impl OriginDimensions for Canvas<'_> {
    fn size(&self) -> Size {
        Size::new(self.image.width(), self.image.height()) * SAMPLES
    }
}

impl DrawTarget for Canvas<'_> {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        let bounds = self.bounding_box();
        for Pixel(point, colour) in pixels.into_iter().filter(|pixel| bounds.contains(pixel.0)) {
            let (x, y) = (point.x as u32, point.y as u32);
            let texel = (y / SAMPLES * self.image.width() + x / SAMPLES) as usize;
            let bit = 1 << (y % SAMPLES * SAMPLES + x % SAMPLES);
            let samples = &mut self.samples[texel];
            *samples = if colour.is_on() { *samples | bit } else { *samples & !bit };
        }
        Ok(())
    }
}
