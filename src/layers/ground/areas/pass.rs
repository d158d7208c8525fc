//! Draws areas, each cell's at its own depth.

use std::ops::Range;

use crate::draw::{ATLAS_STEPS, COLOUR, Frame, POSITION, ramp, shader_files, vertex_format};
use crate::geo::Rect;
use crate::gl::{
    Blend, DepthTest, DrawState, GlContext, GlError, Program, Shader, Uniform, VertexFormat,
};
use crate::layers::ground::draws::GroundDraw;
use crate::layers::ground::vertex::{FillVertex, LEVEL_LIGHT};
use crate::mesh::CELL_UNITS;

pub(crate) const FILL_SHADER: Shader = Shader {
    attributes: &["a_position", "a_day", "a_night", "a_relief"],
    constants: &[ATLAS_STEPS, ("LEVEL_LIGHT", LEVEL_LIGHT)],
    ..shader_files!("fill")
};
pub(crate) const FILL_FORMAT: VertexFormat =
    vertex_format::<FillVertex>(&[POSITION, COLOUR, COLOUR]);

/// A pattern repeats once in each tile of this zoom, so it runs on unbroken from cell to cell.
const PATTERN_ZOOM: u8 = 20;
/// A pattern fades as its foreshortened repeat shrinks between these sizes.
const PATTERN_SHARP_PX: f64 = 64.0;
const PATTERN_GONE_PX: f64 = 32.0;
/// A coarser cell has too many repeats for FP16.
const PATTERNS_FROM_LEVEL: u8 = 15;
/// In clip space. A lower strip of a cell is not worth a draw of its own.
const MIN_SPLIT_HEIGHT: f64 = 0.4;

pub(crate) struct AreaPass {
    pub plain: Program,
    pub patterned: Program,
}

impl AreaPass {
    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        Ok(Self {
            plain: Program::new(gl, FILL_SHADER, &[])?,
            patterned: Program::new(gl, FILL_SHADER, &["PATTERNS"])?,
        })
    }

    pub fn draw<'a>(&self, frame: &Frame, draws: impl IntoIterator<Item = &'a GroundDraw> + Clone) {
        let fade = PatternFade::new(frame);
        let gone_row = frame.view.surface.row_at_depth(fade.depths.start);
        let patterned = |draw: &GroundDraw| {
            let shows = gone_row > draw.window.min.y && fade.shows(frame, draw);
            let Range { start, end } = draw.patterned;
            start..if shows { end } else { start }
        };

        frame.mesh_pool.bind();
        let program = frame.lighting.select(&self.patterned);
        for draw in draws.clone().into_iter().filter(|draw| !patterned(draw).is_empty()) {
            program.set(Uniform::Pattern, fade.uniform(draw));
            let near = Split::at(draw.window, gone_row).map_or(draw.window, |split| split.near);
            draw_within(frame, program, draw, near, patterned(draw));
        }
        let program = frame.lighting.select(&self.plain);
        for draw in draws {
            if let Some(split) = Split::at(draw.window, gone_row) {
                draw_within(frame, program, draw, split.far, patterned(draw));
            }
            draw_within(frame, program, draw, draw.window, patterned(draw).end..draw.plain.end);
        }
    }
}

/// Where patterns show in this frame.
pub(crate) struct PatternFade {
    /// From the depth at which a pattern is gone, to that at which it is sharp.
    depths: Range<f64>,
}

impl PatternFade {
    pub fn new(frame: &Frame) -> Self {
        // Fog would hide a pattern, so that withdraws toward the eye and costs no fetch.
        let clear = (1.0 - frame.lighting.fog_veil).max(0.01);
        let repeat_px =
            (-f64::from(PATTERN_ZOOM)).exp2() / frame.view.camera.world_per_px() * clear;
        let depth_where = |px: f64| (repeat_px * frame.view.surface.eye_height() / px).sqrt();
        Self { depths: depth_where(PATTERN_GONE_PX)..depth_where(PATTERN_SHARP_PX) }
    }

    pub fn shows(&self, frame: &Frame, draw: &GroundDraw) -> bool {
        draw.placed.cell.z >= PATTERNS_FROM_LEVEL
            && frame.view.sees(draw.placed.rect(), 0.0, self.depths.start)
    }

    pub fn uniform(&self, draw: &GroundDraw) -> [f32; 4] {
        let repeats = (f32::from(PATTERN_ZOOM) - f32::from(draw.placed.cell.z)).exp2();
        let strength = ramp(self.depths.clone());
        [repeats / CELL_UNITS as f32, -repeats / 2.0, strength.x, strength.y]
    }
}

fn draw_within(
    frame: &Frame,
    program: &Program,
    draw: &GroundDraw,
    scissor: Rect,
    indices: Range<u32>,
) {
    let blend = if draw.opacity < 1.0 { Blend::Premultiplied } else { Blend::Replace };
    let state = draw.state(DrawState { blend, ..DrawState::OPAQUE }, DepthTest::Less);
    frame.set_ground_state(DrawState { scissor: Some(scissor), ..state });
    program
        .set_matrix(frame.view.matrix(draw.placement))
        .set(Uniform::HazeColour, (frame.lighting.haze, draw.opacity));
    frame.draw_listed(FILL_FORMAT, draw.area_vertices, indices);
}

/// A scissor cut in two at the row where patterns end.
struct Split {
    near: Rect,
    far: Rect,
}

impl Split {
    /// `None` if two draws would not pay.
    fn at(Rect { min, max }: Rect, clip_y: f64) -> Option<Self> {
        ((clip_y - min.y).min(max.y - clip_y) >= MIN_SPLIT_HEIGHT).then(|| Self {
            near: Rect { min, max: max.with_y(clip_y) },
            far: Rect { min: min.with_y(clip_y), max },
        })
    }
}
