//! Parks and woods, the only places where footpaths are drawn.
//!
//! Most of a city's paths are pavements and crossings. They tell a driver nothing, would be most of
//! the ground's triangles, and not every schema marks them.

use glam::DVec2;

use crate::map::{AreaClass, Feature, Kind, Tile};

const GREEN: [AreaClass; 3] = [AreaClass::Park, AreaClass::Grass, AreaClass::Wood];
const MAX_GREENS: usize = 256;
/// In tile units. A smaller green is a flower bed.
const MIN_SIZE: f64 = 96.0;

pub(crate) struct Greens<'a> {
    tile: Tile<'a>,
    areas: heapless::Vec<&'a Feature, MAX_GREENS>,
}

impl<'a> Greens<'a> {
    pub fn new(tile: Tile<'a>, is_near: impl Fn(&Feature) -> bool) -> Self {
        let is_green = |feature: &&Feature| {
            matches!(feature.kind, Kind::Area(area) if GREEN.contains(&area.class))
                && feature.bounds().size().min_element() > MIN_SIZE
                && is_near(feature)
        };
        Self { tile, areas: tile.features.iter().filter(is_green).take(MAX_GREENS).collect() }
    }

    pub fn hold_middle_of(&self, line: &Feature) -> bool {
        let points = || self.tile.line(line);
        let middle = points().skip(points().count() / 2 - 1).take(2).sum::<DVec2>() / 2.0;
        self.areas.iter().any(|area| self.tile.outer_ring_contains(area, middle))
    }
}
