//! A route's shape in 12 bytes a point.
//!
//! Points come in chunks. A chunk's first point is kept in full, and the rest as single-precision
//! offsets from it, which are good to a millimetre over a chunk 15 km long.

use glam::{DVec2, FloatExt, Vec2};

use super::error::RouteError;
use crate::geo::LonLat;

/// Over 10,000 km of a router's full geometry.
pub(super) const MAX_POINTS: usize = 500_000;
pub(super) const CHUNK_POINTS: usize = 64;
/// Corners are rounded over this distance on each side, as a car would take them.
pub(crate) const CORNER_M: f64 = 6.0;

/// A chunk's first point.
#[derive(Clone, Copy, Debug)]
struct ChunkOrigin {
    world: DVec2,
    along_m: f64,
}

/// A point, relative to the origin of its chunk.
#[derive(Clone, Copy, Debug)]
struct PointOffset {
    world: Vec2,
    along_m: f32,
}

/// A place on the line, and the line's direction there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pose {
    pub world: DVec2,
    /// In world units. It is not normalised.
    pub direction: DVec2,
}

/// At least two world positions, unwrapped across the antimeridian, each further along than the
/// last.
#[derive(Debug, Default)]
pub(crate) struct Line {
    origins: Vec<ChunkOrigin>,
    offsets: Vec<PointOffset>,
}

impl Line {
    /// The line, and how far along it each of `positions` is. Repeated positions become one point.
    pub(super) fn through(positions: &[LonLat]) -> Result<(Self, Vec<f64>), RouteError> {
        if positions.len() > MAX_POINTS {
            return Err(RouteError::TooManyPoints { limit: MAX_POINTS });
        }
        let mut line = Self::default();
        let mut alongs_m = Vec::with_capacity(positions.len());
        let mut last: Option<(LonLat, DVec2, f64)> = None;
        for (index, &position) in positions.iter().enumerate() {
            if !is_on_earth(position) {
                return Err(RouteError::OutOfRange { number: index + 1, position });
            }
            let mut point = position.to_world();
            let mut along_m = 0.0;
            if let Some((last_position, last_point, last_m)) = last {
                point.x += (last_point.x - point.x).round();
                along_m = last_m + last_position.distance_m(position);
            }
            if line.push(point, along_m) {
                last = Some((position, point, along_m));
            }
            alongs_m.push(line.length_m());
        }
        if line.len() < 2 {
            return Err(RouteError::TooShort);
        }
        line.origins.shrink_to_fit();
        line.offsets.shrink_to_fit();
        Ok((line, alongs_m))
    }

    /// Adds a point unless, as stored, it is no step from the last.
    fn push(&mut self, point: DVec2, along_m: f64) -> bool {
        /// The direction between nearer points is rounding noise.
        const SAME_POINT_WORLD: f64 = 1e-11;

        let index = self.len();
        if index.is_multiple_of(CHUNK_POINTS) {
            self.origins.push(ChunkOrigin { world: point, along_m });
        }
        let origin = self.origins[index / CHUNK_POINTS];
        self.offsets.push(PointOffset {
            world: (point - origin.world).as_vec2(),
            along_m: (along_m - origin.along_m) as f32,
        });
        let is_a_step = index == 0
            || (self.point(index).distance(self.point(index - 1)) >= SAME_POINT_WORLD
                && self.along_m(index) > self.along_m(index - 1));
        if !is_a_step {
            self.offsets.pop();
            self.origins.truncate(index.div_ceil(CHUNK_POINTS));
        }
        is_a_step
    }

    pub fn len(&self) -> usize {
        self.offsets.len()
    }

    pub fn point(&self, index: usize) -> DVec2 {
        self.origins[index / CHUNK_POINTS].world + self.offsets[index].world.as_dvec2()
    }

    /// How far a point is from the start.
    pub fn along_m(&self, index: usize) -> f64 {
        self.origins[index / CHUNK_POINTS].along_m + f64::from(self.offsets[index].along_m)
    }

    pub fn length_m(&self) -> f64 {
        self.along_m(self.len() - 1)
    }

    /// The index of the first point of the segment that holds `along_m`, or is nearest to it.
    pub fn segment_at(&self, along_m: f64) -> usize {
        let chunk = self.origins.partition_point(|it| it.along_m <= along_m).saturating_sub(1);
        let first = chunk * CHUNK_POINTS;
        let origin_m = self.origins[chunk].along_m;
        let offsets = &self.offsets[first..self.len().min(first + CHUNK_POINTS)];
        let passed = offsets.partition_point(|it| origin_m + f64::from(it.along_m) <= along_m);
        (first + passed).clamp(1, self.len() - 1) - 1
    }

    /// The position `along_m` from the start, stopping at either end.
    pub fn world_at(&self, along_m: f64) -> DVec2 {
        let index = self.segment_at(along_m);
        let share = f64::inverse_lerp(self.along_m(index), self.along_m(index + 1), along_m);
        self.point(index)
            .lerp(self.point(index + 1), if share > 0.0 { share.min(1.0) } else { 0.0 })
    }

    /// The mean position over `span_m` round `along_m`, which rounds corners and evens out jitter.
    pub fn mean_at(&self, along_m: f64, span_m: f64) -> DVec2 {
        let shares = [-0.5, -0.25, 0.0, 0.25, 0.5];
        shares.iter().map(|share| self.world_at(along_m + share * span_m)).sum::<DVec2>() / 5.0
    }

    /// The chord from one along-track distance to another, as a vector in world units.
    pub fn run(&self, from_m: f64, to_m: f64) -> DVec2 {
        self.world_at(to_m) - self.world_at(from_m)
    }

    /// Where a car is at `along_m`, and the direction that it points in.
    pub fn pose_at(&self, along_m: f64) -> Pose {
        Pose {
            world: self.mean_at(along_m, CORNER_M),
            direction: self.run(along_m - CORNER_M, along_m + CORNER_M),
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.origins) + size_of_val(&*self.offsets)
    }
}

pub(super) fn is_on_earth(position: LonLat) -> bool {
    position.lon.abs() <= 180.0 && position.lat.abs() <= 90.0
}

/// The angle from one world direction to another, positive to the right. Zero if either is zero.
pub(crate) fn turn_deg(before: DVec2, after: DVec2) -> f64 {
    if before == DVec2::ZERO || after == DVec2::ZERO {
        return 0.0;
    }
    before.perp_dot(after).atan2(before.dot(after)).to_degrees()
}
