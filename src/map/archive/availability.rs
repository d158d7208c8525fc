//! Where an archive has tiles, asked of its index and not of its declared bounds.

use super::error::ArchiveError;
use super::reader::Archive;
use crate::geo::TileId;

/// About 10 cm: declared bounds are rounded, and may reach this far into a tile that they only
/// touch.
const ROUNDING_WORLD: f64 = 3e-9;
/// Tiles outside the bounds are looked for in squares down to this share of the bounds' size.
const MIN_SQUARE_SHARE: f64 = 0.25;

/// What an archive has for one square of the quadtree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TileAvailability {
    /// The shallowest zoom with a tile inside the square: its own zoom, if it is a tile itself.
    pub first_zoom: Option<u8>,
    /// For a square that is no tile itself, the deepest tile that holds it.
    pub ancestor: Option<Ancestor>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ancestor {
    pub zoom: u8,
    /// Whether no deeper tile lies inside it. Then it is the last zoom of its region, rather than
    /// an overview of a region that lies elsewhere.
    pub is_leaf: bool,
}

impl TileAvailability {
    /// The answer for a square that is itself a tile.
    pub fn of_tile(id: TileId) -> Self {
        Self { first_zoom: Some(id.z), ancestor: None }
    }
}

impl Archive {
    /// Takes a few look-ups in the index for each zoom, and reads no tile.
    pub fn availability(&mut self, square: TileId) -> Result<TileAvailability, ArchiveError> {
        let first_zoom = self.first_zoom_within(square, square.z)?;
        if first_zoom == Some(square.z) {
            return Ok(TileAvailability::of_tile(square));
        }
        for zoom in (self.info.min_zoom..square.z).rev() {
            let above = square.ancestor(zoom);
            if self.container.has_tile_within(above, zoom)? {
                let is_leaf = self.first_zoom_within(above, zoom + 1)?.is_none();
                return Ok(TileAvailability {
                    first_zoom,
                    ancestor: Some(Ancestor { zoom, is_leaf }),
                });
            }
        }
        Ok(TileAvailability { first_zoom, ancestor: None })
    }

    /// Whether some tile lies wholly outside the declared bounds, as after a merge.
    pub fn has_stale_bounds(&mut self) -> Result<bool, ArchiveError> {
        // With no index, each of some hundred look-ups would read the whole file.
        if self.info.missing_index_sql.is_some() {
            return Ok(false);
        }
        let bounds = self.info.bounds.to_world();
        let copies = self.info.bounds.world_copies();
        let mut squares = vec![TileId::ROOT];
        while let Some(square) = squares.pop() {
            let inner = square.world_rect().grown(-ROUNDING_WORLD);
            if !copies.iter().any(|copy| copy.meets(inner)) {
                if self.first_zoom_within(square, square.z)?.is_some() {
                    return Ok(true);
                }
            } else if !copies.iter().any(|copy| copy.encloses(inner))
                && square.z < self.info.max_zoom
                && square.side() > MIN_SQUARE_SHARE * bounds.size().max_element()
            {
                squares.extend(square.children());
            }
        }
        Ok(false)
    }

    fn first_zoom_within(&mut self, square: TileId, from: u8) -> Result<Option<u8>, ArchiveError> {
        for zoom in from.max(self.info.min_zoom)..=self.info.max_zoom {
            if self.container.has_tile_within(square, zoom)? {
                return Ok(Some(zoom));
            }
        }
        Ok(None)
    }
}
