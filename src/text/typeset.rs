//! Text drawn at its final size, for the HUD and the attribution.

use glam::Vec2;
use unicode_segmentation::UnicodeSegmentation;

use super::clean::{clean, cut};
use super::engine::{Line, ShapingEngine};
use super::fonts::Fonts;
use super::itemise::Itemiser;
use super::outline::{Edge, Outliner, bounds, for_each_span};
use super::shaper::LINE_PITCH_EM;
use super::wrap::LineBreaker;
use crate::image::Image;

/// More than a screen holds.
const MAX_BYTES: usize = 8 << 10;
const MAX_EM_PX: f32 = 512.0;
/// From the top of the picture to the first baseline.
pub(crate) const ASCENT_EM: f32 = 0.95;
const SAMPLE_ROWS: usize = 8;

/// Anti-aliased, premultiplied white text, wrapped to `max_width_px`.
///
/// What does not fit `max_lines` gives way to an ellipsis, and characters that no font has are
/// dropped. Lines start at the side their script starts at. The picture is as wide as the text and
/// about 1.2 em high a line; with nothing to show it is one transparent pixel.
pub(crate) fn typeset(
    fonts: &Fonts,
    text: &str,
    em_px: f32,
    max_width_px: u32,
    max_lines: usize,
) -> Image {
    let nothing = || Image::filled(1, 1, [0; 4]);
    if em_px.is_nan() || em_px <= 0.0 || max_width_px == 0 {
        return nothing();
    }
    let em_px = em_px.min(MAX_EM_PX);
    let itemiser = Itemiser::new(fonts, None);
    let text = clean(text, MAX_BYTES, usize::MAX);
    let drawable = text.graphemes(true).filter(|grapheme| itemiser.face_for(grapheme).is_some());
    let text = clean(&String::from_iter(drawable), MAX_BYTES, usize::MAX);
    let max_em = max_width_px as f32 / em_px;
    let lines =
        break_lines(&itemiser, &mut ShapingEngine::new(fonts, None), &text, max_em, max_lines);
    let lines = lines.unwrap_or_default();
    if lines.iter().all(|line| line.glyphs.is_empty()) {
        return nothing();
    }

    let is_rtl = unicode_bidi::get_base_direction(text.as_str()) == unicode_bidi::Direction::Rtl;
    let pitch_px = (LINE_PITCH_EM * em_px).ceil();
    // Baselines on whole pixels keep the feet of letters sharp.
    let start_px = |row: usize, line: &Line| {
        let x = if is_rtl { -line.width_em * em_px } else { 0.0 };
        Vec2::new(x, (ASCENT_EM * em_px).round() + row as f32 * pitch_px)
    };
    let placed = lines
        .iter()
        .enumerate()
        .flat_map(|(row, line)| line.glyphs.iter().map(move |glyph| (start_px(row, line), glyph)));
    let mut low = Vec2::ZERO;
    let mut high = Vec2::new(0.0, lines.len() as f32 * pitch_px);
    for (start, glyph) in placed.clone() {
        low = low.min((start + glyph.ink[0] * em_px).floor());
        high = high.max((start + glyph.ink[1] * em_px).ceil());
    }
    // Tall marks may add a line's height above and below, and no more.
    low.y = low.y.max(-pitch_px);
    high.y = high.y.min((lines.len() + 1) as f32 * pitch_px);
    let size = (high - low).as_uvec2();
    let mut image = Image::filled(size.x.clamp(1, max_width_px), size.y, [0; 4]);
    let mut outliner = Outliner::new(fonts);
    for (start, glyph) in placed {
        if let Some(edges) = outliner.flatten(glyph.key, em_px) {
            let origin = start + glyph.origin * em_px - low;
            for point in edges.iter_mut().flatten() {
                *point += origin;
            }
            paint(&mut image, edges);
        }
    }
    image
}

fn break_lines(
    itemiser: &Itemiser,
    engine: &mut ShapingEngine,
    text: &str,
    max_em: f32,
    max_lines: usize,
) -> Result<Vec<Line>, char> {
    let clusters = itemiser.itemise(text)?;
    let breaker = LineBreaker::new(&clusters, &engine.shape_line(text, &clusters)?.advances_em);
    let mut lines = Vec::new();
    let mut start = 0;
    while start < clusters.len() && lines.len() < max_lines {
        let end = breaker.fill(start, max_em);
        if end < clusters.len() && lines.len() + 1 == max_lines {
            // The ellipsis takes an em. The whole text is itemised again to keep its direction.
            let fitting = (start..clusters.len())
                .take_while(|&end| breaker.width_em(start..end) <= max_em - 1.0);
            let mut text = text.to_owned();
            cut(&mut text, clusters[fitting.last().unwrap_or(start)].bytes.start);
            let clusters = itemiser.itemise(&text)?;
            lines.push(engine.shape_line(&text, &clusters[start.min(clusters.len() - 1)..])?);
        } else {
            lines.push(engine.shape_line(text, &clusters[breaker.trimmed(start..end)])?);
        }
        start = end;
    }
    Ok(lines)
}

/// Adds each pixel's coverage by `edges`, which is exact along a row and supersampled vertically.
fn paint(image: &mut Image, edges: &[Edge]) {
    let [low, high] = bounds(edges);
    let columns = low.x as usize..(high.x.ceil() as usize).min(image.width() as usize);
    let mut coverage = vec![0.0; columns.len()];
    let mut scratch = Vec::new();
    for y in low.y as u32..(high.y.ceil() as u32).min(image.height()) {
        for sample in 0..SAMPLE_ROWS {
            let at = y as f32 + (sample as f32 + 0.5) / SAMPLE_ROWS as f32;
            for_each_span(edges, at, &mut scratch, |from, to| {
                for x in (from as usize).max(columns.start)..(to.ceil() as usize).min(columns.end) {
                    coverage[x - columns.start] += to.min(x as f32 + 1.0) - from.max(x as f32);
                }
            });
        }
        for (pixel, area) in image.row_mut(y).iter_mut().skip(columns.start).zip(&mut coverage) {
            let alpha = std::mem::take(area) * 255.0 / SAMPLE_ROWS as f32;
            *pixel = [pixel[3].saturating_add(alpha.round() as u8); 4];
        }
    }
}
