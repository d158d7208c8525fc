//! Byte ranges of a PMTiles file.

use std::io::{self, Read, Seek, SeekFrom};

use crate::map::archive::error::ArchiveError;

/// A range of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Span {
    pub offset: u64,
    pub bytes: u64,
}

impl Span {
    /// The part of this section that a directory entry points to.
    pub fn part(self, offset: u64, bytes: u32) -> Result<Self, ArchiveError> {
        match offset.checked_add(bytes.into()) {
            Some(end) if end <= self.bytes => {
                Ok(Self { offset: self.offset + offset, bytes: bytes.into() })
            }
            _ => Err(ArchiveError::Damaged("a directory points outside its section".into())),
        }
    }
}

/// A reader of just the bytes of `span`.
pub(super) fn section<F: Read + Seek>(file: &mut F, span: Span) -> io::Result<io::Take<&mut F>> {
    // An empty section's offset was never checked, and may be anything.
    if span.bytes > 0 {
        file.seek(SeekFrom::Start(span.offset))?;
    }
    Ok(file.take(span.bytes))
}
