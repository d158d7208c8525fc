//! One label, from when it is tried to when it has faded out.
//!
//! It holds its own copy of its text and its stretch of road, so it stays where it is however the
//! cells beneath it come and go.

use glam::{DVec2, Vec2, Vec3Swizzles};

use super::course::{Course, MAX_PATH_POINTS, Path, on_screen};
use super::{Pane, Setting};
use crate::cache::SlotIndex;
use crate::map::LabelClass;
use crate::mesh::{Anchor, LabelTable};
use crate::scene::PlacedCell;
use crate::text::{EM, MAX_GLYPHS, MAX_TEXT_BYTES};
use crate::theme::LabelStyle;

/// Sizes in ems of the label's text.
pub(crate) const HALO_EM: f32 = 0.115;
pub(crate) const BADGE_EM: f32 = 1.7;
const SHIELD_PADDING_EM: Vec2 = Vec2::new(0.42, 0.16);
const RIM_PX: f32 = 2.5;
/// Text on a road stands this much before it, so that the kerb's own walls do not cut into it.
const ROAD_CLEARANCE_PX: f32 = 10.0;
/// Seen from straight above, labels clear the ordinary roofs, as on a flat map.
const OVERHEAD_CLEARANCE_M: f64 = 40.0;
const OVERHEAD_PITCH_DEG: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Phase {
    /// It holds its place, until its glyphs have come and what it displaces has gone.
    Waiting,
    Showing,
    Leaving,
}

/// Where its parts are in this frame.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub pane: Pane,
    pub em_px: f32,
    /// The anchor's pixel, and from there to the middle of the text.
    pub anchor: Vec2,
    pub text_offset: Vec2,
    /// For a name that follows a line.
    pub course: Option<Course>,
    pub(super) depth: f32,
    pub(super) straightness: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub class: LabelClass,
    pub style: LabelStyle,
    pub text: heapless::String<MAX_TEXT_BYTES>,
    /// In the text's layout units.
    pub origins: heapless::Vec<[i16; 2], MAX_GLYPHS>,
    pub slots: heapless::Vec<SlotIndex, MAX_GLYPHS>,
    pub layout: Layout,
    pub opacity: f32,
    /// Of the back faces that stood before it when it was last looked at.
    pub cover_vertices: usize,
    pub(super) identity: u32,
    /// Lower wins.
    pub(super) priority: u32,
    pub(super) phase: Phase,
    pub(super) age_s: f32,
    /// The share that no building hides, and how long that has been too little.
    pub clear_share: f32,
    pub(super) hidden_for_s: f32,
    pub(super) has_left_the_picture: bool,
    pub(super) placed_at_zoom: f64,
    size_em: Vec2,
    height_m: f64,
    path: Path,
}

impl Label {
    /// A label with no glyphs yet, which is all that trying a place needs.
    pub(super) fn new(
        table: &LabelTable,
        anchor: &Anchor,
        cell: &PlacedCell,
        priority: u32,
        setting: &Setting,
    ) -> Self {
        let (record, (origin, unit)) = (table.record(anchor), cell.placement());
        let class = record.class();
        let line = || table.path(record).take(if class.is_shield() { 0 } else { usize::MAX });
        let after = (usize::from(anchor.segment) + 1).min(line().len());
        let first = after.saturating_sub(MAX_PATH_POINTS / 2);
        let points =
            line().take(after).skip(first).chain([anchor.point()]).chain(line().skip(after));
        let points = points.take(MAX_PATH_POINTS).map(|point| origin + point * unit).collect();
        Self {
            class,
            style: setting.style.labels[&class],
            text: heapless::String::new(),
            origins: heapless::Vec::new(),
            slots: heapless::Vec::new(),
            layout: Layout::default(),
            opacity: 0.0,
            cover_vertices: 0,
            identity: record.identity,
            priority,
            phase: Phase::Waiting,
            age_s: 0.0,
            clear_share: 1.0,
            hidden_for_s: 0.0,
            has_left_the_picture: false,
            placed_at_zoom: setting.view.camera.zoom,
            size_em: Vec2::from_array(record.size.map(f32::from)) / EM,
            height_m: f64::from(record.height_dm) / 10.0,
            path: Path { points, anchor: after - first },
        }
    }

    /// Whether it names a street of the route, and so lies on the route line.
    pub fn is_on_route(&self) -> bool {
        self.priority < super::sweep::OFF_ROUTE
    }

    pub(super) fn follows_a_line(&self) -> bool {
        self.path.points.len() > 1
    }

    /// Its anchor in the world, and the metres that this is above the ground.
    pub(super) fn place(&self) -> (DVec2, f64) {
        (self.path.anchor(), self.height_m)
    }

    /// Whether, as last laid out, a short way along its road might suit it better.
    pub(super) fn may_fit_nearby(&self) -> bool {
        self.layout.course.as_ref().is_some_and(|course| course.overhang < 0.45)
    }

    pub(super) fn slide(&mut self, by_world: f64) {
        self.path.slide(by_world);
    }

    /// The place whose buildings are its own. A street has none.
    pub(super) fn home(&self) -> Option<DVec2> {
        (!self.follows_a_line()).then(|| self.path.anchor())
    }

    /// Half the size of a shield's plate.
    pub fn plate_half_px(&self) -> Vec2 {
        let half = (Vec2::new(self.size_em.x, 1.0) / 2.0 + SHIELD_PADDING_EM) * self.layout.em_px;
        half.with_x(half.max_element())
    }

    /// Lays it out for this frame. Returns false if it is behind the camera.
    pub(super) fn lay_out(&mut self, setting: &Setting) -> bool {
        let view = setting.view;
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
            self.style.size_px * setting.text_scale * (0.72 + 0.28 * nearness).clamp(0.88, 1.08);
        self.layout =
            Layout { em_px, anchor, depth: projected.z, straightness: 1.0, ..Layout::default() };
        let text_half = (self.size_em / 2.0 + HALO_EM) * em_px + 1.0;

        let mut clearance_px = 1.0;
        if self.follows_a_line() {
            let Some(course) = Course::upright(&mut self.path, view, text_half.x) else {
                return false;
            };
            (self.layout.pane, self.layout.straightness) = course.pane(text_half);
            (self.layout.course, clearance_px) = (Some(course), ROAD_CLEARANCE_PX);
        } else {
            self.layout.pane = Pane { nearness: [nearness, 0.0], ..self.point_pane(text_half) };
        }
        let overhead = (1.0 - view.camera.pitch_deg / OVERHEAD_PITCH_DEG).max(0.0);
        let pull = clearance_px / view.unit_px() as f32
            + (overhead * OVERHEAD_CLEARANCE_M / view.unit_m) as f32;
        self.layout.pane.nearness[0] /= 1.0 - pull.min(0.6);
        true
    }

    fn point_pane(&mut self, text_half: Vec2) -> Pane {
        let Layout { anchor, em_px, .. } = self.layout;
        if self.class.is_shield() {
            return Pane::upright(anchor, self.plate_half_px() + RIM_PX);
        }
        if !self.class.is_interest() {
            return Pane::upright(anchor, text_half);
        }
        let radius = BADGE_EM / 2.0 * em_px + RIM_PX;
        let text_half = if self.size_em.x > 0.0 { text_half } else { Vec2::ZERO };
        // Above the badge, where the roofs in front do not reach.
        self.layout.text_offset = Vec2::NEG_Y * (radius + text_half.y - RIM_PX);
        let top = radius.max(text_half.y - self.layout.text_offset.y);
        let half = Vec2::new(radius.max(text_half.x), (top + radius) / 2.0);
        Pane::upright(anchor + Vec2::Y * (radius - top) / 2.0, half)
    }

    /// Whether its road and its zoom still suit it. `slack` runs from 0, to place it, to 1, to keep it.
    pub(super) fn suits(&self, setting: &Setting, slack: f32) -> bool {
        let overhang = self.layout.course.as_ref().map_or(0.0, |course| course.overhang);
        // A road taken from a coarse cell strays from the finer one that is drawn later.
        let is_stale =
            self.follows_a_line() && setting.view.camera.zoom - self.placed_at_zoom > 1.5;
        setting.shows(&self.style, self.layout.depth, slack)
            && overhang <= 0.28 + 0.2 * slack
            && self.layout.straightness >= 0.83 - 0.16 * slack
            && !is_stale
    }

    pub(super) fn leave(&mut self) {
        self.phase = Phase::Leaving;
    }
}
