//! A brotli stream, with its window lowered (RFC 7932, 9.1).

use std::io::{self, Read};

use brotli_decompressor::Decompressor;

use super::adapters::Limited;
use super::input::{BUFFER_BYTES, Input};

/// The window is this much short of a power of two.
const GAP_BYTES: usize = 16;
/// Bits 1 to 3 of the first byte add to this many bits of window, if bit 0 is set.
const BASE_BITS: u8 = 17;
/// A code that the standard reserves, and that is used for windows of up to 1 GiB.
const LARGE_WINDOW: u8 = 0x11;

/// `window_bytes` is a power of two, and more than `1 << BASE_BITS`.
pub(super) fn decoder<'a>(
    mut input: Input<'a>,
    window_bytes: usize,
) -> io::Result<Box<dyn Read + 'a>> {
    let max_code = window_bytes.ilog2() as u8 - BASE_BITS;
    let mut left_bytes = usize::MAX;
    if let [first, ..] = input.peek(1)? {
        if *first & 0x7f == LARGE_WINDOW {
            return Err(io::Error::other("a brotli window outside the standard"));
        }
        if *first & 1 == 1 && (*first >> 1) & 7 > max_code {
            *first = (*first & 0xf1) | (max_code << 1);
            // Further on, a far match would be taken for a word of the built-in dictionary.
            left_bytes = window_bytes - GAP_BYTES;
        }
    }
    let source =
        IgnorePadding { decoder: Decompressor::new(input, BUFFER_BYTES), has_ended: false };
    Ok(Box::new(Limited { source, left_bytes }))
}

/// Stays at the stream's end, where the decoder would go on to complain of any padding.
struct IgnorePadding<'a> {
    decoder: Decompressor<Input<'a>>,
    has_ended: bool,
}

impl Read for IgnorePadding<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.has_ended || out.is_empty() {
            return Ok(0);
        }
        let count = self.decoder.read(out)?;
        self.has_ended = count == 0;
        Ok(count)
    }
}
