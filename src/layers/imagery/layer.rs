//! The imagery that a view needs, and what is drawn of it.

use super::slots::ImagerySlots;
use crate::board::FadeKeys;
use crate::geo::TileId;
use crate::view::{
    CellStatus, CoverRule, CoverStatus, FadeStack, TileCover, View, previews, tile_cover,
};

/// A texel is drawn at up to this many pixels, where there are slots enough.
const SHARPEST_TEXEL_PX: f64 = 1.45;
const COARSENING: f64 = 1.2;
const MAX_COARSENINGS: i32 = 24;
/// The share of the slots that the view may take. The rest hold stand-ins and the ends of fades.
const VIEW_SHARE: f64 = 0.65;

pub(crate) struct ImageryLayer {
    pub slots: ImagerySlots,
    pub stack: FadeStack,
    cover: TileCover,
    /// Whether the cover may change when more of the index is known.
    is_provisional: bool,
    coarsenings: i32,
}

impl ImageryLayer {
    pub fn new(slots: ImagerySlots) -> Self {
        Self {
            slots,
            stack: FadeStack::default(),
            cover: TileCover::new(),
            is_provisional: false,
            coarsenings: 0,
        }
    }

    /// Blocks until it is known where the view's tiles are.
    pub fn wait_for_index(&mut self, view: &View, is_new_view: bool) {
        loop {
            self.cover_view(view, is_new_view);
            if !self.is_provisional {
                return;
            }
            self.slots.index.ask();
            if !self.slots.index.receive(true) {
                return;
            }
        }
    }

    pub fn awaits_index(&self) -> bool {
        self.is_provisional && self.slots.index.is_asking()
    }

    /// Tells the slots what the view needs, and what it will need `soon`.
    pub fn request(
        &mut self,
        view: &View,
        is_new_view: bool,
        soon: Option<&View>,
        wants_preview: bool,
    ) {
        self.slots.index.receive(false);
        self.cover_view(view, is_new_view);
        let previews = previews(&self.cover, self.slots.source, |cell| self.slots.has(cell));
        let ahead = soon.map(|soon| self.cover_at(soon, self.coarsenings).0);
        self.slots.index.ask();
        self.slots.want(
            previews
                .into_iter()
                .filter(|_| wants_preview)
                .chain(self.cover.iter().map(|placed| placed.cell)),
            self.stack.drawn.iter().map(|drawn| drawn.placed.cell),
            ahead.iter().flatten().map(|placed| placed.cell),
        );
    }

    pub fn update(&mut self, fade: FadeKeys, elapsed_s: f64) {
        self.stack.update(&self.cover, &self.slots, fade, elapsed_s);
    }

    /// Makes the cover as fine as the slots allow. A new view takes no account of the last cover.
    fn cover_view(&mut self, view: &View, is_new_view: bool) {
        self.slots.index.start_pass();
        let last = if is_new_view { 0 } else { self.coarsenings };
        let max_cells = (self.slots.slot_count() as f64 * VIEW_SHARE) as usize;
        self.is_provisional = false;
        for steps in (last - 1).max(0)..=MAX_COARSENINGS {
            let (cover, status) = self.cover_at(view, steps);
            self.is_provisional |= status.is_provisional;
            // A finer cover than the last must leave room to spare, or the two would take turns.
            let spare = if steps < last { max_cells / 6 } else { 0 };
            self.coarsenings = steps;
            self.cover = cover;
            if self.cover.len() + spare <= max_cells {
                break;
            }
        }
        self.cover.truncate(max_cells);
    }

    fn cover_at(&self, view: &View, coarsenings: i32) -> (TileCover, CoverStatus) {
        let slots = &self.slots;
        let texel_px = SHARPEST_TEXEL_PX * COARSENING.powi(coarsenings);
        let max_px = f64::from(slots.slot_px) * texel_px;
        tile_cover(&CoverRule {
            index: Some(&slots.index),
            levels_below_tile: slots.levels_below_tile,
            ends_at_bounds: slots.ends_at_bounds,
            ..CoverRule::new(view, slots.source, 0..=slots.source.max_zoom, max_px)
        })
    }
}

impl CellStatus for ImagerySlots {
    fn is_ready(&self, cell: TileId) -> bool {
        self.has(cell)
    }

    fn is_coming(&self, _: TileId) -> bool {
        true
    }

    fn detail(&self, cell: TileId) -> u8 {
        cell.z
    }
}
