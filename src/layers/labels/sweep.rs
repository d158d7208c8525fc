//! The places where labels could go, tried a few in each frame, the most important first.
//!
//! A sweep has two rounds. The first takes only what can be seen whole. The second takes what the
//! first put off, the least hidden first, so a hidden label never keeps a visible one out.

use glam::{DVec2, Vec2, Vec3Swizzles};

use super::context::{LayoutContext, OFF_ROUTE, PRIORITY_CLASS_SHIFT};
use super::mesh::{Anchor, LABEL_CELLS, LabelTable};
use super::screen_path::on_screen;
use crate::cache::CellCache;
use crate::map::LabelClass;
use crate::view::{PlacedCell, TileCover};

const MAX_CANDIDATES: usize = 1536;

/// A street of the route is best named this far ahead, in view units: near, yet there for a while.
const ROUTE_LEAD: f64 = 0.45;
/// Anchors this near the picture's edge cannot hold a label.
const EDGE_PX: f32 = 12.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    /// Lower comes first.
    pub priority: u32,
    /// When there are too many candidates, those with the highest are dropped.
    remoteness: u16,
    cell: u8,
    /// Its place in that cell's table.
    pub anchor: u16,
    /// In 16ths, once the first round has put it off.
    hidden: Option<u8>,
    /// Whether it may be seen whole, as far as is known. Only then does a shown label give way.
    pub may_be_whole: bool,
}

#[derive(Default)]
pub(crate) struct Sweep {
    cells: TileCover,
    candidates: heapless::Vec<Candidate, MAX_CANDIDATES>,
    next: usize,
    pub is_second_round: bool,
}

pub(crate) fn table_of<'a>(cell: &PlacedCell, cache: &'a CellCache) -> Option<LabelTable<'a>> {
    cache.get(LABEL_CELLS.key(cell.cell)).map(|cell| LabelTable::of(cell.tables))
}

impl Sweep {
    pub fn start(&mut self, cells: &TileCover, cache: &CellCache, context: &LayoutContext) {
        self.abandon();
        self.cells.clone_from(cells);
        let size = context.view.size_px.as_vec2();
        let mut cutoff = u16::MAX;
        for (cell, placed) in (0..).zip(cells) {
            let Some(table) = table_of(placed, cache) else { continue };
            let (placement, surface) = (placed.placement(), &context.view.surface);
            let [x, y, up, zero] = context.view.projection_from(placement);
            for (index, anchor) in (0..).zip(table.anchors) {
                let (record, point) = (table.record(anchor), anchor.point().as_vec2());
                let ground_dm = if surface.has_terrain() {
                    10.0 * surface.height_m(placement.to_world(anchor.point())) as f32
                } else {
                    0.0
                };
                let height_dm = ground_dm + 10.0 * anchor.height_m(record) as f32;
                let projected = x * point.x + y * point.y + up * height_dm + zero;
                let pixel = on_screen(projected).xy();
                let is_in_view =
                    projected.z > 0.0 && pixel.min(size - pixel).min_element() > EDGE_PX;
                if is_in_view
                    && context.shows(
                        record.class(),
                        &context.style.labels[&record.class()],
                        projected.z,
                        0.0,
                    )
                {
                    let priority = priority(&table, anchor, placed, pixel, context);
                    let is_vital = priority < OFF_ROUTE || record.class() <= LabelClass::Suburb;
                    let far_px = projected.z * size.y + pixel.distance(size / 2.0) / 4.0;
                    let remoteness = if is_vital { 0 } else { far_px as u16 };
                    self.offer(
                        Candidate {
                            priority,
                            remoteness,
                            cell,
                            anchor: index,
                            hidden: None,
                            may_be_whole: true,
                        },
                        &mut cutoff,
                    );
                }
            }
        }
        self.candidates.sort_unstable_by_key(|candidate| candidate.priority);
    }

    /// When the list is full its most remote quarter goes, and `cutoff` keeps their like out.
    fn offer(&mut self, candidate: Candidate, cutoff: &mut u16) {
        if self.candidates.is_full() {
            let kept = MAX_CANDIDATES * 3 / 4;
            *cutoff =
                self.candidates.select_nth_unstable_by_key(kept, |c| c.remoteness).1.remoteness;
            self.candidates.truncate(kept);
        }
        if candidate.remoteness < *cutoff {
            self.candidates.extend([candidate]);
        }
    }

    pub fn abandon(&mut self) {
        self.candidates.clear();
        self.next = 0;
        self.is_second_round = false;
    }

    pub fn is_done(&self) -> bool {
        self.next == self.candidates.len()
    }

    pub fn take(&mut self) -> Option<Candidate> {
        let candidate = *self.candidates.get(self.next)?;
        self.next += 1;
        Some(candidate)
    }

    pub fn cell_of(&self, candidate: &Candidate) -> PlacedCell {
        self.cells[usize::from(candidate.cell)]
    }

    /// Puts the candidate just taken off until the second round.
    pub fn put_off(&mut self, clear_share: f32, is_whole: bool) {
        let candidate = &mut self.candidates[self.next - 1];
        candidate.hidden = Some(((1.0 - clear_share) * 16.0) as u8);
        candidate.may_be_whole = is_whole;
    }

    /// Starts the second round, if the first has just ended.
    pub fn start_second_round_if_due(&mut self) {
        if self.is_done() && !self.is_second_round {
            self.candidates.retain(|candidate| candidate.hidden.is_some());
            self.candidates
                .sort_unstable_by_key(|candidate| (candidate.hidden, candidate.priority));
            self.next = 0;
            self.is_second_round = true;
        }
    }
}

fn priority(
    table: &LabelTable,
    anchor: &Anchor,
    cell: &PlacedCell,
    pixel: Vec2,
    context: &LayoutContext,
) -> u32 {
    let record = table.record(anchor);
    if record.class().is_street() && !context.route.is_empty() {
        let mut segment = table.path(record).skip(anchor.segment.into());
        let direction =
            segment.next().zip(segment.next()).map_or(DVec2::ZERO, |(from, to)| to - from);
        if let Some(ahead_m) =
            context.route.distance_to(cell.placement().to_world(anchor.point()), direction)
        {
            return (ahead_m - ROUTE_LEAD * context.view.unit_m).abs().min(1e5) as u32;
        }
    }
    if record.class() == LabelClass::Peak {
        // Its rank is its height, which needs all eight bits.
        let class = (LabelClass::Peak as u32) << PRIORITY_CLASS_SHIFT;
        return OFF_ROUTE + (class | u32::from(record.rank));
    }
    // Among equals, those toward the middle of the picture, which will stay in it the longest.
    let off_centre_px =
        pixel.distance(context.view.size_px.as_vec2() * Vec2::new(0.5, 0.45)).min(8191.0);
    OFF_ROUTE
        + ((record.class() as u32) << PRIORITY_CLASS_SHIFT
            | u32::from(record.rank.min(31)) << 13
            | off_centre_px as u32)
}
