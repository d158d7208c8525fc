//! Why an atlas cannot be made.

use std::path::PathBuf;

use crate::board::BudgetError;

/// A theme whose textures cannot go into the atlas.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AtlasError {
    /// A texture file cannot be read.
    #[error("{}: cannot be read as the PNG texture for `{key}`: {cause}", path.display())]
    #[non_exhaustive]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// The theme key that names it.
        key: String,
        /// Why not.
        cause: std::io::Error,
    },
    /// A texture's border is not of one colour, so it would show seams.
    #[error(
        "{name}: a repeating texture needs a border of one colour, but it differs {}% across and \
         {}% down; give the picture a plain margin", percent[0], percent[1]
    )]
    #[non_exhaustive]
    NoUniformBorder {
        /// The file, with the theme key that names it.
        name: String,
        /// Where the first stray texel is.
        percent: [u32; 2],
    },
    /// The textures do not fit, even at their smallest.
    #[error("the theme's textures do not fit the atlas; give more of them the same border colour")]
    Full,
    /// The board's budget affords no atlas.
    #[error(transparent)]
    Budget(#[from] BudgetError),
}
