//! Streaming decompression in fixed memory.
//!
//! The declared compression is tried first, and the stream's signature decides only if that fails.
//!
//! Brotli and zstd streams declare a window that is often far larger than their content. No match
//! reaches back further than the output is long, so the declared window is lowered before the
//! decoder sees it. That bounds memory without refusing any stream that fits. A longer stream is
//! read for as long as its bytes are sure to be right, and then fails with `FileTooLarge`.

mod adapters;
mod brotli;
mod gzip;
mod input;
mod zstd;

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek};

use flate2::bufread::ZlibDecoder;

use super::error::{ArchiveError, sqlite_error};
use adapters::{Limited, StickyError};
use input::{BUFFER_BYTES, Input};

/// The smallest brotli window that is coded in the same bits as the large ones.
const MIN_WINDOW_BYTES: usize = 1 << 18;
/// The protobuf key of a layer, which starts a vector tile.
const MVT_START: u8 = 0x1a;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Compression {
    #[default]
    None,
    Gzip,
    Zlib,
    Brotli,
    Zstd,
}

/// What the archive declares about a stream's compression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hint {
    /// Nothing is declared, or a method is that can be told by its signature anyway.
    Detect,
    /// Brotli, which has no signature and may start like any other method.
    Brotli,
    /// No compression, for a stream that is parsed, so that a wrong declaration shows as an error.
    Plain,
    /// No compression, for a tile. That is only copied here, so a wrong declaration would not show.
    PlainTile,
}

/// The methods to try on one stream.
struct Guesses {
    first: Compression,
    /// Tried if the first fails.
    fallback: Option<Compression>,
}

impl Hint {
    /// The methods to try on a stream that starts with `head`.
    fn guesses(self, head: &[u8]) -> Guesses {
        let by_signature = Compression::from_signature(head);
        let only = |first| Guesses { first, fallback: None };
        match (self, head) {
            (_, []) => only(Compression::None),
            // As brotli, this one byte is a whole empty stream, which would hide the tile.
            (Self::Brotli, [MVT_START, _, ..]) => only(Compression::None),
            (Self::Brotli, _) => Guesses { first: Compression::Brotli, fallback: by_signature },
            (Self::Plain, _) => Guesses { first: Compression::None, fallback: by_signature },
            // Only zlib's signature is weak enough for a plain tile to start with it.
            (Self::PlainTile, _) if by_signature == Some(Compression::Zlib) => {
                Guesses { first: Compression::Zlib, fallback: Some(Compression::None) }
            }
            (Self::Detect | Self::PlainTile, _) => only(by_signature.unwrap_or(Compression::None)),
        }
    }
}

impl Compression {
    fn from_signature(head: &[u8]) -> Option<Self> {
        match *head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            _ if zstd::starts_frame(head) => Some(Self::Zstd),
            [a, b, ..] if a & 0x8f == 8 && u16::from_be_bytes([a, b]) % 31 == 0 => Some(Self::Zlib),
            _ => None,
        }
    }

    /// The heap that decoding up to `limit_bytes` takes, beyond what gzip does.
    pub fn extra_bytes(self, limit_bytes: usize) -> usize {
        let window = window_bytes(limit_bytes);
        match self {
            Self::None | Self::Gzip | Self::Zlib => 0,
            // The window is copied as it doubles; the rest is tables and one block's scratch.
            Self::Brotli | Self::Zstd => window + window / 2 + (1 << 20),
        }
    }
}

fn window_bytes(limit_bytes: usize) -> usize {
    limit_bytes.clamp(MIN_WINDOW_BYTES, 1 << 30).next_power_of_two()
}

/// How much a stream may take and give.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    /// The decoder has the memory for any stream that inflates to this much.
    pub buffer_bytes: usize,
    /// Reads fail beyond this much output.
    pub output_bytes: usize,
}

impl Limits {
    /// For a stream that is of use only if all of it fits in `bytes`.
    pub fn whole(bytes: usize) -> Self {
        Self { buffer_bytes: bytes, output_bytes: bytes }
    }
}

/// Hands `consume` the inflated stream, and again from its start if the first method fails.
pub(super) fn stream<T>(
    mut source: impl Read + Seek,
    hint: Hint,
    limits: Limits,
    mut consume: impl FnMut(&mut dyn BufRead, Compression) -> io::Result<T>,
) -> Result<T, ArchiveError> {
    let mut fallback = None;
    let first_guess = |head: &[u8]| {
        let guesses = hint.guesses(head);
        fallback = guesses.fallback;
        guesses.first
    };
    let first = attempt(&mut source, first_guess, limits, &mut consume);
    let (first_error, fallback) = match (first, fallback) {
        (Err(error), Some(fallback)) if !error.is_transient() => (error, fallback),
        (outcome, _) => return outcome,
    };
    source.rewind()?;
    match attempt(&mut source, |_| fallback, limits, &mut consume) {
        Err(ArchiveError::Damaged(_)) => Err(first_error),
        outcome => outcome,
    }
}

fn attempt<T>(
    source: &mut dyn Read,
    choose: impl FnOnce(&[u8]) -> Compression,
    limits: Limits,
    consume: &mut impl FnMut(&mut dyn BufRead, Compression) -> io::Result<T>,
) -> Result<T, ArchiveError> {
    let mut stored = StickyError { source, failure: None };
    let inflate = || {
        let mut input = Input::new(&mut stored);
        let compression = choose(input.peek(4)?);
        let source = decoder(input, compression, limits)?;
        let limited = Limited { source, left_bytes: limits.output_bytes };
        let mut inflated = StickyError { source: limited, failure: None };
        let outcome =
            consume(&mut BufReader::with_capacity(BUFFER_BYTES, &mut inflated), compression);
        match inflated.failure {
            // The consumer may make do with the start of a long stream, but not of a damaged one.
            Some(damage) if damage.kind() != ErrorKind::FileTooLarge => Err(damage),
            _ => outcome,
        }
    };
    let outcome = inflate();
    if let Some(failure) = stored.failure {
        // SQLite reports a corrupt page through the blob's `Read`.
        return Err(match failure.downcast::<rusqlite::Error>() {
            Ok(error) => sqlite_error(error),
            Err(error) => ArchiveError::Io(error),
        });
    }
    outcome.map_err(|error| match error.kind() {
        ErrorKind::FileTooLarge => ArchiveError::TileTooLarge { limit_bytes: limits.buffer_bytes },
        _ => ArchiveError::Damaged(error.to_string()),
    })
}

fn decoder<'a>(
    input: Input<'a>,
    compression: Compression,
    limits: Limits,
) -> io::Result<Box<dyn Read + 'a>> {
    let window_bytes = window_bytes(limits.buffer_bytes);
    Ok(match compression {
        Compression::None => Box::new(input),
        Compression::Gzip => Box::new(gzip::Members::new(input)),
        Compression::Zlib => Box::new(ZlibDecoder::new(input)),
        Compression::Brotli => brotli::decoder(input, window_bytes)?,
        Compression::Zstd => Box::new(zstd::Frames::new(input, window_bytes)),
    })
}

/// What the start of a tile tells about it.
#[derive(Default)]
pub(super) struct Peeked {
    pub compression: Compression,
    /// Its first inflated bytes. There are none if it is damaged.
    pub head: Vec<u8>,
}

pub(super) fn peek(source: impl Read + Seek, hint: Hint) -> Peeked {
    let mut tries = Vec::new();
    let outcome = stream(source, hint, Limits::whole(MIN_WINDOW_BYTES), |inflated, compression| {
        let mut head = Vec::new();
        let read = inflated.take(12).read_to_end(&mut head);
        tries.push(Peeked { compression, head });
        read?;
        // The wrong method can give a few bytes before it fails.
        if hint != Hint::Detect {
            io::copy(inflated, &mut io::sink())?;
        }
        Ok(())
    });
    // A damaged tile is reported when it is read for drawing.
    let chosen = if outcome.is_ok() { tries.pop() } else { likeliest(tries) };
    chosen.unwrap_or_default()
}

/// Chooses among methods that all failed, as they do on a large tile: the last that gave any bytes,
/// or else the first.
fn likeliest(tries: Vec<Peeked>) -> Option<Peeked> {
    let index = tries.iter().rposition(|tried| !tried.head.is_empty()).unwrap_or(0);
    tries.into_iter().nth(index)
}
