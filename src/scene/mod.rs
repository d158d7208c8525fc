//! What one frame shows: plain data, decided without a GPU.

mod building_sieve;
mod buildings;
mod cover;
mod drape;
mod fade;
mod gas;
mod gatherer;
mod ground_sieve;
mod index_list;
mod labels;
mod layers;
mod picks;
#[cfg(test)]
mod picks_tests;
mod prefetch;
mod puffs;
mod sight;
mod sinking;
mod stand_in;
mod weather;

use std::time::Duration;

use glam::DVec2;

use crate::board::{FadeKeys, Profile};
use crate::cache::{CellCache, GlyphCache, ImageryCache, TileIndex};
use crate::camera::{Camera, View, turn_deg};
use crate::geo::{Rect, TileId};
use crate::mesh::{CellKey, Part};
use crate::navigation::guidance::Vehicle;
use crate::theme::Style;
pub(crate) use building_sieve::Finish;
pub(crate) use buildings::BuildingCell;
use buildings::BuildingItem;
use cover::{Cover, Findings, MAX_CELLS};
pub(crate) use cover::{Coverage, PlacedCell, building_cover, ground_cover, rising_depths};
use drape::Drape;
pub(crate) use gas::{FALLOFF, GasBuffer};
pub(crate) use gatherer::{Gatherer, Vertices};
pub(crate) use labels::{BADGE_EM, HALO_EM, Label, Labels, MAX_COVER_VERTICES, MAX_QUADS, Pane};
pub(crate) use layers::{Layer, Shortfall};
use layers::{Layers, Supply, previews};
pub(crate) use picks::{BuildingPick, GroundPick, Picks};
use prefetch::Motion;
#[cfg(test)]
#[cfg(feature = "headless")]
pub(crate) use puffs::Puff;
pub(crate) use puffs::rising;
pub(crate) use sinking::{Sinkings, Sunk};
pub(crate) use weather::Weather;

/// Long enough for every fade to end.
pub(crate) const FOREVER_S: f64 = 1000.0;
/// A wall that moves catches the eye more than a colour that changes, so it takes longer.
const RISE_DURATIONS: f64 = 1.5;
/// Stand-ins may be more than the cells that they stand in for.
pub(crate) const MAX_DRAWN: usize = MAX_CELLS + MAX_CELLS / 2;
/// In the order that they are needed, so that far buildings are what is shed.
const PARTS: [Part; 3] = [Part::Ground, Part::Labels, Part::Buildings];

pub(crate) struct Scene {
    pub view: View,
    pub vehicle: Option<Vehicle>,
    pub shows_buildings: bool,
    pub ground: Layers,
    pub drape: Drape,
    pub weather: Weather,
    /// Whether ground cells leave any of the view bare.
    pub has_bare_ground: bool,
    pub sinkings: Sinkings,
    pub labels: Labels,
    /// Whether the view has been replaced, rather than moved, since labels were last placed in full.
    pub is_new: bool,
    has_labels: bool,
    /// The nearest first.
    buildings: heapless::Vec<BuildingItem, MAX_DRAWN>,
    coverage: Option<Coverage>,
    index: Option<TileIndex>,
    covers: [Cover; PARTS.len()],
    findings: Findings,
    is_off_the_map: bool,
    last_building_cover: Cover,
    fade: FadeKeys,
    motion: Motion,
    last_time: Option<Duration>,
    size_px: [u32; 2],
    view_distance: f64,
    prefetch_s: f64,
}

impl Scene {
    pub fn new(profile: &Profile) -> Self {
        let size_px = [profile.display.width, profile.display.height];
        let view_distance = profile.quality.view_distance;
        Self {
            view: View::new(Camera::new(Default::default(), 0.0, 0.0, 0.0), size_px, view_distance),
            vehicle: None,
            shows_buildings: true,
            ground: Layers::default(),
            drape: Drape::default(),
            weather: Weather::new(profile),
            last_building_cover: Cover::new(),
            fade: profile.fade,
            has_bare_ground: true,
            sinkings: Sinkings::default(),
            labels: Labels::new(profile),
            is_new: true,
            has_labels: profile.labels.enabled,
            buildings: heapless::Vec::new(),
            coverage: None,
            index: None,
            covers: Default::default(),
            findings: Findings::default(),
            is_off_the_map: false,
            motion: Motion::default(),
            last_time: None,
            size_px,
            view_distance,
            prefetch_s: profile.quality.prefetch_s,
        }
    }

    pub fn set_coverage(&mut self, coverage: Coverage) {
        (self.coverage, self.is_new) = (Some(coverage), true);
        self.labels.forget();
        (self.ground, self.drape, self.buildings, self.last_building_cover) = Default::default();
        self.index = None;
        self.cover_view();
    }

    /// Has the map's index correct its coverage from now on.
    pub fn set_index(&mut self, index: TileIndex) {
        self.index = Some(index);
        self.is_off_the_map = false;
        self.cover_view();
    }

    pub fn set_camera(&mut self, camera: Camera) {
        if camera != self.view.camera {
            let old = std::mem::replace(
                &mut self.view,
                View::new(camera, self.size_px, self.view_distance),
            );
            self.is_new |= self.view.nearest_copy(old.centre).distance(self.view.centre)
                > 0.4 * self.view.unit_world
                || (camera.zoom - old.camera.zoom).abs() > 0.6
                || turn_deg(old.camera.bearing_deg, camera.bearing_deg).abs() > 30.0;
            self.cover_view();
        }
    }

    /// Whether there is a map, and none of it is in view.
    pub fn is_off_the_map(&self) -> bool {
        self.is_off_the_map
    }

    /// Whether the view's cells may yet change, since it is not known where the tiles are.
    pub fn awaits_index(&self, imagery: Option<&ImageryCache>) -> bool {
        (self.findings.is_provisional && self.index.as_ref().is_some_and(TileIndex::is_asking))
            || imagery.is_some_and(|imagery| self.drape.awaits_index(imagery))
    }

    /// Blocks until it is known where the view's tiles are.
    pub fn wait_for_index(&mut self, imagery: Option<&mut ImageryCache>) {
        let learns = |index: &mut TileIndex| {
            index.ask();
            index.receive(true)
        };
        while self.findings.is_provisional && self.index.as_mut().is_some_and(learns) {
            self.cover_view();
        }
        let Some(imagery) = imagery else { return };
        loop {
            self.drape.cover_view(&self.view, imagery, self.is_new);
            if !(self.drape.is_provisional && learns(&mut imagery.index)) {
                break;
            }
        }
    }

    fn cover_view(&mut self) {
        if let Some(index) = &mut self.index {
            index.start_pass();
        }
        (self.covers, self.findings) = self.covers_of(&self.view);
        let Findings { is_provisional, has_tiles, .. } = self.findings;
        if has_tiles || self.coverage.is_none_or(|map| map.meets(self.view.seen)) {
            self.is_off_the_map = false;
        } else if !is_provisional {
            // Until then the last verdict stands, so that the notice never flickers.
            self.is_off_the_map = true;
        }
    }

    fn covers_of(&self, view: &View) -> ([Cover; PARTS.len()], Findings) {
        let Some(map) = self.coverage else { return Default::default() };
        let (ground, findings) = ground_cover(view, map, self.index.as_ref());
        let is_labelled =
            |cell: &PlacedCell| self.has_labels && view.sees(cell.rect(), 0.0, labels::far(view));
        let labels = ground.iter().copied().filter(is_labelled).collect();
        ([ground, labels, building_cover(view, map)], findings)
    }

    /// The view `ahead_s` from now, unless the camera stands still or has just jumped.
    fn view_in(&self, ahead_s: f64) -> Option<View> {
        let camera = self.motion.predict(&self.view, ahead_s).filter(|_| !self.is_new)?;
        Some(View::new(camera, self.size_px, self.view_distance))
    }

    /// Moves the clock on, and returns the seconds since the last frame: forever, for the first.
    pub fn advance(&mut self, now: Duration) -> f64 {
        self.motion.observe(&self.view, now);
        let last = self.last_time.replace(now);
        let elapsed_s = last.map_or(FOREVER_S, |last| now.saturating_sub(last).as_secs_f64());
        self.weather.update(&self.view, now.as_secs_f64(), elapsed_s);
        elapsed_s
    }

    /// Tells the caches what the view needs, and what it will need next. With `wants_preview`, bare
    /// parts of the view first get coarse data, which comes in a read or two.
    pub fn request(
        &mut self,
        cache: &mut CellCache,
        imagery: Option<&mut ImageryCache>,
        wants_preview: bool,
    ) {
        fn keys(covers: &[Cover; PARTS.len()]) -> impl Iterator<Item = CellKey> {
            let parts = PARTS.into_iter().zip(covers);
            parts.flat_map(|(part, cover)| {
                cover.iter().map(move |placed| CellKey { part, cell: placed.cell })
            })
        }
        let soon = self.view_in(self.prefetch_s);
        if let Some(imagery) = imagery {
            imagery.index.receive(false);
            self.drape.cover_view(&self.view, imagery, self.is_new);
            self.drape.request(soon, imagery, wants_preview);
        }
        if self.index.as_mut().is_some_and(|index| index.receive(false)) {
            self.cover_view();
        }
        let ground = |cell| CellKey { part: Part::Ground, cell };
        let is_ready = |cell| cache.get(ground(cell)).is_some();
        let coverage = self.coverage.filter(|_| wants_preview);
        let previews =
            coverage.map(|map| previews(&self.covers[0], map, is_ready)).unwrap_or_default();
        let ahead = soon.map(|view| self.covers_of(&view).0);
        if let Some(index) = &mut self.index {
            index.ask();
        }
        cache.want(
            previews.into_iter().map(ground).chain(keys(&self.covers)),
            ahead.iter().flat_map(keys),
        );
        self.drawn_cells().for_each(|key| cache.keep_as_stand_in(key));
    }

    /// The cells with vertices that [`Self::arrange`] last chose.
    pub fn drawn_cells(&self) -> impl Iterator<Item = CellKey> {
        let ground = self.ground.drawn.iter().map(|layer| (Part::Ground, layer.placed.cell));
        let buildings = self.buildings.iter().map(|item| (Part::Buildings, item.placed.cell));
        ground.chain(buildings).map(|(part, cell)| CellKey { part, cell })
    }

    /// Settles what to draw, from what the caches have now.
    pub fn arrange(&mut self, cache: &CellCache, imagery: Option<&ImageryCache>, elapsed_s: f64) {
        self.arrange_ground(cache, elapsed_s);
        if self.shows_buildings {
            self.arrange_buildings(cache, elapsed_s);
        } else {
            self.buildings.clear();
        }
        imagery.into_iter().for_each(|imagery| self.drape.arrange(imagery, self.fade, elapsed_s));
    }

    /// Lowers the buildings that hide the vehicle, and raises those that no longer do.
    pub fn sink_buildings(&mut self, cache: &CellCache, elapsed_s: f64) {
        let vehicle =
            self.vehicle.map(|vehicle| self.view.nearest_copy(vehicle.position.to_world()));
        let in_view = |&world: &DVec2| self.view.sees(Rect::square(world, 0.0), 0.0, self.view.far);
        let cells = self.buildings.iter().filter_map(|&item| BuildingCell::get(item, cache));
        self.sinkings.update(&self.view, vehicle.filter(in_view), cells, elapsed_s);
    }

    /// Places labels among what [`Self::arrange`] has settled, clear of the `reserved` panes.
    pub fn place_labels(
        &mut self,
        (cache, glyphs): (&CellCache, &mut GlyphCache),
        style: &Style,
        reserved: &[Pane],
        elapsed_s: f64,
        is_thorough: bool,
    ) {
        let view = &self.view;
        let traveller = self.vehicle.map_or_else(
            || view.ground_under(view.size_px * DVec2::new(0.5, 0.9)),
            |vehicle| view.nearest_copy(vehicle.position.to_world()),
        );
        let buildings = self.buildings.iter().filter_map(|&item| BuildingCell::get(item, cache));
        let soon = self.view_in(labels::FORESIGHT_S);
        let (cells, sinkings) = (&self.covers[1], &self.sinkings);
        let around = labels::Surroundings {
            view,
            style,
            cells,
            cache,
            buildings,
            sinkings,
            reserved,
            traveller,
            soon,
        };
        if self.has_labels {
            self.labels.update(around, glyphs, elapsed_s, is_thorough);
        }
        self.is_new = false;
    }

    pub fn building_cells<'a>(
        &'a self,
        cache: &'a CellCache,
    ) -> impl Iterator<Item = BuildingCell<'a>> {
        self.buildings.iter().filter_map(|&item| BuildingCell::get(item, cache))
    }

    fn arrange_ground(&mut self, cache: &CellCache, elapsed_s: f64) {
        let (Some(map), [wanted, ..]) = (self.coverage, &self.covers) else { return };
        self.ground.update(
            wanted,
            &GroundSupply { cache, max_zoom: map.max_zoom },
            self.fade,
            elapsed_s,
        );
        let in_the_world = self.view.seen.min.y >= 0.0 && self.view.seen.max.y <= 1.0;
        let all_mapped = !self.findings.has_gaps;
        let solid = self.ground.drawn.iter().filter(|layer| layer.opacity == 1.0);
        let is_drawn = |placed| solid.clone().any(|layer| layer.placed.holds(placed));
        self.has_bare_ground =
            !(in_the_world && all_mapped && !wanted.is_full() && wanted.iter().all(is_drawn));
    }

    /// Buildings rise where there were none. One level takes another's place at the height reached.
    fn arrange_buildings(&mut self, cache: &CellCache, elapsed_s: f64) {
        let is_ready = |cell| cache.get(CellKey { part: Part::Buildings, cell }).is_some();
        let ([.., wanted], old) = (&self.covers, std::mem::take(&mut self.buildings));
        for placed in wanted {
            stand_in::resolve(placed.cell, &is_ready, &mut |source| {
                let area = placed.with_cell(source.region);
                let before =
                    old.iter().filter(|item| item.area().overlaps(&area)).map(|item| item.risen);
                let slid_in = || !self.last_building_cover.iter().any(|seen| seen.overlaps(&area));
                let risen = before.reduce(f32::max).unwrap_or_else(|| slid_in().into());
                let risen = (risen + self.fade.rate(elapsed_s / RISE_DURATIONS)).min(1.0);
                // With no room, the farthest buildings wait for their own cells.
                let _ = self.buildings.push(BuildingItem {
                    placed: placed.with_cell(source.cell),
                    region: source.region,
                    risen,
                });
            });
        }
        self.last_building_cover.clone_from(wanted);
    }
}

struct GroundSupply<'a> {
    cache: &'a CellCache,
    max_zoom: u8,
}

impl Supply for GroundSupply<'_> {
    fn is_ready(&self, cell: TileId) -> bool {
        self.cache.get(CellKey { part: Part::Ground, cell }).is_some()
    }

    fn is_coming(&self, cell: TileId) -> bool {
        !self.cache.is_left_out(CellKey { part: Part::Ground, cell })
    }

    fn detail(&self, cell: TileId) -> u8 {
        cell.z.min(self.max_zoom)
    }
}
