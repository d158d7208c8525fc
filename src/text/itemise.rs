//! Gives each grapheme of a text its direction, script and font face.

use std::cell::OnceCell;
use std::ops::Range;

use harfrust::unicode::{self, Decomposed};
use harfrust::{Font, Script};
use unicode_bidi::{Level, ParagraphBidiInfo};
use unicode_segmentation::UnicodeSegmentation;

use super::clean::is_invisible;
use super::fonts::Fonts;

/// A grapheme. It is never split between faces or lines.
#[derive(Clone, Debug)]
pub(super) struct Cluster {
    pub bytes: Range<usize>,
    pub first: char,
    pub level: Level,
    pub script: Script,
    pub face: usize,
}

pub(super) struct Itemiser {
    fonts: Fonts,
    /// In order of preference.
    faces: Vec<LazyFace>,
}

/// A face that is opened when it is first needed.
struct LazyFace {
    number: usize,
    font: OnceCell<Option<Font>>,
}

impl Itemiser {
    pub fn new(fonts: &Fonts, language: Option<&str>) -> Self {
        let faces = fonts
            .order_for(language)
            .into_iter()
            .map(|number| LazyFace { number, font: OnceCell::new() });
        Self { fonts: fonts.clone(), faces: faces.collect() }
    }

    /// The clusters in logical order, or the first character that no face has.
    pub fn itemise(&self, text: &str) -> Result<Vec<Cluster>, char> {
        let bidi = (!text.is_ascii()).then(|| ParagraphBidiInfo::new(text, None));
        // Digits and punctuation join the script before them, or at the start the one after.
        let mut script = text.chars().find_map(own_script).unwrap_or(Script::LATIN);
        let mut clusters = Vec::from_iter(text.grapheme_indices(true).map(|(at, grapheme)| {
            let first = grapheme.chars().next().unwrap_or(' ');
            script = own_script(first).unwrap_or(script);
            let level = bidi.as_ref().map_or(Level::ltr(), |bidi| bidi.levels[at]);
            Cluster { bytes: at..at + grapheme.len(), first, level, script, face: 0 }
        }));
        let same_word =
            |a: &Cluster, b: &Cluster| a.script == b.script && a.first != ' ' && b.first != ' ';
        for word in clusters.chunk_by_mut(same_word) {
            let whole = self.face_for(&text[word[0].bytes.start..word[word.len() - 1].bytes.end]);
            for cluster in word {
                let grapheme = &text[cluster.bytes.clone()];
                let face = whole.or_else(|| self.face_for(grapheme));
                cluster.face = face.ok_or_else(|| self.missing_char(grapheme))?;
            }
        }
        Ok(clusters)
    }

    /// The first face that has all of `text`.
    pub fn face_for(&self, text: &str) -> Option<usize> {
        self.faces.iter().find_map(|face| {
            let font = face.font.get_or_init(|| self.fonts.open(face.number)).as_ref()?;
            has_glyphs(font, text).then_some(face.number)
        })
    }

    /// A character that no face has, or else the mark that none has together with its base.
    fn missing_char(&self, grapheme: &str) -> char {
        let absent = |c: &char| self.face_for(c.encode_utf8(&mut [0; 4])).is_none();
        grapheme.chars().find(absent).or(grapheme.chars().next_back()).unwrap_or(' ')
    }
}

fn own_script(c: char) -> Option<Script> {
    let script = unicode::script(c.into());
    (![Script::COMMON, Script::INHERITED, Script::UNKNOWN].contains(&script)).then_some(script)
}

/// Shaping composes and decomposes to suit the font, so either form will do.
fn has_glyphs(font: &Font, text: &str) -> bool {
    let mut previous = 0;
    text.chars().filter(|&c| !is_invisible(c)).map(u32::from).all(|c| {
        let composed = if c < 0x300 { None } else { unicode::compose(previous, c) };
        previous = composed.unwrap_or(c);
        has_glyph(font, c) || composed.is_some_and(|composed| has_glyph(font, composed))
    })
}

fn has_glyph(font: &Font, c: u32) -> bool {
    font.charmap().map_unicode(c).is_some_and(|glyph| glyph.to_u32() != 0)
        || match unicode::decompose(c) {
            Some(Decomposed::Singleton(same)) => has_glyph(font, same),
            Some(Decomposed::Pair(base, mark)) => has_glyph(font, base) && has_glyph(font, mark),
            None => false,
        }
}
