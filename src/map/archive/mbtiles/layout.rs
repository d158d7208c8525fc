//! How an MBTiles file stores its tiles: in one table, or deduplicated behind a view.

use rusqlite::{Connection, OptionalExtension, Row};

use crate::map::archive::error::{ArchiveError, sqlite_error};

const AT_ADDRESS: &str = "WHERE zoom_level = ?1 AND tile_column = ?2 AND tile_row = ?3";

/// A table that may hold the tiles' data.
struct BlobSource {
    table: &'static str,
    /// The `FROM` clause that leads from a tile's address to its row in `table`.
    from: &'static str,
}

const PLAIN_TABLE: [BlobSource; 1] = [BlobSource { table: "tiles", from: "tiles" }];
/// The common deduplicated layouts.
const BEHIND_VIEW: [BlobSource; 2] = [
    BlobSource { table: "images", from: "map JOIN images USING (tile_id)" },
    BlobSource { table: "tiles_data", from: "tiles_shallow JOIN tiles_data USING (tile_data_id)" },
];

/// What `tiles` is in the database's schema.
pub(super) struct Definition {
    is_view: bool,
    /// In lower case.
    pub sql: String,
}

impl Definition {
    pub fn read(db: &Connection) -> Result<Self, ArchiveError> {
        let sql = "SELECT type = 'view', lower(sql) FROM sqlite_master
            WHERE name = 'tiles' COLLATE NOCASE AND type IN ('table', 'view')";
        let from_row = |row: &Row<'_>| Ok(Self { is_view: row.get(0)?, sql: row.get(1)? });
        let found = db.query_row(sql, [], from_row).optional().map_err(sqlite_error)?;
        found.ok_or(ArchiveError::NoTilesTable)
    }
}

pub(super) struct Layout {
    /// The table to stream blobs from. Without row ids, SQLite loads each blob whole.
    pub blob_table: Option<&'static str>,
    /// Selects a tile's row id in `blob_table`, or else its data.
    pub select_tile: String,
}

impl Layout {
    pub fn find(db: &Connection, definition: &Definition) -> Result<Self, ArchiveError> {
        // `typeof` and `octet_length` answer without loading the blob.
        let filter = format!("{AT_ADDRESS} AND typeof(tile_data) != 'null'");
        let select_data = format!(
            "SELECT iif(octet_length(tile_data) <= ?4, tile_data, NULL) FROM tiles {filter}"
        );
        db.prepare(&select_data).map_err(|_| ArchiveError::NoTilesTable)?;

        let sources: &[_] = if definition.is_view { &BEHIND_VIEW } else { &PLAIN_TABLE };
        for &BlobSource { table, from } in sources {
            let select_tile = format!("SELECT {table}.rowid FROM {from} {filter}");
            if definition.sql.contains(table) && db.prepare(&select_tile).is_ok() {
                return Ok(Self { blob_table: Some(table), select_tile });
            }
        }
        Ok(Self { blob_table: None, select_tile: select_data })
    }
}
