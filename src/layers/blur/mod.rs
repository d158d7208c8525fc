//! Blur where coarse data stands in, by as much as it is coarse.
//!
//! All stand-ins lie on the ground, so a pixel's circle of confusion follows from its cell and its
//! depth. Each such cell is drawn again, as a quad or a drape, and samples a copy of the picture. The depth
//! test spares the buildings, and the depth buffer survives for the route.

use glam::{UVec2, Vec2};

use crate::board::BlurKeys;
use crate::draw::{Frame, depth, shader_files};
use crate::gl::{
    Blend, DepthTest, DrawState, EffectTexture, GlContext, GlError, Program, Shader, TextureUnit,
    Uniform,
};
use crate::layers::ground::{Drapes, GroundDraw};
use crate::view::DetailDeficit;

pub(crate) const BLUR_SHADER: Shader =
    Shader { attributes: &["a_corner"], ..shader_files!("blur") };

pub(crate) struct BlurPass {
    pub program: Program,
    pub copy: EffectTexture,
    screen_px: Vec2,
    max_px: f32,
}

impl BlurPass {
    pub fn new(gl: &GlContext, screen_px: [u32; 2], keys: BlurKeys) -> Result<Self, GlError> {
        Ok(Self {
            program: Self::program(gl, keys, false)?,
            copy: EffectTexture::new(gl, TextureUnit::SceneCopy, screen_px)?,
            screen_px: UVec2::from(screen_px).as_vec2(),
            max_px: keys.most_px,
        })
    }

    pub fn program(gl: &GlContext, keys: BlurKeys, has_terrain: bool) -> Result<Program, GlError> {
        let defines = ["TERRAIN", &format!("SAMPLES {}", keys.samples)];
        Program::new(gl, BLUR_SHADER, &defines[usize::from(!has_terrain)..])
    }

    /// `texels` is the side of a cell in its source's pixels. On terrain, `draped` has a square for each
    /// deficit, and the ground's cells.
    pub fn draw(
        &self,
        frame: &Frame,
        deficits: &[DetailDeficit],
        texels: f64,
        draped: Option<(&Drapes, &[GroundDraw])>,
    ) {
        let view = frame.view;
        let texel_px = |cell: &DetailDeficit| {
            (-f64::from(cell.level)).exp2() / texels / view.camera.world_per_px()
        };
        let shows = |&(_, cell): &(usize, &DetailDeficit)| {
            texel_px(cell) > view.surface.eye_height() * cell.placed.distance.min(1.0)
        };
        let mut blurred = deficits.iter().enumerate().filter(shows).peekable();
        if blurred.peek().is_none() {
            return;
        }
        self.copy.copy_framebuffer();
        let replacing = DrawState { blend: Blend::Replace, ..DrawState::OVERLAY };
        frame.set_ground_state(replacing.at_depth(depth::OVER_GROUND, DepthTest::Less));
        let program =
            self.program.select().set(Uniform::Screen, (self.screen_px.recip(), self.screen_px));
        for (square, cell) in blurred {
            program.set(
                Uniform::Layer,
                [texel_px(cell) as f32, self.max_px * frame.pixel_scale, cell.share, 0.0],
            );
            if let Some((drapes, ground)) = draped {
                drapes.draw(frame, program, (square, cell.placed.rect()), ground.iter());
            } else if frame.place_on_ground(program, cell.placed.rect()).is_some() {
                frame.quad.draw();
            }
        }
    }
}
