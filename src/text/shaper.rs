//! Turns a name into a centred block of glyphs.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;

use super::clean::{ELLIPSIS, clean, cut};
use super::engine::{Line, ShapingEngine};
use super::fonts::{Fonts, GlyphKey};
use super::itemise::Itemiser;
use super::wrap::LineBreaker;

/// Layout units in an em.
pub(crate) const EM: f32 = 256.0;
pub(crate) const MAX_GLYPHS: usize = 48;
pub(crate) const MAX_TEXT_BYTES: usize = 160;

pub(super) const LINE_PITCH_EM: f32 = 1.2;
const CAP_HEIGHT_EM: f32 = 0.73;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PlacedGlyph {
    pub key: GlyphKey,
    /// On the baseline, in layout units from the centre of the block, y down.
    pub origin: [i16; 2],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Shaped {
    /// Line by line, from left to right. Spaces and invisible characters have none.
    pub glyphs: heapless::Vec<PlacedGlyph, MAX_GLYPHS>,
    /// A box about the centre that encloses the ink, in layout units.
    pub size: [u16; 2],
    /// As cleaned and shortened, in logical order.
    pub text: heapless::String<MAX_TEXT_BYTES>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ShapeError {
    #[error("the text has nothing to show")]
    Empty,
    #[error("no font has {0:?}")]
    Uncovered(char),
}

/// Shapes names. It allocates, so it belongs on a worker thread.
pub(crate) struct Shaper {
    itemiser: Itemiser,
    engine: ShapingEngine,
}

impl Shaper {
    /// `language` is a BCP 47 tag. It selects local letter forms and the face of a CJK collection.
    pub fn new(fonts: &Fonts, language: Option<&str>) -> Self {
        Self {
            itemiser: Itemiser::new(fonts, language),
            engine: ShapingEngine::new(fonts, language),
        }
    }

    /// Lays out `text`, in up to three lines if it is wider than `wrap_em`.
    /// A short `note`, unless it is empty, has a line of its own beneath.
    pub fn shape(
        &mut self,
        text: &str,
        note: &str,
        wrap_em: Option<f32>,
    ) -> Result<Shaped, ShapeError> {
        let (note, note_lines) = match note {
            "" => (String::new(), Vec::new()),
            _ => (format!(" {note}"), self.lines(note, None).map_err(ShapeError::Uncovered)?),
        };
        let note_glyphs = note_lines.iter().map(|line| line.glyphs.len()).sum();
        let max_glyphs = MAX_GLYPHS.saturating_sub(note_glyphs).max(1);
        let mut text = clean(text, MAX_TEXT_BYTES - note.len(), max_glyphs);
        loop {
            let mut lines = self.lines(&text, wrap_em).map_err(ShapeError::Uncovered)?;
            let glyphs = lines.iter().flat_map(|line| &line.glyphs);
            match glyphs.clone().count() {
                0 => return Err(ShapeError::Empty),
                count if count <= max_glyphs => {
                    lines.extend(note_lines);
                    return Ok(centred(&lines, &(text + &note)));
                }
                _ => {}
            }
            // Only shaping tells how many glyphs a text has. Each cut makes it shorter.
            let mut bytes = Vec::from_iter(glyphs.map(|glyph| glyph.byte));
            bytes.sort_unstable();
            let end = bytes[max_glyphs - 1].min(text.len().saturating_sub(ELLIPSIS.len_utf8() + 1));
            if end == 0 {
                return Err(ShapeError::Empty);
            }
            cut(&mut text, end);
        }
    }

    fn lines(&mut self, text: &str, wrap_em: Option<f32>) -> Result<Vec<Line>, char> {
        let clusters = self.itemiser.itemise(text)?;
        let whole = self.engine.shape_line(text, &clusters)?;
        let Some(max_em) = wrap_em.filter(|&max_em| whole.width_em > max_em) else {
            return Ok(vec![whole]);
        };
        let lines = LineBreaker::new(&clusters, &whole.advances_em).balanced(max_em);
        lines.into_iter().map(|line| self.engine.shape_line(text, &clusters[line])).collect()
    }
}

fn centred(lines: &[Line], text: &str) -> Shaped {
    let top_baseline_em = (CAP_HEIGHT_EM - (lines.len() - 1) as f32 * LINE_PITCH_EM) / 2.0;
    let mut glyphs = heapless::Vec::new();
    let mut half_size_em = Vec2::ZERO;
    for (row, line) in lines.iter().enumerate() {
        let start = Vec2::new(-line.width_em / 2.0, top_baseline_em + row as f32 * LINE_PITCH_EM);
        for glyph in &line.glyphs {
            let origin = ((start + glyph.origin) * EM).round().to_array().map(|at| at as i16);
            // The caller has counted them.
            let _ = glyphs.push(PlacedGlyph { key: glyph.key, origin });
            for corner in glyph.ink {
                half_size_em = half_size_em.max((start + corner).abs());
            }
        }
    }
    // One unit more allows for the rounding of origins.
    let size = (2.0 * EM * half_size_em + 1.0).ceil().to_array().map(|side| side as u16);
    Shaped { glyphs, size, text: text.try_into().unwrap_or_default() }
}
