//! The route's heights near the view and near the vehicle, put together from what the worker has matched.

use glam::{DVec2, FloatExt};

use super::matcher::{
    KNOT_TABLE, MAX_GAP_STEPS, PROFILE_CELLS, ProfileHeader, RouteKnot, STEP_M, between_portals_m,
};
use crate::cache::CellCache;
use crate::geo::TileId;
use crate::map::{FIRST_ZOOM_WITH_HEIGHTS, Rise};
use crate::mesh::CellKey;
use crate::navigation::route::Route;
use crate::view::{MapCover, Surface};

const MAX_TILES: usize = 16;
const MAX_KNOTS: usize = 2048;
/// The tiles at these distances from the vehicle are loaded wherever the view is.
const ROUND_VEHICLE_M: [f64; 5] = [0.0, 12.0, -12.0, 200.0, 400.0];
/// The lift that marks the route as in a tunnel, however deep that is. In the open it has none.
pub(super) const TUNNEL_LIFT_M: f64 = -1.0;

pub(crate) struct RouteProfile {
    route_number: u32,
    /// The most needed first.
    wanted: heapless::Vec<TileId, MAX_TILES>,
    /// The tiles that the knots are from, each with its digest.
    held: heapless::Vec<(TileId, u32), MAX_TILES>,
    /// In order along the route.
    knots: Box<heapless::Vec<RouteKnot, MAX_KNOTS>>,
}

impl RouteProfile {
    pub fn new() -> Self {
        Self {
            route_number: 0,
            wanted: heapless::Vec::new(),
            held: heapless::Vec::new(),
            knots: Box::default(),
        }
    }

    pub fn reset(&mut self, route_number: u32) {
        self.route_number = route_number;
        self.wanted.clear();
        self.held.clear();
        self.knots.clear();
    }

    /// Chooses the tiles that the route's ground is drawn from, so that the two have the same heights.
    pub fn choose_tiles(
        &mut self,
        route: &Route,
        vehicle_m: Option<f64>,
        map: &MapCover,
        cache: &mut CellCache,
    ) {
        let zoom = map.bounds.max_zoom;
        let round_vehicle = vehicle_m.into_iter().flat_map(|along_m| {
            ROUND_VEHICLE_M
                .map(|ahead_m| TileId::containing(route.world_at(along_m + ahead_m), zoom))
        });
        let in_view = map.cells.iter().filter(|placed| {
            let is_crossed = |world: i32| {
                route
                    .runs_in(placed.cell.world_rect().shifted(DVec2::X * f64::from(world)))
                    .next()
                    .is_some()
            };
            placed.cell.z >= FIRST_ZOOM_WITH_HEIGHTS && (-1..=1).any(is_crossed)
        });
        self.wanted.clear();
        for tile in round_vehicle.chain(in_view.map(|placed| placed.cell.ancestor(zoom))) {
            if tile.z >= FIRST_ZOOM_WITH_HEIGHTS && !self.wanted.contains(&tile) {
                // With no room, the farthest of the route lies on the ground.
                let _ = self.wanted.push(tile);
            }
        }
        for key in self.wanted() {
            if self.is_outdated(key, cache) {
                cache.discard(key);
            }
        }
    }

    pub fn wanted(&self) -> impl Iterator<Item = CellKey> {
        self.wanted.iter().map(|&tile| PROFILE_CELLS.key(tile))
    }

    /// Whether a cell has come that was built for an earlier route.
    pub fn has_outdated_cell(&self, cache: &CellCache) -> bool {
        self.wanted().any(|key| self.is_outdated(key, cache))
    }

    fn is_outdated(&self, key: CellKey, cache: &CellCache) -> bool {
        let header = cache.get(key).and_then(|cell| cell.header::<ProfileHeader>());
        header.is_some_and(|header| header.route_number != self.route_number)
    }

    /// Takes in the cells that have come. Returns whether the heights have changed.
    pub fn receive(&mut self, route: &Route, cache: &CellCache) -> bool {
        let ready = |tile: TileId| {
            let header = cache.get(PROFILE_CELLS.key(tile))?.header::<ProfileHeader>()?;
            (header.route_number == self.route_number).then_some((tile, header.digest))
        };
        let mut held = heapless::Vec::<_, MAX_TILES>::new();
        for found in
            self.wanted.iter().filter_map(|&tile| ready(tile).or_else(|| ready(tile.parent()?)))
        {
            if !held.contains(&found) {
                held.extend([found]);
            }
        }
        if held.len() == self.held.len() && held.iter().all(|it| self.held.contains(it)) {
            return false;
        }
        self.knots.clear();
        for &(tile, _) in &held {
            let finer = || {
                held.iter().filter(|(other, _)| other.z > tile.z && other.ancestor(tile.z) == tile)
            };
            let is_superseded = |knot: &RouteKnot| {
                finer().any(|(other, _)| {
                    TileId::containing(route.world_at(knot.along_m()), other.z) == *other
                })
            };
            let knots = cache.get(PROFILE_CELLS.key(tile)).map(|cell| cell.tables.get(KNOT_TABLE));
            let room = MAX_KNOTS - self.knots.len();
            self.knots.extend(
                knots.into_iter().flatten().copied().filter(|it| !is_superseded(it)).take(room),
            );
        }
        self.knots.sort_unstable_by_key(|knot| (knot.step(), knot.height_m.to_bits()));
        self.held = held;
        true
    }

    /// Whether all that is known of it is at zero, and in the open.
    pub fn is_level(&self) -> bool {
        self.knots.iter().all(|knot| knot.height_m == 0.0 && !knot.is_in_tunnel())
    }

    /// Where no tile has said otherwise, the route is on the ground or in a tunnel of the router's.
    pub fn rise_at(&self, route: &Route, surface: &Surface, along_m: f64) -> Rise {
        let rise = |height_m: f64, is_in_tunnel: bool| Rise {
            height_m,
            lift_m: if is_in_tunnel { TUNNEL_LIFT_M } else { 0.0 },
        };
        let of_knot = |knot: RouteKnot| rise(knot.height_m.into(), knot.is_in_tunnel());
        let along_m = along_m.clamp(0.0, route.length_m());
        match self.knots_round(along_m) {
            [Some(before), Some(after)] if is_known_between(before, after) => {
                let share = f64::inverse_lerp(before.along_m(), after.along_m(), along_m);
                of_knot(before).lerp(of_knot(after), share)
            }
            [Some(before), _] if along_m - before.along_m() <= STEP_M => of_knot(before),
            _ => match route.tunnel_at(along_m) {
                Some(tunnel) => rise(
                    between_portals_m(route, &tunnel, along_m, |at| surface.height_m(at)),
                    true,
                ),
                None => rise(surface.height_m(route.world_at(along_m)), false),
            },
        }
    }

    /// The next place past `along_m` at which the slope may change. Where the heights are not known, that
    /// is no more than `step_m` on.
    pub fn next_bend_m(&self, along_m: f64, step_m: f64) -> f64 {
        let stepped_m = ((along_m / step_m + 1e-6).floor() + 1.0) * step_m;
        match self.knots_round(along_m) {
            [Some(before), Some(after)] if is_known_between(before, after) => after.along_m(),
            [_, Some(after)] => after.along_m().min(stepped_m),
            [_, None] => stepped_m,
        }
    }

    fn knots_round(&self, along_m: f64) -> [Option<RouteKnot>; 2] {
        let next = self.knots.partition_point(|knot| knot.along_m() <= along_m);
        [next.checked_sub(1), Some(next)].map(|index| self.knots.get(index?).copied())
    }
}

fn is_known_between(before: RouteKnot, after: RouteKnot) -> bool {
    after.step() - before.step() <= MAX_GAP_STEPS
}
