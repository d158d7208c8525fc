//! The camera of a drive: it follows the vehicle, gives way to the user, and comes back.

use std::time::Duration;

use glam::{DVec2, FloatExt};

use super::camera::{Camera, TILE_PX, turn_deg};
use super::projection::View;
use super::spring::Spring;
use crate::geo::Rect;
use crate::navigation::guidance::{Guidance, Vehicle};
use crate::navigation::route::Route;

/// How fast the springs are, in radians a second: for turning and for a change of mode, and for
/// the zoom and tilt that follow the driving.
const BRISK: f64 = 2.6;
const GENTLE: f64 = 1.1;
const MODE_CHANGE_S: f64 = 3.0;
const TOWN_SPEED_MPS: f64 = 14.0;
/// After this long untouched, the view goes back to the vehicle.
const RETURN_AFTER_S: f64 = 8.0;
/// The share of the picture that an overview gives the route, leaving the rest to the panels.
const OVERVIEW_SHARE: f64 = 0.6;

/// How the vehicle is followed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CameraMode {
    /// Tilted, from behind, with the direction of travel up.
    #[default]
    HeadingUp,
    /// From straight above, with north up.
    NorthUp,
    /// The whole route from above. With no route, a wide view round the vehicle.
    Overview,
}

/// Where the springs are heading.
struct Framing {
    zoom: f64,
    pitch_deg: f64,
    bearing_deg: f64,
    /// How far down the picture the point that is followed sits.
    row: f64,
    /// From the vehicle to that point, in pixels, which keeps the vehicle in view as zoom changes.
    offset_px: DVec2,
}

/// What the user has added to the framing.
#[derive(Clone, Copy, Debug, Default)]
struct Adjustments {
    zoom: f64,
    bearing_deg: f64,
    pitch_deg: f64,
}

/// Follows the vehicle, zooming out with speed and closing in on turns. Every change is eased.
#[derive(Clone, Debug)]
pub struct ChaseCamera {
    size_px: [u32; 2],
    mode: CameraMode,
    route_bounds: Option<Rect>,
    zoom: Spring<f64>,
    pitch_deg: Spring<f64>,
    bearing_deg: Spring<f64>,
    row: Spring<f64>,
    offset_px: Spring<DVec2>,
    adjustments: Adjustments,
    camera: Camera,
    /// While the user has the view, how long it has been left alone.
    idle_s: Option<f64>,
    /// Whether the springs must pick up from wherever `camera` is.
    was_dragged: bool,
    since_mode_change_s: f64,
    /// When the vehicle was last followed.
    last_time: Option<Duration>,
}

impl ChaseCamera {
    /// A camera for a display of this size, framed alike on all.
    pub fn new(size_px: [u32; 2]) -> Self {
        Self {
            size_px,
            mode: CameraMode::HeadingUp,
            route_bounds: None,
            zoom: Spring::default(),
            pitch_deg: Spring::default(),
            bearing_deg: Spring::default(),
            row: Spring::default(),
            offset_px: Spring::default(),
            adjustments: Adjustments::default(),
            camera: Camera::new(Default::default(), 1.0, 0.0, 0.0),
            idle_s: None,
            was_dragged: false,
            since_mode_change_s: MODE_CHANGE_S,
            last_time: None,
        }
    }

    /// Sets the view for as long as there is no vehicle to follow.
    pub fn wait_at(&mut self, camera: Camera) {
        self.camera = camera.limited();
    }

    /// Sets the route that an overview shows.
    pub fn set_route(&mut self, route: Option<&Route>) {
        self.route_bounds = route.map(|route| route.bounds().to_world());
    }

    /// The present mode.
    pub fn mode(&self) -> CameraMode {
        self.mode
    }

    /// Eases into a mode, from wherever the view is, and drops the user's adjustments.
    pub fn set_mode(&mut self, mode: CameraMode) {
        self.mode = mode;
        self.adjustments = Adjustments::default();
        self.idle_s = None;
        self.since_mode_change_s = 0.0;
    }

    /// Drags the ground from one pixel to another. The view stays until it is left alone a while.
    pub fn pan(&mut self, from: [f64; 2], to: [f64; 2]) {
        self.pan_to(self.camera.dragged(self.size_px, from, to));
    }

    /// The same, given the camera that the drag has led to. On terrain that comes from
    /// [`Renderer::drag`](crate::Renderer::drag).
    pub fn pan_to(&mut self, camera: Camera) {
        self.camera = camera.limited();
        self.idle_s = Some(0.0);
        self.was_dragged = true;
    }

    /// Zooms, turns and tilts at once. While the vehicle is followed, the change lasts.
    pub fn adjust(&mut self, zoom: f64, bearing_deg: f64, pitch_deg: f64) {
        let old = self.camera;
        self.camera = Camera::new(
            old.centre,
            old.zoom + zoom,
            old.bearing_deg + bearing_deg,
            old.pitch_deg + pitch_deg,
        );
        if let Some(idle_s) = &mut self.idle_s {
            *idle_s = 0.0;
            return;
        }
        let add = |change: f64, spring: &mut Spring<f64>, adjustment: &mut f64| {
            spring.value += change;
            *adjustment += change;
        };
        let (new, adjustments) = (self.camera, &mut self.adjustments);
        add(new.zoom - old.zoom, &mut self.zoom, &mut adjustments.zoom);
        add(
            turn_deg(old.bearing_deg, new.bearing_deg),
            &mut self.bearing_deg,
            &mut adjustments.bearing_deg,
        );
        add(new.pitch_deg - old.pitch_deg, &mut self.pitch_deg, &mut adjustments.pitch_deg);
    }

    /// The camera at time `now`, for a vehicle in town with no route.
    pub fn follow(&mut self, vehicle: Vehicle, now: Duration) -> Camera {
        self.update(
            &Guidance { vehicle: Some(vehicle), speed_mps: TOWN_SPEED_MPS, ..Guidance::default() },
            now,
        )
    }

    /// The camera at time `now`.
    pub fn update(&mut self, guidance: &Guidance, now: Duration) -> Camera {
        let Some(vehicle) = guidance.vehicle else { return self.camera };
        // The first position is taken up at once: there is nothing to ease from.
        let elapsed_s = self
            .last_time
            .replace(now)
            .map_or(600.0, |last| now.saturating_sub(last).as_secs_f64());
        self.since_mode_change_s += elapsed_s;
        if let Some(idle_s) = &mut self.idle_s {
            *idle_s += elapsed_s;
            if *idle_s < RETURN_AFTER_S {
                return self.camera;
            }
            self.idle_s = None;
            self.since_mode_change_s = 0.0;
        }
        let position = vehicle.position.to_world();
        if std::mem::take(&mut self.was_dragged) {
            self.pick_up_from(position);
        }

        let target = self.framing(guidance, vehicle);
        let added = self.adjustments;
        let rate =
            BRISK.lerp(GENTLE, (self.since_mode_change_s / MODE_CHANGE_S - 0.5).clamp(0.0, 1.0));
        let bearing_deg = self.bearing_deg.value
            + turn_deg(self.bearing_deg.value, target.bearing_deg + added.bearing_deg);
        let on_vehicle = Camera::new(
            vehicle.position,
            self.zoom.step(target.zoom + added.zoom, rate, elapsed_s),
            self.bearing_deg.step(bearing_deg, BRISK, elapsed_s),
            self.pitch_deg.step(target.pitch_deg + added.pitch_deg, rate, elapsed_s),
        );
        let followed = position
            + self.offset_px.step(target.offset_px, BRISK, elapsed_s) * on_vehicle.world_per_px();
        let view = View::new(on_vehicle, self.size_px, 2.0);
        let under_row = view.surface.place_under(
            view.size_px * DVec2::new(0.5, self.row.step(target.row, BRISK, elapsed_s)),
        );
        self.camera = on_vehicle.centred_on(followed + view.centre - under_row);
        self.camera
    }

    fn pick_up_from(&mut self, vehicle: DVec2) {
        let Camera { centre, zoom, bearing_deg, pitch_deg } = self.camera;
        self.zoom = Spring::at(zoom);
        self.bearing_deg = Spring::at(bearing_deg);
        self.pitch_deg = Spring::at(pitch_deg);
        self.row = Spring::at(0.5);
        self.offset_px =
            Spring::at(shortest(centre.to_world() - vehicle) / self.camera.world_per_px());
    }

    fn framing(&self, guidance: &Guidance, vehicle: Vehicle) -> Framing {
        let size = DVec2::new(self.size_px[0].into(), self.size_px[1].into());
        let in_town = 16.8 + 0.75 * (size.min_element() / 480.0).log2();
        let speed_mps =
            if guidance.speed_mps.is_finite() { guidance.speed_mps.max(0.0) } else { 0.0 };
        let by_speed = in_town - 1.1 * (speed_mps / TOWN_SPEED_MPS).clamp(0.9, 5.0).log2();
        let on_course = guidance
            .progress
            .filter(|at| at.next_maneuver.is_some() && !at.is_off_route && !at.has_arrived);
        // From twelve seconds before a turn to four, or the like distances in slow traffic.
        let turn_s = on_course.map_or(f64::MAX, |at| at.to_maneuver_m / speed_mps.max(10.0));
        let closeness = ((12.0 - turn_s) / 8.0).clamp(0.0, 1.0);
        let zoom = by_speed.lerp((by_speed + 0.8).min(in_town + 0.3), closeness);

        let flat = Framing {
            zoom: zoom - 0.8,
            pitch_deg: 0.0,
            bearing_deg: 0.0,
            row: 0.5,
            offset_px: DVec2::ZERO,
        };
        match (self.mode, self.route_bounds) {
            // Looking down more shows the turn past the buildings on its corner.
            (CameraMode::HeadingUp, _) => Framing {
                zoom,
                pitch_deg: 71.0 - 11.0 * closeness,
                bearing_deg: vehicle.heading_deg,
                row: 0.78,
                ..flat
            },
            (CameraMode::NorthUp, _) => flat,
            (CameraMode::Overview, None) => Framing { zoom: 12.0, ..flat },
            (CameraMode::Overview, Some(route)) => {
                let position =
                    route.centre() + shortest(vehicle.position.to_world() - route.centre());
                let whole = route.extended(position);
                let px_per_world = (size * OVERVIEW_SHARE / whole.size()).min_element();
                let zoom = (px_per_world / TILE_PX).log2().clamp(0.0, in_town);
                Framing {
                    zoom,
                    offset_px: (whole.centre() - position) * TILE_PX * zoom.exp2(),
                    ..flat
                }
            }
        }
    }
}

/// The same step, taken the short way round the world.
fn shortest(step: DVec2) -> DVec2 {
    step.with_x(step.x - step.x.round())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{LonLat, Progress};

    const SIZE: [u32; 2] = [800, 480];
    const HERE: LonLat = LonLat::new(25.0, 60.0);

    fn driving(heading_deg: f64, speed_mps: f64, to_maneuver_m: f64) -> Guidance {
        let progress = Progress { next_maneuver: Some(1), to_maneuver_m, ..Progress::default() };
        Guidance {
            vehicle: Some(Vehicle::new(HERE, heading_deg)),
            speed_mps,
            progress: Some(progress),
            ..Guidance::default()
        }
    }

    fn pixel_of(camera: Camera, place: LonLat) -> DVec2 {
        View::new(camera, SIZE, 12.0).pixel_of(place.to_world()).unwrap()
    }

    /// Runs on at 60 frames a second, checks that the vehicle never leaps, and returns the last view.
    fn run(chase: &mut ChaseCamera, seconds: u32) -> Camera {
        let start = chase.last_time.unwrap_or_default();
        for frame in 1..=60 * seconds {
            let before = chase.last_time.map(|_| chase.camera);
            let after = chase
                .update(&driving(120.0, 14.0, 900.0), start + Duration::from_secs(1) * frame / 60);
            let before = before.unwrap_or(after);
            assert!(pixel_of(before, HERE).distance(pixel_of(after, HERE)) < 8.0, "frame {frame}");
            assert!(
                (after.zoom - before.zoom).abs() < 0.15
                    && turn_deg(before.bearing_deg, after.bearing_deg).abs() < 3.0
            );
        }
        chase.camera
    }

    #[test]
    fn it_swings_the_short_way_and_alike_at_any_frame_rate() {
        let [smooth, coarse] = [60, 20].map(|frames_per_s| {
            let mut chase = ChaseCamera::new(SIZE);
            assert!(
                (chase.follow(Vehicle::new(HERE, 350.0), Duration::ZERO).bearing_deg - 350.0).abs()
                    < 1e-9
            );
            for frame in 1..=frames_per_s {
                chase.follow(
                    Vehicle::new(HERE, 80.0),
                    Duration::from_secs(1) * frame / frames_per_s,
                );
            }
            chase.camera.bearing_deg
        });
        assert!(
            (40.0..80.0).contains(&smooth) && (smooth - coarse).abs() < 1e-6,
            "{smooth}, {coarse}"
        );
    }

    #[test]
    fn it_draws_back_with_speed_and_closes_in_on_a_turn() {
        let settled = |speed_mps, to_turn_m| {
            ChaseCamera::new(SIZE).update(&driving(0.0, speed_mps, to_turn_m), Duration::ZERO)
        };
        let (town, motorway, exit) =
            (settled(14.0, 900.0), settled(33.0, 9000.0), settled(33.0, 100.0));
        assert!(
            motorway.zoom < town.zoom - 1.0
                && exit.zoom > motorway.zoom + 0.5
                && exit.pitch_deg < motorway.pitch_deg
        );
        assert!(
            [town, motorway, exit]
                .iter()
                .all(|&camera| pixel_of(camera, HERE).distance(DVec2::new(400.0, 374.4)) < 0.5)
        );
    }

    #[test]
    fn modes_ease_into_each_other_and_the_overview_holds_the_route() {
        let end = LonLat::new(25.4, 60.1);
        let mut chase = ChaseCamera::new(SIZE);
        chase.set_route(Some(&Route::from_points([HERE, end]).unwrap()));
        let following = run(&mut chase, 1);
        chase.set_mode(CameraMode::Overview);
        let overview = run(&mut chase, 10);
        assert!([HERE, end].iter().all(|&place| {
            Rect { min: DVec2::splat(80.0), max: DVec2::new(720.0, 400.0) }
                .contains(pixel_of(overview, place))
        }));
        chase.set_mode(CameraMode::NorthUp);
        let flat = run(&mut chase, 10);
        assert!(
            flat.pitch_deg < 0.01
                && turn_deg(flat.bearing_deg, 0.0).abs() < 0.01
                && flat.centre.distance_m(HERE) < 0.1
        );
        chase.set_mode(CameraMode::HeadingUp);
        assert!(run(&mut chase, 12).centre.distance_m(following.centre) < 0.5);
    }

    #[test]
    fn a_pan_holds_the_view_until_it_is_left_alone_and_a_zoom_lasts() {
        let mut chase = ChaseCamera::new(SIZE);
        let first = run(&mut chase, 1);
        chase.adjust(-1.0, 0.0, 0.0);
        chase.camera = chase.update(&driving(120.0, 14.0, 900.0), Duration::from_secs(1));
        let following = run(&mut chase, 5);
        assert!((first.zoom - following.zoom - 1.0).abs() < 1e-6);
        chase.pan([400.0, 300.0], [550.0, 260.0]);
        let panned = chase.camera;
        assert!(panned.centre.distance_m(following.centre) > 30.0);
        assert_eq!(run(&mut chase, 7), panned);
        assert!(run(&mut chase, 9).centre.distance_m(following.centre) < 0.5);
    }
}
