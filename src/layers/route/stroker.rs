//! Strokes stretches of the route into its mesh, at the route's heights.

use std::ops::Range;

use glam::DVec2;

use super::profile::{RouteProfile, TUNNEL_LIFT_M};
use crate::geo::{Rect, metres_per_world_unit};
use crate::map::Rise;
use crate::mesh::{Full, Mesh, Outline, Pen, TrackWindow};
use crate::navigation::route::Route;
use crate::view::{Placement, Surface};

/// The window's side in vertex units, centred on zero.
pub(super) const WINDOW_UNITS: f64 = 64_000.0;
const WINDOW: Rect =
    Rect { min: DVec2::splat(-WINDOW_UNITS / 2.0), max: DVec2::splat(WINDOW_UNITS / 2.0) };
/// Where the route follows bare terrain, that is sampled this often across the window.
const SAMPLES_A_WINDOW: f64 = 400.0;
const MIN_SAMPLE_M: f64 = 15.0;
/// Heights are simplified more than the line itself, since a driver cannot judge them.
const HEIGHT_SLACK: f64 = 3.0;

/// Which parts of a stretch are stroked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cover {
    Any,
    Open,
    Tunnel,
}

pub(super) struct Stroker<'a> {
    pub route: &'a Route,
    /// There is none where the whole line may lie at zero.
    pub profile: Option<&'a RouteProfile>,
    pub surface: &'a Surface,
    pub placement: Placement,
    /// In vertex units.
    pub tolerance: f64,
    pub outline: &'a mut Outline,
    pub mesh: &'a mut Mesh,
}

impl Stroker<'_> {
    pub fn unit_m(&self) -> f64 {
        metres_per_world_unit(self.placement.origin.y) * self.placement.unit_world
    }

    pub fn height_m(&self, along_m: f64) -> f64 {
        self.profile.map_or(0.0, |it| it.rise_at(self.route, self.surface, along_m).height_m)
    }

    pub fn stretch(&mut self, stretch_m: Range<f64>, cover: Cover, pen: Pen) -> Result<(), Full> {
        if stretch_m.is_empty() || (cover == Cover::Tunnel && self.profile.is_none()) {
            return Ok(());
        }
        let (route, line, placement) = (self.route, self.route.line(), self.placement);
        let (first, last) = (line.segment_at(stretch_m.start), line.segment_at(stretch_m.end) + 1);
        let place = |index| match index {
            _ if index == first => (stretch_m.start, line.world_at(stretch_m.start)),
            _ if index == last => (stretch_m.end, line.world_at(stretch_m.end)),
            _ => (line.along_m(index), line.point(index)),
        };
        let window =
            Rect { min: placement.to_world(WINDOW.min), max: placement.to_world(WINDOW.max) };
        // The route's longitudes are unwrapped, so it may show in a neighbouring world.
        for shift in (-2..=2).map(|world| DVec2::X * f64::from(world)) {
            for run in route.runs_in(window.shifted(-shift)) {
                let places = (run.start.max(first)..run.end.min(last + 1)).map(place);
                let places =
                    places.map(|(along_m, world)| (along_m, placement.to_mesh(world + shift)));
                match self.profile {
                    Some(profile) => self.raised_run(profile, places, cover, pen)?,
                    None => self.outline.for_each_run(
                        places.map(|it| it.1),
                        WINDOW,
                        self.tolerance,
                        |run| pen.stroke(run, self.mesh),
                    )?,
                }
            }
        }
        Ok(())
    }

    /// Each of `places` is a distance along the route and its point.
    fn raised_run(
        &mut self,
        profile: &RouteProfile,
        places: impl Iterator<Item = (f64, DVec2)> + Clone,
        cover: Cover,
        pen: Pen,
    ) -> Result<(), Full> {
        let (route, surface, unit_m) = (self.route, self.surface, self.unit_m());
        let sample_m = (WINDOW_UNITS * unit_m / SAMPLES_A_WINDOW).max(MIN_SAMPLE_M);
        let segments = places.clone().zip(places.clone().skip(1));
        let inner = segments.flat_map(|((from_m, from), (to_m, to))| {
            // Only what is in the window needs heights between its ends.
            let shares = WINDOW.span_of(from, to).unwrap_or_default();
            let [enter_m, leave_m] = shares.map(|share| from_m + share * (to_m - from_m));
            let bends = std::iter::successors(Some(enter_m), move |&at_m| {
                let next_m = profile.next_bend_m(at_m, sample_m).min(leave_m);
                (next_m > at_m).then_some(next_m)
            });
            let between = bends.filter(move |&at_m| from_m < at_m && at_m < to_m - 1e-3);
            let point = move |at_m: f64| from.lerp(to, (at_m - from_m) / (to_m - from_m));
            between.map(move |at_m| (at_m, point(at_m))).chain([(to_m, to)])
        });
        let points = places.take(1).chain(inner);
        let lifts_m = match cover {
            Cover::Any => f64::MIN..f64::MAX,
            Cover::Open => TUNNEL_LIFT_M / 2.0..f64::MAX,
            Cover::Tunnel => f64::MIN..TUNNEL_LIFT_M / 2.0,
        };
        let (tolerance, tolerance_m) = (self.tolerance, HEIGHT_SLACK * self.tolerance * unit_m);
        TrackWindow { rect: WINDOW, lifts_m, tolerance, tolerance_m }.for_each_run(
            points.map(|(along_m, point)| (point, profile.rise_at(route, surface, along_m))),
            |run, rises| self.stroke(run, rises, pen),
        )
    }

    /// Strokes a line of points in the world, each with its height.
    pub fn figure(
        &mut self,
        points: impl Iterator<Item = (DVec2, f64)>,
        pen: Pen,
    ) -> Result<(), Full> {
        let placement = self.placement;
        let window =
            TrackWindow { rect: WINDOW, lifts_m: 0.0..1.0, tolerance: 0.5, tolerance_m: 0.05 };
        window.for_each_run(
            points.map(|(world, height_m)| {
                (placement.to_mesh(world), Rise { height_m, lift_m: 0.0 })
            }),
            |run, rises| self.stroke(run, rises, pen),
        )
    }

    fn stroke(&mut self, run: &[DVec2], rises: &[Rise], pen: Pen) -> Result<(), Full> {
        let Placement { base_m, height_unit_m, .. } = self.placement;
        pen.stroke_at(
            run,
            |at| ((rises[at].height_m - base_m) / height_unit_m).round() as i16,
            self.mesh,
        )
    }
}
