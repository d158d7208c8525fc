//! The lines of a tile that are given heights, and places along them.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::DVec2;

use crate::geo::{Rect, TileId};
use crate::map::tile::{EXTENT, Feature, Kind, Line, LineClass, Point, Tile, to_vector};

/// In coarser tiles a deck would be under a pixel high.
pub(crate) const FIRST_ZOOM_WITH_HEIGHTS: u8 = 13;
/// From one deck to the next.
pub(super) const LAYER_M: f32 = 5.5;
/// How far simplifying and rounding may have moved a line from a junction on it, in tile units.
pub(super) const JOINT_UNITS: f64 = 4.5;
pub(super) const TILE: Rect = Rect { min: DVec2::ZERO, max: DVec2::splat(EXTENT) };
/// What lies further outside the tile is not looked at.
pub(super) const MARGIN_UNITS: f64 = 128.0;
/// A bridge up to the first length crosses a ditch, and one from the second has its full height.
const DITCH_M: Range<f32> = 30.0..60.0;

/// The level of cell whose terrain a tile's ways are laid on. Most of the tile's cells are finer than it.
pub(crate) fn terrain_level(tile: TileId) -> u8 {
    tile.z + 1
}

/// Ways join only others of their own mode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Road,
    Rail,
    Foot,
}

impl Mode {
    /// `None` for a line that is given no heights. Paths on the ground have steps, and need no ramps.
    pub fn of(line: Line) -> Option<Self> {
        match line.class {
            class if class.is_road() => Some(Self::Road),
            LineClass::Rail | LineClass::Tram => Some(Self::Rail),
            LineClass::Path | LineClass::Pedestrian if line.level > 0 => Some(Self::Foot),
            _ => None,
        }
    }
}

/// The feature's line, if it is one that is given heights.
pub(super) fn way_line(feature: &Feature) -> Option<(Line, Mode)> {
    match feature.kind {
        Kind::Line(line) if !feature.is_point() => Some((line, Mode::of(line)?)),
        _ => None,
    }
}

/// The height of a bridge by its own tags, which every tile agrees on.
pub(super) fn tagged_lift_m(line: Line) -> f32 {
    if line.level > 0 { LAYER_M * f32::from(line.layer.max(1)) } else { 0.0 }
}

/// The share of its height that a bridge has if it crosses only water or open ground.
pub(super) fn share_for_length(length_m: f32) -> f32 {
    ((length_m - DITCH_M.start) / (DITCH_M.end - DITCH_M.start)).clamp(0.0, 1.0)
}

/// What has been found out about a way.
pub(super) mod trait_of {
    /// It passes over another way.
    pub const OVERPASS: u8 = 1;
    /// It goes on as another bridge.
    pub const CONTINUED: u8 = 2;
    /// It shares a deck with a way beside it.
    pub const TIED: u8 = 4;
    /// Its first point or its last is at a joint.
    pub const JOINED: [u8; 2] = [8, 16];
    pub const CROSSES_EDGE: u8 = 32;
    /// It runs in a road, where there is one.
    pub const TRAM: u8 = 64;
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Way {
    pub feature: u32,
    /// In tile units.
    pub length: f32,
    pub first_station: u16,
    pub end_station: u16,
    pub level: i8,
    /// A [`Mode`].
    pub mode: u8,
    /// Bits of [`trait_of`].
    pub traits: u8,
    pub is_street: u8,
}

impl Way {
    pub fn new(tile: &Tile, feature: u32, (line, mode): (Line, Mode)) -> Self {
        let segments = segments(tile.features[feature as usize].points(tile.points));
        let is_street = mode == Mode::Road && line.class < LineClass::Trunk && !line.is_link;
        Self {
            feature,
            length: segments.last().map_or(0.0, |it| it.along + it.length()) as f32,
            level: line.level,
            mode: mode as u8,
            traits: if line.class == LineClass::Tram { trait_of::TRAM } else { 0 },
            is_street: is_street.into(),
            ..Zeroable::zeroed()
        }
    }

    pub fn feature<'a>(&self, tile: &Tile<'a>) -> &'a Feature {
        &tile.features[self.feature as usize]
    }

    pub fn points<'a>(&self, tile: &Tile<'a>) -> &'a [Point] {
        self.feature(tile).points(tile.points)
    }

    pub fn stations(&self) -> Range<usize> {
        self.first_station.into()..self.end_station.into()
    }

    pub fn has(&self, traits: u8) -> bool {
        self.traits & traits != 0
    }

    pub fn is_foot(&self) -> bool {
        self.mode == Mode::Foot as u8
    }
}

#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub from: DVec2,
    pub to: DVec2,
    /// From the line's first point to `from`.
    pub along: f64,
}

impl Segment {
    pub fn length(&self) -> f64 {
        self.from.distance(self.to)
    }

    pub fn direction(&self) -> DVec2 {
        (self.to - self.from).normalize_or_zero()
    }

    /// The share of the way along it to where it is nearest to a point.
    pub fn share_nearest(&self, point: DVec2) -> f64 {
        let run = self.to - self.from;
        ((point - self.from).dot(run) / run.length_squared()).clamp(0.0, 1.0)
    }

    pub fn point(&self, share: f64) -> DVec2 {
        self.from.lerp(self.to, share)
    }

    pub fn along_at(&self, share: f64) -> f64 {
        self.along + share * self.length()
    }

    /// The shares of the way along it at which it enters or leaves the tile, or ends on its edge.
    pub fn edge_crossings(self) -> impl Iterator<Item = f64> {
        let shares = TILE.span_of(self.from, self.to).into_iter().flatten();
        shares.filter(move |&share| is_on_edge(self.point(share)))
    }
}

/// For a point that is not outside the tile.
pub(super) fn is_on_edge(point: DVec2) -> bool {
    !TILE.grown(-1e-3).contains(point)
}

/// Those of a line that have any length.
pub(super) fn segments(points: &[Point]) -> impl Iterator<Item = Segment> + Clone {
    points.windows(2).filter(|pair| pair[0] != pair[1]).scan(0.0, |along, pair| {
        let segment = Segment { from: to_vector(pair[0]), to: to_vector(pair[1]), along: *along };
        *along += segment.length();
        Some(segment)
    })
}

/// Gives a line's points at distances along it that never decrease.
pub(super) fn locator(points: &[Point]) -> impl FnMut(f32) -> DVec2 {
    let mut ahead = segments(points).peekable();
    let last = points.last().copied().map_or(DVec2::ZERO, to_vector);
    move |along| {
        let along = f64::from(along);
        while ahead.next_if(|segment| segment.along_at(1.0) < along).is_some() {}
        ahead.peek().map_or(last, |it| it.point((along - it.along) / it.length()))
    }
}
