//! The shader for stroked lines, which roads and the route share.

use super::frame::Frame;
use super::shader::{COLOUR, POSITION, shader_files, vertex_format};
use crate::gl::{Attribute, Component, GlContext, GlError, Program, Shader, Uniform, VertexFormat};
use crate::mesh::{CELL_UNITS, LineVertex, NORMAL_STEPS};
use crate::view::Placement;

pub(crate) const LINE_SHADER: Shader = Shader {
    attributes: &["a_position", "a_extrusion", "a_day", "a_night", "a_to_ends"],
    constants: &[("NORMAL_STEPS", NORMAL_STEPS as f32), ("CELL_UNITS", CELL_UNITS as f32)],
    ..shader_files!("line")
};
pub(crate) const LINE_FORMAT: VertexFormat = vertex_format::<LineVertex>(&[
    POSITION,
    Attribute(Component::I8, 4),
    COLOUR,
    COLOUR,
    Attribute(Component::I16, 2),
]);

/// Factors on the parts of a line's width that are given in pixels.
#[derive(Clone, Copy)]
pub(crate) struct WidthScales {
    pub fill: f32,
    pub casing: f32,
}

pub(crate) struct LineProgram(pub Program);

impl LineProgram {
    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        Program::new(gl, LINE_SHADER, &[]).map(Self)
    }

    /// The variant whose lines keep their true depth.
    pub fn raised(gl: &GlContext) -> Result<Self, GlError> {
        Program::new(gl, LINE_SHADER, &["RAISED"]).map(Self)
    }

    /// The variant for roads on terrain, which also end at their cell's edge and fade out far off.
    pub fn draped(gl: &GlContext) -> Result<Self, GlError> {
        Program::new(gl, LINE_SHADER, &["RAISED", "DRAPED"]).map(Self)
    }

    pub fn select(&self, frame: &Frame) -> &Program {
        let half_size = frame.view.size_px.as_vec2() / 2.0;
        frame.lighting.select(&self.0).set(Uniform::Screen, (half_size, 0.0, 0.0))
    }

    /// Sets the uniforms for one mesh, once the program is selected.
    pub fn place(&self, frame: &Frame, placement: Placement, scales: WidthScales) {
        let units_per_px = (frame.view.camera.world_per_px() / placement.unit_world) as f32;
        let sixteenth_px = frame.pixel_scale / 16.0;
        self.0.set_matrix(frame.view.matrix(placement)).set(
            Uniform::Line,
            [units_per_px, sixteenth_px * scales.fill, sixteenth_px * scales.casing, 0.0],
        );
    }
}
