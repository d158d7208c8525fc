//! Opening an SQLite file so that nothing is written and memory stays fixed.

use std::fs;
use std::path::Path;

use rusqlite::{Connection, OpenFlags};

use crate::map::archive::error::{ArchiveError, sqlite_error};

pub(crate) const MAGIC: &[u8] = b"SQLite format 3\0";
pub(crate) const HEADER_BYTES: usize = 100;

/// Refuses a cut file now; SQLite would call it malformed, or fail on some later tile.
pub(crate) fn check_length(head: &[u8], actual_bytes: u64) -> Result<(), ArchiveError> {
    let expected_bytes = if head.len() < HEADER_BYTES {
        HEADER_BYTES as u64
    } else {
        let number = |bytes: &[u8]| bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
        let page_bytes = match number(&head[16..18]) {
            0 | 1 => 65_536,
            bytes => bytes,
        };
        // Old writers leave the page count stale, which these two counters then show.
        let count_is_current = head[24..28] == head[92..96];
        let pages = if count_is_current {
            number(&head[28..32])
        } else {
            actual_bytes.div_ceil(page_bytes)
        };
        pages * page_bytes
    };
    if actual_bytes < expected_bytes {
        return Err(ArchiveError::Truncated { expected_bytes, actual_bytes });
    }
    Ok(())
}

pub(super) fn open(path: &Path) -> Result<Connection, ArchiveError> {
    let path = fs::canonicalize(path)?;
    let mut log_path = path.clone().into_os_string();
    log_path.push("-wal");
    if fs::metadata(&log_path).is_ok_and(|log| log.len() > 0) {
        log::warn!(
            "{}: changes in this write-ahead log are not read; close the program that writes the \
             map, or run `PRAGMA wal_checkpoint(TRUNCATE)` on it",
            log_path.display()
        );
    }

    // Even a read-only connection makes -wal and -shm files unless the file is `immutable`.
    let bytes = path.as_os_str().as_encoded_bytes();
    let escaped: String = bytes.iter().map(|byte| format!("%{byte:02x}")).collect();
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY
        | OpenFlags::SQLITE_OPEN_URI
        | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let db = Connection::open_with_flags(format!("file:{escaped}?immutable=1"), flags)
        .map_err(sqlite_error)?;
    // A negative cache size is in KiB. An automatic index would copy a whole table.
    db.execute_batch(
        "PRAGMA cache_size = -256; PRAGMA mmap_size = 0; PRAGMA temp_store = MEMORY;
         PRAGMA automatic_index = OFF; PRAGMA trusted_schema = OFF;",
    )
    .map_err(sqlite_error)?;
    Ok(db)
}
