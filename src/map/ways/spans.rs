//! Follows each bridge and tunnel that crosses a tile's edge to its two ends, in whatever tiles they are.
//!
//! On terrain its height at the edge depends on those ends, and the ground there says nothing about
//! it. Both tiles start from the same point and take the same two walks, so they find the same height.

use glam::DVec2;

use super::way::{
    JOINT_UNITS, Mode, Segment, TILE, is_on_edge, segments, share_for_length, tagged_lift_m,
    way_line,
};
use crate::geo::TileId;
use crate::map::tile::{EXTENT, Line, Point, Tile, metres_per_unit, to_vector};

const MAX_SPANS: usize = 96;
/// About 25 km at zoom 14.
const MAX_TILES: u8 = 16;
const MAX_WAYS_IN_A_TILE: usize = 48;
/// The cosine of the sharpest turn onto another way, 80°.
const MIN_STRAIGHTNESS: f64 = 0.17;
const VALLEY_SAMPLES: u32 = 4;

/// One of the two walks from a tile's edge.
#[derive(Clone, Copy)]
struct Walk {
    /// The tile that it goes on in, until it has ended.
    next_tile: Option<TileId>,
    world: DVec2,
    heading: DVec2,
    /// In tile units.
    length: f64,
    tiles: u8,
}

struct Span {
    first_point: u32,
    along: f32,
    line: Line,
    world: DVec2,
    walks: [Walk; 2],
}

/// A way's height where it crosses the tile's edge.
#[derive(Clone, Copy)]
pub(super) struct Pin {
    pub base_m: f32,
    pub lift_m: f32,
}

#[derive(Default)]
pub(crate) struct Spans(heapless::Vec<Span, MAX_SPANS>);

impl Spans {
    /// Those that cross the edge of `tile`. Roads come first, in case there is no room for all.
    pub fn leaving(tile: &Tile) -> Self {
        let mut spans = Self::default();
        for wanted in [Mode::Road, Mode::Rail, Mode::Foot] {
            for feature in tile.features.iter().filter(|feature| feature.reaches_tile_edge()) {
                let Some((line, mode)) = way_line(feature) else { continue };
                if mode == wanted && line.level != 0 {
                    for segment in segments(feature.points(tile.points)) {
                        for share in segment.edge_crossings() {
                            let span =
                                Span::new(tile.id, feature.first_point, line, segment, share);
                            // Any more are pinned by the ground at the edge.
                            let _ = spans.0.push(span);
                        }
                    }
                }
            }
        }
        spans
    }

    /// A tile that a walk goes on in. [`Self::follow`] or [`Self::stop_at`] must be called with it.
    pub fn next_tile(&self) -> Option<TileId> {
        let walks = self.0.iter().flat_map(|span| &span.walks);
        walks.filter_map(|walk| Some((walk.tiles, walk.next_tile?))).min().map(|(_, tile)| tile)
    }

    pub fn follow(&mut self, tile: &Tile) {
        for Span { line, walks, .. } in &mut self.0 {
            for walk in walks.iter_mut().filter(|walk| walk.next_tile == Some(tile.id)) {
                walk.cross(tile, *line);
            }
        }
    }

    /// Ends the walks that lead into a tile that cannot be had.
    pub fn stop_at(&mut self, tile: TileId) {
        for walk in self.0.iter_mut().flat_map(|span| &mut span.walks) {
            walk.next_tile.take_if(|next| *next == tile);
        }
    }

    /// `ground_m` takes a place in the world.
    pub(super) fn pin(
        &self,
        tile: TileId,
        first_point: u32,
        along: f32,
        ground_m: &dyn Fn(DVec2) -> f64,
    ) -> Option<Pin> {
        let is_it = |span: &&Span| span.first_point == first_point && span.along == along;
        let Span { line, world, walks: [back, on], .. } = self.0.iter().find(is_it)?;
        let length = back.length + on.length;
        let ends_m = [back, on].map(|walk| ground_m(walk.world));
        let base_m = ends_m[0] + (ends_m[1] - ends_m[0]) * back.length / length.max(1e-6);
        let clearances = [back, on].into_iter().zip(ends_m).flat_map(|(walk, end_m)| {
            (0..VALLEY_SAMPLES).map(move |step| {
                let share = f64::from(step) / f64::from(VALLEY_SAMPLES);
                base_m + (end_m - base_m) * share - ground_m(world.lerp(walk.world, share))
            })
        });
        let share = share_for_length((length * metres_per_unit(tile)) as f32);
        let lift_m = match line.level {
            ..=0 => 0.0,
            _ => share * tagged_lift_m(*line) - clearances.fold(0.0, f64::max) as f32,
        };
        // A bridge is never buried, whatever hill the elevation model has in its way.
        let floor_m = if line.level > 0 { ground_m(*world) } else { f64::MIN };
        Some(Pin { base_m: base_m.max(floor_m) as f32, lift_m: lift_m.max(0.0) })
    }
}

impl Span {
    fn new(tile: TileId, first_point: u32, line: Line, segment: Segment, share: f64) -> Self {
        let point = segment.point(share);
        let world = tile.to_world(point / EXTENT);
        let walks = [-segment.direction(), segment.direction()].map(|heading| Walk {
            next_tile: Some(tile_ahead(tile, point, heading)),
            world,
            heading,
            length: 0.0,
            tiles: 0,
        });
        Self { first_point, along: segment.along_at(share) as f32, line, world, walks }
    }
}

fn tile_ahead(tile: TileId, point: DVec2, heading: DVec2) -> TileId {
    TileId::containing(tile.to_world((point + heading * 0.01) / EXTENT), tile.z)
}

impl Walk {
    /// Goes on through a tile, to the span's end or to the tile's edge.
    fn cross(&mut self, tile: &Tile, line: Line) {
        let mut offset = self.world - tile.id.world_rect().min;
        offset.x -= offset.x.round();
        let mut point = offset / tile.id.side() * EXTENT;
        (self.next_tile, self.tiles) = (None, self.tiles + 1);
        for _ in 0..MAX_WAYS_IN_A_TILE {
            let Some((points, next, is_forward)) = self.way_on(tile, line, point) else { break };
            let count = if is_forward { points.len() - next } else { next + 1 };
            let ahead = (0..count).map(|step| if is_forward { next + step } else { next - step });
            for to in ahead.map(|index| to_vector(points[index])) {
                let leave = TILE.grown(1e-4).span_of(point, to).map_or(0.0, |[_, leave]| leave);
                self.heading = (to - point).normalize_or(self.heading);
                self.length += leave * point.distance(to);
                point = point.lerp(to, leave);
                let next_tile = tile_ahead(tile.id, point, self.heading);
                if is_on_edge(point) && next_tile != tile.id {
                    self.world = tile.id.to_world(point / EXTENT);
                    self.next_tile = (self.tiles < MAX_TILES).then_some(next_tile);
                    return;
                }
            }
        }
        self.world = tile.id.to_world(point / EXTENT);
    }

    /// The like way that goes on most nearly straight from a point: its points, the next of them, and
    /// whether they are taken in order.
    fn way_on<'a>(
        &self,
        tile: &Tile<'a>,
        line: Line,
        point: DVec2,
    ) -> Option<(&'a [Point], usize, bool)> {
        let mut best = (f64::MIN, None);
        for feature in tile.features {
            let Some((other, mode)) = way_line(feature) else { continue };
            if other.level.signum() != line.level.signum()
                || Some(mode) != Mode::of(line)
                || !feature.bounds().grown(JOINT_UNITS).contains(point)
            {
                continue;
            }
            let points = feature.points(tile.points);
            for (index, pair) in points.windows(2).enumerate() {
                let Some(segment) = segments(pair).next() else { continue };
                let distance = segment.point(segment.share_nearest(point)).distance(point);
                let cosine = segment.direction().dot(self.heading);
                let is_forward = cosine > 0.0;
                let end = if is_forward { segment.to } else { segment.from };
                let left = (end - point).dot(segment.direction()) * cosine.signum();
                let fit = cosine.abs()
                    - 0.05 * distance
                    - 0.1 * f64::from(other.layer.abs_diff(line.layer));
                if distance <= JOINT_UNITS
                    && cosine.abs() > MIN_STRAIGHTNESS
                    && left > 0.5
                    && fit > best.0
                {
                    best = (fit, Some((points, index + usize::from(is_forward), is_forward)));
                }
            }
        }
        best.1
    }
}
