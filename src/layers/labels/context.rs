//! The limits of placement, and what it works in during one frame.

use super::route_ahead::RouteAhead;
use crate::map::LabelClass;
use crate::theme::{LabelStyle, Style};
use crate::view::{View, turn_deg};

pub(crate) const MAX_LABELS: usize = 64;
/// Of glyphs and icons.
pub(crate) const MAX_QUADS: usize = 1024;
/// A label is placed only where it will still fit this much later.
pub(crate) const LOOK_AHEAD_S: f64 = 0.5;
/// A label starts to leave when another comes this close, so that it is gone before they touch.
pub(crate) const KEEP_GAP_PX: f32 = 3.0;
pub(crate) const SAME_NAME_GAP_PX: f32 = 240.0;
/// Counts of labels and of their parts are for a picture of this many pixels.
pub(crate) const REFERENCE_AREA_PX: f32 = 800.0 * 480.0;
/// Priorities under this belong to streets of the route.
pub(crate) const OFF_ROUTE: u32 = 1 << 24;
/// Where a label's class starts in the bits of its priority.
pub(crate) const PRIORITY_CLASS_SHIFT: u32 = 18;

/// The depth that labels are placed out to: about where haze has taken a third of the map.
fn label_far_depth(view: &View) -> f64 {
    (0.52 * view.detail_far).max(1.2)
}

/// The same for peaks and the names of places, which on terrain show much further off.
pub(crate) fn landmark_far_depth(view: &View) -> f64 {
    label_far_depth(view).max(view.road_far.min(0.52 * view.far))
}

/// What one frame's placement works in.
pub(crate) struct LayoutContext<'a> {
    pub view: &'a View,
    pub style: &'a Style,
    pub text_scale: f32,
    pub route: &'a RouteAhead,
    /// The view a moment from now, if the camera is moving.
    pub soon: Option<View>,
}

impl LayoutContext<'_> {
    pub fn is_turning_fast(&self) -> bool {
        self.soon.as_ref().is_some_and(|soon| {
            turn_deg(self.view.camera.bearing_deg, soon.camera.bearing_deg).abs() > 11.0
        })
    }

    /// Whether the scale at `depth` is one that a class is shown at. `slack` is up to 1.
    pub fn shows(&self, class: LabelClass, style: &LabelStyle, depth: f32, slack: f32) -> bool {
        let is_landmark = class <= LabelClass::Village || class == LabelClass::Peak;
        let far =
            if is_landmark { landmark_far_depth(self.view) } else { label_far_depth(self.view) };

        let (zoom, leeway) = (self.view.camera.zoom as f32, 0.3 * slack);
        let is_near_enough = depth <= far as f32 * (1.0 + leeway);
        is_near_enough
            && zoom - leeway < style.until_zoom
            && depth.max(1.0) <= (zoom + leeway - style.from_zoom).exp2() + 1e-3
    }
}
