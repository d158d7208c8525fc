//! One label, from when it is tried to when it has faded out.
//!
//! It holds its own copy of its text and its stretch of road, so it stays where it is however the
//! cells beneath it come and go.

use glam::{DVec2, Vec2, Vec3Swizzles};

use super::context::{LayoutContext, OFF_ROUTE};
use super::glyph_cache::SlotIndex;
use super::mesh::{Anchor, LabelTable};
use super::quad::LabelQuad;
use super::screen_path::{MAX_PATH_POINTS, ScreenPath, WorldPath, on_screen};
use crate::map::LabelClass;
use crate::text::{EM, MAX_GLYPHS, MAX_TEXT_BYTES};
use crate::theme::LabelStyle;
use crate::view::{PlacedCell, View};

/// Sizes in ems of the label's text.
pub(crate) const HALO_EM: f32 = 0.115;
pub(crate) const BADGE_EM: f32 = 1.7;
const SHIELD_PADDING_EM: Vec2 = Vec2::new(0.42, 0.16);
const RIM_PX: f32 = 2.5;
/// A ridge must stand this far over a label's anchor to hide it.
const RIDGE_SLACK_PX: f32 = 4.0;
/// Text on a road stands this much before it, so that the kerb's own walls do not cut into it.
const ROAD_CLEARANCE_PX: f32 = 10.0;
/// Seen from straight above, labels clear the ordinary roofs, as on a flat map.
const OVERHEAD_CLEARANCE_M: f64 = 40.0;
const OVERHEAD_PITCH_DEG: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LabelState {
    /// It holds its place, until its glyphs have come and what it displaces has gone.
    Waiting,
    Showing,
    Leaving,
}

/// Where its parts are in this frame.
#[derive(Clone, Debug, Default)]
pub(crate) struct LabelLayout {
    pub quad: LabelQuad,
    pub em_px: f32,
    /// The anchor's pixel, and from there to the middle of the text.
    pub anchor: Vec2,
    pub text_offset: Vec2,
    /// For a name that follows a line.
    pub screen_path: Option<ScreenPath>,
    pub depth: f32,
    pub straightness: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub class: LabelClass,
    pub style: LabelStyle,
    pub text: heapless::String<MAX_TEXT_BYTES>,
    /// In the text's layout units.
    pub origins: heapless::Vec<[i16; 2], MAX_GLYPHS>,
    pub slots: heapless::Vec<SlotIndex, MAX_GLYPHS>,
    pub layout: LabelLayout,
    pub opacity: f32,
    /// Of the back faces that stood before it when it was last looked at.
    pub occluder_vertices: usize,
    pub identity: u32,
    /// Lower wins.
    pub priority: u32,
    pub state: LabelState,
    pub age_s: f32,
    /// The share that no building hides, and how long that has been too little.
    pub clear_share: f32,
    pub hidden_for_s: f32,
    pub has_left_the_picture: bool,
    pub placed_at_zoom: f64,
    size_em: Vec2,
    height_m: f64,
    path: WorldPath,
}

impl Label {
    /// A label with no glyphs yet, which is all that trying a place needs.
    pub fn new(
        table: &LabelTable,
        anchor: &Anchor,
        cell: &PlacedCell,
        priority: u32,
        context: &LayoutContext,
    ) -> Self {
        let record = table.record(anchor);
        let placement = cell.placement();
        let class = record.class();
        let line = || table.path(record).take(if class.is_shield() { 0 } else { usize::MAX });
        let after = (usize::from(anchor.segment) + 1).min(line().len());
        let first = after.saturating_sub(MAX_PATH_POINTS / 2);
        let points =
            line().take(after).skip(first).chain([anchor.point()]).chain(line().skip(after));
        let points = points.take(MAX_PATH_POINTS).map(|point| placement.to_world(point)).collect();
        Self {
            class,
            style: context.style.labels[&class],
            text: heapless::String::new(),
            origins: heapless::Vec::new(),
            slots: heapless::Vec::new(),
            layout: LabelLayout::default(),
            opacity: 0.0,
            occluder_vertices: 0,
            identity: record.identity,
            priority,
            state: LabelState::Waiting,
            age_s: 0.0,
            clear_share: 1.0,
            hidden_for_s: 0.0,
            has_left_the_picture: false,
            placed_at_zoom: context.view.camera.zoom,
            size_em: Vec2::from_array(record.size.map(f32::from)) / EM,
            height_m: anchor.height_m(record),
            path: WorldPath { points, anchor: after - first },
        }
    }

    /// Whether it names a street of the route, and so lies on the route line.
    pub fn is_on_route(&self) -> bool {
        self.priority < OFF_ROUTE
    }

    pub fn follows_a_line(&self) -> bool {
        self.path.points.len() > 1
    }

    /// Under this it counts as hidden. A piece of an icon says more than a piece of a name.
    pub fn min_clear_share(&self) -> f32 {
        if self.follows_a_line() { 0.4 } else { 0.3 }
    }

    /// Its anchor in the world, and the metres that this is above the ground.
    pub fn place(&self) -> (DVec2, f64) {
        (self.path.anchor(), self.height_m)
    }

    /// Whether, as last laid out, a short way along its road might suit it better.
    pub fn may_fit_nearby(&self) -> bool {
        self.layout.screen_path.as_ref().is_some_and(|screen_path| screen_path.overhang < 0.45)
    }

    pub fn slide(&mut self, by_world: f64) {
        self.path.slide(by_world);
    }

    /// The place whose buildings are its own. A street has none.
    pub fn own_building_anchor(&self) -> Option<DVec2> {
        (!self.follows_a_line()).then(|| self.path.anchor())
    }

    /// Half the size of a shield's plate.
    pub fn plate_half_px(&self) -> Vec2 {
        let half = (Vec2::new(self.size_em.x, 1.0) / 2.0 + SHIELD_PADDING_EM) * self.layout.em_px;
        half.with_x(half.max_element())
    }

    /// Lays it out for this frame. Returns false if it is behind the camera.
    pub fn lay_out(&mut self, context: &LayoutContext) -> bool {
        let view = context.view;
        // The view may have crossed into another copy of the world since it was placed.
        let shift = view.nearest_copy(self.path.anchor()) - self.path.anchor();
        if shift.x != 0.0 && view.seen.size().x < 1.0 {
            self.path.points.iter_mut().for_each(|point| *point += shift);
        }
        let projected = view.project(self.path.anchor(), self.height_m);
        if projected.z < 0.1 {
            return false;
        }
        let (anchor, nearness) = (on_screen(projected).xy(), 1.0 / projected.z);
        // Perspective shows, but only a little: distant text must still be read.
        let em_px =
            self.style.size_px * context.text_scale * (0.72 + 0.28 * nearness).clamp(0.88, 1.08);
        self.layout = LabelLayout {
            em_px,
            anchor,
            depth: projected.z,
            straightness: 1.0,
            ..LabelLayout::default()
        };
        let text_half = (self.size_em / 2.0 + HALO_EM) * em_px + 1.0;

        let mut clearance_px = 1.0;
        if self.follows_a_line() {
            let Some(screen_path) =
                ScreenPath::upright(&mut self.path, self.height_m, view, text_half.x)
            else {
                return false;
            };
            (self.layout.quad, self.layout.straightness) = screen_path.quad(text_half);
            self.layout.screen_path = Some(screen_path);
            clearance_px = ROAD_CLEARANCE_PX;
        } else {
            self.layout.quad = LabelQuad { nearness, ..self.point_quad(text_half) };
        }
        let overhead = (1.0 - view.camera.pitch_deg / OVERHEAD_PITCH_DEG).max(0.0);
        let pull = clearance_px / view.unit_px() as f32
            + (overhead * OVERHEAD_CLEARANCE_M / view.unit_m) as f32;
        self.layout.quad.nearness /= 1.0 - pull.min(0.6);
        true
    }

    fn point_quad(&mut self, text_half: Vec2) -> LabelQuad {
        let LabelLayout { anchor, em_px, .. } = self.layout;
        if self.class.is_shield() {
            return LabelQuad::upright(anchor, self.plate_half_px() + RIM_PX);
        }
        if !self.class.is_poi() {
            return LabelQuad::upright(anchor, text_half);
        }
        let radius = BADGE_EM / 2.0 * em_px + RIM_PX;
        let text_half = if self.size_em.x > 0.0 { text_half } else { Vec2::ZERO };
        // Above the badge, where the roofs in front do not reach.
        self.layout.text_offset = Vec2::NEG_Y * (radius + text_half.y - RIM_PX);
        let top = radius.max(text_half.y - self.layout.text_offset.y);
        let half = Vec2::new(radius.max(text_half.x), (top + radius) / 2.0);
        LabelQuad::upright(anchor + Vec2::Y * (radius - top) / 2.0, half)
    }

    /// Whether its road, the terrain and its zoom still suit it. `slack` runs from 0, to place it, to 1, to keep
    /// it.
    pub fn suits(&self, context: &LayoutContext, slack: f32) -> bool {
        let overhang =
            self.layout.screen_path.as_ref().map_or(0.0, |screen_path| screen_path.overhang);
        // A road taken from a coarse cell strays from the finer one that is drawn later.
        let is_stale =
            self.follows_a_line() && context.view.camera.zoom - self.placed_at_zoom > 1.5;
        context.shows(self.class, &self.style, self.layout.depth, slack)
            && overhang <= 0.28 + 0.2 * slack
            && self.layout.straightness >= 0.83 - 0.16 * slack
            && !is_stale
            && !self.is_behind_ridge(context.view, slack)
    }

    /// Whether terrain hides it, as last laid out. `slack` is as for [`Self::suits`].
    fn is_behind_ridge(&self, view: &View, slack: f32) -> bool {
        if !view.surface.has_terrain() {
            return false;
        }
        let slack_px = f64::from(RIDGE_SLACK_PX * (1.0 + slack) * self.layout.depth);
        let point = view.surface.point_over(self.path.anchor(), self.height_m);
        view.surface.ridge_hides(
            point,
            slack_px / view.unit_px() * view.unit_m,
            self.class == LabelClass::Peak,
        )
    }

    pub fn leave(&mut self) {
        self.state = LabelState::Leaving;
    }
}
