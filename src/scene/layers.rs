//! The cells of ground or imagery that are drawn, each over the coarser ones, and how strongly.
//!
//! A cell that arrives fades in over its stand-in, which stays until it is covered. One that
//! arrives in mid-fade starts a fade of its own on top, so the picture never steps back. Zooming
//! out, the coarse cell goes straight underneath and the fine ones fade away.

use std::cmp::Reverse;

use super::cover::{Cover, Coverage};
use super::fade::Fade;
use super::{MAX_DRAWN, PlacedCell};
use crate::board::FadeKeys;
use crate::geo::TileId;

/// Where layers get their cells.
pub(super) trait Supply {
    fn is_ready(&self, cell: TileId) -> bool;

    /// Whether a cell that is not ready is on its way.
    fn is_coming(&self, cell: TileId) -> bool;

    /// The level of the data in a cell, which stops rising where the source does.
    fn detail(&self, cell: TileId) -> u8;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layer {
    pub placed: PlacedCell,
    pub opacity: f32,
    /// With the level that it has reached when the fade is over.
    fade: Option<(Fade, f32)>,
}

/// A cell of the view in which coarser data stands in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shortfall {
    pub placed: PlacedCell,
    /// The level on show, part way between two while one fades in.
    pub level: f32,
    /// From 1 down to 0, as the cell's own data fades in.
    pub share: f32,
}

#[derive(Default)]
pub(crate) struct Layers {
    /// The finest first.
    pub drawn: heapless::Vec<Layer, MAX_DRAWN>,
    pub shortfalls: heapless::Vec<Shortfall, { super::cover::MAX_CELLS }>,
    last_cover: Cover,
}

impl Layers {
    pub(super) fn update(
        &mut self,
        wanted: &Cover,
        supply: &impl Supply,
        keys: FadeKeys,
        elapsed_s: f64,
    ) {
        let rate = keys.rate(elapsed_s);
        let mut old = std::mem::take(&mut self.drawn);
        old.retain(|layer| supply.is_ready(layer.placed.cell));
        let sources = sources(wanted, &old, supply);
        let gap =
            |a: &PlacedCell, b: &PlacedCell| supply.detail(a.cell).abs_diff(supply.detail(b.cell));
        let is_source = |layer: &Layer| sources.iter().any(|(source, _)| source.is(&layer.placed));

        for &(placed, target) in &sources {
            let mut layer =
                old.iter().find(|layer| layer.placed.is(&placed)).copied().unwrap_or_else(|| {
                    let replaces_finer =
                        old.iter().any(|layer| placed.holds(&layer.placed) && !is_source(layer));
                    let slid_in = !self.last_cover.iter().any(|seen| seen.overlaps(&placed));
                    let beneath = old.iter().find(|layer| layer.placed.holds(&placed));
                    let is_alike = beneath.is_some_and(|layer| {
                        layer.opacity == 1.0 && gap(&layer.placed, &placed) < keys.least_gap
                    });
                    let level = f32::from(placed.cell.z);
                    let start = beneath.map_or(level - 1.0, |layer| layer.placed.cell.z.into());
                    // With nothing beneath it, even a stand-in takes the whole duration.
                    let fade = Fade::new(
                        start,
                        if beneath.is_some() { f32::from(target).max(level) } else { level },
                    );
                    let fades = !(replaces_finer || slid_in || is_alike);
                    Layer {
                        placed,
                        opacity: if fades { 0.0 } else { 1.0 },
                        fade: fades.then_some((fade, level)),
                    }
                });
            layer.rise(rate);
            self.drawn.extend([Layer { placed, ..layer }]);
        }
        let source_count = self.drawn.len();
        for mut layer in old.iter().copied().filter(|layer| !is_source(layer)) {
            let sources = &self.drawn[..source_count];
            if sources.iter().any(|above| layer.placed.holds(&above.placed) && above.opacity < 1.0)
            {
                layer.rise(rate);
            } else if sources.iter().any(|under| {
                under.placed.holds(&layer.placed)
                    && gap(&under.placed, &layer.placed) >= keys.least_gap
            }) {
                (layer.opacity, layer.fade) = (layer.opacity - rate, None);
            } else {
                continue;
            }
            // With no room, its fade ends early.
            if layer.opacity > 0.0 && !self.drawn.is_full() {
                self.drawn.extend([layer]);
            }
        }
        self.drawn
            .sort_unstable_by_key(|layer| (Reverse(layer.placed.cell), layer.placed.world_copy));
        self.shortfalls =
            wanted.iter().filter_map(|placed| self.shortfall(placed, supply)).collect();
        self.last_cover.clone_from(wanted);
    }

    /// Error counts only against data that the view is waiting for, or still fading in.
    fn shortfall(&self, placed: &PlacedCell, supply: &impl Supply) -> Option<Shortfall> {
        let own_opacity = match self.drawn.iter().find(|layer| placed.holds(&layer.placed)) {
            Some(own) if own.placed.is(placed) && own.opacity < 1.0 => own.opacity,
            None if supply.is_coming(placed.cell) => 0.0,
            _ => return None,
        };
        let beneath = self
            .drawn
            .iter()
            .rev()
            .filter(|layer| layer.placed.holds(placed) && !layer.placed.is(placed));
        let levels =
            beneath.map(|layer| (f32::from(supply.detail(layer.placed.cell)), layer.opacity));
        let (level, _) =
            levels.reduce(|(under, _), (over, opacity)| (under + (over - under) * opacity, 1.0))?;
        let missing = (f32::from(supply.detail(placed.cell)) - level).min(1.0);
        (missing > 0.0).then_some(Shortfall {
            placed: *placed,
            level,
            share: missing * (1.0 - own_opacity),
        })
    }
}

impl Layer {
    fn rise(&mut self, rate: f32) {
        self.opacity = match &mut self.fade {
            Some((fade, level)) => {
                fade.advance(rate);
                fade.mix(*level)
            }
            None => (self.opacity + rate).min(1.0),
        };
    }
}

/// Coarse cells to load first, for the parts of a view that have nothing at all to show.
pub(super) fn previews(
    wanted: &Cover,
    source: Coverage,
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
    wanted: &Cover,
    old: &[Layer],
    supply: &impl Supply,
) -> heapless::Vec<(PlacedCell, u8), MAX_DRAWN> {
    let mut sources = heapless::Vec::<(PlacedCell, u8), MAX_DRAWN>::new();
    let mut offer = |found: PlacedCell, target: u8| {
        if !sources.is_full() && !sources.iter().any(|(source, _)| source.is(&found)) {
            sources.extend([(found, target)]);
        }
    };
    for placed in wanted {
        let mut lineage = std::iter::successors(Some(placed.cell), |cell| cell.parent());
        lineage
            .find(|&cell| supply.is_ready(cell))
            .into_iter()
            .for_each(|cell| offer(placed.with_cell(cell), placed.cell.z));
    }
    for placed in wanted.iter().filter(|placed| !supply.is_ready(placed.cell)) {
        old.iter()
            .filter(|layer| placed.holds(&layer.placed))
            .for_each(|layer| offer(layer.placed, placed.cell.z));
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::*;

    const KEYS: FadeKeys = FadeKeys { duration_s: 0.5, least_gap: 1 };
    const FINE: TileId = TileId { z: 15, x: 1024, y: 2048 };

    impl<const N: usize> Supply for [TileId; N] {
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

    fn view(cells: &[TileId]) -> Cover {
        cells.iter().map(|&cell| PlacedCell { cell, world_copy: 0, distance: 1.0 }).collect()
    }

    /// Layers that have long shown `level` in the place of [`FINE`].
    fn standing_in(level: u8) -> Layers {
        let mut layers = Layers::default();
        layers.update(&view(&[FINE]), &[FINE.ancestor(level)], KEYS, 9.0);
        layers
    }

    fn opacities(layers: &Layers) -> Vec<(u8, f32)> {
        layers
            .drawn
            .iter()
            .map(|layer| (layer.placed.cell.z, (layer.opacity * 1000.0).round() / 1000.0))
            .collect()
    }

    #[test]
    fn a_fade_lasts_alike_for_any_gap_and_frame_rate() {
        for (start, frames_per_s) in [(14, 20.0), (14, 60.0), (10, 20.0), (10, 60.0)] {
            let mut layers = standing_in(start);
            let frames = (1..).find(|_| {
                layers.update(
                    &view(&[FINE]),
                    &[FINE.ancestor(start), FINE],
                    KEYS,
                    1.0 / frames_per_s,
                );
                opacities(&layers)[0] == (15, 1.0)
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
        let (mut layers, [coarse, middle]) = (standing_in(10), [10, 12].map(|z| FINE.ancestor(z)));
        layers.update(&view(&[FINE]), &[coarse, middle], KEYS, 0.05);
        assert_eq!(opacities(&layers), [(12, 0.25), (10, 1.0)]);
        layers.update(&view(&[FINE]), &[coarse, middle, FINE], KEYS, 0.05);
        assert_eq!(opacities(&layers), [(15, 0.1), (12, 0.5), (10, 1.0)]);
        assert!(
            layers.shortfalls[0].level == 11.0 && (layers.shortfalls[0].share - 0.9).abs() < 1e-5
        );
        layers.update(&view(&[FINE]), &[coarse, middle, FINE], KEYS, 0.5);
        assert_eq!((opacities(&layers), layers.shortfalls.len()), (vec![(15, 1.0)], 0));
    }

    #[test]
    fn a_cell_that_slides_in_at_the_edge_does_not_fade() {
        let (mut layers, beside) = (standing_in(15), TileId { x: 1025, ..FINE });
        layers.update(&view(&[FINE, beside]), &[FINE, beside], KEYS, 0.01);
        assert_eq!(opacities(&layers), [(15, 1.0); 2]);
    }

    #[test]
    fn a_gap_under_the_threshold_does_not_fade() {
        let mut layers = standing_in(14);
        layers.update(
            &view(&[FINE]),
            &[FINE.ancestor(14), FINE],
            FadeKeys { least_gap: 2, ..KEYS },
            0.01,
        );
        assert_eq!(opacities(&layers), [(15, 1.0)]);
    }

    #[test]
    fn zooming_out_fades_the_fine_cell_away_unless_it_is_evicted_first() {
        let (mut layers, coarse) = (standing_in(15), FINE.ancestor(13));
        layers.update(&view(&[coarse]), &[FINE], KEYS, 0.1);
        assert_eq!(opacities(&layers), [(15, 1.0)]);
        layers.update(&view(&[coarse]), &[FINE, coarse], KEYS, 0.1);
        assert_eq!(opacities(&layers), [(15, 0.8), (13, 1.0)]);
        layers.update(&view(&[coarse]), &[coarse], KEYS, 0.1);
        assert_eq!(opacities(&layers), [(13, 1.0)]);
    }
}
