//! Why a renderer cannot be set up.

use crate::atlas::AtlasError;
use crate::board::BudgetError;
use crate::gl::GlError;

/// A renderer that cannot be set up as asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// The board's budget is too small.
    #[error(transparent)]
    Budget(#[from] BudgetError),
    /// The theme's textures cannot be used.
    #[error(transparent)]
    Atlas(#[from] AtlasError),
    /// The GL driver refused something.
    #[error(transparent)]
    Gl(#[from] GlError),
    /// A thread that loads tiles or glyphs could not be started.
    #[error("cannot start a thread to load the map: {0}")]
    Worker(#[source] std::io::Error),
}
