//! The cells that a view needs: those in its frustum, coarser toward the horizon.

mod descent;

use std::ops::Range;

use glam::DVec2;

use crate::cache::{ImageryCache, TileIndex};
use crate::camera::View;
use crate::geo::{Rect, TileId};
use crate::map::Map;
use crate::mesh::{BUILDING_LEVELS, CELL_UNITS, DEEPEST_GROUND_LEVEL};
use descent::{Content, Descent, Rule};

pub(crate) const MAX_CELLS: usize = 64;
/// The zoom whose scale is the smallest that buildings are drawn at.
const BUILDINGS_FROM_ZOOM: f64 = 13.2;

/// A cell in one copy of the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlacedCell {
    pub cell: TileId,
    pub world_copy: i8,
    /// From the eye, in view units.
    pub distance: f64,
}

impl PlacedCell {
    pub fn rect(&self) -> Rect {
        self.cell.world_rect().shifted(DVec2::X * f64::from(self.world_copy))
    }

    /// The world position of vertex zero, and the world length of one vertex unit.
    pub fn placement(&self) -> (DVec2, f64) {
        (self.rect().min, self.cell.side() / CELL_UNITS)
    }

    /// Where a rectangle in this cell's units is in the world.
    pub fn to_world(self, in_cell: Rect) -> Rect {
        let (origin, unit) = self.placement();
        Rect { min: origin + in_cell.min * unit, max: origin + in_cell.max * unit }
    }

    pub fn is(&self, other: &Self) -> bool {
        (self.cell, self.world_copy) == (other.cell, other.world_copy)
    }

    /// Whether `other` is this cell or lies within it.
    pub fn holds(&self, other: &Self) -> bool {
        other.cell.z >= self.cell.z && self.is(&other.with_cell(other.cell.ancestor(self.cell.z)))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.holds(other) || other.holds(self)
    }

    /// Another cell in the same copy of the world, and about as far.
    pub fn with_cell(self, cell: TileId) -> Self {
        Self { cell, ..self }
    }
}

/// What a map says that it offers. Its regions may have fewer zooms, and may lie outside the bounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coverage {
    pub bounds: Rect,
    pub min_zoom: u8,
    pub max_zoom: u8,
}

impl Coverage {
    pub fn of(map: &Map) -> Self {
        Self { bounds: map.bounds().to_world(), min_zoom: map.min_zoom(), max_zoom: map.max_zoom() }
    }

    /// In levels of cells, not zooms of tiles.
    pub fn of_imagery(cache: &ImageryCache) -> Self {
        Self {
            bounds: cache.bounds,
            min_zoom: *cache.levels.start(),
            max_zoom: *cache.levels.end(),
        }
    }

    /// Whether the bounds meet a rectangle, in any copy of the world.
    pub fn meets(&self, world: Rect) -> bool {
        let nearest_copy = (world.centre().x - self.bounds.centre().x).round();
        self.bounds.shifted(DVec2::X * nearest_copy).meets(world)
    }
}

/// From the depth at which buildings have faded into the ground, to that where they stand whole.
pub(crate) fn rising_depths(view: &View) -> Range<f64> {
    let far = view.far.min((view.camera.zoom - BUILDINGS_FROM_ZOOM).exp2());
    far..0.7 * far
}

/// Cells, the nearest first. They overlap only where a region that has only deep tiles lies on a
/// coarser cell of ground.
pub(crate) type Cover = heapless::Vec<PlacedCell, MAX_CELLS>;

/// What the archive's index has told of a view, beyond its cells.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Findings {
    /// Whether the cover may change when more of the index is known.
    pub is_provisional: bool,
    /// Whether some of the view has no cell, since it has no tiles.
    pub has_gaps: bool,
    /// For a view outside the bounds: whether it has tiles all the same.
    pub has_tiles: bool,
}

/// With no `index`, the bounds are believed.
pub(crate) fn ground_cover(
    view: &View,
    map: Coverage,
    index: Option<&TileIndex>,
) -> (Cover, Findings) {
    // A hair under 1024, so that a whole zoom shows its own tiles. Beyond the map's last zoom,
    // smaller cells bring no detail and only cull better.
    let rule = Rule::new(view, map, 0..=DEEPEST_GROUND_LEVEL);
    Descent::run(&Rule { most_px: [1023.0, 1400.0], index, ..rule })
}

pub(crate) fn building_cover(view: &View, map: Coverage) -> Cover {
    let rule = Rule::new(view, map, BUILDING_LEVELS);
    let far = rising_depths(view).start;
    Descent::run(&Rule { most_px: [720.0; 2], far, content: Content::Buildings, ..rule }).0
}

/// Cells of at most `most_px` on screen, and only where the imagery is.
pub(super) fn imagery_cover(view: &View, cache: &ImageryCache, most_px: f64) -> (Cover, Findings) {
    let imagery = Coverage::of_imagery(cache);
    Descent::run(&Rule {
        most_px: [most_px; 2],
        content: Content::Imagery { is_cut: cache.is_cut, cuts: cache.cuts },
        index: Some(&cache.index),
        ..Rule::new(view, imagery, 0..=imagery.max_zoom)
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{Bounds, Camera, LonLat};

    fn planet(min_zoom: u8) -> Coverage {
        Coverage { bounds: Bounds::WORLD.to_world(), min_zoom, max_zoom: 14 }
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
                let ground = view.ground_under(share * view.size_px).lerp(view.centre, 1e-6);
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
