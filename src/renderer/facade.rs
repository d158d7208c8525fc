//! The renderer that a host drives: how it is set up, and what it is told.

use std::sync::Arc;
use std::time::Duration;

use super::error::RenderError;
use super::frame_skipper::FrameSkipper;
use super::gpu::Gpu;
use super::preloader::Preloader;
use super::scene::Scene;
use super::stats::{ShownLabel, Stats};
use super::terrain::TerrainScene;
use super::upload_gate::UploadGate;
use crate::atlas::{Atlas, Regions};
use crate::board::{Board, Budget};
use crate::cache::{CellCache, CellSource, TileIndex};
use crate::gl::GlContext;
use crate::hud::Diagnostics;
use crate::layers::fog::Fog;
use crate::layers::heights::HEIGHT_CELLS;
use crate::layers::imagery::{ImageryLayer, ImagerySlots};
use crate::layers::labels::{GlyphCache, write_icons};
use crate::layers::route::{PROFILE_CELLS, WAY_CELLS};
use crate::map::{Elevation, Imagery, Map, Storage, Terrain, TileStore};
use crate::mesh::MeshOptions;
use crate::navigation::guidance::{Guidance, PositionState, Vehicle};
use crate::navigation::route::Route;
use crate::text::Fonts;
use crate::theme::{Look, Theme};
use crate::view::{Camera, SourceBounds};

/// Draws a map into a GL context, within a board's memory budget.
///
/// Setting it up allocates and may wait. [`Self::frame`] and the setters for camera, vehicle,
/// guidance and look do neither.
pub struct Renderer {
    pub(super) board: Board,
    pub(crate) budget: Budget,
    pub(crate) gpu: Gpu,
    pub(crate) gate: UploadGate,
    pub(crate) cache: Box<CellCache>,
    pub(crate) scene: Box<Scene>,
    pub(crate) map: Option<Map>,
    imagery: Option<Imagery>,
    terrain: Option<Terrain>,
    pub(crate) storage: Arc<Storage>,
    pub(crate) options: MeshOptions,
    pub(crate) look: Look,
    pub(super) theme: Theme,
    pub(super) diagnostics: Option<Diagnostics>,
    /// From 0 by day to 1 by night, on its way to `look`.
    pub(crate) night: f64,
    /// Whether the log has been told that the view is off the map.
    pub(super) warned_off_the_map: bool,
    pub(super) skipper: FrameSkipper,
    pub(super) stats: Stats,
}

impl Renderer {
    /// Reserves the board's budget, and builds the atlas from `theme`.
    pub fn new(gl: &GlContext, board: &Board, theme: &Theme) -> Result<Self, RenderError> {
        let (budget, profile) = (board.budget()?, &board.profile);
        let art = Atlas::new(theme, board)?;
        let mut renderer = Self {
            board: board.clone(),
            budget,
            gpu: Gpu::new(gl, board, &budget)?,
            gate: UploadGate::default(),
            cache: Box::new(CellCache::new(&budget)),
            scene: Box::new(Scene::new(profile, budget.atlas_px).map_err(RenderError::Worker)?),
            map: None,
            imagery: None,
            terrain: None,
            storage: Arc::default(),
            options: MeshOptions {
                units: profile.guidance.units,
                facades: profile.quality.facades,
                ground_patterns: profile.quality.ground_patterns,
                ..MeshOptions::new(theme.style.clone(), Default::default())
            },
            look: theme.look(),
            theme: theme.clone(),
            diagnostics: None,
            night: 0.0,
            warned_off_the_map: false,
            skipper: FrameSkipper::default(),
            stats: Stats { limit_bytes: budget.limit_bytes, ..Stats::default() },
        };
        renderer.storage.set_delay(Duration::from_millis(profile.storage.delay_ms));
        renderer.fill_new_gpu();
        renderer.apply_theme(theme, art);
        Ok(renderer)
    }

    /// Draws `map` from now on.
    pub fn set_map(&mut self, map: &Map) -> Result<(), RenderError> {
        self.set_map_with(map, None)
    }

    #[doc(hidden)]
    pub fn set_map_with(
        &mut self,
        map: &Map,
        preloader: Option<Preloader>,
    ) -> Result<(), RenderError> {
        let regions = Regions::of_atlas(self.budget.atlas_px);
        let imagery_bytes =
            |imagery: &Imagery| imagery.memory_bytes() + ImagerySlots::image_bytes(regions.imagery);
        let quality = self.board.profile.quality.clone();
        let terrain_bytes = |terrain| TerrainScene::bytes(terrain, &quality);
        let raster_bytes = self.imagery.as_ref().map_or(0, imagery_bytes)
            + self.terrain.as_ref().map_or(0, terrain_bytes);
        let budget = map.budget_on(&self.board, raster_bytes)?;

        self.scene.imagery = None;
        self.claim_context();
        if self.gpu.passes.has_terrain() != self.terrain.is_some() {
            self.gpu.passes.set_terrain(&self.gpu.gl, &self.board, self.terrain.is_some())?;
        }
        self.options.terrain_grid = self.terrain.as_ref().map(|_| quality.terrain_grid as usize);
        self.scene.set_terrain(None);
        // The old worker's pools must be free before the new ones are reserved.
        self.cache.stop();
        let (storage, options) = (self.storage.clone(), self.options.clone());
        let store = match preloader.and_then(Preloader::finish) {
            Some(store) => store.with_storage(storage.clone()),
            None => TileStore::new(map.clone(), options.language.clone(), storage.clone(), &budget),
        };
        let elevation = self
            .terrain
            .as_ref()
            .map(|terrain| Elevation::new(terrain, storage.clone(), quality.has_coarse_terrain()));
        let mut kinds = self.scene.layers.kinds().to_vec();
        kinds.extend([&HEIGHT_CELLS, &PROFILE_CELLS, &WAY_CELLS]);
        let source = CellSource { store, elevation, storage, kinds, options };
        self.cache.restart(source, &budget).map_err(RenderError::Worker)?;
        // The draw list is left empty by a resize that failed.
        if budget != self.budget || !self.scene.draw_list.is_reserved() {
            self.budget = budget;
            self.scene.resize_draw_list(0);
            self.gpu.mesh_pool.resize(&budget)?;
            self.scene.resize_draw_list(budget.list_bytes());
        }

        let has_blur = self.board.profile.blur.samples > 0;
        let terrain = self.terrain.as_ref().map(|it| TerrainScene::new(it, &quality, has_blur));
        self.scene.set_terrain(terrain.map(Box::new));
        self.scene.route.invalidate();
        self.scene.set_map(SourceBounds::of(map));
        let indexed = map.clone();
        let index = TileIndex::new(move |square| indexed.availability(square))
            .map_err(RenderError::Worker)?;
        self.scene.set_index(index);
        if let Some(imagery) = &self.imagery {
            let slots = ImagerySlots::new(imagery, regions.imagery, &self.storage)
                .map_err(RenderError::Worker)?;
            self.scene.imagery = Some(ImageryLayer::new(slots));
        }
        let fonts = &self.options.fonts;
        self.scene.layers.labels.glyphs =
            Some(GlyphCache::new(regions.glyphs, fonts).map_err(RenderError::Worker)?);
        let [width_px, _] = self.board.size_px();
        let credits = [
            self.imagery.as_ref().and_then(Imagery::attribution),
            self.terrain.as_ref().and_then(Terrain::attribution),
        ];
        self.scene.overlay.set_map(&self.gpu.atlas, map, &credits, fonts, width_px);
        if self.map.replace(map.clone()).is_none_or(|old| old.origin() != map.origin()) {
            self.warn_if_terrain_is_elsewhere();
        }
        Ok(())
    }

    /// It is no error, since a host that changes region must set one of the two first.
    fn warn_if_terrain_is_elsewhere(&self) {
        if let Some((terrain, map)) = self.terrain.as_ref().zip(self.map.as_ref())
            && let Err(error) = terrain.check_overlap(map)
        {
            log::warn!("{error}");
        }
    }

    /// Changes the theme, which loads the map afresh. To go from day to night, use
    /// [`Self::set_look`]. On error the old theme stays.
    pub fn set_theme(&mut self, theme: &Theme) -> Result<(), RenderError> {
        // Reading textures takes megabytes, which the worker's pools lend.
        self.cache.stop();
        self.claim_context();
        let applied = Atlas::new(theme, &self.board).map(|art| self.apply_theme(theme, art));
        self.reload()?;
        Ok(applied?)
    }

    /// Sets the fonts, and the language whose names are preferred to the local ones, such as `sv`.
    /// This loads the map afresh.
    pub fn set_text(&mut self, fonts: &Fonts, language: Option<&str>) -> Result<(), RenderError> {
        self.options.fonts = fonts.clone();
        self.options.language = language.map(str::to_owned);
        self.scene.overlay.panel.set_fonts(fonts);
        self.reload()
    }

    /// Drapes imagery under the map's roads and buildings, or none. Its decoder's memory comes out
    /// of the pool for meshes, so this loads the map afresh. On error the old imagery stays.
    pub fn set_imagery(&mut self, imagery: Option<&Imagery>) -> Result<(), RenderError> {
        let old = std::mem::replace(&mut self.imagery, imagery.cloned());
        self.reload().inspect_err(|_| self.imagery = old)
    }

    /// Lays the map on terrain, or on flat ground. Terrain's memory comes out of the pool for meshes,
    /// so this loads the map afresh. On error the old terrain stays.
    pub fn set_terrain(&mut self, terrain: Option<&Terrain>) -> Result<(), RenderError> {
        let old = std::mem::replace(&mut self.terrain, terrain.cloned());
        self.reload().inspect_err(|_| self.terrain = old)?;
        self.warn_if_terrain_is_elsewhere();
        Ok(())
    }

    /// The ground's height above the sea at the centre of the picture. It is 0 with no terrain.
    pub fn ground_m(&self) -> f64 {
        self.scene.view.surface.height_m(self.scene.camera.centre.to_world())
    }

    /// The camera that the last frame was drawn with, and the height above the sea that it looks at.
    #[doc(hidden)]
    pub fn viewpoint(&self) -> (Camera, f64) {
        (self.scene.view.camera, self.scene.view.altitude_m)
    }

    pub(crate) fn has_terrain(&self) -> bool {
        self.scene.terrain.is_some()
    }

    /// Comes before any GL work, since a host may have drawn since the last.
    pub(super) fn claim_context(&self) {
        crate::os::cores::claim_for_frames();
        self.gpu.claim();
    }

    pub(super) fn reload(&mut self) -> Result<(), RenderError> {
        self.map.clone().map_or(Ok(()), |map| self.set_map(&map))
    }

    /// Gives GL objects that have just been made what does not come from the theme or the map.
    pub(crate) fn fill_new_gpu(&mut self) {
        write_icons(&self.gpu.atlas, Regions::of_atlas(self.budget.atlas_px).icons);
        self.scene.overlay.write_to(&self.gpu.atlas);
        self.scene.resize_draw_list(self.budget.list_bytes());
    }

    pub(super) fn apply_theme(&mut self, theme: &Theme, art: Atlas) {
        art.for_each_patch(|level, corner, patch| self.gpu.atlas.write(level, corner, patch));
        self.scene.route.invalidate();
        self.options.style = theme.style.clone();
        self.options.textures = art.placements;
        self.look = theme.look();
        self.theme = theme.clone();
    }

    /// Fades to the theme's day or night look.
    pub fn set_look(&mut self, look: Look) {
        self.look = look;
    }

    /// Fades from the present fog banks to these.
    pub fn set_fog(&mut self, fog: &Fog) {
        self.scene.fog.set_fog(fog.clone());
    }

    /// Eases the haze to where the map is lost this far beyond the centre of the picture, or with
    /// `None`, back to clear air.
    pub fn set_visibility_m(&mut self, metres: Option<f64>) {
        self.scene.fog.set_visibility(metres);
    }

    /// Shows a route line, or none.
    pub fn set_route(&mut self, route: Option<&Route>) {
        self.scene.route.set_route(route.cloned(), self.options.route.replace(route.cloned()));
        self.scene.layers.labels.labels.set_route(route.cloned());
        self.scene.overlay.panel.set_route(route);
    }

    /// Sets the viewpoint of the next frame.
    pub fn set_camera(&mut self, camera: Camera) {
        self.scene.set_camera(camera.limited());
    }

    /// Moves the camera so that the ground that was under pixel `from` is under pixel `to`, and returns
    /// it. Unlike [`Camera::dragged`], this takes account of terrain.
    pub fn drag(&mut self, from: [f64; 2], to: [f64; 2]) -> Camera {
        if from.iter().chain(&to).all(|part| part.is_finite()) {
            self.scene.drag(from.into(), to.into());
        }
        self.scene.camera
    }

    /// Shows the vehicle marker, or none. Buildings that would hide it sink.
    pub fn set_vehicle(&mut self, vehicle: Option<Vehicle>) {
        self.scene.overlay.vehicle =
            vehicle.filter(|v| (v.position.lon + v.position.lat + v.heading_deg).is_finite());
        self.scene.overlay.state = PositionState::Live;
    }

    /// Shows the vehicle, the panel and the progress along the route of [`Self::set_route`], or none
    /// of them. Call it for every frame: it neither allocates nor waits.
    pub fn set_guidance(&mut self, guidance: Option<&Guidance>) {
        self.set_vehicle(guidance.and_then(|guidance| guidance.vehicle));
        self.scene.overlay.state = guidance.map_or(PositionState::Live, |guidance| guidance.state);
        self.scene.overlay.panel.set_guidance(guidance);
        self.scene.route.set_progress(guidance.and_then(|guidance| guidance.progress));
    }

    /// The vehicle's height, on its deck or in its tunnel: above the sea with terrain, and above the flat
    /// ground without. `None` if there is no vehicle.
    ///
    /// The route tells which of several decks it is on, or with no route, the way that it came. Off every
    /// road, and until the map round it has loaded, this is the ground's height.
    pub fn elevation_m(&self) -> Option<f64> {
        self.scene.vehicle_point().map(|point| point.height_m)
    }

    /// Whether the profile or the theme flips the picture left to right.
    pub fn is_mirrored(&self) -> bool {
        let display = &self.board.profile.display;
        display.mirror || (display.theme_may_mirror && self.options.style.mirror)
    }

    /// The labels in the last frame, the most important first.
    pub fn labels(&self) -> impl Iterator<Item = ShownLabel<'_>> {
        let mirror_px = self.is_mirrored().then_some(self.board.size_px()[0] as f32);
        let shown = move |at: glam::Vec2| [mirror_px.map_or(at.x, |width| width - at.x), at.y];
        self.scene.layers.labels.labels.legible().map(move |label| ShownLabel {
            text: &label.text,
            anchor_px: shown(label.layout.anchor),
            corners_px: label.layout.quad.corners().map(shown),
            clear_share: label.clear_share,
        })
    }

    /// Figures for the last frame.
    pub fn stats(&self) -> Stats {
        self.stats
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer")
            .field("map", &self.map)
            .field("stats", &self.stats)
            .finish_non_exhaustive()
    }
}
