//! Directories, read a page at a time.
//!
//! A planet's leaf directories hold tens of thousands of entries each, so whole ones would not fit
//! a small cache. A directory is streamed instead, and only the page of entries around the wanted
//! tile is kept. Neighbours on the Hilbert curve are neighbours on the map, so a few pages serve a
//! whole view.
//!
//! A directory is stored as four columns of varints: tile numbers, run lengths, lengths and
//! offsets.

use std::io::{self, BufRead, BufReader, Read, Seek};
use std::ops::RangeInclusive;

use super::span::{Span, section};
use crate::map::archive::error::ArchiveError;
use crate::map::archive::inflate::{self, Compression, Hint, Limits};

/// The most that one directory may inflate to: over half a million entries.
pub(super) const MAX_DIRECTORY_BYTES: usize = 4 << 20;
const PAGE_ENTRIES: usize = 512;
/// With 24 bytes an entry, the cache takes 576 KiB.
const CACHED_PAGES: usize = 48;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    /// The number of its first tile.
    pub number: u64,
    pub offset: u64,
    pub bytes: u32,
    /// How many tiles in a row share the data. Zero marks a leaf directory.
    pub run_length: u32,
}

struct Page {
    directory: Span,
    /// The tile numbers that are looked up in this page.
    numbers: RangeInclusive<u64>,
    entries: Vec<Entry>,
}

pub(super) struct Directories {
    hint: Hint,
    /// That of the directory read last.
    pub compression: Compression,
    /// The least recently used is first.
    pages: Vec<Page>,
}

impl Directories {
    pub fn new(hint: Hint) -> Self {
        Self { hint, compression: Compression::None, pages: Vec::with_capacity(CACHED_PAGES) }
    }

    /// The page of `directory` that holds the last entry at or before `number`, or else its first.
    pub fn page(
        &mut self,
        file: &mut (impl Read + Seek),
        directory: Span,
        number: u64,
    ) -> Result<&[Entry], ArchiveError> {
        let answers = |page: &Page| page.directory == directory && page.numbers.contains(&number);
        let page = match self.pages.iter().position(answers) {
            Some(index) => self.pages.remove(index),
            None => self.load(file, directory, number)?,
        };
        if self.pages.len() == CACHED_PAGES {
            self.pages.remove(0);
        }
        self.pages.push(page);
        Ok(&self.pages[self.pages.len() - 1].entries)
    }

    fn load(
        &mut self,
        file: &mut (impl Read + Seek),
        directory: Span,
        number: u64,
    ) -> Result<Page, ArchiveError> {
        let limit_bytes = MAX_DIRECTORY_BYTES;
        let limits = Limits::whole(limit_bytes);
        let explain = |error| match error {
            ArchiveError::TileTooLarge { .. } => ArchiveError::DirectoryTooLarge { limit_bytes },
            ArchiveError::Damaged(cause) => {
                ArchiveError::Damaged(format!("{cause} in a directory"))
            }
            other => other,
        };
        let (mut page, anchor) =
            inflate::stream(section(file, directory)?, self.hint, limits, |input, kind| {
                self.compression = kind;
                let entries = Vec::with_capacity(PAGE_ENTRIES);
                let mut page = Page { directory, numbers: 0..=u64::MAX, entries };
                let anchor = read_page(input, number, &mut page)?;
                Ok((page, anchor))
            })
            .map_err(explain)?;

        // The page's first offset is the anchor's plus the lengths in between. Lengths are stored
        // before the offsets that reveal the anchor, so adding them up takes a second pass.
        let mut next_offset = anchor.offset;
        if anchor.index < anchor.page_start {
            inflate::stream(section(file, directory)?, self.hint, limits, |input, kind| {
                // This pass stops early, so it might not notice a wrong first guess by itself.
                if kind != self.compression {
                    return Err(io::Error::other("another compression"));
                }
                let input = &mut BufReader::new(input);
                let count = varint(input)?;
                for _ in 0..2 * count + anchor.index {
                    varint(input)?;
                }
                for _ in anchor.index..anchor.page_start {
                    next_offset = next_offset.saturating_add(varint(input)?);
                }
                Ok(())
            })
            .map_err(explain)?;
        }
        for entry in &mut page.entries {
            entry.offset = entry.offset.checked_sub(1).unwrap_or(next_offset);
            next_offset = entry.offset.saturating_add(entry.bytes.into());
        }
        Ok(page)
    }
}

/// The last entry, at or before a page's start, that states its offset.
struct Anchor {
    index: u64,
    offset: u64,
    page_start: u64,
}

/// Fills `page`, leaving offsets as stored: one too high, or zero for "after the previous entry".
fn read_page(input: &mut dyn BufRead, wanted: u64, page: &mut Page) -> io::Result<Anchor> {
    // A buffer of its own spares two virtual calls a byte.
    let input = &mut BufReader::new(input);
    let count = varint(input)?;
    let mut number = 0_u64;
    let mut page_start = 0;
    let mut is_full = false;
    for index in 0..count {
        let step = varint(input)?;
        let next = number.checked_add(step).filter(|_| step > 0 || index == 0);
        number = next.ok_or_else(|| io::Error::other("tiles out of order"))?;
        if !is_full && page.entries.len() == PAGE_ENTRIES {
            is_full = number > wanted;
            if is_full {
                page.numbers = *page.numbers.start()..=number - 1;
            } else {
                page_start = index;
                page.numbers = number..=u64::MAX;
                page.entries.clear();
            }
        }
        if !is_full {
            page.entries.push(Entry { number, ..Entry::default() });
        }
    }

    let slot = |index: u64| usize::try_from(index.checked_sub(page_start)?).ok();
    let columns: [fn(&mut Entry) -> &mut u32; 2] =
        [|entry| &mut entry.run_length, |entry| &mut entry.bytes];
    for field in columns {
        for index in 0..count {
            let value = u32::try_from(varint(input)?).map_err(io::Error::other)?;
            if let Some(entry) = slot(index).and_then(|slot| page.entries.get_mut(slot)) {
                *field(entry) = value;
            }
        }
    }
    let mut anchor = Anchor { index: 0, offset: 0, page_start };
    for index in 0..count {
        let stored = varint(input)?;
        if stored > 0 && index <= page_start {
            anchor = Anchor { index, offset: stored - 1, page_start };
        }
        if let Some(entry) = slot(index).and_then(|slot| page.entries.get_mut(slot)) {
            entry.offset = stored;
        }
    }
    // Reading to the end is also what makes gzip check its sum.
    if !input.fill_buf()?.is_empty() {
        return Err(io::Error::other("bytes after the last entry"));
    }
    Ok(anchor)
}

#[inline]
fn varint(input: &mut impl BufRead) -> io::Result<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *input.fill_buf()?.first().ok_or_else(|| io::Error::other("missing entries"))?;
        input.consume(1);
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(io::Error::other("an overlong number"))
}
