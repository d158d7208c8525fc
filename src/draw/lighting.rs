//! The theme's light and haze at one moment.

use std::ops::Range;

use glam::{FloatExt, Vec2, Vec3};

use crate::gl::{Program, Uniform};
use crate::theme::Style;
use crate::view::View;

/// Haze starts this share of the way to the map's far edge, and never before the picture's centre.
const CLEAR_SHARE: f64 = 0.2;
/// Among mountains it starts behind the eye, so that even near ridges stand apart.
const RIDGE_HAZE_SHARE: f64 = 0.08;

#[derive(Clone, Copy)]
pub(crate) struct Lighting {
    /// 0 by day and 1 by night.
    pub night: f32,
    pub land: Vec3,
    pub haze: Vec3,
    pub sky: Vec3,
    pub fog: Vec3,
    pub fog_by_day: Vec3,
    pub light: Vec3,
    pub windows: Vec3,
    pub text: Vec3,
    pub halo: Vec3,
    pub route_casing: Vec3,
    /// How much fog lies over the near ground, from 0 to 1.
    pub fog_veil: f64,
    pub haze_ramp: Vec2,
    /// The haze of clear air, which is all that the route is ever drawn with.
    pub clear_ramp: Vec2,
}

impl Lighting {
    pub fn new(theme: &Style, night: f32, view: &View, visibility_m: f64, fog_veil: f64) -> Self {
        // The camera stands well back, so visibility counts from the centre of the picture.
        let flat_start = (view.far * CLEAR_SHARE).max(1.0);
        let clear = flat_start.lerp(-RIDGE_HAZE_SHARE * view.far, 1.0 - view.detail_far / view.far)
            ..view.far;
        let end = (1.0 + visibility_m / view.unit_m).min(view.far);
        let haziness = (view.far - end) / (view.far - 1.0);
        let nearest_ground = view.surface.depth_in_row(-1.0);
        let start = clear.start + (nearest_ground - clear.start) * (2.0 * haziness).min(1.0);
        let style = &theme.scene;
        Self {
            night,
            land: style.land.at(night),
            haze: style.haze.at(night),
            sky: style.sky.at(night).lerp(style.haze.at(night), (2.0 * haziness).min(1.0) as f32),
            fog: style.fog.at(night),
            fog_by_day: style.fog.day.0.max(Vec3::splat(0.01)),
            light: style.light.at(night),
            windows: style.windows.at(night),
            text: style.text.at(night),
            halo: style.halo.at(night),
            route_casing: theme.route.casing.at(night),
            fog_veil,
            haze_ramp: ramp(start..end.max(start + 0.01)),
            clear_ramp: ramp(clear),
        }
    }

    /// Selects `program` and sets the uniforms that all the map's shaders share.
    pub fn select<'a>(&self, program: &'a Program) -> &'a Program {
        program
            .select()
            .set(Uniform::Haze, (self.haze_ramp, self.night, 0.0))
            .set(Uniform::HazeColour, (self.haze, 1.0))
            .set(Uniform::Land, (self.land, 1.0))
    }
}

/// The factor and offset that take a range's start to 0 and its end to 1. It may run backwards.
pub(crate) fn ramp(range: Range<f64>) -> Vec2 {
    (glam::DVec2::new(1.0, -range.start) / (range.end - range.start)).as_vec2()
}
