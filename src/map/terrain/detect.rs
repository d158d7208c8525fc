//! Tells from a few tiles whether an archive holds heights, and in which encoding.
//!
//! No colour is a height on Earth in both encodings, so the range alone tells them apart. The mid
//! tones of a photograph are heights in Terrarium, though. What gives those away is their slope: one
//! step of red between two pixels is a cliff of 256 m.

use super::encoding::{EARTH_HEIGHTS_M, TerrainEncoding};
use crate::geo::{TileId, metres_per_world_unit};
use crate::map::archive::{Archive, TileType};
use crate::map::error::MapFault;
use crate::map::raster::{LARGE_TILE_PX, Raster, file_bytes};

/// The deepest tiles tell most, since their pixels are closest together.
const MAX_TILES: usize = 3;
/// Of the pairs of pixels side by side, this share must be like terrain.
const MIN_LIKELY_SHARE: f64 = 0.9;
/// Terrain is seldom steeper than this, in metres up for each across.
const MAX_SLOPE: f64 = 2.0;
/// Limits on that step, for pixels finer than the data's noise and for pixels of many kilometres.
const MIN_STEP_M: f64 = 20.0;
const MAX_STEP_M: f64 = 1000.0;

/// What the pixels say for one encoding.
#[derive(Clone, Copy, Default)]
struct Evidence {
    /// Pairs of pixels side by side of which neither is a void.
    pairs: usize,
    /// Those that are heights on Earth, with no cliff between them.
    likely_pairs: usize,
}

impl Evidence {
    fn add(&mut self, raster: &Raster, id: TileId, encoding: TerrainEncoding) {
        let side_px = raster.side_px();
        let tile_m = id.side() * metres_per_world_unit(id.world_rect().centre().y);
        let max_step_m = (MAX_SLOPE * tile_m / f64::from(side_px)).clamp(MIN_STEP_M, MAX_STEP_M);
        // A pair that spans two rows is rare enough not to matter.
        let mut last_m = None;
        for height_m in raster.pixels().map(|pixel| encoding.height_m(pixel)) {
            let pair = std::mem::replace(&mut last_m, height_m).zip(height_m);
            let Some((left_m, right_m)) = pair else { continue };
            let is_likely = raster.has_colour()
                && EARTH_HEIGHTS_M.contains(&left_m)
                && f64::from((right_m - left_m).abs()) <= max_step_m;
            self.pairs += 1;
            self.likely_pairs += usize::from(is_likely);
        }
    }

    fn fits(&self) -> bool {
        self.pairs > 0 && self.likely_pairs as f64 >= MIN_LIKELY_SHARE * self.pairs as f64
    }
}

/// The encoding that the heights fit, or `None` if the tiles tried have only voids.
pub(super) fn detect_encoding(archive: &mut Archive) -> Result<Option<TerrainEncoding>, MapFault> {
    let mut file = Vec::with_capacity(file_bytes(LARGE_TILE_PX));
    let mut raster = Raster::new(LARGE_TILE_PX);
    let mut evidence = TerrainEncoding::ALL.map(|encoding| (encoding, Evidence::default()));
    let mut telling_tiles = 0;
    for id in archive.sample_tiles()? {
        // A damaged tile is reported when its heights are asked for.
        if archive.read_tile(id, &mut file).is_err() || raster.decode(&file).is_err() {
            continue;
        }
        if raster.is_lossy() {
            return Err(MapFault::LossyTerrain(
                TileType::detect(&file, TileType::Unknown).to_string(),
            ));
        }
        let mut tells = false;
        for (encoding, evidence) in &mut evidence {
            let before = evidence.pairs;
            evidence.add(&raster, id, *encoding);
            tells |= evidence.pairs > before;
        }
        telling_tiles += usize::from(tells);
        if telling_tiles == MAX_TILES {
            break;
        }
    }
    match evidence.iter().find(|(_, evidence)| evidence.fits()) {
        Some(&(encoding, _)) => Ok(Some(encoding)),
        None if evidence.iter().any(|(_, evidence)| evidence.pairs == 0) => Ok(None),
        None => Err(MapFault::NotHeights),
    }
}

/// The lowest height in the widest sample tile that has any.
pub(super) fn lowest_m(
    archive: &mut Archive,
    encoding: TerrainEncoding,
) -> Result<Option<f32>, MapFault> {
    let mut file = Vec::with_capacity(file_bytes(LARGE_TILE_PX));
    let mut raster = Raster::new(LARGE_TILE_PX);
    Ok(archive.sample_tiles()?.into_iter().rev().find_map(|id| {
        archive.read_tile(id, &mut file).ok()?;
        raster.decode(&file).ok()?;
        raster.pixels().filter_map(|pixel| encoding.earthly_height_m(pixel)).reduce(f32::min)
    }))
}
