//! Draws buildings from front to back, with all of a cell's materials in a plain and a textured draw.

use glam::{Vec3, Vec4};

use super::cell::rising_depths;
use super::culler::{GRAIN_GONE_PX, ROOF_GRAIN_M, Shading};
use super::draws::BuildingDraw;
use super::layer::BuildingLayer;
use super::mesh::{FacadeVertex, GRAIN_STEPS, GROUND_BYTES, PlainVertex, UV_STEPS};
use super::sinking::SUNK_SHARE;
use crate::draw::{
    ATLAS_STEPS, BEHIND, COLOUR, FALLOFF, Frame, POSITION, THICKENING, depth, ramp, shader_files,
    vertex_format,
};
use crate::gl::{
    Attribute, Component, Cull, DrawState, GlContext, GlError, Program, Shader, Uniform,
    VertexFormat,
};
use crate::view::View;

pub(crate) const BUILDING_SHADER: Shader = Shader {
    attributes: &["a_position", "a_colour", "a_uv", "a_normal_offset", "a_mean_scale"],
    constants: &[
        ATLAS_STEPS,
        ("UV_STEPS", UV_STEPS as f32),
        ("GRAIN_STEPS", GRAIN_STEPS),
        ("GRAIN_GONE_PX", GRAIN_GONE_PX),
        ("ROOF_GRAIN_M", ROOF_GRAIN_M),
        ("SUNK_SHARE", SUNK_SHARE),
        ("THICKENING", THICKENING),
        ("FALLOFF", FALLOFF),
        ("BEHIND", BEHIND),
    ],
    ..shader_files!("building")
};
pub(crate) const PLAIN_FORMAT: VertexFormat = vertex_format::<PlainVertex>(&[POSITION, COLOUR]);
pub(crate) const FACADE_FORMAT: VertexFormat = vertex_format::<FacadeVertex>(&[
    POSITION,
    COLOUR,
    Attribute(Component::I16, 2),
    Attribute(Component::I8, 4),
    COLOUR,
]);

const GROUND: Attribute = Attribute(Component::I16, 2);
pub(crate) const TERRAIN_BUILDING_SHADER: Shader = Shader {
    attributes: &["a_ground", "a_position", "a_colour", "a_uv", "a_normal_offset", "a_mean_scale"],
    ..BUILDING_SHADER
};
pub(crate) const TERRAIN_PLAIN_FORMAT: VertexFormat = VertexFormat {
    stride: GROUND_BYTES + PLAIN_FORMAT.stride,
    attributes: &[GROUND, POSITION, COLOUR],
};
pub(crate) const TERRAIN_FACADE_FORMAT: VertexFormat = VertexFormat {
    stride: GROUND_BYTES + FACADE_FORMAT.stride,
    attributes: &[
        GROUND,
        POSITION,
        COLOUR,
        Attribute(Component::I16, 2),
        Attribute(Component::I8, 4),
        COLOUR,
    ],
};

pub(crate) struct BuildingPass {
    pub plain: Program,
    pub facades: Program,
    /// With light in their windows.
    lit_facades: Program,
    /// There are some if the board has fog.
    in_fog: Option<FogPrograms>,
}

struct FogPrograms {
    plain: Program,
    facades: Program,
}

impl BuildingPass {
    pub fn new(gl: &GlContext, has_fog: bool, has_terrain: bool) -> Result<Self, GlError> {
        let variant = |defines: &[&str]| match has_terrain {
            true => Program::new(gl, TERRAIN_BUILDING_SHADER, &[&["TERRAIN"], defines].concat()),
            false => Program::new(gl, BUILDING_SHADER, defines),
        };
        let in_fog = || {
            Ok(FogPrograms {
                plain: variant(&["FOG"])?,
                facades: variant(&["FACADES", "WINDOWS", "FOG"])?,
            })
        };
        Ok(Self {
            plain: variant(&[])?,
            facades: variant(&["FACADES"])?,
            lit_facades: variant(&["FACADES", "WINDOWS"])?,
            in_fog: has_fog.then(in_fog).transpose()?,
        })
    }

    pub fn draw(&self, frame: &Frame, layer: &BuildingLayer) {
        frame.gl.set_state(DrawState {
            depth_range: depth::BUILDINGS,
            cull: Cull::Back,
            ..DrawState::OPAQUE
        });
        frame.mesh_pool.bind();
        let mut selected = None;
        for draw in &layer.draws.all {
            let program = self.program(frame, draw.shading);
            if selected.replace(draw.shading) != Some(draw.shading) {
                select(frame, program);
            }
            place(frame.view, program, draw);
            let format = match (draw.shading, frame.view.surface.has_terrain()) {
                (Shading::Plain, false) => PLAIN_FORMAT,
                (Shading::Textured, false) => FACADE_FORMAT,
                (Shading::Plain, true) => TERRAIN_PLAIN_FORMAT,
                (Shading::Textured, true) => TERRAIN_FACADE_FORMAT,
            };
            frame.draw_listed(format, draw.vertices, draw.indices.clone());
        }
    }

    fn program(&self, frame: &Frame, shading: Shading) -> &Program {
        let in_fog = self.in_fog.as_ref().filter(|_| frame.gas.is_some());
        match (shading, in_fog) {
            (Shading::Plain, Some(in_fog)) => &in_fog.plain,
            (Shading::Textured, Some(in_fog)) => &in_fog.facades,
            (Shading::Plain, None) => &self.plain,
            (Shading::Textured, None) if frame.lighting.windows == Vec3::ZERO => &self.facades,
            (Shading::Textured, None) => &self.lit_facades,
        }
    }
}

fn select(frame: &Frame, program: &Program) {
    let windows = (frame.lighting.windows, 1.0);
    frame.lighting.select(program).set(Uniform::Light, (frame.lighting.light, 1.0));
    program.set(Uniform::Windows, windows).set(Uniform::Tint, windows);
    if let Some(gas) = &frame.gas {
        gas.set_on(program);
    }
}

fn place(view: &View, program: &Program, draw: &BuildingDraw) {
    let in_cell = draw.instance.eye_in_cell(view);
    let (mut numbers, mut amounts) = (Vec4::NEG_ONE, Vec4::ZERO);
    for (lane, building) in draw.sunk.iter().enumerate() {
        numbers[lane] = building.number.into();
        amounts[lane] = building.amount;
    }
    program
        .set_matrix(view.matrix(draw.instance.placement()))
        .set(Uniform::Eye, (in_cell.eye, in_cell.px_per_grain))
        .set(
            Uniform::Rise,
            (ramp(rising_depths(view)), in_cell.units_per_dm, 1.0 - draw.instance.risen),
        )
        .set(Uniform::SunkNumbers, numbers)
        .set(Uniform::SunkAmounts, amounts);
}
