//! The imagery that a view needs, and what is drawn of it.

use super::cover::{Cover, Coverage, Findings, imagery_cover};
use super::layers::{Layers, Supply, previews};
use crate::board::FadeKeys;
use crate::cache::ImageryCache;
use crate::camera::View;
use crate::geo::TileId;

/// A texel is drawn at up to this many pixels, where there are slots enough.
const SHARPEST_TEXEL_PX: f64 = 1.45;
const COARSENING: f64 = 1.2;
const MAX_COARSENINGS: i32 = 24;
/// The share of the slots that the view may take. The rest hold stand-ins and the ends of fades.
const VIEW_SHARE: f64 = 0.65;

#[derive(Default)]
pub(crate) struct Drape {
    pub layers: Layers,
    /// Whether the cover may change when more of the index is known.
    pub is_provisional: bool,
    cover: Cover,
    coarsenings: i32,
}

impl Drape {
    /// Covers the view as finely as the slots allow. A new view takes no account of the last cover.
    pub(super) fn cover_view(&mut self, view: &View, cache: &mut ImageryCache, is_new: bool) {
        cache.index.start_pass();
        let last = if is_new { 0 } else { self.coarsenings };
        let most = (cache.slot_count() as f64 * VIEW_SHARE) as usize;
        self.is_provisional = false;
        for steps in (last - 1).max(0)..=MAX_COARSENINGS {
            let (cover, findings) = cover_at(view, cache, steps);
            self.is_provisional |= findings.is_provisional;
            // A finer cover than the last must leave room to spare, or the two would take turns.
            let spare = if steps < last { most / 6 } else { 0 };
            self.coarsenings = steps;
            self.cover = cover;
            if self.cover.len() + spare <= most {
                break;
            }
        }
        self.cover.truncate(most);
    }

    /// Tells the cache what the view needs, and what it will need `soon`.
    pub(super) fn request(
        &self,
        soon: Option<View>,
        cache: &mut ImageryCache,
        wants_preview: bool,
    ) {
        let previews = previews(&self.cover, Coverage::of_imagery(cache), |cell| cache.has(cell))
            .into_iter()
            .filter(|_| wants_preview);
        let ahead = soon.map(|soon| cover_at(&soon, cache, self.coarsenings).0);
        cache.index.ask();
        cache.want(
            previews.chain(self.cover.iter().map(|placed| placed.cell)),
            self.layers.drawn.iter().map(|layer| layer.placed.cell),
            ahead.iter().flatten().map(|placed| placed.cell),
        );
    }

    pub(super) fn awaits_index(&self, cache: &ImageryCache) -> bool {
        self.is_provisional && cache.index.is_asking()
    }

    pub(super) fn arrange(&mut self, cache: &ImageryCache, keys: FadeKeys, elapsed_s: f64) {
        self.layers.update(&self.cover, cache, keys, elapsed_s);
    }
}

fn cover_at(view: &View, cache: &ImageryCache, coarsenings: i32) -> (Cover, Findings) {
    let texel_px = SHARPEST_TEXEL_PX * COARSENING.powi(coarsenings);
    imagery_cover(view, cache, f64::from(cache.slot_px) * texel_px)
}

impl Supply for ImageryCache {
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
