//! Which labels are shown, and where.
//!
//! Each frame first keeps what is shown: it lays those labels out again, and lets go of any that no
//! longer fit. Then it tries a bounded number of new places. Nothing allocates, and nothing that
//! has gone comes back within [`ABSENCE_S`].

mod admission;
mod backing;
mod course;
mod cover;
mod home;
mod label;
mod pane;
mod patch;
mod route_ahead;
mod sweep;

use glam::DVec2;

use super::cover::Cover;
use super::{BuildingCell, Sinkings};
use crate::board::{LabelKeys, Occluded, Profile};
use crate::cache::{CellCache, GlyphCache};
use crate::camera::{View, turn_deg};
use crate::navigation::route::Route;
use crate::theme::{LabelStyle, Style};
pub(crate) use backing::{Backing, MAX_COVER_VERTICES};
use cover::Obstacles;
use label::Phase;
pub(crate) use label::{BADGE_EM, HALO_EM, Label};
pub(crate) use pane::Pane;
use route_ahead::RouteAhead;
use sweep::Sweep;

/// A label is placed only where it will still fit this much later.
pub(super) const FORESIGHT_S: f64 = 0.5;
pub(crate) const MAX_LABELS: usize = 64;
pub(crate) const MAX_QUADS: usize = 1024;
const FADE_S: f32 = 0.25;
const ABSENCE_S: f64 = 1.05;
/// A label starts to leave when another comes this close, so that it is gone before they touch.
const KEEP_GAP_PX: f32 = 3.0;
/// Counts of labels and of their parts are for a picture of this many pixels.
const REFERENCE_AREA_PX: f32 = 800.0 * 480.0;
/// How long a label may stay all but hidden, so that a passing corner does not take it away.
const MAX_HIDDEN_S: f32 = 0.3;

/// The depth that labels are placed out to: about where haze has taken a third of the map.
pub(super) fn far(view: &View) -> f64 {
    (0.52 * view.far).max(1.2)
}

/// What one frame's placement works in.
pub(super) struct Setting<'a> {
    view: &'a View,
    style: &'a Style,
    text_scale: f32,
    route: &'a RouteAhead,
    /// The view a moment from now, if the camera is moving.
    soon: Option<View>,
}

impl Setting<'_> {
    fn is_turning_fast(&self) -> bool {
        self.soon.is_some_and(|soon| {
            turn_deg(self.view.camera.bearing_deg, soon.camera.bearing_deg).abs() > 11.0
        })
    }

    /// Whether the scale at `depth` is one that a style is shown at. `slack` is up to 1.
    fn shows(&self, style: &LabelStyle, depth: f32, slack: f32) -> bool {
        let (zoom, leeway) = (self.view.camera.zoom as f32, 0.3 * slack);
        let is_near_enough = depth <= far(self.view) as f32 * (1.0 + leeway);
        is_near_enough
            && zoom - leeway < style.until_zoom
            && depth.max(1.0) <= (zoom + leeway - style.from_zoom).exp2() + 1e-3
    }
}

/// What labels are placed among.
pub(super) struct Surroundings<'a, B> {
    pub view: &'a View,
    pub style: &'a Style,
    pub cells: &'a Cover,
    pub cache: &'a CellCache,
    pub buildings: B,
    pub sinkings: &'a Sinkings,
    /// Parts of the screen that belong to something else.
    pub reserved: &'a [Pane],
    /// Where along the route to look ahead from.
    pub traveller: DVec2,
    pub soon: Option<View>,
}

pub(crate) struct Labels {
    /// In order of priority.
    shown: heapless::Vec<Label, MAX_LABELS>,
    pub backing: Backing,
    /// Names that have gone, and when they were last seen.
    absent: heapless::Vec<(u32, f64), { 3 * MAX_LABELS }>,
    sweep: Sweep,
    route: RouteAhead,
    keys: LabelKeys,
    text_scale: f32,
    clock_s: f64,
}

impl Labels {
    pub(super) fn new(profile: &Profile) -> Self {
        Self {
            shown: heapless::Vec::new(),
            backing: Backing::new(profile),
            absent: heapless::Vec::new(),
            sweep: Sweep::default(),
            route: RouteAhead::default(),
            keys: profile.labels,
            text_scale: profile.pixel_scale() * profile.labels.scale,
            clock_s: 0.0,
        }
    }

    pub fn set_route(&mut self, route: Option<Route>) {
        self.route.set_route(route);
    }

    /// Drops every label at once, without giving back their glyph slots.
    pub fn forget(&mut self) {
        self.shown.clear();
        self.backing.clear();
        self.absent.clear();
        self.sweep.abandon();
    }

    /// Those that have any pixels.
    pub fn visible(&self) -> impl Iterator<Item = &Label> {
        self.shown.iter().filter(|label| label.opacity > 0.0)
    }

    /// Those that someone looking at the picture would list.
    pub fn legible(&self) -> impl Iterator<Item = &Label> {
        self.visible().filter(|label| !label.has_left_the_picture && !label.text.is_empty())
    }

    /// Moves labels on by `elapsed_s`. With `is_thorough`, starts afresh and tries every place.
    pub(super) fn update<'a>(
        &mut self,
        around: Surroundings<'a, impl Iterator<Item = BuildingCell<'a>>>,
        glyphs: &mut GlyphCache,
        elapsed_s: f64,
        is_thorough: bool,
    ) {
        let Surroundings {
            view,
            style,
            cells,
            cache,
            buildings,
            sinkings,
            reserved,
            traveller,
            soon,
        } = around;
        if is_thorough {
            self.shown.iter().for_each(|label| glyphs.release(&label.slots));
            self.forget();
        }
        let starts_a_sweep = is_thorough || self.sweep.is_done();
        if starts_a_sweep {
            self.route.look_from(traveller, view.unit_world / view.unit_m);
        }
        let is_hiding = self.keys.occluded != Occluded::Show;
        let obstacles =
            Obstacles::new(buildings.filter(|_| is_hiding), view, sinkings, self.keys.faces);
        let route = std::mem::take(&mut self.route);
        let setting = Setting { view, style, text_scale: self.text_scale, route: &route, soon };

        let last_frame_s = self.clock_s;
        self.clock_s += elapsed_s;
        self.keep(&setting, reserved, glyphs, elapsed_s as f32);
        self.find_cover(&obstacles, elapsed_s as f32);
        self.remove_departed(glyphs, last_frame_s);
        if starts_a_sweep {
            self.sweep.start(cells, cache, &setting);
        }
        if is_thorough || !starts_a_sweep {
            let trial =
                admission::Trial { setting: &setting, obstacles: &obstacles, reserved, cache };
            self.admit_some(&trial, glyphs, is_thorough);
        }
        self.route = route;
    }

    fn keep(&mut self, setting: &Setting, reserved: &[Pane], glyphs: &GlyphCache, elapsed_s: f32) {
        let size = setting.view.size_px.as_vec2();
        for label in &mut self.shown {
            let is_laid_out = label.lay_out(setting);
            let pane = label.layout.pane;
            label.has_left_the_picture |=
                !is_laid_out || pane.centre.min(size - pane.centre).min_element() < 0.0;
            if pane.inset(size) < -pane.half.min_element()
                || !label.suits(setting, 1.0)
                || reserved.iter().any(|taken| taken.gap(&pane) < 0.0)
            {
                // Its successor has only the fade in which to take over.
                if label.phase == Phase::Showing && label.is_on_route() {
                    self.sweep.abandon();
                }
                label.leave();
            }
            if !is_laid_out {
                (label.phase, label.opacity) = (Phase::Leaving, 0.0);
            }
        }
        for index in 0..self.shown.len() {
            let (stronger, rest) = self.shown.split_at_mut(index);
            stronger
                .iter_mut()
                .for_each(|stronger| settle_dispute(stronger, &mut rest[0], setting.text_scale));
        }
        for index in 0..self.shown.len() {
            let label = &self.shown[index];
            let may_start = label.phase == Phase::Waiting
                && label.slots.iter().all(|&slot| glyphs.field(slot).is_some())
                && !self.is_absent(label.identity)
                && !self
                    .visible()
                    .any(|other| other.layout.pane.gap(&label.layout.pane) < KEEP_GAP_PX);
            let label = &mut self.shown[index];
            if may_start {
                label.phase = Phase::Showing;
            }
            let rate = if label.phase == Phase::Showing { 1.0 } else { -1.0 } / FADE_S;
            label.opacity = (label.opacity + rate * elapsed_s).clamp(0.0, 1.0);
            label.age_s += elapsed_s;
        }
    }

    fn find_cover(&mut self, obstacles: &Obstacles, elapsed_s: f32) {
        self.backing.clear();
        for label in self.shown.iter_mut().filter(|label| label.opacity > 0.0) {
            self.backing.add(label, obstacles);
            let is_hidden = label.clear_share < 0.6 * admission::min_clear_share(label);
            label.hidden_for_s = if is_hidden { label.hidden_for_s + elapsed_s } else { 0.0 };
        }
        // Half of the others count, so that a ghost outlasts the sparseness that let it in.
        let others = self.shown.len() / 2;
        for index in 0..self.shown.len() {
            if self.shown[index].hidden_for_s > MAX_HIDDEN_S
                && !self.welcomes_ghost(&self.shown[index], others)
            {
                self.shown[index].leave();
            }
        }
    }

    fn remove_departed(&mut self, glyphs: &mut GlyphCache, last_frame_s: f64) {
        self.absent.retain(|&(_, seen_s)| self.clock_s - seen_s < ABSENCE_S);
        let has_gone = |label: &Label| label.phase == Phase::Leaving && label.opacity == 0.0;
        while let Some(index) = self.shown.iter().position(has_gone) {
            let label = self.shown.remove(index);
            glyphs.release(&label.slots);
            if self.absent.is_full() {
                self.absent.remove(0);
            }
            self.absent.extend([(label.identity, last_frame_s)]);
        }
    }

    /// Whether a name has gone or is going, and must not come back yet. A street may take over from
    /// itself while it still shows, so that its name is never missing.
    fn is_absent(&self, identity: u32) -> bool {
        let is_going = |label: &Label| label.identity == identity && label.phase == Phase::Leaving;
        let has_gone =
            |&(gone, seen_s): &(u32, f64)| gone == identity && self.clock_s - seen_s < ABSENCE_S;
        let takes_over =
            self.legible().any(|label| label.identity == identity && label.class.is_street());
        !takes_over && (self.absent.iter().any(has_gone) || self.shown.iter().any(is_going))
    }
}

/// Two labels have come too close: one fades, and if they touch it goes at once.
fn settle_dispute(stronger: &mut Label, weaker: &mut Label, text_scale: f32) {
    let gap_px = stronger.layout.pane.gap(&weaker.layout.pane);
    let is_same_name = stronger.identity == weaker.identity;
    let same_name_gap_px = 0.7 * admission::SAME_NAME_GAP_PX * text_scale;
    if gap_px >= if is_same_name { same_name_gap_px } else { KEEP_GAP_PX } {
        return;
    }
    let claim = |label: &Label| {
        (label.phase != Phase::Leaving, label.hidden_for_s == 0.0, label.phase == Phase::Showing)
    };
    let are_both_visible = stronger.opacity > 0.0 && weaker.opacity > 0.0;
    let loser = if claim(weaker) > claim(stronger) { stronger } else { weaker };
    loser.leave();
    if gap_px < 0.0 && are_both_visible {
        loser.opacity = 0.0;
    }
}
