//! The error of every stage that decodes a vector tile.

/// Why a tile, or one feature of it, cannot be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("it is not a vector tile ({0})")]
    Malformed(&'static str),
    /// Other tiles must give way first. A tile that has the buffers to itself always fits.
    #[error("there is no room to decode it")]
    Full,
}
