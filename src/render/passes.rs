//! A frame, as the list of its passes.

use super::blur::BlurPass;
use super::fog::FogPass;
use super::labels::LabelPass;
use super::overlay::Overlay;
use super::route::RouteLine;
use super::{Frame, backdrop, buildings, ground, imagery};
use crate::board::{Board, Budget};
use crate::gl::{GlContext, GlError, Texture};
use crate::hud::{Layout, Panel};
use crate::mesh::SPINE_POINTS;
use crate::scene::{Pane, Scene};

/// The panel's plates, the credit, the marker, and the pieces of the turn arrow.
const MAX_RESERVED: usize = Layout::MAX_PLATES + 2 + SPINE_POINTS - 1;

/// The passes that keep something from frame to frame.
pub(super) struct Passes {
    pub fog: Option<FogPass>,
    blur: Option<BlurPass>,
    pub route: RouteLine,
    pub labels: LabelPass,
    pub overlay: Overlay,
    screen_px: [u32; 2],
}

impl Passes {
    pub fn new(
        gl: &GlContext,
        board: &Board,
        budget: &Budget,
        atlas: &Texture,
        panel: Panel,
    ) -> Result<Self, GlError> {
        let (profile, screen_px) = (&board.profile, board.screen_px());
        Ok(Self {
            fog: profile.gas_size().map(|size| FogPass::new(gl, size)).transpose()?,
            blur: (profile.blur.samples > 0)
                .then(|| BlurPass::new(gl, screen_px, profile.blur))
                .transpose()?,
            route: RouteLine::new(gl)?,
            labels: LabelPass::new(gl, atlas, budget.atlas_px, profile.labels.occluded)?,
            overlay: Overlay::new(gl, atlas, budget.atlas_px, profile.pixel_scale(), panel)?,
            screen_px,
        })
    }

    /// Binds again whichever of their textures a host has displaced.
    pub fn reclaim_units(&self) {
        self.fog.iter().for_each(FogPass::reclaim_units);
        self.blur.iter().for_each(|blur| blur.copy.reclaim_unit());
    }

    /// The parts of the screen that labels must keep off.
    pub fn reserved(&self, scene: &Scene, pixel_scale: f32) -> heapless::Vec<Pane, MAX_RESERVED> {
        let arrow = self.route.reserved(&scene.view, pixel_scale);
        self.overlay.reserved(scene).into_iter().chain(arrow).collect()
    }

    pub fn draw(&self, frame: &Frame) {
        let scene = frame.scene;
        let blur =
            |cells, slot_px| self.blur.iter().for_each(|blur| blur.draw(frame, cells, slot_px));
        frame.gl.start_frame();
        frame.gl.start_picture(self.screen_px, frame.lighting.land);
        buildings::draw(frame);
        ground::draw_areas(frame);
        backdrop::draw(frame);
        imagery::draw_everywhere(frame);
        blur(&scene.drape.layers.shortfalls, frame.imagery.map(|cache| cache.slot_px));
        ground::draw_lines(frame);
        ground::draw_fading(frame);
        blur(&scene.ground.shortfalls, None);
        if let Some(fog) = frame.fog {
            fog.draw_on_ground(frame.gl, frame.quad);
        }

        // Nothing above may hide what the driver steers by.
        self.route.draw(frame);
        self.labels.draw(frame);
        self.overlay.draw(frame);
    }
}
