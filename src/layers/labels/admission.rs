//! Whether a new label gets its place. The cheap tests come first, and each is charged to the
//! frame's allowance of work.

use glam::{Vec2, Vec3Swizzles};

use super::context::{
    KEEP_GAP_PX, LayoutContext, MAX_QUADS, OFF_ROUTE, PRIORITY_CLASS_SHIFT, REFERENCE_AREA_PX,
    SAME_NAME_GAP_PX,
};
use super::glyph_cache::GlyphCache;
use super::label::{Label, LabelState};
use super::mesh::{ANCHOR_SPACING_UNITS, Anchor, LabelTable};
use super::placement::{AdmissionContext, Labels};
use super::quad::LabelQuad;
use super::screen_path::on_screen;
use super::sweep::{Candidate, table_of};
use crate::board::Occluded;
use crate::map::LabelClass;

const GAP_PX: f32 = 7.0;
/// Points of interest keep further from everything, and are few: they are not what one steers by.
const INTEREST_GAP_PX: f32 = 22.0;
const MAX_INTERESTS: usize = 7;
const MAX_OF_ONE_INTEREST: usize = 2;
const MAX_PEAKS: usize = 5;
/// A hidden label is shown as a ghost only if it is on the route, or there are fewer labels than
/// this: names written across the towers that hide their streets tell a driver nothing.
const SPARSE_LABELS: usize = 4;
/// A label counts as whole if this much of it is clear.
const WHOLE: f32 = 0.9;
/// A café or a car park waits its turn as if only this much of it were clear, so that it does not
/// take the place of a street that is mostly in sight.
const MINOR_CLEAR_SHARE: f32 = 0.5;
/// A label is not displaced sooner than this after it appeared.
const MIN_SHOWN_S: f32 = 1.0;
/// A badge, its symbol, or a shield's three pieces.
const MAX_EXTRA_QUADS: usize = 3;

/// Where else a name is tried along its street, in spacings from its anchor. The gap between another
/// label and the picture's edge is often only just long enough.
const SLIDES: [f64; 4] = [0.2, -0.2, 0.4, -0.4];

/// In a fast turn nothing lasts long, and a label is asked to fit only this much further on.
const MAX_DRIFT_PX: f32 = 45.0;
/// Nor is there time then to look for a better stretch than one that is this clear.
const CLEAR_ENOUGH_IN_A_TURN: f32 = 0.55;

/// Work is counted in rough units of time, so that it is the same on every run.
const WORK_PER_FRAME: i32 = 210;
const LAYOUT_WORK: i32 = 2;
const RAY_WORK: i32 = 3;
const OCCLUDER_WORK: i32 = 20;

impl Labels {
    pub fn admit_some(
        &mut self,
        against: &AdmissionContext,
        glyphs: &mut GlyphCache,
        is_thorough: bool,
    ) {
        // The labels on show have then had most of the frame's time.
        let share =
            if self.occluder_buffer.is_spent() { WORK_PER_FRAME / 4 } else { WORK_PER_FRAME };
        let mut work = if is_thorough { i32::MAX } else { share };
        while work > 0
            && let Some(candidate) = self.sweep.take()
        {
            work -= 1;
            if let Some(table) = table_of(&self.sweep.cell_of(&candidate), against.cache)
                && let Some(anchor) = table.anchors.get(usize::from(candidate.anchor))
                && let Some(label) = self.try_place(against, candidate, &table, anchor, &mut work)
            {
                self.admit(label, &table, anchor, glyphs);
            }
            self.sweep.start_second_round_if_due();
        }
    }

    fn try_place(
        &mut self,
        AdmissionContext { context, occluders, reserved, .. }: &AdmissionContext,
        candidate: Candidate,
        table: &LabelTable,
        anchor: &Anchor,
        work: &mut i32,
    ) -> Option<Label> {
        let cell = &self.sweep.cell_of(&candidate);
        let record = table.record(anchor);
        let placement = cell.placement();
        let world = placement.to_world(anchor.point());
        let height_m = anchor.height_m(record);
        let pixel = on_screen(context.view.project(world, height_m)).xy();
        let spot = CollisionBox {
            identity: record.identity,
            priority: candidate.priority,
            quad: LabelQuad::upright(pixel, Vec2::ZERO),
            may_be_whole: candidate.may_be_whole,
            gap_px: GAP_PX,
            same_name_gap_px: SAME_NAME_GAP_PX * context.text_scale,
        };
        if self.is_absent(record.identity) || self.is_blocked(&spot) {
            return None;
        }

        let mut label = Label::new(table, anchor, cell, candidate.priority, context);
        if self.has_enough_like(&label, context) {
            return None;
        }
        *work -= LAYOUT_WORK;
        let room = self.find_room(&mut label, spot, context, reserved);
        if room.is_none() && !label.may_fit_nearby() {
            return None;
        }

        *work -= RAY_WORK;
        let is_out_of_sight = label.follows_a_line() && occluders.hide_ground_at(world);
        let slides = if is_out_of_sight && !label.is_on_route() { &[][..] } else { &SLIDES };
        let claim = room.or_else(|| {
            let centred = label.clone();
            slides.iter().find_map(|share| {
                *work -= LAYOUT_WORK;
                label.clone_from(&centred);
                label.slide(share * ANCHOR_SPACING_UNITS * placement.unit_world);
                self.find_room(&mut label, spot, context, reserved)
            })
        })?;
        label.clear_share = if is_out_of_sight {
            0.0
        } else {
            *work -= OCCLUDER_WORK;
            occluders.clear_share(&claim.quad, label.own_building_anchor())
        };
        let is_hidden = label.clear_share < label.min_clear_share();
        // A picture that is sparse only because it is turning needs no ghosts to fill it.
        let others = if context.is_turning_fast() { SPARSE_LABELS } else { self.shown.len() };
        if is_hidden && !self.allows_ghost(&label, others) {
            return None;
        }
        // Saying a name again is worth it only where all of it can be seen.
        let is_the_same =
            |other: &Label| other.identity == label.identity && other.state != LabelState::Leaving;
        if label.clear_share < WHOLE
            && self.sweep.is_second_round
            && !label.is_on_route()
            && self.shown.iter().any(is_the_same)
        {
            return None;
        }
        let is_minor = label.class.is_poi() && label.class > LabelClass::Lane;
        let ranked_share = label.clear_share.min(if is_minor { MINOR_CLEAR_SHARE } else { 1.0 });
        let is_turning = context.is_turning_fast();
        if ranked_share < if is_turning { CLEAR_ENOUGH_IN_A_TURN } else { WHOLE }
            && !self.sweep.is_second_round
        {
            self.sweep.put_off(ranked_share, label.clear_share >= WHOLE);
            return None;
        }
        *work -= OCCLUDER_WORK;
        if !self.occluder_buffer.affords(&mut label, &self.shown, occluders) {
            return None;
        }
        label.hidden_for_s = if is_hidden { f32::MIN_POSITIVE } else { 0.0 };
        self.shown.iter_mut().filter(|other| claim.collides_with(other)).for_each(Label::leave);
        Some(label)
    }

    /// Lays a label out, and returns the room that it would take if that is free and will stay so.
    fn find_room(
        &self,
        label: &mut Label,
        spot: CollisionBox,
        context: &LayoutContext,
        reserved: &[LabelQuad],
    ) -> Option<CollisionBox> {
        if !label.lay_out(context) || !label.suits(context, 0.0) {
            return None;
        }
        let gap_px = if label.class.is_poi() { INTEREST_GAP_PX } else { GAP_PX };
        let claim =
            CollisionBox { quad: label.layout.quad, gap_px: gap_px * context.text_scale, ..spot };
        let (world, height_m) = label.place();
        let size = context.view.size_px.as_vec2();
        let drift = context.soon.as_ref().map_or(Vec2::ZERO, |soon| {
            (on_screen(soon.project(world, height_m)).xy() - label.layout.anchor)
                .clamp_length_max(MAX_DRIFT_PX)
        });
        let is_free = [0.0, 0.5, 1.0].into_iter().all(|share| {
            let quad = LabelQuad { centre: claim.quad.centre + drift * share, ..claim.quad };
            quad.inset(size) >= 2.0 && reserved.iter().all(|taken| taken.gap(&quad) >= KEEP_GAP_PX)
        });
        (is_free && !self.is_blocked(&claim)).then_some(claim)
    }

    /// Whether a hidden label has a place among `others` more.
    pub fn allows_ghost(&self, label: &Label, others: usize) -> bool {
        self.keys.occluded == Occluded::Ghost && (label.is_on_route() || others < SPARSE_LABELS)
    }

    fn is_blocked(&self, claim: &CollisionBox) -> bool {
        let gives_way = |other: &Label| {
            let is_outranked = claim.priority < OFF_ROUTE
                && other.priority >= OFF_ROUTE
                && other.identity != claim.identity;
            claim.may_be_whole
                && other.age_s >= MIN_SHOWN_S
                && (other.hidden_for_s > 0.0 || is_outranked)
        };
        self.shown.iter().any(|other| {
            other.state != LabelState::Leaving && claim.collides_with(other) && !gives_way(other)
        })
    }

    fn has_enough_like(&self, label: &Label, context: &LayoutContext) -> bool {
        let area_px = context.view.size_px.as_vec2().element_product();
        let area_share = (area_px / REFERENCE_AREA_PX / context.text_scale.powi(2)).sqrt().max(0.5);
        let reaches = |most: usize, is_alike: &dyn Fn(&Label) -> bool| {
            self.shown.iter().filter(|other| is_alike(other)).count() as f32
                >= most as f32 * area_share
        };
        let most_alike =
            if label.class == LabelClass::Peak { MAX_PEAKS } else { MAX_OF_ONE_INTEREST };
        label.class.is_poi()
            && (reaches(MAX_INTERESTS, &|other| other.class.is_poi())
                || reaches(most_alike, &|other| other.class == label.class))
    }

    /// Takes the label in if there is room for all of it. If not, the least important gives way
    /// for the next time.
    fn admit(
        &mut self,
        mut label: Label,
        table: &LabelTable,
        anchor: &Anchor,
        glyphs: &mut GlyphCache,
    ) {
        let record = table.record(anchor);
        let shaped = table.glyphs(record);
        let counts = self.shown.iter().map(|other| other.slots.len()).chain([shaped.len()]);
        let quads: usize = counts.map(|count| count + MAX_EXTRA_QUADS).sum();
        let has_room = self.shown.len() < self.keys.most && quads <= MAX_QUADS;
        let Some(slots) =
            has_room.then(|| glyphs.hold(shaped.iter().map(|glyph| glyph.key))).flatten()
        else {
            let is_of_a_lesser_class = |other: &&mut Label| {
                other.priority >> PRIORITY_CLASS_SHIFT > label.priority >> PRIORITY_CLASS_SHIFT
                    && other.age_s >= MIN_SHOWN_S
            };
            if let Some(least) = self.shown.last_mut().filter(is_of_a_lesser_class) {
                least.leave();
            }
            return;
        };
        label.slots = slots;
        label.origins = shaped.iter().map(|glyph| glyph.origin).collect();
        label.text = table.text(record).try_into().unwrap_or_default();
        let index = self.shown.partition_point(|other| other.priority <= label.priority);
        if let Err(label) = self.shown.insert(index, label) {
            glyphs.release(&label.slots);
        }
        self.occluder_buffer.make_room(&mut self.shown);
    }
}

/// The room that a new label asks for, with the gaps that it keeps from others.
#[derive(Clone, Copy)]
struct CollisionBox {
    identity: u32,
    priority: u32,
    may_be_whole: bool,
    quad: LabelQuad,
    gap_px: f32,
    same_name_gap_px: f32,
}

impl CollisionBox {
    fn collides_with(&self, other: &Label) -> bool {
        let gap_px =
            if other.identity == self.identity { self.same_name_gap_px } else { self.gap_px };
        let reach_px = self.quad.half.element_sum() + other.layout.quad.half.element_sum() + gap_px;
        (self.quad.centre - other.layout.quad.centre).abs().max_element() < reach_px
            && self.quad.gap(&other.layout.quad) < gap_px
    }
}
