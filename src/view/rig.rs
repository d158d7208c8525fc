//! Holds a camera over terrain: at the ground's height, out of the hills, and in sight of the road.
//!
//! A [`Camera`] says nothing of height. The rig puts the datum at the vehicle while that is in the
//! picture, and otherwise at the ground in the picture's centre. Where the eye would be in a hill, or a
//! slope would hide the vehicle or the road ahead, it looks down more steeply. Over a tunnel it also
//! backs away, until it sees the mountain from outside. All the while the vehicle keeps its pixel.

use glam::{DVec2, FloatExt};

use super::camera::Camera;
use super::placement::WorldPoint;
use super::projection::View;
use super::rays::Rays;
use super::spring::Spring;
use super::surface::Surface;

/// The eye's height over the ground, in view units: the least ever, what a free camera keeps, and
/// what a drive keeps, so that the springs have room to act.
const MIN_CLEARANCE: f64 = 0.1;
const FREE_CLEARANCE: f64 = 0.13;
const DRIVING_CLEARANCE: f64 = 0.2;
/// A hairpin swings the eye round quickly, so there must be room this far to each side too.
const SWING_DEG: f64 = 40.0;
/// A road that goes behind a spur is not worth looking down more steeply than this.
const MIN_SIGHTED_PITCH_DEG: f64 = 42.0;
/// A line of sight is aimed this far over the road, which may be cut into the hillside.
const SIGHT_HEIGHT_M: f64 = 6.0;
const SIGHT_SAMPLES: u32 = 12;
/// The view is backed away until the rock over a tunnel is no thicker than this, in view units.
const MAX_OVERBURDEN: f64 = 0.4;
const TUNNEL_PITCH_DEG: f64 = 47.0;
/// How far a drag may leave the datum under the ground and over it, in view units.
const HELD_RANGE: [f64; 2] = [-0.25, 0.8];
/// In radians a second. The camera rises briskly, and comes down again slowly.
const BRISK: f64 = 3.0;
const GENTLE: f64 = 0.7;

pub(crate) const MAX_AHEAD: usize = 6;

/// The vehicle, and what must be seen with it.
pub(crate) struct Followed {
    pub vehicle: WorldPoint,
    /// Points of the road ahead that are in the open.
    pub ahead: heapless::Vec<WorldPoint, MAX_AHEAD>,
    /// The thickest rock over the route, near the vehicle and not far ahead.
    pub overburden_m: f64,
}

#[derive(Default)]
pub(crate) struct CameraRig {
    /// There is none until the ground's height is known.
    altitude_m: Option<Spring<f64>>,
    /// What it takes from the camera's pitch and from its zoom.
    tilt_deg: Spring<f64>,
    zoom_out: Spring<f64>,
    /// The centre that a drag has left the camera at. The datum stays where it is until that moves.
    held_at: Option<DVec2>,
    /// How far over the ground the datum was when that drag took it, in view units.
    held_height: f64,
}

/// The point of the datum that keeps its pixel when the camera is tilted or backed away.
struct Pivot {
    world: DVec2,
    pixel: DVec2,
}

impl CameraRig {
    /// Takes over the view that a drag is moving, which is no longer tilted or backed away.
    pub fn hold(&mut self, view: &View, moved: Camera) {
        *self = Self {
            altitude_m: self.altitude_m.map(|_| Spring::at(view.altitude_m)),
            held_at: Some(moved.centre.to_world()),
            held_height: (view.altitude_m - view.surface.height_m(view.centre)) / view.unit_m,
            ..Self::default()
        };
    }

    /// The camera to draw with, and the height of its datum. `asked` is the view of the host's camera,
    /// over the terrain. `None` while the ground's height is not known.
    pub fn update(
        &mut self,
        asked: &View,
        followed: Option<&Followed>,
        elapsed_s: f64,
    ) -> Option<(Camera, f64)> {
        let Some(ground_m) = asked.surface.known_height_m(asked.centre) else {
            *self = Self::default();
            return None;
        };
        // With nothing to ease from, the springs come to rest at once.
        let elapsed_s = if self.altitude_m.is_some() { elapsed_s } else { 600.0 };
        self.held_at.take_if(|held| held.distance(asked.centre) > 1e-6 * asked.unit_world);
        let on_vehicle = followed
            .filter(|_| self.held_at.is_none())
            .and_then(|it| Some((it, pivot_at(asked, it.vehicle.world)?)));
        let (followed, pivot) = match on_vehicle {
            Some((followed, pivot)) => (Some(followed), pivot),
            None => (None, Pivot { world: asked.centre, pixel: asked.size_px / 2.0 }),
        };

        let altitude = self.altitude_m.get_or_insert_default();
        if self.held_at.is_some() {
            let range = [HELD_RANGE[0].min(self.held_height), HELD_RANGE[1].max(self.held_height)];
            let [low_m, high_m] = range.map(|share| ground_m + share * asked.unit_m);
            *altitude = Spring::at(altitude.value.clamp(low_m, high_m));
        } else {
            altitude.step(followed.map_or(ground_m, |it| it.vehicle.height_m), BRISK, elapsed_s);
        }
        let altitude_m = altitude.value;

        let overburden = followed.map_or(0.0, |it| it.overburden_m / asked.unit_m);
        let zoom_out =
            self.zoom_out.step((overburden / MAX_OVERBURDEN).max(1.0).log2(), GENTLE, elapsed_s);
        let camera = Camera { zoom: (asked.camera.zoom - zoom_out).max(0.0), ..asked.camera };
        let mount = Mount { asked, camera, pivot, altitude_m };

        // One steady tilt for the whole tunnel is calmer than a new one for each fold of the mountain.
        let tunnel_deg = (camera.pitch_deg - TUNNEL_PITCH_DEG).max(0.0) * zoom_out.min(1.0);
        let wanted_deg = (camera.pitch_deg - mount.wanted_pitch_deg(followed)).max(tunnel_deg);
        let rate = if wanted_deg > self.tilt_deg.value { BRISK } else { GENTLE };
        let eased_deg =
            (camera.pitch_deg - self.tilt_deg.step(wanted_deg, rate, elapsed_s).max(0.0)).max(0.0);
        let pitch_deg =
            highest_that(0.0..eased_deg, |pitch_deg| mount.clears(pitch_deg, 0.0, MIN_CLEARANCE));
        if pitch_deg < eased_deg {
            self.tilt_deg = Spring::at(camera.pitch_deg - pitch_deg);
        }
        // Even straight above the vehicle, the eye may be in the rock over a tunnel.
        let eye = mount.eye(pitch_deg, 0.0);
        let lift_m = (MIN_CLEARANCE * mount.unit_m() - asked.surface.clearance_m(eye)).max(0.0);
        let is_as_asked = pitch_deg == camera.pitch_deg && zoom_out == 0.0;
        Some((
            if is_as_asked { asked.camera } else { mount.camera(pitch_deg) },
            altitude_m + lift_m,
        ))
    }
}

/// `None` unless the place is in the picture, were it on the datum.
fn pivot_at(asked: &View, world: DVec2) -> Option<Pivot> {
    let projected =
        asked.project_point(WorldPoint { world, height_m: asked.altitude_m }).as_dvec3();
    let pixel = projected.truncate() / projected.z;
    let is_in_picture = pixel.cmpge(DVec2::ZERO).all() && pixel.cmple(asked.size_px).all();
    (is_in_picture && (0.1..2.0).contains(&projected.z)).then_some(Pivot { world, pixel })
}

/// A camera that can be tilted and swung about its pivot.
struct Mount<'a> {
    asked: &'a View,
    camera: Camera,
    pivot: Pivot,
    altitude_m: f64,
}

impl Mount<'_> {
    fn wanted_pitch_deg(&self, followed: Option<&Followed>) -> f64 {
        let asked_deg = self.camera.pitch_deg;
        let Some(followed) = followed else {
            return highest_that(0.0..asked_deg, |pitch_deg| {
                self.clears(pitch_deg, 0.0, FREE_CLEARANCE)
            });
        };
        let surface = &self.asked.surface;
        let clear_deg = highest_that(0.0..asked_deg, |pitch_deg| {
            [0.0, -SWING_DEG, SWING_DEG]
                .into_iter()
                .all(|swing_deg| self.clears(pitch_deg, swing_deg, DRIVING_CLEARANCE))
        });
        let in_the_open =
            |point: &&WorldPoint| surface.clearance_m(**point) > -2.0 * SIGHT_HEIGHT_M;
        let targets = [&followed.vehicle].into_iter().chain(&followed.ahead).filter(in_the_open);
        highest_that(MIN_SIGHTED_PITCH_DEG.min(clear_deg)..clear_deg, |pitch_deg| {
            let eye = self.eye(pitch_deg, 0.0);
            targets.clone().all(|&target| is_in_sight(surface, target, eye))
        })
    }

    fn clears(&self, pitch_deg: f64, swing_deg: f64, clearance: f64) -> bool {
        self.asked.surface.clearance_m(self.eye(pitch_deg, swing_deg)) >= clearance * self.unit_m()
    }

    fn unit_m(&self) -> f64 {
        self.asked.unit_m * (self.asked.camera.zoom - self.camera.zoom).exp2()
    }

    /// Its rays, moved so that the pivot is at its pixel.
    fn rays(&self, pitch_deg: f64, swing_deg: f64) -> Rays {
        let camera =
            Camera { pitch_deg, bearing_deg: self.camera.bearing_deg + swing_deg, ..self.camera };
        let rays = Rays::new(camera, self.asked.size_px);
        let ray = rays.through(self.pivot.pixel, f64::MAX);
        let hit = rays.eye() - ray * (rays.eye().z / ray.z);
        Rays { centre: self.pivot.world - hit.truncate() * rays.unit_world, ..rays }
    }

    fn camera(&self, pitch_deg: f64) -> Camera {
        Camera { pitch_deg, ..self.camera }.centred_on(self.rays(pitch_deg, 0.0).centre)
    }

    fn eye(&self, pitch_deg: f64, swing_deg: f64) -> WorldPoint {
        let rays = self.rays(pitch_deg, swing_deg);
        WorldPoint {
            world: rays.centre + rays.eye().truncate() * rays.unit_world,
            height_m: self.altitude_m + rays.eye().z * self.unit_m(),
        }
    }
}

fn is_in_sight(surface: &Surface, target: WorldPoint, eye: WorldPoint) -> bool {
    let start_m = target.height_m.max(surface.height_m(target.world)) + SIGHT_HEIGHT_M;
    (1..SIGHT_SAMPLES).all(|step| {
        let share = f64::from(step) / f64::from(SIGHT_SAMPLES);
        start_m.lerp(eye.height_m, share) > surface.height_m(target.world.lerp(eye.world, share))
    })
}

/// The end of the range if that will do. Otherwise a bisection, which is the start if nothing will.
fn highest_that(range: std::ops::Range<f64>, will_do: impl Fn(f64) -> bool) -> f64 {
    let (mut good, mut bad) = (range.start, range.end);
    if will_do(bad) {
        return bad;
    }
    for _ in 0..10 {
        let middle = good.midpoint(bad);
        *(if will_do(middle) { &mut good } else { &mut bad }) = middle;
    }
    good
}
