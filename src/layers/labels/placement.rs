//! Which labels are shown, and where.
//!
//! Each frame first keeps what is shown: it lays those labels out again, and lets go of any that no
//! longer fit. Then it tries a bounded number of new places. Nothing allocates, and nothing that
//! has gone comes back within [`ABSENCE_S`].

use glam::DVec2;

use super::context::{KEEP_GAP_PX, LayoutContext, MAX_LABELS, SAME_NAME_GAP_PX};
use super::glyph_cache::GlyphCache;
use super::label::{Label, LabelState};
use super::occluder_buffer::OccluderBuffer;
use super::occluders::Occluders;
use super::quad::LabelQuad;
use super::route_ahead::RouteAhead;
use super::sweep::Sweep;
use crate::board::{LabelKeys, Occluded, Profile};
use crate::cache::CellCache;
use crate::layers::buildings::BuildingLayer;
use crate::navigation::route::Route;
use crate::theme::Style;
use crate::view::{TileCover, View};

const FADE_S: f32 = 0.25;
const ABSENCE_S: f64 = 1.05;

/// How long a label may stay all but hidden, so that a passing corner does not take it away.
const MAX_HIDDEN_S: f32 = 0.3;

/// What a new label is tested against.
pub(crate) struct AdmissionContext<'a> {
    pub context: &'a LayoutContext<'a>,
    pub occluders: &'a Occluders<'a>,
    pub reserved: &'a [LabelQuad],
    pub cache: &'a CellCache,
}

/// What labels are placed among.
pub(crate) struct Surroundings<'a> {
    pub view: &'a View,
    pub style: &'a Style,

    pub cache: &'a CellCache,
    pub buildings: &'a BuildingLayer,
    /// Parts of the screen that belong to something else.
    pub reserved: &'a [LabelQuad],
    /// Where along the route to look ahead from.
    pub look_from: DVec2,
    /// The view [`LOOK_AHEAD_S`] from now, if the camera is moving.
    pub soon: Option<View>,
}

pub(crate) struct Labels {
    /// In order of priority.
    pub shown: heapless::Vec<Label, MAX_LABELS>,
    pub occluder_buffer: OccluderBuffer,
    /// Names that have gone, and when they were last seen.
    absent: heapless::Vec<(u32, f64), { 3 * MAX_LABELS }>,
    pub sweep: Sweep,
    route: RouteAhead,
    pub keys: LabelKeys,
    text_scale: f32,
    clock_s: f64,
}

impl Labels {
    pub fn new(profile: &Profile) -> Self {
        Self {
            shown: heapless::Vec::new(),
            occluder_buffer: OccluderBuffer::new(profile),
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
        self.occluder_buffer.clear();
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
    pub fn update(
        &mut self,
        around: Surroundings,
        cells: &TileCover,
        glyphs: &mut GlyphCache,
        elapsed_s: f64,
        is_thorough: bool,
    ) {
        let Surroundings { view, style, cache, buildings, reserved, look_from, soon } = around;
        if is_thorough {
            self.shown.iter().for_each(|label| glyphs.release(&label.slots));
            self.forget();
        }
        let starts_a_sweep = is_thorough || self.sweep.is_done();
        if starts_a_sweep {
            self.route.look_from(look_from, view.unit_world / view.unit_m);
        }
        let is_hiding = self.keys.occluded != Occluded::Show;
        let occluders = Occluders::new(
            buildings.cells(cache).filter(|_| is_hiding),
            view,
            &buildings.sinkings,
            self.keys.faces,
        );
        let route = std::mem::take(&mut self.route);
        let context =
            LayoutContext { view, style, text_scale: self.text_scale, route: &route, soon };

        let last_frame_s = self.clock_s;
        self.clock_s += elapsed_s;
        self.keep(&context, reserved, glyphs, elapsed_s as f32);
        self.find_occluders(&occluders, elapsed_s as f32);
        self.remove_departed(glyphs, last_frame_s);
        if starts_a_sweep {
            self.sweep.start(cells, cache, &context);
        }
        if is_thorough || !starts_a_sweep {
            let against =
                AdmissionContext { context: &context, occluders: &occluders, reserved, cache };
            self.admit_some(&against, glyphs, is_thorough);
        }
        self.route = route;
    }

    fn keep(
        &mut self,
        context: &LayoutContext,
        reserved: &[LabelQuad],
        glyphs: &GlyphCache,
        elapsed_s: f32,
    ) {
        let size = context.view.size_px.as_vec2();
        for label in &mut self.shown {
            let is_laid_out = label.lay_out(context);
            let quad = label.layout.quad;
            label.has_left_the_picture |=
                !is_laid_out || quad.centre.min(size - quad.centre).min_element() < 0.0;
            if quad.inset(size) < -quad.half.min_element()
                || !label.suits(context, 1.0)
                || reserved.iter().any(|taken| taken.gap(&quad) < 0.0)
            {
                // Start a new sweep, since its successor must be found before it has faded out.
                if label.state == LabelState::Showing && label.is_on_route() {
                    self.sweep.abandon();
                }
                label.leave();
            }
            if !is_laid_out {
                label.leave();
                label.opacity = 0.0;
            }
        }
        for index in 0..self.shown.len() {
            let (stronger, rest) = self.shown.split_at_mut(index);
            for stronger in stronger {
                resolve_collision(stronger, &mut rest[0], context.text_scale);
            }
        }
        for index in 0..self.shown.len() {
            let label = &self.shown[index];
            let may_start = label.state == LabelState::Waiting
                && label.slots.iter().all(|&slot| glyphs.field(slot).is_some())
                && !self.is_absent(label.identity)
                && !self
                    .visible()
                    .any(|other| other.layout.quad.gap(&label.layout.quad) < KEEP_GAP_PX);
            let label = &mut self.shown[index];
            if may_start {
                label.state = LabelState::Showing;
            }
            let rate = if label.state == LabelState::Showing { 1.0 } else { -1.0 } / FADE_S;
            label.opacity = (label.opacity + rate * elapsed_s).clamp(0.0, 1.0);
            label.age_s += elapsed_s;
        }
    }

    fn find_occluders(&mut self, occluders: &Occluders, elapsed_s: f32) {
        self.occluder_buffer.clear();
        for label in self.shown.iter_mut().filter(|label| label.opacity > 0.0) {
            self.occluder_buffer.add(label, occluders);
            let is_hidden = label.clear_share < 0.6 * label.min_clear_share();
            label.hidden_for_s = if is_hidden { label.hidden_for_s + elapsed_s } else { 0.0 };
        }
        // A ghost is a hidden label that is shown all the same, because there are few others. Only
        // half of them count here, so that it does not leave as soon as one more arrives.
        let others = self.shown.len() / 2;
        for index in 0..self.shown.len() {
            if self.shown[index].hidden_for_s > MAX_HIDDEN_S
                && !self.allows_ghost(&self.shown[index], others)
            {
                self.shown[index].leave();
            }
        }
    }

    fn remove_departed(&mut self, glyphs: &mut GlyphCache, last_frame_s: f64) {
        self.absent.retain(|&(_, seen_s)| self.clock_s - seen_s < ABSENCE_S);
        let has_gone = |label: &Label| label.state == LabelState::Leaving && label.opacity == 0.0;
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
    pub fn is_absent(&self, identity: u32) -> bool {
        let is_going =
            |label: &Label| label.identity == identity && label.state == LabelState::Leaving;
        let has_gone =
            |&(gone, seen_s): &(u32, f64)| gone == identity && self.clock_s - seen_s < ABSENCE_S;
        let takes_over =
            self.legible().any(|label| label.identity == identity && label.class.is_street());
        !takes_over && (self.absent.iter().any(has_gone) || self.shown.iter().any(is_going))
    }
}

/// Two labels have come too close: one fades, and if they touch it goes at once.
fn resolve_collision(stronger: &mut Label, weaker: &mut Label, text_scale: f32) {
    let gap_px = stronger.layout.quad.gap(&weaker.layout.quad);
    let is_same_name = stronger.identity == weaker.identity;
    let same_name_gap_px = 0.7 * SAME_NAME_GAP_PX * text_scale;
    if gap_px >= if is_same_name { same_name_gap_px } else { KEEP_GAP_PX } {
        return;
    }
    // Tuples compare in order, so each term only breaks the ties of those before it.
    let strength = |label: &Label| {
        (
            label.state != LabelState::Leaving,
            label.hidden_for_s == 0.0,
            label.state == LabelState::Showing,
        )
    };
    let are_both_visible = stronger.opacity > 0.0 && weaker.opacity > 0.0;
    let loser = if strength(weaker) > strength(stronger) { stronger } else { weaker };
    loser.leave();
    if gap_px < 0.0 && are_both_visible {
        loser.opacity = 0.0;
    }
}
