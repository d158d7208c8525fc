//! An open archive of terrain.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::detect::detect_encoding;
use super::encoding::TerrainEncoding;
use super::sampler::HeightSampler;
use crate::geo::{Bounds, LonLat};
use crate::map::archive::{Archive, ArchiveInfo};
use crate::map::error::{MapError, MapFault};
use crate::map::raster::detect_tile_px;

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
    sampler: Arc<Mutex<HeightSampler>>,
    info: Arc<ArchiveInfo>,
    origin: Arc<str>,
    encoding: TerrainEncoding,
    pub(super) tile_px: u32,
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
        let sampler = HeightSampler::new(archive, origin.to_owned(), encoding, tile_px);
        Ok(Self {
            sampler: Arc::new(sampler.into()),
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
    /// once, and the zoom above stands in for it.
    pub fn height_m(&self, place: LonLat) -> Option<f64> {
        if !(place.lon.abs() <= 360.0 && place.lat.abs() <= 90.0) {
            return None;
        }
        self.sample(place.to_world(), self.info.max_zoom)
    }

    pub(super) fn sample(&self, world: glam::DVec2, zoom: u8) -> Option<f64> {
        self.sampler.lock().unwrap_or_else(PoisonError::into_inner).height_m(world, zoom)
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
