//! Decoded features, in terms that no schema shows through.

use std::ops::Range;

use glam::DVec2;

use super::class::{AreaClass, LabelClass, LineClass};
use super::point::{EXTENT, Point, PointBounds, RING_BREAK, edges, signed_area};
use crate::geo::{Rect, encloses};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Area(Area),
    Line(Line),
    Building(Building),
    Label(Label),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Area {
    pub class: AreaClass,
    /// Whether it lies over any water there, as a pier or a bridge does.
    pub is_raised: bool,
}

/// Text for a point or a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Label {
    pub class: LabelClass,
    /// Lower comes first within the class.
    pub rank: u8,
    /// A peak's height above the sea, or zero if the map gives none.
    pub elevation_m: i16,
    /// Where its name is in the tile's text. Its Latin form follows, and each ends in a zero.
    pub(in crate::map) text_start: u32,
}

impl Label {
    /// The length of its two names in the tile's text.
    pub(in crate::map) fn text_bytes(self, text: &[u8]) -> usize {
        let names = text[self.text_start as usize..].split_inclusive(|&byte| byte == 0);
        names.take(2).map(<[u8]>::len).sum()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Line {
    pub class: LineClass,
    /// -1 in a tunnel, 0 on the ground, and from 1 up on bridges.
    pub level: i8,
    /// The level that the map gave this bridge, or 0. Repairs may raise `level` above it.
    pub(in crate::map) layer: i8,
    /// A slip road.
    pub is_link: bool,
    /// A border that is not agreed on.
    pub is_disputed: bool,
}

impl Line {
    pub const MAX_LEVEL: i8 = 10;

    /// A key that is equal for lines that are drawn alike.
    pub(in crate::map) fn style_key(self) -> u32 {
        let flags = u8::from(self.is_link) | u8::from(self.is_disputed) << 1;
        u32::from_le_bytes([self.class as u8, self.level as u8, self.layer.max(1) as u8, flags])
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Building {
    pub base_dm: u16,
    /// Zero for a building with no height, until the repairs have guessed one.
    pub top_dm: u16,
    /// Whether the map marks it as one part of a building.
    pub(in crate::map) is_part: bool,
    /// The pieces of a building that a tile's edge cuts share this, and so get the same materials.
    pub shared_seed: u8,
}

/// One point, one line, or one polygon with its holes. Outer rings run clockwise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Feature {
    pub kind: Kind,
    pub(in crate::map) bounds: PointBounds,
    /// Counted from the tile's first point.
    pub(in crate::map) first_point: u32,
    pub(in crate::map) point_count: u32,
}

impl Feature {
    pub(in crate::map) fn new(kind: Kind, first_point: usize, run: &[Point]) -> Self {
        Self {
            kind,
            bounds: PointBounds::around(run),
            first_point: first_point as u32,
            point_count: run.len() as u32,
        }
    }

    /// Marks it to go when the tile is next compacted.
    pub(in crate::map) fn discard(&mut self) {
        self.bounds = PointBounds { min: RING_BREAK, max: RING_BREAK };
    }

    pub(in crate::map) fn is_discarded(&self) -> bool {
        self.bounds.min == RING_BREAK
    }

    pub fn bounds(&self) -> Rect {
        self.bounds.to_rect()
    }

    pub fn is_point(&self) -> bool {
        self.point_count == 1
    }

    /// Whether another tile may hold another piece of it.
    pub fn reaches_tile_edge(&self) -> bool {
        !Rect::square(DVec2::ONE, EXTENT - 2.0).encloses(self.bounds())
    }

    pub(in crate::map) fn points<'a>(&self, tile_points: &'a [Point]) -> &'a [Point] {
        &tile_points[self.point_range()]
    }

    pub(in crate::map) fn point_range(&self) -> Range<usize> {
        self.first_point as usize..(self.first_point + self.point_count) as usize
    }

    /// A polygon's outer ring and then its holes.
    pub(in crate::map) fn rings<'a>(
        &self,
        tile_points: &'a [Point],
    ) -> impl Iterator<Item = &'a [Point]> + use<'a> {
        self.points(tile_points).split(|&point| point == RING_BREAK)
    }

    /// Whether a point is inside a polygon, and in none of its holes.
    pub(in crate::map) fn contains(&self, tile_points: &[Point], point: DVec2) -> bool {
        self.bounds().contains(point) && encloses(self.rings(tile_points).flat_map(edges), point)
    }

    /// A polygon's area without its holes, in square tile units.
    pub(in crate::map) fn area(&self, tile_points: &[Point]) -> f64 {
        self.rings(tile_points).map(signed_area).sum()
    }
}
