//! Makes a name from a map safe to shape.

use unicode_bidi::{BidiClass, bidi_class};
use unicode_segmentation::UnicodeSegmentation;

pub(super) const ELLIPSIS: char = '…';
/// Enough for a Tibetan stack or pointed Hebrew.
const MAX_MARKS_IN_A_ROW: usize = 4;
/// Enough for an Indic conjunct of four consonants.
const MAX_GRAPHEME_CHARS: usize = 12;

/// Whether `c` steers shaping and needs no glyph: a joiner or a variation selector.
pub(super) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{34f}' | '\u{180b}'..='\u{180f}' | '\u{200c}' | '\u{200d}'
        | '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}')
}

/// Controls, bidi controls, fillers and tags. A stray override would reverse a whole name.
fn is_unwanted(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}'
            | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{3164}' | '\u{feff}'
            | '\u{fff0}'..='\u{fffc}' | '\u{fffe}' | '\u{ffff}' | '\u{e0000}'..='\u{e007f}')
}

/// `raw` with single spaces and no controls, in at most `max_bytes` and `max_letters` graphemes
/// other than spaces. The work depends on `max_bytes`, not on the length of `raw`.
pub(super) fn clean(raw: &str, max_bytes: usize, max_letters: usize) -> String {
    let mut chars = raw.chars();
    let mut kept = String::with_capacity(raw.len().min(2 * max_bytes));
    let mut marks = 0;
    for c in chars.by_ref().take(4 * max_bytes) {
        if c.is_whitespace() {
            if !kept.is_empty() && !kept.ends_with(' ') {
                kept.push(' ');
            }
        } else if !is_unwanted(c) {
            let is_mark = !c.is_ascii() && (is_invisible(c) || bidi_class(c) == BidiClass::NSM);
            marks = if is_mark { marks + 1 } else { 0 };
            if marks <= MAX_MARKS_IN_A_ROW {
                kept.push(c);
            }
        }
    }
    let mut is_cut = chars.next().is_some();
    let mut text = String::with_capacity(kept.len().min(max_bytes));
    let mut letters = 0;
    for grapheme in kept.trim_end().graphemes(true) {
        let end = grapheme.char_indices().nth(MAX_GRAPHEME_CHARS).map(|(at, _)| at);
        let grapheme = &grapheme[..end.unwrap_or(grapheme.len())];
        letters += usize::from(grapheme != " ");
        if letters > max_letters || text.len() + grapheme.len() > max_bytes {
            is_cut = true;
            break;
        }
        text.push_str(grapheme);
    }
    if is_cut && !text.is_empty() {
        cut(&mut text, max_bytes - ELLIPSIS.len_utf8());
    }
    text
}

/// Keeps the whole graphemes within `max_bytes`, and adds an ellipsis.
pub(super) fn cut(text: &mut String, max_bytes: usize) {
    let ends = text.grapheme_indices(true).map(|(at, grapheme)| at + grapheme.len());
    let end = ends.take_while(|&end| end <= max_bytes).last().unwrap_or(0);
    text.truncate(text[..end].trim_end_matches([' ', ELLIPSIS]).len());
    text.push(ELLIPSIS);
}
