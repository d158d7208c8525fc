//! Draws decks: the depth of the nearest, and then all of them from back to front.

use glam::Vec2;

use super::cell::{DeckVertex, Part, WALL_STEP};
use super::layer::{DeckDraw, Decks};
use crate::draw::{
    BEHIND, COLOUR, FALLOFF, Frame, POSITION, THICKENING, depth, ramp, shader_files, vertex_format,
};
use crate::gl::{
    Attribute, Blend, Component, DepthTest, DrawState, GlContext, GlError, Program, Shader,
    Uniform, VertexFormat,
};
use crate::layers::ground::roads::width_scales;
use crate::mesh::NORMAL_STEPS;
use crate::view::direction;

pub(crate) const DECK_SHADER: Shader = Shader {
    attributes: &["a_position", "a_extrusion", "a_day", "a_night", "a_shape"],
    constants: &[
        ("NORMAL_STEPS", NORMAL_STEPS as f32),
        ("WALL", Part::Wall as u8 as f32),
        ("PIER", Part::Pier as u8 as f32),
        ("SHADOW", Part::Shadow as u8 as f32),
        ("WALL_STEP", WALL_STEP as f32),
        ("THICKENING", THICKENING),
        ("FALLOFF", FALLOFF),
        ("BEHIND", BEHIND),
    ],
    ..shader_files!("deck")
};
pub(crate) const DECK_FORMAT: VertexFormat = vertex_format::<DeckVertex>(&[
    POSITION,
    Attribute(Component::I8, 4),
    COLOUR,
    COLOUR,
    Attribute(Component::U8, 4),
]);

/// Further off, a deck is too few pixels above the next for its depth to be worth a draw.
const MAX_SOLID_DEPTH: f32 = 2.0;
const MAX_DEPTH_DRAWS: usize = 4;
/// A frame may have 56 draws, of which the route, the labels and the overlay may yet take 8.
const LAST_DRAW: usize = 48;
/// The nearest cells' decks are drawn even past that, since the road would have a gap without them.
const MIN_DRAWS: usize = 4;
/// How far under a deck its depth is, at the centre of the picture: less than the next deck below,
/// and more than the route or a merging ramp may be out by.
const PUSH_M: f64 = 4.0;
/// The same along the line of sight, as shares of the depth. The least is a few steps of a 16-bit buffer.
const PUSH_SHARES: [f64; 2] = [0.006, 0.05];
const FRINGE_PX: f32 = 0.7;

pub(crate) struct DeckPass {
    clear: Program,
    /// There is one if the board has fog.
    in_fog: Option<Program>,
}

impl DeckPass {
    pub fn new(gl: &GlContext, has_fog: bool) -> Result<Self, GlError> {
        let variant = |defines| Program::new(gl, DECK_SHADER, defines);
        Ok(Self { clear: variant(&[])?, in_fog: has_fog.then(|| variant(&["FOG"])).transpose()? })
    }

    pub fn draw(&self, frame: &Frame, decks: &Decks) {
        if decks.draws.is_empty() {
            return;
        }
        let room = LAST_DRAW.saturating_sub(frame.gl.counters().draw_calls as usize);
        let draws = &decks.draws[..decks.draws.len().min(room.max(MIN_DRAWS))];
        let depth_draws = room.saturating_sub(draws.len()).min(MAX_DEPTH_DRAWS);
        frame.mesh_pool.bind();
        let state = DrawState { depth_range: depth::BUILDINGS, ..DrawState::OPAQUE };
        frame.gl.set_state(DrawState { blend: Blend::DepthOnly, ..state });
        select(frame, &self.clear);
        let along_sight_m = PUSH_M / frame.view.camera.pitch_deg.to_radians().cos();
        let push = (along_sight_m / frame.view.unit_m).clamp(PUSH_SHARES[0], PUSH_SHARES[1]);
        let solid = |draw: &&DeckDraw| draw.opacity == 1.0 && draw.depth < MAX_SOLID_DEPTH;
        for draw in draws.iter().filter(solid).take(depth_draws) {
            // A smoothed edge must not hide what it is to be blended with.
            place(frame, &self.clear, draw, push, -FRINGE_PX);
            frame.draw_listed(DECK_FORMAT, draw.vertices, draw.solids_start..draw.indices.end);
        }

        let depth_test = DepthTest::LessOrEqual;
        frame.gl.set_state(DrawState {
            depth_test,
            depth_write: false,
            blend: Blend::Premultiplied,
            ..state
        });
        let in_fog = self.in_fog.as_ref().zip(frame.gas);
        let program = in_fog.map_or(&self.clear, |(program, _)| program);
        select(frame, program);
        if let Some((_, gas)) = in_fog {
            gas.set_on(program);
        }
        for draw in draws.iter().rev() {
            place(frame, program, draw, 0.0, FRINGE_PX);
            frame.draw_listed(DECK_FORMAT, draw.vertices, draw.indices.clone());
        }
    }
}

fn select(frame: &Frame, program: &Program) {
    let view = frame.view;
    let right = direction(view.camera.bearing_deg).perp().as_vec2();
    let fade =
        if view.surface.has_terrain() { ramp(view.road_far..0.6 * view.road_far) } else { Vec2::Y };
    frame
        .lighting
        .select(program)
        .set(Uniform::Screen, (view.size_px.as_vec2() / 2.0, right.x, right.y))
        .set(Uniform::Rise, (fade, 0.0, 0.0));
}

/// `push` is the share of its depth that everything is moved away by, with no change to the picture.
fn place(frame: &Frame, program: &Program, draw: &DeckDraw, push: f64, fringe_px: f32) {
    let units_per_px = (frame.view.camera.world_per_px() / draw.placement.unit_world) as f32;
    let (scales, sixteenth_px) = (width_scales(frame.view), frame.pixel_scale / 16.0);
    let mut matrix = frame.view.matrix(draw.placement);
    matrix.w_axis.z += (frame.view.z_per_nearness() * push / (1.0 + push)) as f32;
    program.set_matrix(matrix).set(Uniform::HazeColour, (frame.lighting.haze, draw.opacity)).set(
        Uniform::Line,
        [units_per_px, sixteenth_px * scales.fill, sixteenth_px * scales.casing, fringe_px],
    );
}
