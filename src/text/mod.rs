//! Fonts, shaping, and the distance fields of glyphs and icons. Nothing here calls OpenGL.
//!
//! A [`Shaper`] cleans a name, splits it into runs of one direction, script and face, wraps it,
//! and returns glyphs of a fixed capacity. A [`Rasteriser`] draws each of them once, as a distance
//! field that serves every size and the halo. [`typeset`] draws the HUD's text at its final size.

mod clean;
mod engine;
mod error;
mod field;
mod fonts;
mod icons;
mod itemise;
mod outline;
mod raster;
mod shaper;
#[cfg(test)]
mod tests;
mod typeset;
mod wrap;

pub use error::{FontError, FontFault};
pub use fonts::Fonts;
pub(crate) use {
    field::SDF_RANGE_PX,
    fonts::GlyphKey,
    icons::{ICON_PX, Icon, icon_field},
    raster::{GlyphImage, Rasteriser, SLOT_PX},
    shaper::{EM, MAX_GLYPHS, MAX_TEXT_BYTES, PlacedGlyph, ShapeError, Shaped, Shaper},
    typeset::{ASCENT_EM, typeset},
};
