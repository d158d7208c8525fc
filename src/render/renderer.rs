//! The renderer that a host drives: how it is set up, and what it is told.

use std::time::Duration;

use super::meshes::Meshes;
use super::overlay::UnitQuad;
use super::passes::Passes;
use super::repeats::Repeats;
use super::upload_gate::UploadGate;
use super::warm_up::WarmUp;
use super::{HeadStart, Programs, ShownLabel, Stats};
use crate::atlas::{Atlas, AtlasError, Regions};
use crate::board::{Board, Budget, BudgetError};
use crate::cache::{CellCache, GlyphCache, ImageryCache, TileIndex};
use crate::camera::Camera;
use crate::fog::Fog;
use crate::gl::{GlContext, GlError, Texture};
use crate::hud::{Diagnostics, Panel};
use crate::map::{Imagery, Map, TileStore};
use crate::mesh::Recipe;
use crate::navigation::guidance::{Guidance, PositionState, Vehicle};
use crate::navigation::route::Route;
use crate::scene::{Coverage, Scene};
use crate::text::Fonts;
use crate::theme::{Look, Theme};

/// A renderer that cannot be set up as asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// The board's budget is too small.
    #[error(transparent)]
    Budget(#[from] BudgetError),
    /// The theme's textures cannot be used.
    #[error(transparent)]
    Atlas(#[from] AtlasError),
    /// The GL driver refused something.
    #[error(transparent)]
    Gl(#[from] GlError),
    /// A thread that loads tiles or glyphs could not be started.
    #[error("cannot start a thread to load the map: {0}")]
    Worker(#[source] std::io::Error),
}

/// Draws a map into a GL context, within a board's memory budget.
///
/// Setting it up allocates and may wait. [`Self::frame`] and the setters for camera, vehicle,
/// guidance and look do neither.
pub struct Renderer {
    pub(super) gl: GlContext,
    pub(super) board: Board,
    pub(super) budget: Budget,
    pub(super) programs: Programs,
    pub(super) warm_up: WarmUp,
    pub(super) atlas: Texture,
    pub(super) meshes: Meshes,
    pub(super) gate: UploadGate,
    pub(super) quad: UnitQuad,
    pub(super) passes: Passes,
    /// There is one once there is a map.
    pub(super) glyphs: Option<GlyphCache>,
    pub(super) cache: Box<CellCache>,
    pub(super) scene: Box<Scene>,
    pub(super) map: Option<Map>,
    imagery: Option<Imagery>,
    /// There is one once there are both a map and imagery.
    pub(super) slots: Option<ImageryCache>,
    pub(super) recipe: Recipe,
    pub(super) look: Look,
    pub(super) theme: Theme,
    pub(super) diagnostics: Option<Diagnostics>,
    pub(super) night: f64,
    /// Whether the log has been told that the view is off the map.
    pub(super) warned_off_the_map: bool,
    pub(super) repeats: Repeats,
    pub(super) stats: Stats,
}

impl Renderer {
    /// Reserves the board's budget, and builds the atlas from `theme`.
    pub fn new(gl: &GlContext, board: &Board, theme: &Theme) -> Result<Self, RenderError> {
        let (budget, profile) = (board.budget()?, &board.profile);
        let art = Atlas::new(theme, board)?;
        gl.make_current();
        let atlas = Texture::new(gl, budget.atlas_px, profile.atlas.filter)?;
        let panel = Panel::new(profile, budget.atlas_px).map_err(RenderError::Worker)?;
        let mut renderer = Self {
            gl: gl.clone(),
            board: board.clone(),
            budget,
            programs: Programs::new(gl, profile.fog.most_puffs > 0)?,
            passes: Passes::new(gl, board, &budget, &atlas, panel)?,
            warm_up: WarmUp::new(gl)?,
            glyphs: None,
            atlas,
            meshes: Meshes::new(gl, &budget)?,
            gate: UploadGate::default(),
            quad: UnitQuad::new(gl)?,
            cache: Box::new(CellCache::new(&budget)),
            scene: Box::new(Scene::new(profile)),
            map: None,
            imagery: None,
            slots: None,
            recipe: Recipe {
                facades: profile.quality.facades,
                ground_patterns: profile.quality.ground_patterns,
                ..Recipe::new(theme.style.clone(), Default::default())
            },
            look: theme.look(),
            theme: theme.clone(),
            diagnostics: None,
            night: 0.0,
            warned_off_the_map: false,
            repeats: Repeats::default(),
            stats: Stats { limit_bytes: budget.limit_bytes, ..Stats::default() },
        };
        gl.release_compiler();
        renderer.recipe.storage.set_delay(Duration::from_millis(profile.storage.delay_ms));
        renderer.dress(theme, art);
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
        head_start: Option<HeadStart>,
    ) -> Result<(), RenderError> {
        let regions = Regions::of_atlas(self.budget.atlas_px);
        let imagery_bytes = |imagery: &Imagery| {
            imagery.memory_bytes() + ImageryCache::parcel_bytes(regions.imagery)
        };
        let budget = map.budget_on(&self.board, self.imagery.as_ref().map_or(0, imagery_bytes))?;
        self.slots = None;
        self.claim_context();
        self.recipe.max_ground_bytes = budget.ground_cell_bytes();
        // The old worker's pools must be free before the new ones are reserved.
        self.cache.stop();
        let Recipe { language, storage, .. } = self.recipe.clone();
        let store = match head_start.and_then(HeadStart::finish) {
            Some(store) => store.moved_to(storage),
            None => TileStore::new(map.clone(), language, storage, &budget),
        };
        self.cache.restart(store, self.recipe.clone(), &budget).map_err(RenderError::Worker)?;
        if std::mem::replace(&mut self.budget, budget) != budget {
            self.meshes.resize(&budget)?;
        }
        self.scene.set_coverage(Coverage::of(map));
        let indexed = map.clone();
        let index = TileIndex::new(move |square| indexed.presence(square));
        self.scene.set_index(index.map_err(RenderError::Worker)?);
        let start = |imagery| ImageryCache::new(imagery, regions.imagery, &self.recipe.storage);
        self.slots = self.imagery.as_ref().map(start).transpose().map_err(RenderError::Worker)?;
        self.glyphs =
            Some(GlyphCache::new(regions.glyphs, &self.recipe.fonts).map_err(RenderError::Worker)?);
        self.passes.overlay.set_map(
            &self.atlas,
            (map, self.imagery.as_ref()),
            &self.recipe.fonts,
            self.board.size_px()[0],
        );
        self.map = Some(map.clone());
        Ok(())
    }

    /// Changes the theme, which loads the map afresh. To go from day to night, use
    /// [`Self::set_look`]. On error the old theme stays.
    pub fn set_theme(&mut self, theme: &Theme) -> Result<(), RenderError> {
        // Reading textures takes megabytes, which the worker's pools lend.
        self.cache.stop();
        self.claim_context();
        let dressed = Atlas::new(theme, &self.board).map(|art| self.dress(theme, art));
        self.reload()?;
        Ok(dressed?)
    }

    /// Sets the fonts, and the language whose names are preferred to the local ones, such as `sv`.
    /// This loads the map afresh.
    pub fn set_text(&mut self, fonts: &Fonts, language: Option<&str>) -> Result<(), RenderError> {
        (self.recipe.fonts, self.recipe.language) = (fonts.clone(), language.map(str::to_owned));
        self.passes.overlay.panel.set_fonts(fonts);
        self.reload()
    }

    /// Drapes imagery under the map's roads and buildings, or none. Its decoder's memory comes out
    /// of the pool for meshes, so this loads the map afresh. On error the old imagery stays.
    pub fn set_imagery(&mut self, imagery: Option<&Imagery>) -> Result<(), RenderError> {
        let old = std::mem::replace(&mut self.imagery, imagery.cloned());
        self.reload().inspect_err(|_| self.imagery = old)
    }

    /// Comes before any GL work, since a host may have drawn since the last.
    pub(super) fn claim_context(&self) {
        crate::os::cores::claim_for_frames();
        self.gl.make_current();
        if self.gl.is_shared() && !self.is_context_lost() {
            self.gl.reset_state();
            self.atlas.reclaim_unit();
            self.passes.reclaim_units();
        }
    }

    pub(super) fn reload(&mut self) -> Result<(), RenderError> {
        self.map.clone().map_or(Ok(()), |map| self.set_map(&map))
    }

    pub(super) fn dress(&mut self, theme: &Theme, art: Atlas) {
        art.for_each_patch(|level, corner, patch| self.atlas.write(level, corner, patch));
        self.scene.shows_buildings = theme.style.buildings;
        self.passes.route.mesh.invalidate();
        (self.recipe.style, self.recipe.textures) = (theme.style.clone(), art.placements);
        (self.look, self.theme) = (theme.look(), theme.clone());
    }

    /// Fades to the theme's day or night look.
    pub fn set_look(&mut self, look: Look) {
        self.look = look;
    }

    /// Fades from the present fog banks to these.
    pub fn set_fog(&mut self, fog: &Fog) {
        self.scene.weather.set_fog(fog.clone());
    }

    /// Eases the haze to where the map is lost this far beyond the centre of the picture, or with
    /// `None`, back to clear air.
    pub fn set_visibility_m(&mut self, metres: Option<f64>) {
        self.scene.weather.set_visibility(metres);
    }

    /// Shows a route line, or none.
    pub fn set_route(&mut self, route: Option<&Route>) {
        self.passes.route.mesh.set_route(route.cloned());
        self.scene.labels.set_route(route.cloned());
        self.passes.overlay.panel.set_route(route);
    }

    /// Sets the viewpoint of the next frame.
    pub fn set_camera(&mut self, camera: Camera) {
        self.scene.set_camera(camera.limited());
    }

    /// Shows the vehicle marker, or none. Buildings that would hide it sink.
    pub fn set_vehicle(&mut self, vehicle: Option<Vehicle>) {
        self.scene.vehicle =
            vehicle.filter(|v| (v.position.lon + v.position.lat + v.heading_deg).is_finite());
        self.passes.overlay.state = PositionState::Live;
    }

    /// Shows the vehicle, the panel and the progress along the route of [`Self::set_route`], or none
    /// of them. Call it for every frame: it neither allocates nor waits.
    pub fn set_guidance(&mut self, guidance: Option<&Guidance>) {
        self.set_vehicle(guidance.and_then(|guidance| guidance.vehicle));
        self.passes.overlay.state = guidance.map_or(PositionState::Live, |guidance| guidance.state);
        self.passes.overlay.panel.set_guidance(guidance);
        self.passes.route.mesh.set_progress(guidance.and_then(|guidance| guidance.progress));
    }

    /// Whether the profile or the theme flips the picture left to right.
    pub fn is_mirrored(&self) -> bool {
        let display = &self.board.profile.display;
        display.mirror || (display.theme_may_mirror && self.recipe.style.mirror)
    }

    /// The labels in the last frame, the most important first.
    pub fn labels(&self) -> impl Iterator<Item = ShownLabel<'_>> {
        let mirror_px = self.is_mirrored().then_some(self.board.size_px()[0] as f32);
        let shown = move |at: glam::Vec2| [mirror_px.map_or(at.x, |width| width - at.x), at.y];
        self.scene.labels.legible().map(move |label| ShownLabel {
            text: &label.text,
            anchor_px: shown(label.layout.anchor),
            corners_px: label.layout.pane.corners().map(shown),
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
