//! Draws imagery, the coarsest cells first.

use glam::{DVec2, Vec4};

use super::layer::ImageryLayer;
use super::slots::ImagerySlots;
use crate::draw::{Frame, depth, shader_files};
use crate::geo::Rect;
use crate::gl::{DepthTest, DrawState, GlContext, GlError, Program, Shader, Uniform};
use crate::layers::ground::{Drapes, GroundDraw};
use crate::view::FadingCell;

/// Neighbours overlap by this much of a pixel, so that rounding opens no crack between them.
const OVERLAP_PX: f64 = 0.03;
/// The same on terrain, as a share of the cell, which FP16 can still tell.
const DRAPE_OVERLAP: f32 = 0.001;

pub(crate) const IMAGERY_SHADER: Shader =
    Shader { attributes: &["a_corner"], ..shader_files!("imagery") };

pub(crate) struct ImageryPass(Program);

impl ImageryPass {
    pub fn new(gl: &GlContext, has_terrain: bool) -> Result<Self, GlError> {
        Program::new(gl, IMAGERY_SHADER, if has_terrain { &["TERRAIN"] } else { &[] }).map(Self)
    }

    /// Draws it on all the ground that shows.
    pub fn draw(&self, frame: &Frame, imagery: &ImageryLayer) {
        let state = DrawState::OVERLAY.at_depth(depth::OVER_GROUND, DepthTest::Less);
        self.draw_within(frame, imagery, state, frame.view.seen);
    }

    /// Draws the cells that meet `world`.
    pub fn draw_within(
        &self,
        frame: &Frame,
        imagery: &ImageryLayer,
        state: DrawState,
        world: Rect,
    ) {
        frame.set_ground_state(state);
        let program = frame.lighting.select(&self.0);
        for drawn in
            imagery.stack.drawn.iter().rev().filter(|drawn| drawn.placed.rect().meets(world))
        {
            let cell = drawn.placed.rect();
            let Some(wanted) = self.select_slot(frame, &imagery.slots, drawn) else { continue };
            let Some(shown) = frame.place_on_ground(program, wanted) else { continue };
            let (corner, size) = ((shown.min - cell.min) / cell.size(), shown.size() / cell.size());
            program.set(Uniform::Region, (corner.as_vec2(), size.as_vec2()));
            frame.quad.draw();
        }
    }

    /// Drapes it over some cells of terrain. `drapes` has a square for each cell of its fade stack.
    pub fn drape<'a>(
        &self,
        frame: &Frame,
        imagery: &ImageryLayer,
        drapes: &Drapes,
        ground: impl Iterator<Item = &'a GroundDraw> + Clone,
    ) {
        let program = frame.lighting.select(&self.0);
        for (square, drawn) in imagery.stack.drawn.iter().enumerate().rev() {
            let cell = drawn.placed.rect();
            let Some(wanted) = self.select_slot(frame, &imagery.slots, drawn) else { continue };
            let [min, max] =
                [wanted.min, wanted.max].map(|at| ((at - cell.min) / cell.size()).as_vec2());
            program.set(Uniform::Clip, (min - DRAPE_OVERLAP, max + DRAPE_OVERLAP));
            drapes.draw(frame, program, (square, cell), ground.clone());
        }
    }

    /// Points the selected program at a cell's slot, and returns the part of the world to draw.
    fn select_slot(&self, frame: &Frame, slots: &ImagerySlots, drawn: &FadingCell) -> Option<Rect> {
        let (view, cell) = (frame.view, drawn.placed.rect());
        let slot = slots.place(drawn.placed.cell)?;
        // How much of the slot a pixel spans at depth 1, across the view and along it.
        let span = view.camera.world_per_px() / cell.size().x
            * DVec2::new(1.0, 1.0 / view.surface.eye_height());
        let slot_in_atlas =
            Vec4::new(slot.x as f32, slot.y as f32, slot.width as f32, 0.0) / frame.atlas_px as f32;
        self.0
            .set(Uniform::Slot, slot_in_atlas.with_w(0.5 / slot.width as f32))
            .set(Uniform::Screen, (span.as_vec2(), 0.0, 0.0))
            .set(Uniform::Tint, (frame.lighting.light * drawn.opacity, drawn.opacity));
        // Outside the bounds, a JPEG tile is filled with black.
        let whole = cell.grown(OVERLAP_PX * view.camera.world_per_px());
        Some(if slots.ends_at_bounds {
            whole.intersection(slots.source.nearest_copy(cell))
        } else {
            whole
        })
    }
}
