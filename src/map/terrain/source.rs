//! An open archive of terrain.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::block_cache::BlockCache;
use super::detect::{detect_encoding, lowest_m};
use super::encoding::TerrainEncoding;
use super::overlap::share_ground;
use super::sampler::HeightSampler;
use crate::geo::{Bounds, LonLat, TileId};
use crate::map::archive::{Archive, ArchiveInfo, TileType};
use crate::map::error::{MapError, MapFault};
use crate::map::raster::detect_tile_px;
use crate::map::raster_loader::{RasterArchive, RasterLoader};
use crate::map::storage::Storage;
use crate::map::vector_map::Map;

/// A decoder's own rows, window and tables, and the loader's lists.
const DECODER_BYTES: usize = 256 * 1024;
const FILE_HEADER_BYTES: usize = 16 * 1024;

/// What a sampler may keep.
#[derive(Clone, Copy)]
pub(super) struct SamplerRoom {
    blocks: usize,
    /// For a tile's file. Three bytes hold any that is compressed or has no alpha.
    file_bytes_per_pixel: usize,
}

impl SamplerRoom {
    pub const SMALL: Self = Self { blocks: 48, file_bytes_per_pixel: 3 };
    pub const LARGE: Self = Self { blocks: 256, file_bytes_per_pixel: 4 };
}

/// What answers [`Terrain::height_m`]. It has its own clock, by which failed tiles are retried.
struct HostSampler {
    sampler: HeightSampler,
    storage: Arc<Storage>,
    start: Instant,
}

/// A PMTiles or MBTiles archive of Terrain-RGB or Terrarium tiles, in PNG or lossless WebP of 256 or
/// 512 pixels. Clones share the open file.
///
/// ```no_run
/// let terrain = fogline::Terrain::open("andorra.pmtiles")?;
/// if let Some(height_m) = terrain.height_m(fogline::LonLat::new(1.5725, 42.5558)) {
///     println!("The pass is at {height_m:.0} m.");
/// }
/// # Ok::<(), fogline::MapError>(())
/// ```
#[derive(Clone)]
pub struct Terrain {
    archive: Arc<Mutex<Archive>>,
    /// Made when a host first asks for a height, so that a renderer does not pay for it.
    host_sampler: Arc<Mutex<Option<HostSampler>>>,
    info: Arc<ArchiveInfo>,
    origin: Arc<str>,
    encoding: TerrainEncoding,
    tile_px: u32,
    lowest_m: f32,
}

impl Terrain {
    /// Opens an archive for reading only, and tells its encoding from the heights in a few tiles.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, MapError> {
        Self::open_as(path.as_ref(), None)
    }

    /// As [`Self::open`], for an archive whose encoding cannot be told. It is still refused if its
    /// heights plainly are in another.
    pub fn open_with_encoding(
        path: impl AsRef<Path>,
        encoding: TerrainEncoding,
    ) -> Result<Self, MapError> {
        Self::open_as(path.as_ref(), Some(encoding))
    }

    fn open_as(path: &Path, given: Option<TerrainEncoding>) -> Result<Self, MapError> {
        let origin = path.display().to_string();
        Self::read(path, &origin, given).map_err(|cause| MapError { origin, cause })
    }

    fn read(path: &Path, origin: &str, given: Option<TerrainEncoding>) -> Result<Self, MapFault> {
        let mut archive = Archive::open(path)?;
        let info = archive.info().clone();
        if !info.tile_type.may_be_raster() {
            return Err(MapFault::NotTerrain(info.tile_type.to_string()));
        }
        let tile_px = detect_tile_px(&mut archive)?;
        let encoding = match given {
            Some(given) => check_given(given, &mut archive)?,
            None => choose_encoding(&mut archive, origin)?,
        };
        archive.warn_if_unindexed(origin);
        Ok(Self {
            lowest_m: lowest_m(&mut archive, encoding)?.unwrap_or(0.0),
            archive: Arc::new(archive.into()),
            host_sampler: Arc::default(),
            info: Arc::new(info),
            origin: origin.into(),
            encoding,
            tile_px,
        })
    }

    /// The height above the sea at a place, from the deepest zoom that has one there. Under water it
    /// may be the sea bed's. `None` where the archive has no data.
    ///
    /// It may read and decode tiles, so it is not for the thread that draws. A damaged tile is logged
    /// once, and the zoom above stands in for it. The first call takes up to 3.5 MB of heap, which
    /// is no part of a renderer's budget.
    pub fn height_m(&self, place: LonLat) -> Option<f64> {
        if !(place.lon.abs() <= 360.0 && place.lat.abs() <= 90.0) {
            return None;
        }
        let mut host = self.host_sampler.lock().unwrap_or_else(PoisonError::into_inner);
        let host = host.get_or_insert_with(|| {
            let storage = Arc::<Storage>::default();
            let sampler = self.sampler(storage.clone(), SamplerRoom::LARGE);
            HostSampler { sampler, storage, start: Instant::now() }
        });
        host.storage.set_time(host.start.elapsed());
        let zooms = self.info.min_zoom.into()..=self.info.max_zoom.into();
        let blend = host.sampler.blend(place.to_world(), zooms, 1.0);
        (blend.weight > 0.0).then(|| blend.sum_m / blend.weight)
    }

    /// Fails with [`MapFault::NoOverlap`] if it lies under no part of `map`. This goes by the tiles
    /// that the two have, since their stated bounds may be stale.
    ///
    /// A renderer takes such terrain, logs this error, and draws the map on level ground.
    pub fn check_overlap(&self, map: &Map) -> Result<(), MapError> {
        if self.overlaps(map) {
            return Ok(());
        }
        let cause = MapFault::NoOverlap {
            map: map.origin().to_owned(),
            terrain_centre: self.bounds().centre(),
            map_centre: map.bounds().centre(),
        };
        Err(MapError { origin: self.origin.to_string(), cause })
    }

    fn overlaps(&self, map: &Map) -> bool {
        let map_area = map.bounds().world_copies();
        let bounds_meet = map_area.iter().any(|&copy| self.bounds().meets(copy));
        // With no index, each look-up would read the whole file.
        let is_map_indexed = Archive::lock(map.archive()).info().missing_index_sql.is_none();
        if !is_map_indexed || self.info.missing_index_sql.is_some() {
            return bounds_meet;
        }
        let own = |square| Archive::lock(&self.archive).availability(square);
        // Within its bounds even a coarse tile counts, such as one beside a merged archive's detail.
        let middle = TileId::containing(map_area[0].centre(), self.info.max_zoom);
        let is_coarsely_covered = bounds_meet && own(middle).is_ok_and(|it| it.ancestor.is_some());
        // A damaged index is reported when its tiles are read.
        is_coarsely_covered
            || share_ground([&own, &|square| map.availability(square)]).unwrap_or(true)
    }

    /// How its colours are read.
    pub fn encoding(&self) -> TerrainEncoding {
        self.encoding
    }

    /// The credit in its metadata.
    pub fn attribution(&self) -> Option<&str> {
        self.info.attribution.as_deref()
    }

    /// The area that it says it has data for. Its tiles may reach further.
    pub fn bounds(&self) -> Bounds {
        self.info.bounds
    }

    /// The lowest and the highest zoom that it has tiles for.
    pub fn zooms(&self) -> RangeInclusive<u8> {
        self.info.min_zoom..=self.info.max_zoom
    }

    pub(super) fn tile_px(&self) -> u32 {
        self.tile_px
    }

    /// The lowest ground in one of its widest tiles.
    pub(super) fn lowest_m(&self) -> f64 {
        self.lowest_m.into()
    }

    pub(super) fn sampler(&self, storage: Arc<Storage>, room: SamplerRoom) -> HeightSampler {
        let source = RasterArchive {
            archive: self.archive.clone(),
            origin: self.origin.clone(),
            tile_px: self.tile_px,
            file_bytes: self.file_bytes(room),
            must_be_lossless: true,
        };
        let blocks =
            BlockCache::new(RasterLoader::new(source, storage), self.encoding, room.blocks);
        HeightSampler::new(blocks, self.info.min_zoom, self.tile_px)
    }

    /// All the heap that the archive and one sampler take.
    pub(super) fn memory_bytes(&self, room: SamplerRoom) -> usize {
        let file_bytes = self.file_bytes(room);
        let archive_bytes =
            Archive::MEMORY_BYTES + Archive::lock(&self.archive).extra_bytes(file_bytes);
        // The WebP decoder works in a picture of its own.
        let pictures = if self.info.tile_type == TileType::Png { 1 } else { 2 };
        let decoding_bytes = pictures * 4 * (self.tile_px as usize).pow(2) + DECODER_BYTES;
        archive_bytes + file_bytes + decoding_bytes + BlockCache::memory_bytes(room.blocks)
    }

    fn file_bytes(&self, room: SamplerRoom) -> usize {
        (self.tile_px as usize).pow(2) * room.file_bytes_per_pixel + FILE_HEADER_BYTES
    }
}

impl std::fmt::Debug for Terrain {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Terrain").field(&self.origin).field(&self.encoding).finish()
    }
}

fn check_given(given: TerrainEncoding, archive: &mut Archive) -> Result<TerrainEncoding, MapFault> {
    match detect_encoding(archive)? {
        Some(found) if found != given => Err(MapFault::WrongEncoding(found.to_string())),
        _ => Ok(given),
    }
}

/// The heights decide, and the metadata only where they cannot.
fn choose_encoding(archive: &mut Archive, origin: &str) -> Result<TerrainEncoding, MapFault> {
    let stated = match archive.info().encoding.as_deref() {
        // Such as MapLibre's `custom`, whose heights could look right and be wrong.
        Some(name) => Some(
            TerrainEncoding::named(name)
                .ok_or_else(|| MapFault::ForeignEncoding(name.to_owned()))?,
        ),
        None => None,
    };
    let found = detect_encoding(archive)?;
    if let Some((stated, found)) = stated.zip(found).filter(|(stated, found)| stated != found) {
        log::warn!(
            "{origin}: its metadata says {stated}, but its heights are {found} and are read so"
        );
    }
    found.or(stated).ok_or(MapFault::UntoldEncoding)
}
