//! The font faces, in order of fallback.

use std::path::Path;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use filebuffer::FileBuffer;
use read_fonts::model::Font;
use read_fonts::types::{GlyphId, NameId};
use read_fonts::{FileRef, FontRef, TableProvider};

use super::error::{FontError, FontFault, MAX_FACES};

type FontBytes = Arc<dyn AsRef<[u8]> + Send + Sync>;

/// One glyph of one face: the face's number in the top 8 bits, and the glyph's in the other 24.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct GlyphKey(u32);

impl GlyphKey {
    pub(super) fn new(face: usize, glyph: u32) -> Self {
        Self((face as u32) << 24 | glyph & 0xff_ffff)
    }

    pub(super) fn face(self) -> usize {
        (self.0 >> 24) as usize
    }

    pub(super) fn glyph(self) -> GlyphId {
        GlyphId::new(self.0 & 0xff_ffff)
    }
}

/// The regions that draw the same Han character differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum HanStyle {
    Japanese,
    Korean,
    Simplified,
    Traditional,
    HongKong,
}

impl HanStyle {
    fn of_language(language: &str) -> Option<Self> {
        let language = language.to_ascii_lowercase();
        let has = |tags: &[&str]| language.split(['-', '_']).any(|tag| tags.contains(&tag));
        match language.split(['-', '_']).next()? {
            "ja" => Some(Self::Japanese),
            "ko" => Some(Self::Korean),
            "zh" if has(&["hans"]) => Some(Self::Simplified),
            "zh" if has(&["hk", "mo"]) => Some(Self::HongKong),
            "zh" if has(&["hant", "tw"]) => Some(Self::Traditional),
            "zh" => Some(Self::Simplified),
            _ => None,
        }
    }

    /// The family name comes first, since a pan-CJK face may claim several code pages.
    fn of_font(font: &Font) -> Option<Self> {
        let name = font.names().get(NameId::FAMILY_NAME).and_then(|name| name.english_or_first());
        let family = String::from_iter(name.iter().flat_map(|name| name.name().chars()));
        let named = family.split(' ').find_map(|word| match word {
            "JP" => Some(Self::Japanese),
            "KR" | "K" => Some(Self::Korean),
            "SC" | "CN" => Some(Self::Simplified),
            "TC" | "TW" => Some(Self::Traditional),
            "HK" | "HC" => Some(Self::HongKong),
            _ => None,
        });
        // Bits 17 to 20 of the OS/2 table's code pages are the four East Asian ones.
        named.or_else(|| match font.tables().os2().ok()?.ul_code_page_range_1()? >> 17 & 0xf {
            1 => Some(Self::Japanese),
            2 => Some(Self::Simplified),
            4 => Some(Self::Korean),
            8 => Some(Self::Traditional),
            _ => None,
        })
    }
}

#[derive(Clone)]
struct Face {
    bytes: FontBytes,
    index: u32,
    han_style: Option<HanStyle>,
}

/// The fonts that text is drawn in: a built-in one, then fallbacks in the order they were added.
///
/// A clone is cheap and shares the font data.
#[derive(Clone)]
pub struct Fonts {
    faces: Arc<Vec<Face>>,
}

impl std::fmt::Debug for Fonts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Fonts").field("faces", &self.faces.len()).finish()
    }
}

impl Default for Fonts {
    fn default() -> Self {
        Self::built_in()
    }
}

impl Fonts {
    /// DejaVu Sans Condensed, which covers Latin, Greek, Cyrillic, Arabic and Hebrew.
    pub fn built_in() -> Self {
        Self::of_bytes(Arc::new(dejavu::sans_condensed::regular()))
    }

    pub(super) fn of_bytes(bytes: FontBytes) -> Self {
        Self { faces: Arc::new(vec![Face { bytes, index: 0, han_style: None }]) }
    }

    /// Adds a fallback: a TrueType or OpenType font, or every face of a collection.
    ///
    /// The file is mapped, not read, so it costs only the pages in use. It must not be rewritten
    /// or truncated while these fonts exist; renaming another file over it is safe.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<(), FontError> {
        let path = path.as_ref();
        let faces = read_faces(path, MAX_FACES - self.faces.len())
            .map_err(|fault| FontError { path: path.to_owned(), fault })?;
        Arc::make_mut(&mut self.faces).extend(faces);
        Ok(())
    }

    /// A view of a face with caches of its own, which are freed with it.
    pub(super) fn open(&self, face: usize) -> Option<Font> {
        let face = self.faces.get(face)?;
        Font::new(face.bytes.clone(), face.index)
    }

    /// The faces in the order to try them. The one that suits `language` leads the CJK faces.
    pub(super) fn order_for(&self, language: Option<&str>) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.faces.len());
        let find = |style| self.faces.iter().position(|face| face.han_style == Some(style));
        let suited = language.and_then(HanStyle::of_language).and_then(|style| match style {
            HanStyle::HongKong => find(style).or_else(|| find(HanStyle::Traditional)),
            _ => find(style),
        });
        let first = self.faces.iter().position(|face| face.han_style.is_some());
        if let (Some(first), Some(suited)) = (first, suited) {
            order[first..=suited].rotate_right(1);
        }
        order
    }
}

fn read_faces(path: &Path, max_faces: usize) -> Result<Vec<Face>, FontFault> {
    // Opening a pipe would block, and an empty file has no mapping.
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() || metadata.len() < 4 {
        return Err(FontFault::Foreign);
    }
    let file = Arc::new(FileBuffer::open(path)?);
    match file.get(..4) {
        Some(b"\0\x01\0\0" | b"OTTO" | b"true" | b"ttcf") => {}
        Some(b"wOFF" | b"wOF2") => return Err(FontFault::Woff),
        _ => return Err(FontFault::Foreign),
    }
    let count = match FileRef::new(&file) {
        Ok(FileRef::Font(_)) => 1,
        Ok(FileRef::Collection(collection)) if !collection.is_empty() => collection.len(),
        _ => return Err(FontFault::Truncated),
    };
    if count as usize > max_faces {
        return Err(FontFault::TooManyFaces);
    }
    let face = |index| {
        let tables = FontRef::from_index(&file, index).map_err(|_| FontFault::Truncated)?;
        let cut_short =
            tables.table_directory().table_records().iter().any(|table| {
                u64::from(table.offset()) + u64::from(table.length()) > file.len() as u64
            });
        if cut_short || tables.cmap().is_err() || tables.maxp().is_err() {
            return Err(FontFault::Truncated);
        }
        let bytes: FontBytes = file.clone();
        let font = Font::new(bytes.clone(), index).ok_or(FontFault::Truncated)?;
        if font.outline_glyphs().is_empty() {
            return Err(FontFault::NoOutlines);
        }
        Ok(Face { bytes, index, han_style: HanStyle::of_font(&font) })
    };
    (0..count).map(face).collect()
}
