//! A frame, as the list of its passes.

use super::cell_layers::CellLayers;
use super::scene::Scene;
use super::terrain::TerrainScene;
use crate::board::Board;
use crate::draw::{Frame, LineProgram};
use crate::gl::{DepthTest, DrawState, GlContext, GlError};
use crate::layers::backdrop::BackdropPass;
use crate::layers::blur::BlurPass;
use crate::layers::buildings::BuildingPass;
use crate::layers::fog::FogPass;
use crate::layers::ground::{
    AreaPass, DeckPass, Drapes, GasDrapePass, GroundDraw, TerrainPass, draw_roads,
};
use crate::layers::imagery::{ImageryLayer, ImageryPass};
use crate::layers::labels::LabelPass;
use crate::layers::overlay::SpritePass;
use crate::layers::route::RoutePass;
use crate::view::{FadeStack, TILE_PX};

pub(crate) struct Passes {
    pub buildings: BuildingPass,
    pub areas: AreaPass,
    backdrop: BackdropPass,
    imagery: ImageryPass,
    /// For roads and the route.
    pub lines: LineProgram,
    /// A profile can turn these two off.
    blur: Option<BlurPass>,
    pub fog: Option<FogPass>,
    decks: DeckPass,
    pub route: RoutePass,
    pub labels: LabelPass,
    pub overlay: SpritePass,
    terrain: Option<TerrainPasses>,
}

/// These take the place of the areas, the roads and the fog on flat ground.
struct TerrainPasses {
    surface: TerrainPass,
    roads: LineProgram,
    gas: GasDrapePass,
}

impl Passes {
    /// They start out for flat ground.
    pub fn new(gl: &GlContext, board: &Board) -> Result<Self, GlError> {
        let profile = &board.profile;
        let blur = || BlurPass::new(gl, board.screen_px(), profile.blur);
        Ok(Self {
            buildings: BuildingPass::new(gl, profile.gas_size().is_some(), false)?,
            areas: AreaPass::new(gl)?,
            backdrop: BackdropPass::new(gl)?,
            imagery: ImageryPass::new(gl, false)?,
            lines: LineProgram::new(gl)?,
            blur: (profile.blur.samples > 0).then(blur).transpose()?,
            fog: profile.gas_size().map(|size| FogPass::new(gl, size)).transpose()?,
            decks: DeckPass::new(gl, profile.gas_size().is_some())?,
            route: RoutePass::new(gl)?,
            labels: LabelPass::new(gl)?,
            overlay: SpritePass::new(gl)?,
            terrain: None,
        })
    }

    /// Changes to the shaders for terrain, or back. On error nothing has changed.
    pub fn set_terrain(
        &mut self,
        gl: &GlContext,
        board: &Board,
        has_terrain: bool,
    ) -> Result<(), GlError> {
        let profile = &board.profile;
        let terrain = || {
            Ok(TerrainPasses {
                surface: TerrainPass::new(gl)?,
                roads: LineProgram::draped(gl)?,
                gas: GasDrapePass::new(gl)?,
            })
        };
        let terrain = has_terrain.then(terrain).transpose()?;
        let buildings = BuildingPass::new(gl, profile.gas_size().is_some(), has_terrain)?;
        let imagery = ImageryPass::new(gl, has_terrain)?;
        if let Some(blur) = &mut self.blur {
            blur.program = BlurPass::program(gl, profile.blur, has_terrain)?;
        }
        self.terrain = terrain;
        self.buildings = buildings;
        self.imagery = imagery;
        gl.release_compiler();
        Ok(())
    }

    pub fn has_terrain(&self) -> bool {
        self.terrain.is_some()
    }

    pub fn draw(&self, frame: &Frame, scene: &Scene) {
        let CellLayers { labels, buildings, .. } = &scene.layers;

        // What is opaque goes from front to back, so that a pixel is shaded once.
        self.buildings.draw(frame, buildings);
        match self.terrain.as_ref().zip(scene.terrain.as_deref()) {
            Some((passes, terrain)) => self.draw_terrain(frame, scene, passes, terrain),
            None => self.draw_flat_ground(frame, scene),
        }
        if let (Some(fog), Some(gas)) = (&self.fog, &frame.gas) {
            fog.draw_on_ground(frame.gl, frame.quad, gas);
        }
        self.decks.draw(frame, &scene.layers.ground.decks);

        // These come last, so that the map cannot hide what the driver steers by.
        self.route.draw(frame, &self.lines, &scene.route);
        self.labels.draw(frame, labels);
        self.overlay.draw(
            frame.gl,
            &scene.overlay.sprites,
            frame.view.size_px.as_vec2(),
            frame.atlas_px,
        );
    }

    fn draw_flat_ground(&self, frame: &Frame, scene: &Scene) {
        let ground = &scene.layers.ground;
        self.areas.draw(frame, ground.opaque_draws());
        self.backdrop.draw(frame, ground.has_gaps);

        // What is blended goes from the bottom up.
        if let Some(imagery) = &scene.imagery {
            self.imagery.draw(frame, imagery);
            self.draw_blur(frame, &imagery.stack, imagery.slots.slot_px.into(), None);
        }
        draw_roads(frame, &self.lines, ground.opaque_draws());
        for cell in ground.fading_draws() {
            self.draw_fading_ground(frame, cell, scene.imagery.as_ref());
        }
        self.draw_blur(frame, &ground.stack, TILE_PX, None);
    }

    /// The same steps as on flat ground.
    fn draw_terrain(
        &self,
        frame: &Frame,
        scene: &Scene,
        passes: &TerrainPasses,
        terrain: &TerrainScene,
    ) {
        let ground = &scene.layers.ground;
        passes.surface.draw(frame, ground.opaque_draws());
        self.backdrop.draw(frame, ground.has_gaps);

        if let Some(imagery) = &scene.imagery {
            self.imagery.drape(frame, imagery, &terrain.imagery_drapes, ground.opaque_draws());
            let draped = (&terrain.coarse_imagery_drapes, &ground.draws[..]);
            self.draw_blur(frame, &imagery.stack, imagery.slots.slot_px.into(), Some(draped));
        }
        draw_roads(frame, &passes.roads, ground.opaque_draws().rev());
        for cell in ground.fading_draws() {
            passes.surface.draw(frame, [cell]);
            if let Some(imagery) = &scene.imagery {
                self.imagery.drape(frame, imagery, &terrain.imagery_drapes, [cell].into_iter());
            }
            draw_roads(frame, &passes.roads, [cell]);
        }
        self.draw_blur(
            frame,
            &ground.stack,
            TILE_PX,
            Some((&terrain.coarse_ground_drapes, &ground.draws)),
        );
        if let Some(gas) = &frame.gas {
            passes.gas.draw(frame, gas, &ground.draws);
        }
    }

    /// A cell in mid-fade goes over all that is beneath it, lines and all. Its areas would veil
    /// imagery, so that is drawn again over them.
    fn draw_fading_ground(&self, frame: &Frame, cell: &GroundDraw, imagery: Option<&ImageryLayer>) {
        self.areas.draw(frame, [cell]);
        if let Some(imagery) = imagery {
            let state = cell.state(DrawState::OVERLAY, DepthTest::Equal);
            self.imagery.draw_within(frame, imagery, state, cell.placed.rect());
        }
        draw_roads(frame, &self.lines, [cell]);
    }

    fn draw_blur(
        &self,
        frame: &Frame,
        stack: &FadeStack,
        texels: f64,
        draped: Option<(&Drapes, &[GroundDraw])>,
    ) {
        if let Some(blur) = &self.blur {
            blur.draw(frame, &stack.deficits, texels, draped);
        }
    }

    /// Binds again whichever of their textures a host has displaced.
    pub fn reclaim_units(&self) {
        if let Some(fog) = &self.fog {
            fog.reclaim_units();
        }
        if let Some(blur) = &self.blur {
            blur.copy.reclaim_unit();
        }
    }
}
