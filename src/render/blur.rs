//! Blur where coarse data stands in, by as much as it is coarse.
//!
//! All stand-ins lie on the ground, so a pixel's circle of confusion follows from its cell and its
//! depth. Each such cell is drawn again as a quad that samples a copy of the picture. The depth
//! test spares the buildings, and the depth buffer survives for the route.

use glam::{UVec2, Vec2};

use super::shaders::BLUR;
use super::{Frame, depth};
use crate::board::BlurKeys;
use crate::camera::TILE_PX;
use crate::gl::{Blend, DepthTest, DrawState, GlContext, GlError, Program, Surface, Uniform, Unit};
use crate::scene::Shortfall;

pub(super) struct BlurPass {
    program: Program,
    pub copy: Surface,
    screen_px: Vec2,
    most_px: f32,
}

impl BlurPass {
    pub fn new(gl: &GlContext, screen_px: [u32; 2], keys: BlurKeys) -> Result<Self, GlError> {
        let program = Program::new(gl, BLUR, &[&format!("SAMPLES {}", keys.samples)])?;
        Ok(Self {
            program,
            copy: Surface::new(gl, Unit::SceneCopy, screen_px)?,
            screen_px: UVec2::from(screen_px).as_vec2(),
            most_px: keys.most_px,
        })
    }

    /// Blurs cells of ground, or with `slot_px`, cells of imagery in slots of that size.
    pub fn draw(&self, frame: &Frame, shortfalls: &[Shortfall], slot_px: Option<u32>) {
        let view = &frame.scene.view;
        let texels = slot_px.map_or(TILE_PX, f64::from);
        let texel_px = |cell: &Shortfall| {
            (-f64::from(cell.level)).exp2() / texels / view.camera.world_per_px()
        };
        let shows = |cell: &&Shortfall| texel_px(cell) > view.eye.z * cell.placed.distance.min(1.0);
        let mut blurred = shortfalls.iter().filter(shows).peekable();
        if blurred.peek().is_none() {
            return;
        }
        self.copy.copy_framebuffer();
        let replacing = DrawState { blend: Blend::Replace, ..DrawState::OVERLAY };
        frame.set_ground_state(replacing.at_depth(depth::ROUTE, DepthTest::Less));
        let program =
            self.program.select().set(Uniform::Screen, (self.screen_px.recip(), self.screen_px));
        for cell in blurred {
            if frame.place_on_ground(program, cell.placed.rect()).is_some() {
                program.set(
                    Uniform::Layer,
                    [texel_px(cell) as f32, self.most_px * frame.pixel_scale, cell.share, 0.0],
                );
                frame.quad.draw();
            }
        }
    }
}
