//! An open vector map.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::archive::{Archive, ArchiveError, TileAvailability, TileType};
use super::error::{MapError, MapFault};
use super::mvt;
use super::schema::Schema;
use crate::board::{Board, Budget, BudgetError, ExtraCause};
use crate::geo::{Bounds, TileId};

const DEMO: &[u8] = include_bytes!("../../assets/demo/helsinki.pmtiles");
/// Room for a tile read only to learn the schema. It is freed before any pool is reserved.
const SAMPLE_BYTES: usize = 4 * 1024 * 1024;
const MAX_LAYERS_LISTED: usize = 40;
const MAX_LAYER_NAME_CHARS: usize = 60;

/// A PMTiles or MBTiles archive of vector tiles in a known schema. Clones share the open file.
#[derive(Clone)]
pub struct Map(Arc<Shared>);

struct Shared {
    archive: Mutex<Archive>,
    origin: String,
    schema: Schema,
    container: &'static str,
    name: Option<String>,
    attribution: String,
    bounds: Bounds,
    min_zoom: u8,
    max_zoom: u8,
}

impl Map {
    /// Opens an archive for reading only, and detects its format and schema.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, MapError> {
        Self::new(path.as_ref().display().to_string(), Archive::open(path.as_ref()))
    }

    /// Central Helsinki, built into the library.
    pub fn demo() -> Result<Self, MapError> {
        Self::new("the demo map".to_owned(), Archive::from_static(DEMO))
    }

    fn new(origin: String, archive: Result<Archive, ArchiveError>) -> Result<Self, MapError> {
        let detected = archive.map_err(MapFault::from).and_then(|mut archive| {
            let schema = detect_schema(&mut archive)?;
            Ok((archive, schema))
        });
        let (archive, schema) = match detected {
            Ok(found) => found,
            Err(cause) => return Err(MapError { origin, cause }),
        };
        archive.warn_if_unindexed(&origin);
        let info = archive.info();
        let stated = info.attribution.clone().filter(|text| !text.trim().is_empty());
        Ok(Self(Arc::new(Shared {
            origin,
            schema,
            container: info.container,
            name: info.name.clone(),
            attribution: stated.unwrap_or_else(|| schema.attribution().to_owned()),
            bounds: info.bounds,
            min_zoom: info.min_zoom,
            max_zoom: info.max_zoom,
            archive: Mutex::new(archive),
        })))
    }

    /// The schema that its layers follow.
    pub fn schema(&self) -> Schema {
        self.0.schema
    }

    /// `"pmtiles"` or `"mbtiles"`.
    pub fn container(&self) -> &str {
        self.0.container
    }

    /// The name in its metadata.
    pub fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    /// The credit shown on screen: the archive's own, or else the one that its schema calls for.
    pub fn attribution(&self) -> &str {
        &self.0.attribution
    }

    /// The area that it says it covers. Tiles that lie outside are drawn too.
    pub fn bounds(&self) -> Bounds {
        self.0.bounds
    }

    /// The lowest zoom that it has tiles for.
    pub fn min_zoom(&self) -> u8 {
        self.0.min_zoom
    }

    /// The highest zoom that it has tiles for. Those serve every higher zoom.
    pub fn max_zoom(&self) -> u8 {
        self.0.max_zoom
    }

    pub(crate) fn origin(&self) -> &str {
        &self.0.origin
    }

    /// The board's budget, with room made for this map's compression and for `imagery_bytes`.
    pub(crate) fn budget_on(
        &self,
        board: &Board,
        imagery_bytes: usize,
    ) -> Result<Budget, BudgetError> {
        const { assert!(Archive::MEMORY_BYTES <= Budget::ARCHIVE_BYTES) };
        let archive = Archive::lock(self.archive());
        let budget =
            board.budget_with(&|tile_bytes| archive.extra_bytes(tile_bytes) + imagery_bytes);
        budget.map_err(|error| match board.budget_with(&|_| imagery_bytes) {
            Ok(_) => {
                let cause = match archive.costly_compression() {
                    Some(method) => ExtraCause::Compression(method),
                    None => ExtraCause::WholeBlobs,
                };
                error.caused_by_map(self.origin(), cause)
            }
            Err(_) => error,
        })
    }

    /// As [`Archive::availability`].
    pub(crate) fn availability(&self, square: TileId) -> Result<TileAvailability, ArchiveError> {
        Archive::lock(self.archive()).availability(square)
    }

    pub(super) fn archive(&self) -> &Mutex<Archive> {
        &self.0.archive
    }
}

impl std::fmt::Debug for Map {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Map").field(&self.0.origin).finish()
    }
}

/// Asks the metadata first, and the tiles themselves where that does not settle it.
fn detect_schema(archive: &mut Archive) -> Result<Schema, MapFault> {
    let tile_type = archive.info().tile_type;
    if !matches!(tile_type, TileType::Mvt | TileType::Unknown) {
        return Err(MapFault::TileType(tile_type.to_string()));
    }
    let mut layers = BTreeSet::from_iter(archive.info().layers.iter().cloned());
    if let Some(schema) = Schema::detect(&layers) {
        return Ok(schema);
    }
    let mut bytes = Vec::with_capacity(SAMPLE_BYTES);
    let mut fault = "the archive is empty".to_owned();
    for id in archive.sample_tiles()? {
        let listed = match archive.read_tile(id, &mut bytes) {
            Ok(_) => add_layer_names(&bytes, &mut layers).map_err(|error| error.to_string()),
            Err(error) => Err(error.to_string()),
        };
        if let Err(cause) = listed {
            fault = format!("tile {id}: {cause}");
        }
        if let Some(schema) = Schema::detect(&layers) {
            return Ok(schema);
        }
    }
    match Schema::assume(&layers) {
        Some(schema) => Ok(schema),
        None if layers.is_empty() => Err(MapFault::NoSoundTile(fault)),
        None => Err(MapFault::UnknownSchema(layers.into_iter().take(MAX_LAYERS_LISTED).collect())),
    }
}

fn add_layer_names(tile: &[u8], names: &mut BTreeSet<String>) -> Result<(), mvt::DecodeError> {
    mvt::for_each_layer(tile, |layer| {
        if names.len() < MAX_LAYERS_LISTED {
            names.insert(layer.name.chars().take(MAX_LAYER_NAME_CHARS).collect());
        }
        Ok(())
    })
}
