//! Why a font file is refused.

use std::path::PathBuf;

/// The most faces that the fonts may have together.
pub(super) const MAX_FACES: usize = 64;

/// A font file that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
#[non_exhaustive]
pub struct FontError {
    /// The file.
    pub path: PathBuf,
    /// What is wrong with it.
    pub fault: FontFault,
}

/// What is wrong with a font file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FontFault {
    /// The file is missing or cannot be opened.
    #[error("cannot be read as a font: {0}; check the path and its permissions")]
    Unreadable(#[from] std::io::Error),
    /// It is something other than a font.
    #[error("is not a TrueType or OpenType font; give a .ttf, .otf or .ttc file")]
    Foreign,
    /// It is a compressed web font, which cannot be used in place.
    #[error("is a WOFF web font; give the .ttf or .otf file that it was made from")]
    Woff,
    /// Its tables are incomplete.
    #[error("is a truncated or damaged font; copy or install it again")]
    Truncated,
    /// It holds only bitmaps.
    #[error("has no glyph outlines; give a scalable font, not a bitmap or colour emoji one")]
    NoOutlines,
    /// With its faces there would be more than can be told apart.
    #[error("brings the number of font faces above {MAX_FACES}; give fewer or smaller collections")]
    TooManyFaces,
}
