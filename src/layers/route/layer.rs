//! The mesh of the stretch of the route that is near the view.

use std::ops::Range;

use glam::{DVec2, Vec2};

use super::profile::{RouteProfile, TUNNEL_LIFT_M};
use super::stroker::{Cover, Stroker, WINDOW_UNITS};
use super::turn_arrow::{SPINE_POINTS, TurnArrow};
use crate::cache::CellCache;
use crate::geo::{Rect, metres_per_world_unit};
use crate::layers::labels::LabelQuad;
use crate::mesh::{Full, Mesh, Outline, Pen};
use crate::navigation::guidance::Progress;
use crate::navigation::route::Route;
use crate::theme::{LineStyle, Style};
use crate::view::{MapCover, Placement, Surface, View, WorldPoint};

/// From further off, no deck is drawn.
const FIRST_RAISED_ZOOM: f64 = 12.0;
const MIN_HEIGHT_UNIT_M: f64 = 0.1;
/// A vehicle is on the route if it is this near the place that guidance gives, or with no guidance,
/// this near the line.
const GUIDED_REACH_M: f64 = 40.0;
const UNGUIDED_REACH_M: f64 = 12.0;
const NEXT_STRETCH_M: f64 = 10.0;
const ON_THE_LINE_M: f64 = 3.0;
const MAX_COARSENINGS: i32 = 8;
/// The vehicle's marker hides a split that is this far from its middle.
const SPLIT_SLACK_PX: f64 = 4.0;
/// The arrow is shaped afresh when the zoom has changed its size by this share.
const ARROW_SLACK: f64 = 0.01;
const ARROW_HALF_WIDTH_PX: f32 = 8.0;

/// How far the drive has got, as far as the line shows it.
#[derive(Clone, Copy, Default)]
struct LineProgress {
    along_m: f64,
    maneuver: Option<usize>,
}

/// A place on the route, or on another road.
#[derive(Clone, Copy)]
pub(crate) struct RoutePlace {
    /// In the copy of the world that is in view.
    pub point: WorldPoint,
    pub is_in_tunnel: bool,
}

pub(crate) struct RouteLayer {
    route: Option<Route>,
    pub profile: RouteProfile,
    progress: Option<Progress>,
    /// Where along the route the vehicle last was.
    vehicle_m: f64,
    wanted: LineProgress,
    meshed: LineProgress,
    /// The line's width when it was meshed, if it has an arrow.
    arrow_width_m: Option<f64>,
    /// The square of the world that the mesh spans.
    window: Rect,
    outline: Outline,
    mesh: Mesh,
    /// The indices of the line ahead without its casing. Its tunnels follow, and then the arrow.
    pub ahead: Range<u32>,
    pub tunnels_end: u32,
    /// Whether the mesh has heights, and the height above the sea that they count from.
    pub is_raised: bool,
    base_m: f64,
    /// Where the arrow lies, for labels to keep off it.
    arrow_spine: Option<[WorldPoint; SPINE_POINTS]>,
}

impl RouteLayer {
    const HEAP_BYTES: usize = 192 * 1024;
    /// The most that its vertices and indices take together.
    pub const BYTES: usize = Self::HEAP_BYTES * 4 / 5;

    pub fn new() -> Self {
        Self {
            route: None,
            profile: RouteProfile::new(),
            progress: None,
            vehicle_m: 0.0,
            wanted: LineProgress::default(),
            meshed: LineProgress::default(),
            arrow_width_m: None,
            window: Rect::EMPTY,
            outline: Outline::new(),
            mesh: Mesh::with_bytes(Self::HEAP_BYTES),
            ahead: 0..0,
            tunnels_end: 0,
            is_raised: false,
            base_m: 0.0,
            arrow_spine: None,
        }
    }

    /// `number` is the one that the worker knows it by.
    pub fn set_route(&mut self, route: Option<Route>, number: u32) {
        self.route = route;
        self.profile.reset(number);
        (self.progress, self.vehicle_m) = (None, 0.0);
        self.wanted = LineProgress::default();
        self.invalidate();
    }

    pub fn route(&self) -> Option<&Route> {
        self.route.as_ref()
    }

    pub fn set_progress(&mut self, progress: Option<Progress>) {
        self.progress = progress;
        self.wanted = progress.map_or_else(LineProgress::default, |progress| LineProgress {
            along_m: progress.along_m.max(0.0),
            maneuver: progress
                .next_maneuver
                .filter(|_| !progress.is_off_route && !progress.has_arrived),
        });
    }

    /// How far along the route a vehicle is, unless it is off it.
    pub fn locate(&self, vehicle: DVec2) -> Option<f64> {
        let route =
            self.route.as_ref().filter(|_| !self.progress.is_some_and(|it| it.is_off_route))?;
        let is_within = |along_m: &f64, reach_m: f64| {
            let offset = route.world_at(*along_m) - vehicle;
            (offset - DVec2::X * offset.x.round()).length() * metres_per_world_unit(vehicle.y)
                < reach_m
        };
        let guided_m =
            self.progress.map(|it| it.along_m).filter(|it| is_within(it, GUIDED_REACH_M));
        // Most often it has only just moved on, and a search of that stretch is far quicker.
        let moved_on = || {
            route.nearest(
                vehicle,
                self.vehicle_m - NEXT_STRETCH_M..self.vehicle_m + NEXT_STRETCH_M,
                ON_THE_LINE_M,
            )
        };
        guided_m.or_else(|| Some(moved_on()?.along_m)).or_else(|| {
            Some(route.locate(vehicle, self.vehicle_m)).filter(|it| is_within(it, UNGUIDED_REACH_M))
        })
    }

    pub fn place(&self, view: &View, along_m: f64) -> Option<RoutePlace> {
        let route = self.route.as_ref()?;
        let rise = self.profile.rise_at(route, &view.surface, along_m);
        Some(RoutePlace {
            point: WorldPoint {
                world: view.nearest_copy(route.world_at(along_m)),
                height_m: rise.height_m,
            },
            is_in_tunnel: rise.lift_m < TUNNEL_LIFT_M / 2.0,
        })
    }

    /// Settles which tiles the profile needs. `vehicle_m` is from [`Self::locate`].
    pub fn choose_tiles(&mut self, vehicle_m: Option<f64>, map: &MapCover, cache: &mut CellCache) {
        self.vehicle_m = vehicle_m.unwrap_or(self.vehicle_m);
        if let Some(route) = &self.route {
            self.profile.choose_tiles(route, vehicle_m, map, cache);
        }
    }

    /// Takes in the heights that have come. Returns whether they have changed, or are about to.
    pub fn receive(&mut self, cache: &CellCache) -> bool {
        let has_changed =
            self.route.as_ref().is_some_and(|route| self.profile.receive(route, cache));
        if has_changed && (self.is_raised || !self.profile.is_level()) {
            self.invalidate();
        }
        has_changed || self.profile.has_outdated_cell(cache)
    }

    /// Has the next update mesh it afresh.
    pub fn invalidate(&mut self) {
        self.window = Rect::EMPTY;
        (self.ahead, self.tunnels_end) = (0..0, 0);
        self.arrow_spine = None;
        self.mesh.clear();
    }

    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    pub fn placement(&self) -> Placement {
        let (centre, unit_world) = (self.window.centre(), self.window.size().x / WINDOW_UNITS);
        let unit_m = unit_world * metres_per_world_unit(centre.y);
        Placement::new(centre, unit_world).with_heights(self.base_m, unit_m.max(MIN_HEIGHT_UNIT_M))
    }

    /// The parts of the screen that the turn arrow takes, which labels must keep off.
    pub fn reserved(&self, view: &View, pixel_scale: f32) -> impl Iterator<Item = LabelQuad> {
        let pixel = |point: WorldPoint| {
            let point = WorldPoint { world: view.nearest_copy(point.world), ..point };
            view.pixel_of_point(point).map(|pixel| pixel.as_vec2())
        };
        let spine = self.arrow_spine.map(|spine| spine.map(pixel)).unwrap_or_default();
        (1..spine.len()).filter_map(move |index| {
            let (from, to) = (spine[index - 1]?, spine[index]?);
            let half = Vec2::new(from.distance(to) / 2.0, ARROW_HALF_WIDTH_PX * pixel_scale);
            Some(LabelQuad {
                axis: (to - from).try_normalize()?,
                ..LabelQuad::upright(from.midpoint(to), half)
            })
        })
    }

    /// Makes sure that the mesh spans the view and shows the progress. Returns whether it changed.
    pub fn update(&mut self, view: &View, pixel_scale: f32, style: &Style) -> bool {
        let (seen, world_per_px) = (view.near_bounds, view.camera.world_per_px());
        let Some(route) = self.route.clone() else { return false };
        let side = seen.size().max_element();
        let fits = self.window.encloses(seen) && self.window.size().x < 3.0 * side;
        let px_m = world_per_px * metres_per_world_unit(seen.centre().y);
        let scaled_px_m = px_m * f64::from(pixel_scale);
        let line = arrow_style(style);
        let width_m = f64::from(line.width_m) + f64::from(line.width_px) * scaled_px_m;
        let LineProgress { along_m, maneuver } = self.wanted;
        let arrow = maneuver.and_then(|index| TurnArrow::new(&route, index, along_m, width_m));
        let is_arrow_right = self.arrow_width_m.map_or(arrow.is_none(), |meshed_m| {
            maneuver == self.meshed.maneuver && (meshed_m / width_m - 1.0).abs() < ARROW_SLACK
        });
        let is_split_right = (along_m - self.meshed.along_m).abs() < SPLIT_SLACK_PX * scaled_px_m;
        if fits && is_arrow_right && is_split_right {
            return false;
        }
        if !fits {
            self.window = Rect::square(seen.centre() - side * 0.9, side * 1.8);
        }
        self.meshed = self.wanted;
        self.arrow_width_m = arrow.as_ref().map(|_| width_m);
        self.is_raised = view.surface.has_terrain()
            || (view.camera.zoom >= FIRST_RAISED_ZOOM && !self.profile.is_level());
        self.base_m = view.altitude_m;
        let spine = arrow.as_ref().map(|arrow| arrow.spine(&route));
        self.arrow_spine = spine.map(|spine| {
            spine.map(|(along_m, world)| WorldPoint {
                world,
                height_m: self.profile.rise_at(&route, &view.surface, along_m).height_m,
            })
        });
        let tolerance = 0.15 * world_per_px / self.placement().unit_world;
        // A route too tangled for the buffers is drawn coarser rather than cut short.
        for step in 0..MAX_COARSENINGS {
            let tolerance = tolerance * 2.0_f64.powi(step);
            if self.stroke(&route, &view.surface, arrow.as_ref(), style, tolerance).is_ok() {
                break;
            }
        }
        true
    }

    /// What is ahead comes later, and so lies on top where the route passes a place twice.
    fn stroke(
        &mut self,
        route: &Route,
        surface: &Surface,
        arrow: Option<&TurnArrow>,
        style: &Style,
        tolerance: f64,
    ) -> Result<(), Full> {
        self.mesh.clear();
        (self.ahead, self.tunnels_end) = (0..0, 0);
        let (placement, profile) = (self.placement(), self.is_raised.then_some(&self.profile));
        let (outline, mesh) = (&mut self.outline, &mut self.mesh);
        let mut stroker = Stroker { route, profile, surface, placement, tolerance, outline, mesh };
        let unit_m = stroker.unit_m();
        let pens = |style: &LineStyle| [Pen::casing(style, unit_m), Pen::fill(style, unit_m)];
        let (along_m, passed) = (self.meshed.along_m, style.guidance.passed);
        for pen in pens(&LineStyle { fill: passed.fill, casing: passed.casing, ..style.route }) {
            stroker.stretch(0.0..along_m, Cover::Open, pen)?;
        }
        for pen in pens(&style.route) {
            let first = stroker.mesh.index_count();
            let stroked = stroker.stretch(along_m..route.length_m(), Cover::Open, pen);
            self.ahead = first..stroker.mesh.index_count();
            self.tunnels_end = self.ahead.end;
            stroked?;
        }
        let stroked = stroker.stretch(
            along_m..route.length_m(),
            Cover::Tunnel,
            Pen::fill(&style.route, unit_m),
        );
        self.tunnels_end = stroker.mesh.index_count();
        stroked?;
        let Some(arrow) = arrow else { return Ok(()) };
        let (shaft, thinner) = (arrow_style(style), TurnArrow::HEAD_PEN as f32);
        let (width_m, width_px) = (shaft.width_m * thinner, shaft.width_px * thinner);
        let head = LineStyle { width_m, width_px, ..shaft };
        for (shaft_pen, head_pen) in pens(&shaft).into_iter().zip(pens(&head)) {
            stroker.stretch(arrow.shaft_m.clone(), Cover::Any, shaft_pen)?;
            for line in arrow.head_lines() {
                let shift = DVec2::X * (placement.origin.x - line[0].x).round();
                let points =
                    line.map(|point| (point + shift, stroker.height_m(arrow.along_m(point))));
                stroker.figure(points.into_iter(), head_pen)?;
            }
        }
        Ok(())
    }
}

fn arrow_style(style: &Style) -> LineStyle {
    let colours = style.guidance.arrow;
    LineStyle { fill: colours.fill, casing: colours.casing, ..style.route }
}
