//! MBTiles: tiles in an SQLite database, with rows counted from the south.
//!
//! Metadata is often missing or stale, so the zooms and the tile type come from the tiles. Every
//! query is a look-up in the tiles' index or a scan of bounded length.

mod indexes;
pub(super) mod sqlite;

use std::io::{Cursor, Read, Seek};
use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB, OptionalExtension, Params, Row};

use super::container::{Consumer, Container, MAX_ZOOM, is_in_pyramid};
use super::error::{ArchiveError, sqlite_error};
use super::inflate::{self, Compression, Hint, Limits};
use super::info::{ArchiveInfo, TileType, bounds_of, checked_bounds, meets};
use super::metadata::{JSON_LIMIT_BYTES, Metadata, plain_text};
use crate::geo::{Bounds, Rect, TileId};
use indexes::Indexes;

const AT_ADDRESS: &str = "WHERE zoom_level = ?1 AND tile_column = ?2 AND tile_row = ?3";
/// The table of blobs, and the join that leads to it, in the common deduplicated layouts.
const VIEW_LAYOUTS: [(&str, &str); 2] = [
    ("images", "map JOIN images USING (tile_id)"),
    ("tiles_data", "tiles_shallow JOIN tiles_data USING (tile_data_id)"),
];
/// The most tiles of one zoom that are scanned to find their bounds.
const BOUNDS_SCAN_TILES: u32 = 16_384;
/// The most text that is read from a metadata value other than the JSON.
const VALUE_LIMIT_BYTES: usize = 8 << 10;

/// A tile's bytes as they are in the database.
trait Stored: Read + Seek {}

impl<T: Read + Seek> Stored for T {}

pub(super) struct MbTiles {
    db: Connection,
    /// The table to stream blobs from. Without row ids, SQLite loads each blob whole.
    blob_table: Option<&'static str>,
    /// Selects a tile's row id in `blob_table`, or else its data.
    select_tile: String,
    indexes: Indexes,
    hint: Hint,
    compression: Compression,
}

impl MbTiles {
    pub fn open(path: &Path) -> Result<(Self, ArchiveInfo), ArchiveError> {
        let db = sqlite::open(path)?;
        let (is_view, definition) = find_definition(&db)?;
        let (blob_table, select_tile) = find_layout(&db, is_view, &definition)?;
        let indexes = Indexes::of(&db, &definition).unwrap_or_default();
        let mut tiles = Self {
            db,
            blob_table,
            select_tile,
            indexes,
            hint: Hint::Detect,
            compression: Compression::None,
        };
        if matches!(tiles.value("compression").as_deref(), Some("br" | "brotli")) {
            tiles.hint = Hint::Brotli;
        }
        let info = tiles.describe()?;
        Ok((tiles, info))
    }

    fn describe(&mut self) -> Result<ArchiveInfo, ArchiveError> {
        let mut firsts = Vec::new();
        for z in 0..=MAX_ZOOM {
            firsts.extend(self.first_from(z, 0, 0)?);
        }
        let (Some(&shallowest), Some(&deepest)) = (firsts.first(), firsts.last()) else {
            return Err(ArchiveError::NoTiles);
        };
        let peeked = self.with_tile(deepest, 1 << 20, |data| Ok(inflate::peek(data, self.hint)));
        let (compression, head) = peeked.ok().flatten().unwrap_or((Compression::None, Vec::new()));
        self.compression = compression;

        let mut metadata = Metadata::default();
        if let Some(json) = self.value_within("json", JSON_LIMIT_BYTES / 2) {
            metadata.read_json(json.as_bytes());
        }
        let text = |key| self.value(key).and_then(|html| plain_text(&html));
        Ok(ArchiveInfo {
            container: "mbtiles",
            tile_type: TileType::detect(&head, self.declared_type()),
            min_zoom: shallowest.z,
            max_zoom: deepest.z,
            bounds: self.bounds(&firsts)?,
            name: text("name").or(metadata.name),
            attribution: text("attribution").or(metadata.attribution),
            layers: metadata.layers,
            index_remedy: self.indexes.remedy.clone(),
        })
    }

    fn row<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnOnce(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>, ArchiveError> {
        let mut statement = self.db.prepare_cached(sql).map_err(sqlite_error)?;
        statement.query_row(params, read).optional().map_err(sqlite_error)
    }

    fn value(&self, key: &str) -> Option<String> {
        self.value_within(key, VALUE_LIMIT_BYTES)
    }

    /// A metadata value. One that is too long is skipped, since SQLite would load it whole.
    fn value_within(&self, key: &str, limit_bytes: usize) -> Option<String> {
        let sql = "SELECT value FROM metadata WHERE name = ?1 AND octet_length(value) <= ?2";
        let text = |row: &Row<'_>| {
            Ok(row.get_ref(0)?.as_bytes().ok().map(|text| String::from_utf8_lossy(text).into()))
        };
        self.row(sql, (key, limit_bytes as i64), text).ok().flatten().flatten()
    }

    fn declared_type(&self) -> TileType {
        let format = self.value("format").unwrap_or_default().to_ascii_lowercase();
        match format.trim().trim_start_matches("image/") {
            "pbf" | "mvt" | "application/vnd.mapbox-vector-tile" => TileType::Mvt,
            "mlt" | "application/vnd.maplibre-vector-tile" | "application/vnd.maplibre-tile" => {
                TileType::Mlt
            }
            "png" => TileType::Png,
            "jpg" | "jpeg" => TileType::Jpeg,
            "webp" => TileType::Webp,
            "avif" => TileType::Avif,
            _ => TileType::Unknown,
        }
    }

    fn declared_bounds(&self) -> Option<Bounds> {
        let text = self.value("bounds")?;
        let numbers = text.trim_matches(['[', ']', ' ']).split(',').map(|n| n.trim().parse().ok());
        checked_bounds(numbers.collect::<Option<Vec<f64>>>()?.try_into().ok()?)
    }

    /// The declared bounds if any tiles lie there, or else those of the tiles.
    fn bounds(&self, first_of_each_zoom: &[TileId]) -> Result<Bounds, ArchiveError> {
        let mut area = Bounds::WORLD.to_world();
        for first in first_of_each_zoom.iter().rev() {
            if let Some(extent) = self.extent(first.z)? {
                area = extent;
                break;
            }
        }
        let declared = self.declared_bounds().filter(|&bounds| meets(bounds, area));
        Ok(declared.unwrap_or_else(|| bounds_of(area)))
    }

    /// The area that the tiles of zoom `z` span, unless they are too many to scan.
    fn extent(&self, z: u8) -> Result<Option<Rect>, ArchiveError> {
        let sql = "SELECT count(*), min(x), max(y), max(x), min(y) FROM
            (SELECT tile_column AS x, tile_row AS y FROM tiles WHERE zoom_level = ?1 LIMIT ?2)";
        let extent = self.row(sql, (z, BOUNDS_SCAN_TILES), |row| {
            let corners = address(z, row, 1).zip(address(z, row, 3));
            let is_whole = row.get::<_, u32>(0)? < BOUNDS_SCAN_TILES;
            Ok(corners.filter(|_| is_whole).map(|(north_west, south_east)| Rect {
                min: north_west.world_rect().min,
                max: south_east.world_rect().max,
            }))
        });
        extent.map(Option::flatten)
    }

    /// The first tile of zoom `z` at or after a column and a row, in the order of the index.
    fn first_from(&self, z: u8, column: u32, row: u32) -> Result<Option<TileId>, ArchiveError> {
        let sql = "SELECT tile_column, tile_row FROM tiles
            WHERE zoom_level = ?1 AND (tile_column, tile_row) >= (?2, ?3)
            AND tile_column < ?4 AND tile_row + 0 BETWEEN 0 AND ?4 - 1 LIMIT 1";
        self.row(sql, (z, column, row, 1_u32 << z), |row| Ok(address(z, row, 0)))
            .map(Option::flatten)
    }

    /// Hands `consume` a tile's stored bytes. SQLite loads no blob of over `limit_bytes`.
    fn with_tile<T>(
        &self,
        id: TileId,
        limit_bytes: usize,
        consume: impl FnOnce(&mut dyn Stored) -> Result<T, ArchiveError>,
    ) -> Result<Option<T>, ArchiveError> {
        let (z, x, y) = (id.z, id.x, flip(id.z, id.y));
        if let Some(table) = self.blob_table {
            let Some(row_id) = self.row(&self.select_tile, (z, x, y), |row| row.get(0))? else {
                return Ok(None);
            };
            let blob = self.db.blob_open(MAIN_DB, table, "tile_data", row_id, true);
            return consume(&mut blob.map_err(sqlite_error)?).map(Some);
        }
        let outcome = self.row(&self.select_tile, (z, x, y, limit_bytes as i64), |row| {
            Ok(match row.get_ref(0)? {
                ValueRef::Blob(data) | ValueRef::Text(data) => consume(&mut Cursor::new(data)),
                ValueRef::Null => Err(ArchiveError::TileTooLarge { limit_bytes }),
                _ => Err(ArchiveError::Damaged("a number in place of a tile".into())),
            })
        });
        outcome?.transpose()
    }
}

impl Container for MbTiles {
    fn inflate_tile(
        &mut self,
        id: TileId,
        limits: Limits,
        consume: Consumer<'_>,
    ) -> Result<bool, ArchiveError> {
        let read = self.with_tile(id, limits.buffer_bytes, |data| {
            inflate::stream(data, self.hint, limits, |inflated, _| consume(inflated))
        });
        Ok(read?.is_some())
    }

    fn tile_near(&mut self, id: TileId) -> Result<Option<TileId>, ArchiveError> {
        match self.first_from(id.z, id.x, flip(id.z, id.y))? {
            None => self.first_from(id.z, 0, 0),
            found => Ok(found),
        }
    }

    fn has_tile_within(&mut self, square: TileId, z: u8) -> Result<bool, ArchiveError> {
        let span = |index: u32| [index << (z - square.z), ((index + 1) << (z - square.z)) - 1];
        let ([west, east], [south, north]) = (span(square.x), span(flip(square.z, square.y)));
        if !self.indexes.are_in_address_order {
            let sql = "SELECT 1 FROM tiles WHERE zoom_level = ?1
                AND tile_column BETWEEN ?2 AND ?3 AND tile_row BETWEEN ?4 AND ?5 LIMIT 1";
            return Ok(self.row(sql, (z, west, east, south, north), |_| Ok(()))?.is_some());
        }
        // A skip scan: SQLite by itself would step through every row of these columns.
        let sql = "SELECT tile_column, tile_row FROM tiles
            WHERE zoom_level = ?1 AND (tile_column, tile_row) >= (?2, ?3)
            ORDER BY tile_column, tile_row LIMIT 1";
        let mut from_column = i64::from(west);
        while from_column <= east.into() {
            let next = self.row(sql, (z, from_column, south), |row| row.try_into())?;
            let Some::<(i64, i64)>((column, row)) = next else { break };
            if column <= east.into() && (south.into()..=north.into()).contains(&row) {
                return Ok(true);
            }
            let is_past_square = row > north.into();
            from_column = column.saturating_add(is_past_square.into()).max(from_column + 1);
        }
        Ok(false)
    }

    fn compression(&self) -> Compression {
        self.compression
    }

    fn extra_bytes(&self, tile_limit_bytes: usize) -> usize {
        let whole_blob = if self.blob_table.is_some() { 0 } else { tile_limit_bytes };
        whole_blob + self.compression.extra_bytes(tile_limit_bytes)
    }
}

/// Whether `tiles` is a view, and its SQL in lower case.
fn find_definition(db: &Connection) -> Result<(bool, String), ArchiveError> {
    let sql = "SELECT type = 'view', lower(sql) FROM sqlite_master
        WHERE name = 'tiles' COLLATE NOCASE AND type IN ('table', 'view')";
    let found = db.query_row(sql, [], |row| row.try_into()).optional().map_err(sqlite_error)?;
    found.ok_or(ArchiveError::NoTilesTable)
}

/// The table that blobs can be streamed from, if any, and the query for a tile.
fn find_layout(
    db: &Connection,
    is_view: bool,
    definition: &str,
) -> Result<(Option<&'static str>, String), ArchiveError> {
    // `typeof` and `octet_length` answer without loading the blob.
    let filter = format!("{AT_ADDRESS} AND typeof(tile_data) != 'null'");
    let whole =
        format!("SELECT iif(octet_length(tile_data) <= ?4, tile_data, NULL) FROM tiles {filter}");
    db.prepare(&whole).map_err(|_| ArchiveError::NoTilesTable)?;

    let layouts: &[_] = if is_view { &VIEW_LAYOUTS } else { &[("tiles", "tiles")] };
    let streamed = layouts
        .iter()
        .filter(|(table, _)| definition.contains(table))
        .map(|&(table, from)| (Some(table), format!("SELECT {table}.rowid FROM {from} {filter}")))
        .find(|(_, select)| db.prepare(select).is_ok());
    Ok(streamed.unwrap_or((None, whole)))
}

/// The tile whose column and row start at `index` in a result.
fn address(z: u8, row: &Row<'_>, index: usize) -> Option<TileId> {
    let stored = TileId { z, x: row.get(index).ok()?, y: row.get(index + 1).ok()? };
    is_in_pyramid(stored).then(|| TileId { y: flip(z, stored.y), ..stored })
}

/// Converts between rows counted from the north and from the south.
fn flip(z: u8, row: u32) -> u32 {
    (1 << z) - 1 - row
}
