//! The error of reading and decoding together.

use crate::map::archive::ArchiveError;
use crate::map::mvt::DecodeError;

/// Why a tile that exists cannot be drawn.
#[derive(Debug, thiserror::Error)]
pub(crate) enum TileError {
    #[error(transparent)]
    Archive(#[from] ArchiveError),
    #[error(transparent)]
    Decode(#[from] DecodeError),
}
