//! The cells that a view needs: those in its frustum, coarser toward the horizon.

use std::ops::{Range, RangeInclusive};

use glam::DVec2;

use crate::camera::View;
use crate::geo::{Rect, TileId};
use crate::mesh::{BUILDING_LEVELS, CELL_UNITS, DEEPEST_GROUND_LEVEL, OVERHANG_WORLD};
use crate::tile::Map;

pub(crate) const MOST_CELLS: usize = 64;
/// Buildings are looked for up to this height, before it is known how tall they are.
const TALL_BUILDING_M: f64 = 300.0;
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

/// What a map offers.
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

    /// Whether the map has anything in a rectangle, in any copy of the world.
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

/// Cells that do not overlap, the nearest first.
pub(crate) type Cover = heapless::Vec<PlacedCell, MOST_CELLS>;

pub(crate) fn ground_cover(view: &View, map: Coverage) -> Cover {
    // A hair under 1024, so that a whole zoom shows its own tiles. Beyond the map's last zoom,
    // smaller cells bring no detail and only cull better.
    cover(&Rule { most_px: [1023.0, 1400.0], ..Rule::new(view, map, 0..=DEEPEST_GROUND_LEVEL) })
}

pub(crate) fn building_cover(view: &View, map: Coverage) -> Cover {
    let rule = Rule::new(view, map, BUILDING_LEVELS);
    cover(&Rule { most_px: [720.0; 2], far: rising_depths(view).start, stands_up: true, ..rule })
}

/// Cells of at most `most_px` on screen, and only where the imagery is.
pub(super) fn imagery_cover(view: &View, imagery: Coverage, most_px: f64) -> Cover {
    cover(&Rule {
        most_px: [most_px; 2],
        bounded_to: u8::MAX,
        ..Rule::new(view, imagery, 0..=imagery.max_zoom)
    })
}

fn cover(rule: &Rule) -> Cover {
    let view = rule.view;
    let mut cells = Cover::new();
    let mut open = heapless::Vec::<PlacedCell, { 2 * MOST_CELLS }>::new();
    let copies = view.seen.min.x.floor() as i8..=view.seen.max.x.floor() as i8;
    let roots = copies.filter_map(|world_copy| rule.place(TileId::ROOT, world_copy));
    roots.for_each(|root| push_if_room(&mut open, root));

    // Nearest first, so that when room runs out it is the far cells that stay coarse or are lost.
    while let Some(index) =
        (0..open.len()).min_by(|&a, &b| open[a].distance.total_cmp(&open[b].distance))
    {
        let placed = open.swap_remove(index);
        let has_room = cells.len() + open.len() + 4 <= MOST_CELLS;
        if placed.cell.z < rule.first_level || (has_room && rule.is_too_coarse(&placed)) {
            let children = placed.cell.children().map(|child| rule.place(child, placed.world_copy));
            children.into_iter().flatten().for_each(|child| push_if_room(&mut open, child));
        } else if cells.push(placed).is_err() {
            break;
        }
    }
    cells
}

fn push_if_room<const N: usize>(list: &mut heapless::Vec<PlacedCell, N>, placed: PlacedCell) {
    if let Err(placed) = list.push(placed)
        && let Some(farthest) = list.iter_mut().max_by(|a, b| a.distance.total_cmp(&b.distance))
        && placed.distance < farthest.distance
    {
        *farthest = placed;
    }
}

/// How one source is divided in one view.
struct Rule<'a> {
    view: &'a View,
    map: Coverage,
    first_level: u8,
    last_level: u8,
    far: f64,
    /// The largest that a cell may be on screen: below the source's last zoom, and from there on.
    most_px: [f64; 2],
    /// Down to this level, a cell outside the source's bounds is not looked for.
    bounded_to: u8,
    stands_up: bool,
}

impl<'a> Rule<'a> {
    fn new(view: &'a View, map: Coverage, levels: RangeInclusive<u8>) -> Self {
        let first_level = map.min_zoom.max(*levels.start());
        let (last_level, far) = (first_level.max(*levels.end()), view.far);
        Self {
            view,
            map,
            first_level,
            last_level,
            far,
            most_px: [0.0; 2],
            bounded_to: map.min_zoom,
            stands_up: false,
        }
    }

    fn place(&self, cell: TileId, world_copy: i8) -> Option<PlacedCell> {
        let placed = PlacedCell { cell, world_copy, distance: 0.0 };
        let rect = placed.rect();
        let (overhang, top_m) =
            if self.stands_up { (OVERHANG_WORLD, TALL_BUILDING_M) } else { (0.0, 0.0) };
        let may_exist = cell.z > self.bounded_to || self.map.meets(rect);
        (may_exist && self.view.sees(rect.grown(overhang), top_m, self.far))
            .then(|| PlacedCell { distance: self.view.distance_to(rect), ..placed })
    }

    fn is_too_coarse(&self, placed: &PlacedCell) -> bool {
        let side_px =
            placed.cell.side() / self.view.camera.world_per_px() / placed.distance.max(1.0);
        placed.cell.z < self.last_level
            && side_px > self.most_px[usize::from(placed.cell.z >= self.map.max_zoom)]
    }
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
            let cells = ground_cover(&view, planet(0));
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
        let cells = ground_cover(&view(2.3, 14.0, 20.0, 75.0), planet(0));
        assert_eq!(cells[0].cell.z, 14);
        assert!(cells[cells.len() - 1].cell.z <= 12);
    }

    #[test]
    fn a_map_with_only_deep_tiles_shows_the_nearest_when_zoomed_out() {
        let view = view(2.3, 3.0, 0.0, 0.0);
        let cells = ground_cover(&view, planet(14));
        assert_eq!(cells.len(), MOST_CELLS);
        assert!(cells[0].cell.z == 14 && cells[0].rect().contains(view.centre));
    }
}
