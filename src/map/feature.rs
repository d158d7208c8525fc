//! Decoded features, in terms that no schema shows through.

use std::ops::Range;

use glam::DVec2;

use crate::geo::{Rect, TileId, encloses, metres_per_world_unit};
use crate::map::{AreaClass, LabelClass, LineClass};

/// A tile's side in the units of its decoded points, whatever extent its layers had.
pub(crate) const EXTENT: f64 = 8192.0;

pub(crate) type Point = [i16; 2];

/// Stands between the rings of a polygon. No real point takes this value.
pub(super) const RING_BREAK: Point = [i16::MIN; 2];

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
    /// Where its name is in the tile's text. Its Latin form follows, and each ends in a zero.
    pub(super) text_start: u32,
}

impl Label {
    /// The length of its two names in the tile's text.
    pub(super) fn text_bytes(self, text: &[u8]) -> usize {
        let names = text[self.text_start as usize..].split_inclusive(|&byte| byte == 0);
        names.take(2).map(<[u8]>::len).sum()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Line {
    pub class: LineClass,
    /// -1 in a tunnel, 0 on the ground, and from 1 up on bridges.
    pub level: i8,
    /// Whether the map gave the level of this bridge.
    pub(super) has_layer: bool,
    /// A slip road.
    pub is_link: bool,
    /// A border that is not agreed on.
    pub is_disputed: bool,
}

impl Line {
    pub const TOP_LEVEL: i8 = 10;

    /// Equal for lines that are drawn alike.
    pub(super) fn style_key(self) -> u32 {
        let (is_link, is_disputed) = (self.is_link.into(), self.is_disputed.into());
        u32::from_le_bytes([self.class as u8, self.level as u8, is_link, is_disputed])
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Building {
    pub base_dm: u16,
    /// 0 between decoding a building with no height and guessing one.
    pub top_dm: u16,
    /// Whether the map marks it as one part of a building.
    pub(super) is_part: bool,
    /// For one that its tile cuts: a number that the pieces share, to choose materials by.
    pub shared_seed: u8,
}

/// One point, one line, or one polygon with its holes. Outer rings run clockwise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Feature {
    pub kind: Kind,
    pub(super) corners: [Point; 2],
    /// Counted from the tile's first point.
    pub(super) first_point: u32,
    pub(super) point_count: u32,
}

impl Feature {
    pub(super) fn new(kind: Kind, first_point: usize, run: &[Point]) -> Self {
        let (first_point, point_count) = (first_point as u32, run.len() as u32);
        Self { kind, corners: corners_of(run), first_point, point_count }
    }

    /// Marks it to go when the tile is next compacted.
    pub(super) fn discard(&mut self) {
        self.corners = [RING_BREAK; 2];
    }

    pub(super) fn is_discarded(&self) -> bool {
        self.corners[0] == RING_BREAK
    }

    pub fn bounds(&self) -> Rect {
        let [min, max] = self.corners.map(to_vector);
        Rect { min, max }
    }

    pub fn is_point(&self) -> bool {
        self.point_count == 1
    }

    /// Whether another tile may hold another piece of it.
    pub fn reaches_tile_edge(&self) -> bool {
        !Rect::square(DVec2::ONE, EXTENT - 2.0).encloses(self.bounds())
    }

    pub(super) fn points<'a>(&self, of_tile: &'a [Point]) -> &'a [Point] {
        &of_tile[self.point_range()]
    }

    pub(super) fn point_range(&self) -> Range<usize> {
        self.first_point as usize..(self.first_point + self.point_count) as usize
    }

    /// A polygon's outer ring and then its holes.
    pub(super) fn rings<'a>(
        &self,
        of_tile: &'a [Point],
    ) -> impl Iterator<Item = &'a [Point]> + use<'a> {
        self.points(of_tile).split(|&point| point == RING_BREAK)
    }

    /// Whether a point is inside a polygon, and in none of its holes.
    pub(super) fn covers(&self, of_tile: &[Point], point: DVec2) -> bool {
        self.bounds().contains(point) && encloses(self.rings(of_tile).flat_map(edges), point)
    }

    /// Of a polygon, less its holes.
    pub(super) fn area(&self, of_tile: &[Point]) -> f64 {
        self.rings(of_tile).map(signed_area).sum()
    }
}

/// A decoded tile, borrowed from the store.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tile<'a> {
    pub id: TileId,
    /// Whether features were left out or coarsened to make it fit.
    pub is_partial: bool,
    pub features: &'a [Feature],
    pub(super) points: &'a [Point],
    pub(super) text: &'a [u8],
}

impl<'a> Tile<'a> {
    pub fn empty(id: TileId) -> Self {
        Self { id, is_partial: false, features: &[], points: &[], text: &[] }
    }

    /// A label's name, and the Latin form to fall back on. Either may be empty.
    pub fn names(&self, label: Label) -> [&'a str; 2] {
        let mut names = self.text[label.text_start as usize..].split(|&byte| byte == 0);
        [(); 2]
            .map(|()| names.next().and_then(|name| str::from_utf8(name).ok()).unwrap_or_default())
    }

    pub fn line(&self, feature: &Feature) -> impl DoubleEndedIterator<Item = DVec2> + use<'a> {
        feature.points(self.points).iter().copied().map(to_vector)
    }

    /// The features whose bounds hold a point: a scan quick enough to run for each label.
    pub fn around(&self, point: DVec2) -> impl Iterator<Item = &'a Feature> + use<'a> {
        let (x, y) = (point.x.floor() as i16, point.y.floor() as i16);
        self.features.iter().filter(move |Feature { corners: [min, max], .. }| {
            (min[0] <= x) & (x <= max[0]) & (min[1] <= y) & (y <= max[1])
        })
    }

    /// Whether a point is inside a polygon's outer ring.
    pub fn holds(&self, polygon: &Feature, point: DVec2) -> bool {
        polygon.bounds().contains(point)
            && encloses(polygon.rings(self.points).take(1).flat_map(edges), point)
    }

    /// A polygon's outer ring and then its holes, or a line's one run of points.
    pub fn rings(
        &self,
        feature: &Feature,
    ) -> impl Iterator<Item = impl Iterator<Item = DVec2> + use<'a>> + use<'a> {
        feature.rings(self.points).map(|ring| ring.iter().copied().map(to_vector))
    }
}

pub(super) fn metres_per_unit(id: TileId) -> f64 {
    metres_per_world_unit(id.world_rect().centre().y) * id.side() / EXTENT
}

pub(super) fn to_vector([x, y]: Point) -> DVec2 {
    DVec2::new(x.into(), y.into())
}

/// Of one point or more.
pub(super) fn corners_of(run: &[Point]) -> [Point; 2] {
    run.iter().fold([run[0]; 2], |[min, max], &[x, y]| {
        [[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]
    })
}

fn edges(ring: &[Point]) -> impl Iterator<Item = (DVec2, DVec2)> {
    let pairs = ring.iter().zip(ring.iter().cycle().skip(1));
    pairs.map(|(&from, &to)| (to_vector(from), to_vector(to)))
}

/// Positive for a ring that runs clockwise with y down.
pub(super) fn signed_area(ring: &[Point]) -> f64 {
    edges(ring).map(|(from, to)| from.perp_dot(to)).sum::<f64>() / 2.0
}
