//! The tile cover of the vector map, kept up to date as the view moves and the index answers.

use super::cell::TileCover;
use super::rule::{CoverRule, SourceBounds};
use super::traversal::{CoverStatus, tile_cover};
use crate::cache::TileIndex;
use crate::view::projection::View;

/// Cells of this level serve every higher zoom: a unit is one pixel at zoom 22.
pub(crate) const DEEPEST_GROUND_LEVEL: u8 = 17;
/// A hair under 1024, so that a whole zoom shows its own tiles.
const MAX_CELL_PX: f64 = 1023.0;
/// Beyond the map's last zoom, smaller cells bring no detail and only cull better.
const MAX_OVERZOOMED_CELL_PX: f64 = 1400.0;

/// A cell of terrain has thousands of triangles, however small it is on screen.
const MAX_DEEP_ON_TERRAIN: usize = 16;

/// With no `index`, the bounds are believed.
pub(crate) fn ground_cover(
    view: &View,
    map: SourceBounds,
    index: Option<&TileIndex>,
) -> (TileCover, CoverStatus) {
    let rule = CoverRule {
        index,
        max_overzoomed_px: MAX_OVERZOOMED_CELL_PX,
        builds_from_ancestors: true,
        ..CoverRule::new(view, map, 0..=DEEPEST_GROUND_LEVEL, MAX_CELL_PX)
    };
    if view.surface.has_terrain() {
        // Terrain has cells above the map's first zoom too, with nothing on them.
        return tile_cover(&CoverRule {
            first_level: 0,
            max_deep_cells: MAX_DEEP_ON_TERRAIN,
            ..rule
        });
    }
    tile_cover(&rule)
}

pub(crate) struct MapCover {
    pub bounds: SourceBounds,
    /// Those of the view that was last passed to [`Self::update`].
    pub cells: TileCover,
    pub status: CoverStatus,
    /// Whether none of the map is in that view.
    pub is_off_the_map: bool,
    index: Option<TileIndex>,
}

impl MapCover {
    pub fn new(bounds: SourceBounds) -> Self {
        Self {
            bounds,
            cells: TileCover::new(),
            status: CoverStatus::default(),
            is_off_the_map: false,
            index: None,
        }
    }

    /// What the bounds alone said of the view no longer stands.
    pub fn set_index(&mut self, index: TileIndex) {
        self.index = Some(index);
        self.is_off_the_map = false;
    }

    pub fn update(&mut self, view: &View) {
        if let Some(index) = &mut self.index {
            index.start_pass();
        }
        let (cells, status) = ground_cover(view, self.bounds, self.index.as_ref());
        self.cells = cells;
        self.status = status;
        if status.has_tiles || self.bounds.meets(view.seen) {
            self.is_off_the_map = false;
        } else if !status.is_provisional {
            // Until then the last verdict stands, so that the notice never flickers.
            self.is_off_the_map = true;
        }
    }

    /// The cells of another view, such as the one that is prefetched for.
    pub fn cells_of(&self, view: &View) -> TileCover {
        ground_cover(view, self.bounds, self.index.as_ref()).0
    }

    /// Sends the index the questions that the covers have raised. Never waits.
    pub fn ask_index(&mut self) {
        if let Some(index) = &mut self.index {
            index.ask();
        }
    }

    /// Returns whether the index has answered, after which the cover is due an update.
    pub fn receive_answers(&mut self, waits: bool) -> bool {
        self.index.as_mut().is_some_and(|index| index.receive(waits))
    }

    /// Whether the cells may yet change, since it is not known where the tiles are.
    pub fn awaits_index(&self) -> bool {
        self.status.is_provisional && self.index.as_ref().is_some_and(TileIndex::is_asking)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::view::cover::cell::MAX_CELLS;
    use crate::{Bounds, Camera, LonLat};
    use glam::DVec2;

    fn planet(min_zoom: u8) -> SourceBounds {
        SourceBounds { bounds: Bounds::WORLD.to_world(), min_zoom, max_zoom: 14 }
    }

    fn view(lon: f64, zoom: f64, bearing_deg: f64, pitch_deg: f64) -> View {
        View::new(
            Camera::new(LonLat::new(lon, 48.0), zoom, bearing_deg, pitch_deg),
            [800, 480],
            5.0,
        )
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(128))]

        #[test]
        fn every_pixel_of_ground_is_in_exactly_one_cell(
            lon in prop_oneof![-180.0..180.0, Just(179.99999)],
            (zoom, bearing_deg, pitch_deg) in (0.0..22.0, 0.0..360.0, 0.0..75.0),
        ) {
            let view = view(lon, zoom, bearing_deg, pitch_deg);
            let cells = ground_cover(&view, planet(0), None).0;
            for pixel in 0..81 {
                let share = DVec2::new(f64::from(pixel % 9), f64::from(pixel / 9)) / 8.01 + 0.0005;
                let ground = view.surface.place_under(share * view.size_px).lerp(view.centre, 1e-6);
                let holders = cells.iter().filter(|placed| placed.rect().contains(ground)).count();
                prop_assert_eq!(holders, usize::from((0.0..1.0).contains(&ground.y)));
            }
        }
    }

    #[test]
    fn cells_grow_coarser_toward_the_horizon() {
        let cells = ground_cover(&view(2.3, 14.0, 20.0, 75.0), planet(0), None).0;
        assert_eq!(cells[0].cell.z, 14);
        assert!(cells[cells.len() - 1].cell.z <= 12);
    }

    #[test]
    fn a_map_with_only_deep_tiles_shows_the_nearest_when_zoomed_out() {
        let view = view(2.3, 3.0, 0.0, 0.0);
        let cells = ground_cover(&view, planet(14), None).0;
        assert_eq!(cells.len(), MAX_CELLS);
        assert!(cells[0].cell.z == 14 && cells[0].rect().contains(view.centre));
    }
}
