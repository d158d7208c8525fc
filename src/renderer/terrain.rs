//! The part of the scene that there is only with terrain, and how the view is held over it.

use glam::DVec2;

use super::cell_layers::CellLayers;
use crate::board::QualityKeys;
use crate::cache::CellCache;
use crate::draw::{DrawList, GatherStream, StreamFull};
use crate::layers::CullContext;
use crate::layers::ground::{Drapes, TerrainMesher};
use crate::layers::heights::HeightLayer;
use crate::layers::imagery::ImageryLayer;
use crate::map::{Elevation, Terrain};
use crate::mesh::WaterLevels;
use crate::view::{Camera, CameraRig, DetailDeficit, Followed, Relief, View};

/// A drag is tried again this often, since the rig may move the camera that it leads to.
const DRAG_ROUNDS: usize = 4;

pub(crate) struct TerrainScene {
    pub heights: HeightLayer,
    pub imagery_drapes: Drapes,
    /// Of the parts that are blurred.
    pub coarse_imagery_drapes: Drapes,
    pub coarse_ground_drapes: Drapes,
    /// Whether the ground's height at the view is known. Until then, nor is what the view has in it.
    pub is_known: bool,
    rig: CameraRig,
    view_distance: f64,
    has_blur: bool,
}

impl TerrainScene {
    /// All the heap that terrain takes, on both threads.
    pub fn bytes(terrain: &Terrain, quality: &QualityKeys) -> usize {
        let side = quality.terrain_grid as usize;
        Elevation::memory_bytes(terrain, quality.has_coarse_terrain())
            + HeightLayer::bytes(side)
            + TerrainMesher::bytes(side)
            + WaterLevels::BYTES
            + size_of::<Self>()
    }

    pub fn new(terrain: &Terrain, quality: &QualityKeys, has_blur: bool) -> Self {
        Self {
            heights: HeightLayer::new(terrain, quality),
            imagery_drapes: Drapes::default(),
            coarse_imagery_drapes: Drapes::default(),
            coarse_ground_drapes: Drapes::default(),
            is_known: false,
            rig: CameraRig::default(),
            view_distance: quality.view_distance,
            has_blur,
        }
    }

    /// Has the next view start afresh, with nothing to ease from.
    pub fn jump(&mut self) {
        self.rig = CameraRig::default();
    }

    /// Takes in the heights that have come for a camera. Returns whether any changed.
    pub fn receive(&mut self, camera: Camera, view: &View, cache: &CellCache) -> bool {
        self.heights.update(&self.view_of(camera, 0.0, view), cache)
    }

    /// The view to draw for a camera, which follows on from `last`.
    pub fn aim(
        &mut self,
        camera: Camera,
        last: &View,
        followed: Option<&Followed>,
        elapsed_s: f64,
    ) -> View {
        let aimed = self.rig.update(&self.view_of(camera, 0.0, last), followed, elapsed_s);
        self.is_known = aimed.is_some();
        let (camera, altitude_m) = aimed.unwrap_or((camera, 0.0));
        self.view_of(camera, altitude_m, last)
    }

    /// The camera that has the ground that was under one pixel of `view` under another.
    pub fn dragged(&mut self, view: &View, from: DVec2, to: DVec2) -> Camera {
        let Some(grabbed) = view.surface.terrain_under(from) else {
            let camera =
                view.camera.dragged(view.size_px.as_uvec2().into(), from.into(), to.into());
            self.rig.hold(view, camera);
            return camera;
        };
        let (mut camera, mut view) = (view.camera, view.clone());
        self.rig.hold(&view, camera);
        for _ in 0..DRAG_ROUNDS {
            let Some(under) = view.surface.level_under(to, grabbed.height_m) else { break };
            camera = view.camera.centred_on(view.centre + view.nearest_copy(grabbed.world) - under);
            self.rig.hold(&view, camera);
            view = self.aim(camera, &view, None, 0.0);
        }
        camera
    }

    /// Returns whether there was room for all of them.
    pub fn list_drapes(
        &mut self,
        layers: &CellLayers,
        imagery: Option<&ImageryLayer>,
        context: &CullContext,
        list: &mut DrawList,
    ) -> bool {
        let (ground, has_blur) = (&layers.ground, self.has_blur);
        let stack = imagery.map(|imagery| &imagery.stack);
        let drawn = stack.into_iter().flat_map(|stack| &stack.drawn).map(|it| it.placed);
        let blurred = |deficit: &DetailDeficit| has_blur.then_some(deficit.placed);
        let coarse_imagery =
            stack.into_iter().flat_map(|stack| &stack.deficits).filter_map(blurred);
        let fits = self.imagery_drapes.list(drawn, ground, context, list);
        // Blur is the first thing to go, and is not missed.
        self.coarse_imagery_drapes.list(coarse_imagery, ground, context, list);
        self.coarse_ground_drapes.list(
            ground.stack.deficits.iter().filter_map(blurred),
            ground,
            context,
            list,
        );
        fits
    }

    pub fn gather(&mut self, stream: &mut GatherStream) -> Result<(), StreamFull> {
        self.imagery_drapes.gather(stream)?;
        self.coarse_imagery_drapes.gather(stream)?;
        self.coarse_ground_drapes.gather(stream)
    }

    fn view_of(&self, camera: Camera, altitude_m: f64, like: &View) -> View {
        let relief = Relief { altitude_m, ..self.heights.relief() };
        View::over(Some(relief), camera, like.size_px.as_uvec2().into(), self.view_distance)
    }
}
