//! Decoded features, in terms that no schema shows through.

use glam::DVec2;

use crate::geo::{Rect, TileId, encloses, metres_per_world_unit};
use crate::theme::{AreaClass, LabelClass, LineClass};

/// A tile's side in the units of its decoded points, whatever extent its layers had.
pub(crate) const EXTENT: f64 = 8192.0;

pub(crate) type Point = [i16; 2];

/// Stands between the rings of a polygon. No real point takes this value.
pub(super) const RING_BREAK: Point = [i16::MIN; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Area(AreaClass),
    Line(Line),
    Building(Building),
    Label(Label),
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Line {
    pub class: LineClass,
    /// -1 in a tunnel, 0 on the ground, and from 1 up on bridges.
    pub level: i8,
    /// A slip road.
    pub link: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Building {
    pub base_dm: u16,
    /// 0 between decoding a building with no height and guessing one.
    pub top_dm: u16,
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
        &of_tile[self.first_point as usize..][..self.point_count as usize]
    }
}

/// A decoded tile, borrowed from the store.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tile<'a> {
    pub id: TileId,
    pub features: &'a [Feature],
    pub(super) points: &'a [Point],
    pub(super) text: &'a [u8],
}

impl<'a> Tile<'a> {
    pub fn empty(id: TileId) -> Self {
        Self { id, features: &[], points: &[], text: &[] }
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
        if !polygon.bounds().contains(point) {
            return false;
        }
        let outer = polygon.points(self.points).split(|&point| point == RING_BREAK).next();
        let Some(outer @ &[first, .., last]) = outer else { return false };
        let edges = outer.windows(2).map(|pair| (pair[0], pair[1])).chain([(last, first)]);
        encloses(edges.map(|(from, to)| (to_vector(from), to_vector(to))), point)
    }

    /// A polygon's outer ring and then its holes, or a line's one run of points.
    pub fn rings(
        &self,
        feature: &Feature,
    ) -> impl Iterator<Item = impl Iterator<Item = DVec2> + use<'a>> + use<'a> {
        let rings = feature.points(self.points).split(|&point| point == RING_BREAK);
        rings.map(|ring| ring.iter().copied().map(to_vector))
    }
}

pub(super) fn metres_per_unit(id: TileId) -> f64 {
    metres_per_world_unit(id.world_rect().centre().y) * id.side() / EXTENT
}

fn to_vector([x, y]: Point) -> DVec2 {
    DVec2::new(x.into(), y.into())
}

/// Positive for a ring that runs clockwise with y down.
pub(super) fn signed_area(ring: &[Point]) -> f64 {
    let edges = ring.iter().zip(ring.iter().cycle().skip(1));
    edges.map(|(&from, &to)| to_vector(from).perp_dot(to_vector(to))).sum::<f64>() / 2.0
}
