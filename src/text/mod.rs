//! Fonts, shaping, and the distance fields of glyphs and icons. Nothing here calls OpenGL.
//!
//! A [`Shaper`] turns a name into a bounded list of placed glyphs, in four steps. `clean` removes
//! controls and shortens the text. `itemise` gives each grapheme its direction, by the Unicode
//! bidirectional algorithm, and its script and font face. `engine` shapes each run with HarfRust,
//! and `wrap` chooses where lines break.
//!
//! A [`Rasteriser`] draws each glyph once, as a signed distance field (SDF) that serves every size
//! and the halo. The icons are distance fields too. The HUD's text has one size, so [`typeset`]
//! draws it straight to pixels. Shaping and drawing allocate, and so belong on worker threads.

mod clean;
mod engine;
mod error;

mod fonts;
mod icons;
mod itemise;
mod lru;
mod outline;
mod raster;
mod sdf;
mod shaper;
#[cfg(test)]
mod tests;
mod typeset;
mod wrap;

pub use error::{FontError, FontFault};
pub use fonts::Fonts;
pub(crate) use {
    fonts::GlyphKey,
    icons::{ICON_PX, Icon, icon_field},
    raster::{GlyphImage, Rasteriser},
    sdf::{SDF_RANGE_PX, SLOT_PX},
    shaper::{EM, MAX_GLYPHS, MAX_TEXT_BYTES, PlacedGlyph, ShapeError, Shaped, Shaper},
    typeset::{ASCENT_EM, typeset},
};
