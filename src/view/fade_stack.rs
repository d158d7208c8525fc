//! The cells of ground or imagery that are drawn, each over the coarser ones, and how strongly.
//!
//! A cell that arrives fades in over its stand-in, which stays until it is wholly hidden. One that
//! arrives in mid-fade starts a fade of its own on top, so the picture never steps back. Zooming
//! out, the coarse cell goes straight underneath and the fine ones fade away.

use std::cmp::Reverse;

use super::cover::{MAX_CELLS, MAX_DRAWN, PlacedCell, SourceBounds, TileCover};
use super::fade::Fade;
use crate::board::FadeKeys;
use crate::geo::TileId;

/// What a fade stack asks of the cache that holds its cells.
pub(crate) trait CellStatus {
    fn is_ready(&self, cell: TileId) -> bool;

    /// Whether a cell that is not ready is on its way.
    fn is_coming(&self, cell: TileId) -> bool;

    /// The level of the data in a cell, which stops rising where the source does.
    fn detail(&self, cell: TileId) -> u8;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FadingCell {
    pub placed: PlacedCell,
    pub opacity: f32,
    fade: Option<Fade>,
}

/// A cell of the view in which coarser data stands in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DetailDeficit {
    pub placed: PlacedCell,
    /// The level on show, part way between two while one fades in.
    pub level: f32,
    /// From 1 down to 0, as the cell's own data fades in.
    pub share: f32,
}

#[derive(Default)]
pub(crate) struct FadeStack {
    /// The finest first.
    pub drawn: heapless::Vec<FadingCell, MAX_DRAWN>,
    pub deficits: heapless::Vec<DetailDeficit, MAX_CELLS>,
    last_cover: TileCover,
}

impl FadeStack {
    pub fn update(
        &mut self,
        wanted: &TileCover,
        cache: &impl CellStatus,
        keys: FadeKeys,
        elapsed_s: f64,
    ) {
        let rate = keys.rate(elapsed_s);
        let mut old = std::mem::take(&mut self.drawn);
        old.retain(|entry| cache.is_ready(entry.placed.cell));
        let sources = sources(wanted, &old, cache);
        let gap =
            |a: &PlacedCell, b: &PlacedCell| cache.detail(a.cell).abs_diff(cache.detail(b.cell));
        let is_source =
            |entry: &FadingCell| sources.iter().any(|(source, _)| source.is(&entry.placed));

        for &(placed, target) in &sources {
            let arriving = || {
                let replaces_finer =
                    old.iter().any(|entry| placed.holds(&entry.placed) && !is_source(entry));
                let has_scrolled_in = !self.last_cover.iter().any(|seen| seen.overlaps(&placed));
                let beneath = old.iter().find(|entry| entry.placed.holds(&placed));
                let is_alike = beneath.is_some_and(|entry| {
                    entry.opacity == 1.0 && gap(&entry.placed, &placed) < keys.least_gap
                });
                let level = f32::from(placed.cell.z);
                let start = beneath.map_or(level - 1.0, |entry| entry.placed.cell.z.into());
                // With nothing beneath it, even a stand-in takes the whole duration.
                let fade = Fade::new(
                    start,
                    if beneath.is_some() { f32::from(target).max(level) } else { level },
                );
                let fades = !(replaces_finer || has_scrolled_in || is_alike);
                FadingCell {
                    placed,
                    opacity: if fades { 0.0 } else { 1.0 },
                    fade: fades.then_some(fade),
                }
            };
            let known = old.iter().find(|entry| entry.placed.is(&placed));
            let mut entry = known.copied().unwrap_or_else(arriving);
            entry.fade_in(rate);
            self.drawn.extend([FadingCell { placed, ..entry }]);
        }
        let source_count = self.drawn.len();
        for mut entry in old.iter().copied().filter(|entry| !is_source(entry)) {
            let sources = &self.drawn[..source_count];
            if sources.iter().any(|above| entry.placed.holds(&above.placed) && above.opacity < 1.0)
            {
                entry.fade_in(rate);
            } else if sources.iter().any(|under| {
                under.placed.holds(&entry.placed)
                    && gap(&under.placed, &entry.placed) >= keys.least_gap
            }) {
                entry.opacity -= rate;
                entry.fade = None;
            } else {
                continue;
            }
            // With no room, its fade ends early.
            if entry.opacity > 0.0 && !self.drawn.is_full() {
                self.drawn.extend([entry]);
            }
        }
        self.drawn
            .sort_unstable_by_key(|entry| (Reverse(entry.placed.cell), entry.placed.world_copy));
        self.deficits = wanted.iter().filter_map(|placed| self.deficit(placed, cache)).collect();
        self.last_cover.clone_from(wanted);
    }

    /// A deficit counts only against data that the view is waiting for, or still fading in.
    fn deficit(&self, placed: &PlacedCell, cache: &impl CellStatus) -> Option<DetailDeficit> {
        let own_opacity = match self.drawn.iter().find(|entry| placed.holds(&entry.placed)) {
            Some(own) if own.placed.is(placed) && own.opacity < 1.0 => own.opacity,
            None if cache.is_coming(placed.cell) => 0.0,
            _ => return None,
        };
        let beneath = self
            .drawn
            .iter()
            .rev()
            .filter(|entry| entry.placed.holds(placed) && !entry.placed.is(placed));
        let levels =
            beneath.map(|entry| (f32::from(cache.detail(entry.placed.cell)), entry.opacity));
        let (level, _) =
            levels.reduce(|(under, _), (over, opacity)| (under + (over - under) * opacity, 1.0))?;
        let missing = (f32::from(cache.detail(placed.cell)) - level).min(1.0);
        (missing > 0.0).then_some(DetailDeficit {
            placed: *placed,
            level,
            share: missing * (1.0 - own_opacity),
        })
    }
}

impl FadingCell {
    fn fade_in(&mut self, rate: f32) {
        self.opacity = match &mut self.fade {
            Some(fade) => {
                fade.advance(rate);
                fade.mix(self.placed.cell.z.into())
            }
            None => (self.opacity + rate).min(1.0),
        };
    }
}

/// Coarse cells to load first, for the parts of a view that have nothing at all to show.
pub(crate) fn previews(
    wanted: &TileCover,
    source: SourceBounds,
    is_ready: impl Fn(TileId) -> bool,
) -> heapless::Vec<TileId, 4> {
    const LEVELS_UP: u8 = 3;
    let mut previews = heapless::Vec::new();
    for PlacedCell { cell, .. } in wanted {
        let detail = cell.z.min(source.max_zoom);
        let preview = cell.ancestor(detail.saturating_sub(LEVELS_UP).max(source.min_zoom));
        let lineage = std::iter::successors(Some(*cell), |cell| cell.parent());
        let is_bare = !lineage.chain(cell.children()).any(&is_ready);
        if is_bare && preview.z < detail && !previews.contains(&preview) && !previews.is_full() {
            previews.extend([preview]);
        }
    }
    previews
}

/// The best that there is for each wanted cell, each with the level that it stands in for.
fn sources(
    wanted: &TileCover,
    old: &[FadingCell],
    cache: &impl CellStatus,
) -> heapless::Vec<(PlacedCell, u8), MAX_DRAWN> {
    let mut sources = heapless::Vec::<(PlacedCell, u8), MAX_DRAWN>::new();
    let mut offer = |found: PlacedCell, target: u8| {
        if !sources.is_full() && !sources.iter().any(|(source, _)| source.is(&found)) {
            sources.extend([(found, target)]);
        }
    };
    for placed in wanted {
        let mut lineage = std::iter::successors(Some(placed.cell), |cell| cell.parent());
        if let Some(cell) = lineage.find(|&cell| cache.is_ready(cell)) {
            offer(placed.with_cell(cell), placed.cell.z);
        }
    }
    for placed in wanted.iter().filter(|placed| !cache.is_ready(placed.cell)) {
        old.iter()
            .filter(|entry| placed.holds(&entry.placed))
            .for_each(|entry| offer(entry.placed, placed.cell.z));
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::*;

    const KEYS: FadeKeys = FadeKeys { duration_s: 0.5, least_gap: 1 };
    const FINE: TileId = TileId { z: 15, x: 1024, y: 2048 };

    impl<const N: usize> CellStatus for [TileId; N] {
        fn is_ready(&self, cell: TileId) -> bool {
            self.contains(&cell)
        }

        fn is_coming(&self, _: TileId) -> bool {
            true
        }

        fn detail(&self, cell: TileId) -> u8 {
            cell.z
        }
    }

    fn view(cells: &[TileId]) -> TileCover {
        cells.iter().map(|&cell| PlacedCell { cell, world_copy: 0, distance: 1.0 }).collect()
    }

    /// Layers that have long shown `level` in the place of [`FINE`].
    fn standing_in(level: u8) -> FadeStack {
        let mut stack = FadeStack::default();
        stack.update(&view(&[FINE]), &[FINE.ancestor(level)], KEYS, 9.0);
        stack
    }

    fn opacities(stack: &FadeStack) -> Vec<(u8, f32)> {
        stack
            .drawn
            .iter()
            .map(|entry| (entry.placed.cell.z, (entry.opacity * 1000.0).round() / 1000.0))
            .collect()
    }

    #[test]
    fn a_fade_lasts_alike_for_any_gap_and_frame_rate() {
        for (start, frames_per_s) in [(14, 20.0), (14, 60.0), (10, 20.0), (10, 60.0)] {
            let mut stack = standing_in(start);
            let frames = (1..).find(|_| {
                stack.update(
                    &view(&[FINE]),
                    &[FINE.ancestor(start), FINE],
                    KEYS,
                    1.0 / frames_per_s,
                );
                opacities(&stack)[0] == (15, 1.0)
            });
            assert_eq!(
                f64::from(frames.unwrap()) / frames_per_s,
                0.5,
                "from {start} at {frames_per_s}"
            );
        }
    }

    #[test]
    fn a_finer_level_in_mid_fade_goes_on_top_and_nothing_steps_back() {
        let (mut stack, [coarse, middle]) = (standing_in(10), [10, 12].map(|z| FINE.ancestor(z)));
        stack.update(&view(&[FINE]), &[coarse, middle], KEYS, 0.05);
        assert_eq!(opacities(&stack), [(12, 0.25), (10, 1.0)]);
        stack.update(&view(&[FINE]), &[coarse, middle, FINE], KEYS, 0.05);
        assert_eq!(opacities(&stack), [(15, 0.1), (12, 0.5), (10, 1.0)]);
        assert!(stack.deficits[0].level == 11.0 && (stack.deficits[0].share - 0.9).abs() < 1e-5);
        stack.update(&view(&[FINE]), &[coarse, middle, FINE], KEYS, 0.5);
        assert_eq!((opacities(&stack), stack.deficits.len()), (vec![(15, 1.0)], 0));
    }

    #[test]
    fn a_cell_that_slides_in_at_the_edge_does_not_fade() {
        let (mut stack, beside) = (standing_in(15), TileId { x: 1025, ..FINE });
        stack.update(&view(&[FINE, beside]), &[FINE, beside], KEYS, 0.01);
        assert_eq!(opacities(&stack), [(15, 1.0); 2]);
    }

    #[test]
    fn a_gap_under_the_threshold_does_not_fade() {
        let mut stack = standing_in(14);
        stack.update(
            &view(&[FINE]),
            &[FINE.ancestor(14), FINE],
            FadeKeys { least_gap: 2, ..KEYS },
            0.01,
        );
        assert_eq!(opacities(&stack), [(15, 1.0)]);
    }

    #[test]
    fn zooming_out_fades_the_fine_cell_away_unless_it_is_evicted_first() {
        let (mut stack, coarse) = (standing_in(15), FINE.ancestor(13));
        stack.update(&view(&[coarse]), &[FINE], KEYS, 0.1);
        assert_eq!(opacities(&stack), [(15, 1.0)]);
        stack.update(&view(&[coarse]), &[FINE, coarse], KEYS, 0.1);
        assert_eq!(opacities(&stack), [(15, 0.8), (13, 1.0)]);
        stack.update(&view(&[coarse]), &[coarse], KEYS, 0.1);
        assert_eq!(opacities(&stack), [(13, 1.0)]);
    }
}
