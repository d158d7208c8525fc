//! Why an archive or one of its tiles cannot be read.

use std::io;

use rusqlite::ErrorCode;

/// Why a tile archive, or a tile in it, cannot be read. Messages leave the path to the caller.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ArchiveError {
    /// The operating system could not open or read the file.
    #[error("cannot read the file: {0}; check the path, its permissions and the storage")]
    Io(io::Error),
    /// The path names a directory.
    #[error("this is a directory; give a .pmtiles or .mbtiles file")]
    Directory,
    /// The path names a pipe, a socket or a device.
    #[error("this is a pipe or a device; save the archive to a file and give that")]
    NotAFile,
    /// The file has no bytes.
    #[error("the file is empty; copy or download it again")]
    Empty,
    /// The file is in neither format.
    #[error("this is not a PMTiles or MBTiles archive; {advice}")]
    Foreign {
        /// What to do, given what the file seems to be.
        advice: &'static str,
    },
    /// The file is PMTiles of a version other than 3.
    #[error(
        "this is PMTiles version {0}, and only version 3 is read; write the map again as version 3"
    )]
    Version(u8),
    /// The file is shorter than its header says.
    #[error(
        "the file is truncated: it has {actual_bytes} bytes and needs at least {expected_bytes}; \
         copy or download it again"
    )]
    Truncated {
        /// The least length that the header allows.
        expected_bytes: u64,
        /// The file's length.
        actual_bytes: u64,
    },
    /// The file is an SQLite database of some other kind.
    #[error(
        "this SQLite database is not MBTiles: it has no `tiles` table with zoom_level, \
         tile_column, tile_row and tile_data; give a .pmtiles or .mbtiles map"
    )]
    NoTilesTable,
    /// The archive is well formed but holds nothing.
    #[error("the archive holds no tiles; build it again, and check that its area has data")]
    NoTiles,
    /// A directory, a database page or a compressed stream is corrupt.
    #[error("the archive is damaged: {0}; copy or build it again")]
    Damaged(String),
    /// A tile is larger than the buffer reserved for it.
    #[error(
        "the tile inflates to more than the limit of {limit_bytes} bytes; \
         raise the memory budget or build the map with smaller tiles"
    )]
    TileTooLarge {
        /// The most that a tile may inflate to.
        limit_bytes: usize,
    },
    /// A PMTiles directory is larger than the reader accepts.
    #[error(
        "a directory inflates to more than the limit of {limit_bytes} bytes; \
         write the archive again with smaller leaf directories"
    )]
    DirectoryTooLarge {
        /// The most that a directory may inflate to.
        limit_bytes: usize,
    },
}

impl ArchiveError {
    /// Whether trying again may succeed: true for I/O errors, false for damaged data.
    pub fn is_transient(&self) -> bool {
        matches!(self, Self::Io(_))
    }

    /// Refuses a file of another format, with advice for those often mistaken for a map.
    pub(super) fn foreign(head: &[u8]) -> Self {
        let advice = match head {
            [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => "it is compressed, so unpack it first",
            [b'<', ..] => "it holds HTML or XML, so check the download or build tiles from it",
            _ if head.starts_with(b"version https://git-lfs") => {
                "it is a Git LFS pointer, so run `git lfs pull`"
            }
            _ if head.get(6..15) == Some(b"OSMHeader") => {
                "it is raw OpenStreetMap data, so build tiles from it with Planetiler or tilemaker"
            }
            _ => "give a .pmtiles or .mbtiles file, such as Planetiler and tilemaker write",
        };
        Self::Foreign { advice }
    }
}

// Not `#[from]`: the message already holds the cause, and an error chain would print it twice.
impl From<io::Error> for ArchiveError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// Sorts an SQLite error into those that are worth a retry and those that mean damage.
pub(super) fn sqlite_error(error: rusqlite::Error) -> ArchiveError {
    match error.sqlite_error_code() {
        Some(ErrorCode::SystemIoFailure | ErrorCode::CannotOpen | ErrorCode::OutOfMemory) => {
            ArchiveError::Io(io::Error::other(error.to_string()))
        }
        _ => ArchiveError::Damaged(error.to_string()),
    }
}
