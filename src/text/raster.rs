//! Draws a glyph into an atlas slot, as a distance field.

use glam::Vec2;

use super::fonts::{Fonts, GlyphKey};
use super::outline::{Outliner, bounds};
use super::sdf::{self, SLOT_PX};

/// The size at which glyphs are drawn into their slots.
pub(crate) const SDF_EM_PX: f32 = 20.0;
/// Room for the halo. A large glyph gives up the difference before it is shrunk.
const PADDING_PX: f32 = 3.5;
const MIN_PADDING_PX: f32 = 3.0;

#[derive(Clone)]
pub(crate) struct GlyphImage {
    /// Rows of [`SLOT_PX`] with the glyph at the top left, and 0 outside `size`. A texel is
    /// `255 * clamp(0.5 + texels_inside / (2 * SDF_RANGE_PX))`, measured at its centre.
    pub field: [u8; SLOT_PX * SLOT_PX],
    /// The texels used, padding included. Zero for a blank or broken glyph.
    pub size: [u8; 2],
    /// The top left of that box from the glyph's origin, in ems, y down.
    pub corner: [f32; 2],
    /// `1 / SDF_EM_PX`, or more for a glyph that was shrunk to fit.
    pub texel_em: f32,
}

pub(crate) struct Rasteriser {
    outliner: Outliner,
}

impl Rasteriser {
    pub fn new(fonts: &Fonts) -> Self {
        Self { outliner: Outliner::new(fonts) }
    }

    pub fn draw(&mut self, key: GlyphKey) -> GlyphImage {
        let Some(edges) = self.outliner.flatten(key, SDF_EM_PX) else {
            let field = [0; SLOT_PX * SLOT_PX];
            return GlyphImage { field, size: [0; 2], corner: [0.0; 2], texel_em: 1.0 / SDF_EM_PX };
        };
        let slot = Vec2::splat(SLOT_PX as f32);
        let [low, high] = bounds(edges);
        let shrink = ((slot.x - 2.0 * MIN_PADDING_PX) / (high - low).max_element()).min(1.0);
        let low = low * shrink;
        let high = high * shrink;
        // On whole texels, all letters sample their baseline and x-height alike.
        let snapped = (low - PADDING_PX).floor();
        let size = (high + PADDING_PX).ceil() - snapped;
        let corner = Vec2::select(size.cmple(slot), snapped, (low + high - slot) / 2.0);
        let size = size.min(slot).to_array().map(|side| side as u8);
        for point in edges.iter_mut().flatten() {
            *point = *point * shrink - corner;
        }
        let texel_em = 1.0 / (SDF_EM_PX * shrink);
        let field = sdf::of_edges(edges, size.map(usize::from));
        GlyphImage { field, size, corner: (corner * texel_em).into(), texel_em }
    }
}
