//! The credit for the map, and the notice that the view is off it.

use std::convert::Infallible;

use embedded_graphics::pixelcolor::Gray8;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{PrimitiveStyle, Rectangle, RoundedRectangle};

use crate::image::Image;
use crate::map::Map;
use crate::text::{Fonts, typeset};

const CREDIT_EM_PX: f32 = 10.5;
const NOTICE_EM_PX: f32 = 16.0;
const NOTICE_PLATE: Gray8 = Gray8::new(215);

/// The map's credit and those of the `other_sources` in white, to be tinted.
pub(crate) fn credit(
    map: &Map,
    other_sources: &[Option<&str>],
    fonts: &Fonts,
    pixel_scale: f32,
    max_width_px: u32,
) -> Image {
    let mut words = map.attribution().to_owned();
    for credit in other_sources.iter().flatten() {
        // One maker may have supplied several.
        if !words.contains(credit) {
            words = format!("{words} {credit}");
        }
    }
    typeset(fonts, &words, CREDIT_EM_PX * pixel_scale, max_width_px, 2)
}

/// Says where the map is, for when none of it is in view.
pub(crate) fn off_the_map(map: &Map, fonts: &Fonts, pixel_scale: f32, max_width_px: u32) -> Image {
    let words = format!("The view is outside the map, which lies around {}", map.bounds().centre());
    let em_px = NOTICE_EM_PX * pixel_scale;
    let padding = (em_px * 0.75) as u32;
    let text = typeset(fonts, &words, em_px, max_width_px.saturating_sub(2 * padding), 2);
    let size = Size::new(text.width(), text.height()) + Size::new_equal(2 * padding);

    let mut canvas = BlackCanvas(Image::filled(size.width, size.height, [0; 4]));
    let plate = RoundedRectangle::with_equal_corners(
        Rectangle::new(Point::zero(), size),
        Size::new_equal(padding / 2),
    );
    let Ok(()) = plate.into_styled(PrimitiveStyle::with_fill(NOTICE_PLATE)).draw(&mut canvas);
    for y in 0..text.height() {
        for (under, over) in
            canvas.0.row_mut(y + padding)[padding as usize..].iter_mut().zip(text.row(y))
        {
            let through = |channel: u8| (u16::from(channel) * u16::from(255 - over[3]) / 255) as u8;
            *under = std::array::from_fn(|channel| over[channel] + through(under[channel]));
        }
    }
    canvas.0
}

/// Takes grey as the opacity of black.
struct BlackCanvas(Image);

impl OriginDimensions for BlackCanvas {
    fn size(&self) -> Size {
        Size::new(self.0.width(), self.0.height())
    }
}

impl DrawTarget for BlackCanvas {
    type Color = Gray8;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Gray8>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        let bounds = self.bounding_box();
        for Pixel(point, grey) in pixels.into_iter().filter(|pixel| bounds.contains(pixel.0)) {
            self.0.row_mut(point.y as u32)[point.x as usize] = [0, 0, 0, grey.luma()];
        }
        Ok(())
    }
}
