//! Draws terrain: each cell's decals and surface in one draw, at their true depth.

use glam::Vec3;

use crate::draw::{COLOUR, Frame, POSITION, vertex_format};
use crate::gl::{Blend, DrawState, GlContext, GlError, Program, Uniform, VertexFormat};
use crate::layers::ground::areas::{FILL_SHADER, PatternFade};
use crate::layers::ground::draws::GroundDraw;
use crate::layers::ground::vertex::TerrainVertex;

pub(crate) const TERRAIN_FORMAT: VertexFormat =
    vertex_format::<TerrainVertex>(&[POSITION, COLOUR, COLOUR, COLOUR]);

/// For a drape: the position alone, which a terrain vertex starts with.
pub(crate) const DRAPE_FORMAT: VertexFormat = vertex_format::<[i16; 4]>(&[POSITION]);

/// The share of its colour that a slope loses in deep shade, and gains in full light, by day and by
/// night. Shade is bluer. Day colours are pale and have little to gain, and night's the opposite.
const SHADE: [Vec3; 2] = [Vec3::new(0.50, 0.45, 0.36), Vec3::new(0.62, 0.60, 0.54)];
const SHINE: [Vec3; 2] = [Vec3::new(0.26, 0.23, 0.15), Vec3::new(1.9, 2.0, 2.1)];

pub(crate) struct TerrainPass {
    plain: Program,
    patterned: Program,
}

impl TerrainPass {
    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        Ok(Self {
            plain: Program::new(gl, FILL_SHADER, &["TERRAIN"])?,
            patterned: Program::new(gl, FILL_SHADER, &["TERRAIN", "PATTERNS"])?,
        })
    }

    pub fn draw<'a>(&self, frame: &Frame, draws: impl IntoIterator<Item = &'a GroundDraw> + Clone) {
        let (fade, lighting) = (PatternFade::new(frame), &frame.lighting);
        frame.mesh_pool.bind();
        for (program, has_pattern) in [(&self.patterned, true), (&self.plain, false)] {
            let [shade, shine] = [SHADE, SHINE].map(|[day, night]| day.lerp(night, lighting.night));
            lighting
                .select(program)
                .set(Uniform::Light, (shade, 0.0))
                .set(Uniform::Tint, (shine, 0.0));
            for draw in draws.clone().into_iter().filter(|draw| {
                draw.patterned.start < draw.plain.end && fade.shows(frame, draw) == has_pattern
            }) {
                let blend = if draw.opacity < 1.0 { Blend::Premultiplied } else { Blend::Replace };
                draw.place_on_terrain(frame, program, DrawState { blend, ..DrawState::OPAQUE });
                program
                    .set(Uniform::HazeColour, (lighting.haze, draw.opacity))
                    .set(Uniform::Pattern, fade.uniform(draw));
                frame.draw_listed(
                    TERRAIN_FORMAT,
                    draw.area_vertices,
                    draw.patterned.start..draw.plain.end,
                );
            }
        }
    }
}
