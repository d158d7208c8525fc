//! The mesh of the stretch of the route that is near the view.

use std::ops::Range;

use glam::{DVec2, Vec2};

use super::turn_arrow::{SPINE_POINTS, TurnArrow};
use crate::geo::{Rect, metres_per_world_unit};
use crate::layers::labels::LabelQuad;
use crate::mesh::{Full, Mesh, Outline, Pen};
use crate::navigation::guidance::Progress;
use crate::navigation::route::Route;
use crate::theme::{LineStyle, Style};
use crate::view::{Placement, View};

/// The window's side in vertex units, centred on zero.
const WINDOW_UNITS: f64 = 64_000.0;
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

pub(crate) struct RouteLayer {
    route: Option<Route>,
    wanted: LineProgress,
    meshed: LineProgress,
    /// The line's width when it was meshed, if it has an arrow.
    arrow_width_m: Option<f64>,
    /// The square of the world that the mesh spans.
    window: Rect,
    outline: Outline,
    mesh: Mesh,
    /// The indices of the line ahead without its casing. Those after them are the arrow's.
    pub ahead: Range<u32>,
    /// Where the arrow lies, for labels to keep off it.
    arrow_spine: Option<[DVec2; SPINE_POINTS]>,
}

impl RouteLayer {
    const HEAP_BYTES: usize = 192 * 1024;
    /// The most that its vertices and indices take together.
    pub const BYTES: usize = Self::HEAP_BYTES * 4 / 5;

    pub fn new() -> Self {
        Self {
            route: None,
            wanted: LineProgress::default(),
            meshed: LineProgress::default(),
            arrow_width_m: None,
            window: Rect::EMPTY,
            outline: Outline::new(),
            mesh: Mesh::with_bytes(Self::HEAP_BYTES),
            ahead: 0..0,
            arrow_spine: None,
        }
    }

    pub fn set_route(&mut self, route: Option<Route>) {
        self.route = route;
        self.wanted = LineProgress::default();
        self.invalidate();
    }

    pub fn route(&self) -> Option<&Route> {
        self.route.as_ref()
    }

    pub fn set_progress(&mut self, progress: Option<Progress>) {
        self.wanted = progress.map_or_else(LineProgress::default, |progress| LineProgress {
            along_m: progress.along_m.max(0.0),
            maneuver: progress
                .next_maneuver
                .filter(|_| !progress.is_off_route && !progress.has_arrived),
        });
    }

    /// Has the next update mesh it afresh.
    pub fn invalidate(&mut self) {
        self.window = Rect::EMPTY;
        self.ahead = 0..0;
        self.arrow_spine = None;
        self.mesh.clear();
    }

    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    pub fn placement(&self) -> Placement {
        Placement::new(self.window.centre(), self.window.size().x / WINDOW_UNITS)
    }

    /// The parts of the screen that the turn arrow takes, which labels must keep off.
    pub fn reserved(&self, view: &View, pixel_scale: f32) -> impl Iterator<Item = LabelQuad> {
        let pixel = |world| view.pixel_of(view.nearest_copy(world)).map(|pixel| pixel.as_vec2());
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
        self.arrow_spine = arrow.as_ref().map(|arrow| arrow.spine(&route));
        let tolerance = 0.15 * world_per_px / self.placement().unit_world;
        // A route too tangled for the buffers is drawn coarser rather than cut short.
        for step in 0..MAX_COARSENINGS {
            if self.stroke(&route, arrow.as_ref(), style, tolerance * 2.0_f64.powi(step)).is_ok() {
                break;
            }
        }
        true
    }

    /// What is ahead comes later, and so lies on top where the route passes a place twice.
    fn stroke(
        &mut self,
        route: &Route,
        arrow: Option<&TurnArrow>,
        style: &Style,
        tolerance: f64,
    ) -> Result<(), Full> {
        self.mesh.clear();
        self.ahead = 0..0;
        let Placement { origin: centre, unit_world, .. } = self.placement();
        let unit_m = metres_per_world_unit(centre.y) * unit_world;
        let pens = |style: &LineStyle| [Pen::casing(style, unit_m), Pen::fill(style, unit_m)];
        let (along_m, passed) = (self.meshed.along_m, style.guidance.passed);
        for pen in pens(&LineStyle { fill: passed.fill, casing: passed.casing, ..style.route }) {
            self.stretch(route, 0.0..along_m, pen, tolerance)?;
        }
        for pen in pens(&style.route) {
            let first = self.mesh.index_count();
            let stroked = self.stretch(route, along_m..route.length_m(), pen, tolerance);
            self.ahead = first..self.mesh.index_count();
            stroked?;
        }
        let Some(arrow) = arrow else { return Ok(()) };
        let (shaft, thinner) = (arrow_style(style), TurnArrow::HEAD_PEN as f32);
        let (width_m, width_px) = (shaft.width_m * thinner, shaft.width_px * thinner);
        let head = LineStyle { width_m, width_px, ..shaft };
        for (shaft_pen, head_pen) in pens(&shaft).into_iter().zip(pens(&head)) {
            self.stretch(route, arrow.shaft_m.clone(), shaft_pen, tolerance)?;
            for line in arrow.head_lines() {
                let shift = DVec2::X * (centre.x - line[0].x).round();
                self.line(line.into_iter().map(|point| point + shift), head_pen, 0.0)?;
            }
        }
        Ok(())
    }

    fn stretch(
        &mut self,
        route: &Route,
        stretch_m: Range<f64>,
        pen: Pen,
        tolerance: f64,
    ) -> Result<(), Full> {
        if stretch_m.is_empty() {
            return Ok(());
        }
        let line = route.line();
        let (first, last) = (line.segment_at(stretch_m.start), line.segment_at(stretch_m.end) + 1);
        let point = |index| match index {
            _ if index == first => line.world_at(stretch_m.start),
            _ if index == last => line.world_at(stretch_m.end),
            _ => line.point(index),
        };
        // The route's longitudes are unwrapped, so it may show in a neighbouring world.
        for shift in (-2..=2).map(|world| DVec2::X * f64::from(world)) {
            for run in route.runs_in(self.window.shifted(-shift)) {
                let indices = run.start.max(first)..run.end.min(last + 1);
                self.line(indices.map(|index| point(index) + shift), pen, tolerance)?;
            }
        }
        Ok(())
    }

    fn line(
        &mut self,
        world: impl Iterator<Item = DVec2>,
        pen: Pen,
        tolerance: f64,
    ) -> Result<(), Full> {
        let placement = self.placement();
        let rect = Rect::square(DVec2::splat(-WINDOW_UNITS / 2.0), WINDOW_UNITS);
        let line = world.map(|point| placement.to_mesh(point));
        self.outline.for_each_run(line, rect, tolerance, |run| pen.stroke(run, &mut self.mesh))
    }
}

fn arrow_style(style: &Style) -> LineStyle {
    let colours = style.guidance.arrow;
    LineStyle { fill: colours.fill, casing: colours.casing, ..style.route }
}
