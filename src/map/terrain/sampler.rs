//! The height at any place, by bilinear interpolation across the edges of tiles.

use glam::{DVec2, I64Vec2};

use super::encoding::TerrainEncoding;
use super::height_tile::HeightTile;
use crate::geo::TileId;
use crate::map::archive::Archive;
use crate::map::raster::{Raster, RasterError, file_bytes};

/// The four that meet at a corner, and one of the zoom above.
const MAX_TILES: usize = 5;
const MAX_FAILURES: usize = 256;

pub(super) struct HeightSampler {
    archive: Archive,
    origin: String,
    encoding: TerrainEncoding,
    tile_px: u32,
    file: Vec<u8>,
    raster: Raster,
    /// The most recently used comes last.
    tiles: heapless::Vec<(TileId, HeightTile), MAX_TILES>,
    logged: Box<heapless::HistoryBuf<TileId, MAX_FAILURES>>,
    /// Those that were read and did not decode. A read that failed is worth trying again.
    damaged: Box<heapless::HistoryBuf<TileId, MAX_FAILURES>>,
}

impl HeightSampler {
    pub fn new(archive: Archive, origin: String, encoding: TerrainEncoding, tile_px: u32) -> Self {
        Self {
            archive,
            origin,
            encoding,
            tile_px,
            file: Vec::with_capacity(file_bytes(tile_px)),
            raster: Raster::new(tile_px),
            tiles: heapless::Vec::new(),
            logged: Box::default(),
            damaged: Box::default(),
        }
    }

    /// From the tiles of `zoom`, and those above where they have none. `None` if no zoom has any.
    pub fn height_m(&mut self, world: DVec2, zoom: u8) -> Option<f64> {
        let world_px = f64::from(self.tile_px) * f64::from(zoom).exp2();
        // A pixel's height is that of its centre.
        let at = world * world_px - 0.5;
        let (first, share) = (at.floor(), at - at.floor());
        let (mut sum_m, mut known_weight, mut has_void) = (0.0, 0.0, false);
        for corner in [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE] {
            let weight = (1.0 - (corner - share).abs()).element_product();
            match self.pixel_height_m((first + corner).as_i64vec2(), zoom) {
                Some(height_m) => {
                    sum_m += weight * f64::from(height_m);
                    known_weight += weight;
                }
                None => has_void = true,
            }
        }
        // The zoom above takes the weight of each void, so the ground has no step at a void's rim.
        if has_void
            && zoom > self.archive.info().min_zoom
            && let Some(coarse_m) = self.height_m(world, zoom - 1)
        {
            return Some(sum_m + (1.0 - known_weight) * coarse_m);
        }
        (known_weight > 0.0).then(|| sum_m / known_weight)
    }

    /// `pixel` counts across the whole world, which wraps from east to west.
    fn pixel_height_m(&mut self, pixel: I64Vec2, zoom: u8) -> Option<f32> {
        let tile_px = self.tile_px;
        let (side, world_px) = (i64::from(tile_px), i64::from(tile_px) << zoom);
        let (x, y) = (pixel.x.rem_euclid(world_px), pixel.y.clamp(0, world_px - 1));
        let id = TileId { z: zoom, x: (x / side) as u32, y: (y / side) as u32 };
        self.tile(id)?.height_m([(x % side) as u32, (y % side) as u32], tile_px)
    }

    fn tile(&mut self, id: TileId) -> Option<&HeightTile> {
        let tile = match self.tiles.iter().position(|(held, _)| *held == id) {
            Some(index) => self.tiles.remove(index).1,
            None => self.load(id)?,
        };
        // One has just been taken out, or there was room.
        self.tiles.push((id, tile)).ok()?;
        self.tiles.last().map(|(_, tile)| tile)
    }

    /// Takes the place of the tile that has gone unused the longest.
    fn load(&mut self, id: TileId) -> Option<HeightTile> {
        if self.damaged.contains(&id) {
            return None;
        }
        match self.decode(id) {
            Ok(true) => {}
            Ok(false) => return None,
            Err(cause) => {
                if !matches!(cause, RasterError::Unreadable(_)) {
                    self.damaged.write(id);
                }
                if !self.logged.contains(&id) {
                    self.logged.write(id);
                    log::warn!("{}: tile {id} is skipped: {cause}", self.origin);
                }
                return None;
            }
        }
        let mut tile = if self.tiles.is_full() {
            self.tiles.remove(0).1
        } else {
            HeightTile::with_room(self.tile_px)
        };
        tile.fill(&self.raster, self.encoding);
        Some(tile)
    }

    /// Returns whether there is such a tile, which is then in the raster.
    fn decode(&mut self, id: TileId) -> Result<bool, RasterError> {
        let is_there =
            self.archive.read_tile(id, &mut self.file).map_err(RasterError::Unreadable)?;
        if !is_there || self.file.is_empty() {
            return Ok(false);
        }
        self.raster.decode(&self.file)?;
        if self.raster.is_lossy() { Err(RasterError::Lossy) } else { Ok(true) }
    }
}
