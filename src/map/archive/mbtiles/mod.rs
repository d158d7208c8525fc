//! MBTiles: tiles in an SQLite database, with rows counted from the south.
//!
//! Metadata is often missing or stale, so the zooms and the tile type come from the tiles. Every
//! query is a look-up in the tiles' index or a scan of bounded length.

mod indexes;
mod layout;
pub(super) mod sqlite;

use std::io::{Cursor, Read, Seek};
use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB, OptionalExtension, Params, Row};

use super::container::{Consumer, Container, MAX_ZOOM, is_in_pyramid};
use super::error::{ArchiveError, sqlite_error};
use super::inflate::{self, Compression, Hint, Limits, Peeked};
use super::info::{ArchiveInfo, TileType, checked_bounds};
use super::metadata::{MAX_JSON_BYTES, Metadata, plain_text};
use crate::geo::{Bounds, Rect, TileId};
use indexes::Indexes;
use layout::{Definition, Layout};

/// The most tiles of one zoom that are scanned to find their bounds.
const MAX_BOUNDS_SCAN_TILES: u32 = 16_384;
/// The most text that is read from a metadata value other than the JSON.
const MAX_VALUE_BYTES: usize = 8 << 10;

/// A tile's bytes as they are in the database.
trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

pub(super) struct MbTiles {
    db: Connection,
    layout: Layout,
    indexes: Indexes,
    hint: Hint,
    compression: Compression,
}

impl MbTiles {
    pub fn open(path: &Path) -> Result<(Self, ArchiveInfo), ArchiveError> {
        let db = sqlite::open(path)?;
        let definition = Definition::read(&db)?;
        let layout = Layout::find(&db, &definition)?;
        let indexes = Indexes::of(&db, &definition.sql).unwrap_or_default();
        let mut tiles =
            Self { db, layout, indexes, hint: Hint::Detect, compression: Compression::None };
        if matches!(tiles.metadata_value("compression").as_deref(), Some("br" | "brotli")) {
            tiles.hint = Hint::Brotli;
        }
        let info = tiles.describe()?;
        Ok((tiles, info))
    }

    fn describe(&mut self) -> Result<ArchiveInfo, ArchiveError> {
        let mut first_of_each_zoom = Vec::new();
        for z in 0..=MAX_ZOOM {
            first_of_each_zoom.extend(self.first_tile_from(z, 0, 0)?);
        }
        let (Some(&shallowest), Some(&deepest)) =
            (first_of_each_zoom.first(), first_of_each_zoom.last())
        else {
            return Err(ArchiveError::NoTiles);
        };
        let peeked = self.with_tile(deepest, 1 << 20, |data| Ok(inflate::peek(data, self.hint)));
        let Peeked { compression, head } = peeked.ok().flatten().unwrap_or_default();
        self.compression = compression;

        let mut metadata = Metadata::default();
        if let Some(json) = self.metadata_value_within("json", MAX_JSON_BYTES / 2) {
            metadata.read_json(json.as_bytes());
        }
        let text = |key| self.metadata_value(key).and_then(|html| plain_text(&html));
        Ok(ArchiveInfo {
            container: "mbtiles",
            tile_type: TileType::detect(&head, self.declared_type()),
            min_zoom: shallowest.z,
            max_zoom: deepest.z,
            bounds: self.bounds(&first_of_each_zoom)?,
            name: text("name").or(metadata.name),
            attribution: text("attribution").or(metadata.attribution),
            encoding: text("encoding").or(metadata.encoding),
            layers: metadata.layers,
            missing_index_sql: self.indexes.missing_sql.clone(),
        })
    }

    fn query_row<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnOnce(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>, ArchiveError> {
        let mut statement = self.db.prepare_cached(sql).map_err(sqlite_error)?;
        statement.query_row(params, read).optional().map_err(sqlite_error)
    }

    fn metadata_value(&self, key: &str) -> Option<String> {
        self.metadata_value_within(key, MAX_VALUE_BYTES)
    }

    /// A metadata value. One that is too long is skipped, since SQLite would load it whole.
    fn metadata_value_within(&self, key: &str, limit_bytes: usize) -> Option<String> {
        let sql = "SELECT value FROM metadata WHERE name = ?1 AND octet_length(value) <= ?2";
        let text = |row: &Row<'_>| {
            Ok(row.get_ref(0)?.as_bytes().ok().map(|text| String::from_utf8_lossy(text).into()))
        };
        self.query_row(sql, (key, limit_bytes as i64), text).ok().flatten().flatten()
    }

    fn declared_type(&self) -> TileType {
        let format = self.metadata_value("format").unwrap_or_default().to_ascii_lowercase();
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
        let text = self.metadata_value("bounds")?;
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
        let declared = self.declared_bounds().filter(|&bounds| bounds.meets(area));
        Ok(declared.unwrap_or_else(|| Bounds::from_world(area)))
    }

    /// The area that the tiles of zoom `z` span, unless they are too many to scan.
    fn extent(&self, z: u8) -> Result<Option<Rect>, ArchiveError> {
        let sql = "SELECT count(*), min(x), max(y), max(x), min(y) FROM
            (SELECT tile_column AS x, tile_row AS y FROM tiles WHERE zoom_level = ?1 LIMIT ?2)";
        let extent = self.query_row(sql, (z, MAX_BOUNDS_SCAN_TILES), |row| {
            let corners = address(z, row, 1).zip(address(z, row, 3));
            let is_whole = row.get::<_, u32>(0)? < MAX_BOUNDS_SCAN_TILES;
            Ok(corners.filter(|_| is_whole).map(|(north_west, south_east)| Rect {
                min: north_west.world_rect().min,
                max: south_east.world_rect().max,
            }))
        });
        extent.map(Option::flatten)
    }

    /// The first tile of zoom `z` at or after a column and a row, in the order of the index.
    fn first_tile_from(
        &self,
        z: u8,
        column: u32,
        row: u32,
    ) -> Result<Option<TileId>, ArchiveError> {
        let sql = "SELECT tile_column, tile_row FROM tiles
            WHERE zoom_level = ?1 AND (tile_column, tile_row) >= (?2, ?3)
            AND tile_column < ?4 AND tile_row + 0 BETWEEN 0 AND ?4 - 1 LIMIT 1";
        self.query_row(sql, (z, column, row, 1_u32 << z), |row| Ok(address(z, row, 0)))
            .map(Option::flatten)
    }

    /// Hands `consume` a tile's stored bytes. SQLite loads no blob of over `limit_bytes`.
    fn with_tile<T>(
        &self,
        id: TileId,
        limit_bytes: usize,
        consume: impl FnOnce(&mut dyn ReadSeek) -> Result<T, ArchiveError>,
    ) -> Result<Option<T>, ArchiveError> {
        let z = id.z;
        let x = id.x;
        let y = flip_row(id.z, id.y);
        if let Some(table) = self.layout.blob_table {
            let Some(row_id) =
                self.query_row(&self.layout.select_tile, (z, x, y), |row| row.get(0))?
            else {
                return Ok(None);
            };
            let blob = self.db.blob_open(MAIN_DB, table, "tile_data", row_id, true);
            return consume(&mut blob.map_err(sqlite_error)?).map(Some);
        }
        let outcome =
            self.query_row(&self.layout.select_tile, (z, x, y, limit_bytes as i64), |row| {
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
        match self.first_tile_from(id.z, id.x, flip_row(id.z, id.y))? {
            None => self.first_tile_from(id.z, 0, 0),
            found => Ok(found),
        }
    }

    fn has_tile_within(&mut self, square: TileId, z: u8) -> Result<bool, ArchiveError> {
        let span = |index: u32| [index << (z - square.z), ((index + 1) << (z - square.z)) - 1];
        let [west, east] = span(square.x);
        let [south, north] = span(flip_row(square.z, square.y));
        if !self.indexes.are_in_address_order {
            let sql = "SELECT 1 FROM tiles WHERE zoom_level = ?1
                AND tile_column BETWEEN ?2 AND ?3 AND tile_row BETWEEN ?4 AND ?5 LIMIT 1";
            return Ok(self.query_row(sql, (z, west, east, south, north), |_| Ok(()))?.is_some());
        }
        // A skip scan: SQLite by itself would step through every row of these columns.
        let sql = "SELECT tile_column, tile_row FROM tiles
            WHERE zoom_level = ?1 AND (tile_column, tile_row) >= (?2, ?3)
            ORDER BY tile_column, tile_row LIMIT 1";
        let mut from_column = i64::from(west);
        while from_column <= east.into() {
            let next = self.query_row(sql, (z, from_column, south), |row| row.try_into())?;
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
        let whole_blob = if self.layout.blob_table.is_some() { 0 } else { tile_limit_bytes };
        whole_blob + self.compression.extra_bytes(tile_limit_bytes)
    }
}

/// The tile whose column and row start at `index` in a result.
fn address(z: u8, row: &Row<'_>, index: usize) -> Option<TileId> {
    let stored = TileId { z, x: row.get(index).ok()?, y: row.get(index + 1).ok()? };
    is_in_pyramid(stored).then(|| TileId { y: flip_row(z, stored.y), ..stored })
}

/// Converts between rows counted from the north and from the south.
fn flip_row(z: u8, row: u32) -> u32 {
    (1 << z) - 1 - row
}
