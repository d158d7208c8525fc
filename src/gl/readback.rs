//! Reads the framebuffer back into a picture.

use glow::HasContext;

use super::context::GlContext;
use crate::image::Image;

/// How pixels came from the driver: bottom row first, and perhaps with blue before red.
#[derive(Debug)]
#[must_use]
pub(crate) struct RawOrder {
    is_bgra: bool,
}

impl RawOrder {
    /// Converts to RGBA with the top row first.
    pub fn convert_to_rgba(self, image: &mut Image) {
        image.flip_rows();
        if self.is_bgra {
            for pixel in image.pixels_mut() {
                pixel.swap(0, 2);
            }
        }
    }
}

impl GlContext {
    /// Copies the bottom-left corner of the framebuffer into `image`.
    pub fn read_pixels(&self, image: &mut Image) {
        self.read_raw_pixels(image).convert_to_rgba(image);
    }

    /// Reads in whichever order the driver need not convert to.
    pub(crate) fn read_raw_pixels(&self, image: &mut Image) -> RawOrder {
        self.make_current();
        let raw = self.raw();
        let width = image.width() as i32;
        let height = image.height() as i32;
        let pixels = glow::PixelPackData::Slice(Some(image.pixels_mut().as_flattened_mut()));
        // SAFETY: the context is current, and the slice holds width x height pixels of four bytes,
        // whose rows need no padding at this alignment.
        unsafe {
            let is_bgra = self.is_embedded()
                && raw.get_parameter_i32(glow::IMPLEMENTATION_COLOR_READ_FORMAT)
                    == glow::BGRA as i32
                && raw.get_parameter_i32(glow::IMPLEMENTATION_COLOR_READ_TYPE)
                    == glow::UNSIGNED_BYTE as i32;
            raw.pixel_store_i32(glow::PACK_ALIGNMENT, 4);
            raw.read_pixels(
                0,
                0,
                width,
                height,
                if is_bgra { glow::BGRA } else { glow::RGBA },
                glow::UNSIGNED_BYTE,
                pixels,
            );
            RawOrder { is_bgra }
        }
    }
}
