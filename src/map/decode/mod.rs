//! Decodes a vector tile into buffers that never grow.
//!
//! The [`Decoder`] takes features one at a time, either from a tile that is inflated whole or, for
//! a tile too large for that, from `stream`. The schema gives each feature a class, and `geometry`
//! clips and rounds its points and appends them to the `buffers`. When a buffer fills, `shedding`
//! makes room by leaving out what matters least. Once all features are in, the decoder runs the
//! repairs, and `join` merges the pieces of each road into longer lines.

mod buffers;
mod decoder;
mod error;
mod geometry;
mod join;
mod shedding;
mod stream;

pub(crate) use buffers::{Counts, DecodeBuffers};
pub(crate) use decoder::{DecodeLosses, Decoder};
pub(crate) use error::TileError;
pub(crate) use stream::decode_stream;
