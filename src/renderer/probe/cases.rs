//! For each variant of each shader, inputs whose result can be worked out by hand.

use glam::{Mat4, U8Vec3, Vec3, Vec4};

use crate::draw::{CORNER_FORMAT, LINE_FORMAT, LINE_SHADER, depth};
use crate::gl::{Blend, DepthTest, DrawState, Shader, TextureUnit, Uniform, VertexFormat};
use crate::layers::backdrop::BACKDROP_SHADER;
use crate::layers::blur::BLUR_SHADER;
use crate::layers::buildings::{
    BUILDING_SHADER, FACADE_FORMAT, PLAIN_FORMAT, TERRAIN_BUILDING_SHADER, TERRAIN_FACADE_FORMAT,
    TERRAIN_PLAIN_FORMAT,
};
use crate::layers::fog::GAS_OVER_SHADER;
use crate::layers::ground::{
    DECK_FORMAT, DECK_SHADER, DRAPE_FORMAT, FILL_FORMAT, FILL_SHADER, GAS_DRAPE_SHADER,
    TERRAIN_FORMAT,
};
use crate::layers::imagery::IMAGERY_SHADER;
use crate::layers::labels::{LABEL_FORMAT, LABEL_SHADER, OCCLUDER_FORMAT, OCCLUDER_SHADER};
use crate::layers::overlay::{SPRITE_FORMAT, SPRITE_SHADER};

/// Of the framebuffer that is drawn in.
pub(crate) const PROBE_PX: u32 = 64;
pub(crate) const BACKGROUND: [u8; 3] = [0, 0, 32];
/// The colour of vertices, and of the copy that is blurred.
pub(crate) const PAINT: [u8; 3] = [200, 100, 50];
/// It halves green.
pub(crate) const TEXEL: [u8; 4] = [255, 128, 255, 255];
pub(crate) const GAS_TEXELS: [(TextureUnit, [u8; 4]); 2] =
    [(TextureUnit::EvenGas, [255, 128, 0, 0]), (TextureUnit::OddGas, [128, 0, 64, 0])];
const TEXTURED: [u8; 3] = [200, 50, 50];
const PIXEL: f32 = 1.0 / PROBE_PX as f32;
const NONE: [f32; 4] = [0.0; 4];

type Uniforms = Vec<(Uniform, [f32; 4])>;
/// From a corner of the unit square to its attributes.
type Vertex = fn(f32, f32) -> Vec<[f32; 4]>;

#[derive(Clone)]
pub(crate) struct Case {
    pub shader: Shader,
    pub defines: Vec<&'static str>,
    pub format: VertexFormat,
    pub vertex: Vertex,
    /// From the unit square to clip space.
    pub matrix: Mat4,
    pub uniforms: Uniforms,
    /// As in its pass, since some GPUs compile blending into the shader.
    pub state: DrawState,
    pub gas_unit: TextureUnit,
    pub expected: [u8; 3],
}

impl Case {
    fn new(shader: Shader, format: VertexFormat, vertex: Vertex, uniforms: Uniforms) -> Self {
        let state = DrawState::OPAQUE;
        let matrix = Mat4::from_translation(Vec3::new(-1.0, -1.0, 0.0))
            * Mat4::from_scale(Vec3::new(2.0, 2.0, 1.0));
        Self {
            shader,
            defines: Vec::new(),
            format,
            vertex,
            matrix,
            uniforms,
            state,
            gas_unit: TextureUnit::EvenGas,
            expected: PAINT,
        }
    }

    fn quad(shader: Shader, uniforms: Uniforms) -> Self {
        Self::new(shader, CORNER_FORMAT, |x, y| vec![[x, y, 0.0, 0.0]], uniforms)
    }

    fn with(self, defines: &'static [&'static str]) -> Self {
        Self { defines: defines.to_vec(), ..self }
    }

    fn blending(self, blend: Blend) -> Self {
        Self { state: DrawState { blend, ..DrawState::OVERLAY }, ..self }
    }

    /// Lays the square out as ground is: at one depth, and reaching behind the eye, where a GPU must
    /// clip it. The middle of the picture is half way along it.
    fn on_ground(self) -> Self {
        let across = Vec4::new(8.0, 0.0, 0.0, 0.0);
        let along = Vec4::new(0.0, 2.0, 0.0, 4.0);
        let near_corner = Vec4::new(-4.0, -1.0, 0.0, -1.0);
        let matrix = Mat4::from_cols(across, along, Vec4::ZERO, near_corner);
        Self { matrix, state: self.state.at_depth(depth::ground_cell(0), DepthTest::Less), ..self }
    }

    fn gives(self, expected: [u8; 3]) -> Self {
        Self { expected, ..self }
    }
}

pub(crate) fn fraction(colour: [u8; 3]) -> Vec3 {
    U8Vec3::from(colour).as_vec3() / 255.0
}

fn paint(alpha: f32) -> [f32; 4] {
    [PAINT[0].into(), PAINT[1].into(), PAINT[2].into(), alpha]
}

/// Green gas at the eye, half opaque, which hides 0.655 of what is at a depth of 1.
fn fog() -> Uniforms {
    vec![(Uniform::GasColour, [0.0, 1.0, 0.0, 1.0])]
}

pub(crate) fn all() -> Vec<Case> {
    [buildings(), ground(), decks(), terrain(), overlays()].into_iter().flatten().collect()
}

fn buildings() -> Vec<Case> {
    let building = |format| {
        let roof: Vertex =
            |x, y| vec![[x, y, 0.0, 0.0], paint(0.0), NONE, NONE, [255.0, 255.0, 255.0, 64.0]];
        let near = [(Uniform::Eye, [0.0, 0.0, 10.0, 1.0]), (Uniform::Rise, [0.0, 1.0, 0.0, 0.0])];
        Case::new(
            BUILDING_SHADER,
            format,
            roof,
            [&near[..], &[(Uniform::Light, [1.0; 4])], &fog()].concat(),
        )
    };
    vec![
        building(PLAIN_FORMAT),
        building(FACADE_FORMAT).with(&["FACADES"]).gives(TEXTURED),
        building(FACADE_FORMAT).with(&["FACADES", "WINDOWS"]).gives(TEXTURED),
        building(PLAIN_FORMAT).with(&["FOG"]).gives([69, 202, 17]),
        building(FACADE_FORMAT).with(&["FACADES", "WINDOWS", "FOG"]).gives([69, 184, 17]),
    ]
}

fn ground() -> Vec<Case> {
    let (opaque, colour) =
        ((Uniform::HazeColour, [0.0, 0.0, 0.0, 1.0]), fraction(PAINT).extend(1.0).into());
    let fill = || {
        let vertex: Vertex = |x, y| vec![[x, y, 0.0, 511.0], paint(0.0), NONE];
        Case::new(
            FILL_SHADER,
            FILL_FORMAT,
            vertex,
            vec![opaque, (Uniform::Pattern, [1.0, 0.0, 0.0, 1.0])],
        )
    };
    let wide_road: Vertex = |x, y| {
        vec![[x, 0.0, 0.0, 1.0], [0.0, 64.0, 2.0 * y - 1.0, 0.0], paint(0.0), NONE, [1.0; 4]]
    };
    let half_size = (Uniform::Screen, [0.5 / PIXEL, 0.5 / PIXEL, 0.0, 0.0]);
    let slot = [(Uniform::Region, [0.0, 0.0, 1.0, 1.0]), (Uniform::Slot, [0.0, 0.0, 1.0, PIXEL])];
    let blur = |defines| {
        let circle = vec![(Uniform::Screen, [PIXEL; 4]), (Uniform::Layer, [8.0, 8.0, 1.0, 0.0])];
        Case::quad(BLUR_SHADER, circle).with(defines).blending(Blend::Replace)
    };
    vec![
        fill().on_ground(),
        fill().with(&["PATTERNS"]).gives([100, 50, 25]),
        Case::new(LINE_SHADER, LINE_FORMAT, wide_road, vec![opaque, half_size])
            .blending(Blend::Premultiplied),
        Case::quad(
            BACKDROP_SHADER,
            vec![(Uniform::Screen, [-1.0, 0.0, 2.0, 0.0]), (Uniform::Land, colour)],
        ),
        Case::quad(IMAGERY_SHADER, [&slot[..], &[(Uniform::Tint, colour)]].concat())
            .blending(Blend::Premultiplied)
            .gives(TEXTURED),
        blur(&["SAMPLES 1"]),
        blur(&["SAMPLES 5"]),
        blur(&["SAMPLES 29"]),
        Case { gas_unit: TextureUnit::OddGas, ..Case::quad(GAS_OVER_SHADER, vec![]) }
            .blending(Blend::Premultiplied)
            .gives([128, 0, 96]),
    ]
}

fn decks() -> Vec<Case> {
    let wide_deck: Vertex = |x, y| {
        let extrusion = [0.0, 64.0, 2.0 * y - 1.0, 0.0];
        vec![[x, 0.0, 0.0, 1.0], extrusion, paint(0.0), NONE, [0.0, 255.0, 0.0, 0.0]]
    };
    let uniforms = [
        (Uniform::HazeColour, [0.0, 0.0, 0.0, 1.0]),
        (Uniform::Screen, [0.5 / PIXEL, 0.5 / PIXEL, 1.0, 0.0]),
        (Uniform::Rise, [0.0, 1.0, 0.0, 0.0]),
    ];
    let deck = Case::new(DECK_SHADER, DECK_FORMAT, wide_deck, [&uniforms[..], &fog()].concat())
        .blending(Blend::Premultiplied);
    vec![deck.clone(), deck.with(&["FOG"]).gives([69, 202, 17])]
}

/// The variants for terrain, each of which should draw what its flat twin does.
fn terrain() -> Vec<Case> {
    let on_terrain = |flat: Case| {
        let twin = |vertex, format| Case {
            shader: TERRAIN_BUILDING_SHADER,
            vertex,
            format,
            ..flat.clone()
        };
        let roof: Vertex = |x, y| {
            vec![NONE, [x, y, 0.0, 0.0], paint(0.0), NONE, NONE, [255.0, 255.0, 255.0, 64.0]]
        };
        let slope: Vertex =
            |x, y| vec![[x, y, 0.0, 511.0], paint(0.0), NONE, [128.0, 1.0, 0.0, 0.0]];
        let mut case = match flat.shader.name {
            "building" if flat.defines.contains(&"FACADES") => twin(roof, TERRAIN_FACADE_FORMAT),
            "building" => twin(roof, TERRAIN_PLAIN_FORMAT),
            "fill" => {
                Case { vertex: slope, format: TERRAIN_FORMAT, state: DrawState::OPAQUE, ..flat }
            }
            "imagery" | "blur" => flat.blending(Blend::Premultiplied),
            _ => return None,
        };
        case.defines.insert(0, "TERRAIN");
        case.uniforms.extend([
            (Uniform::Clip, [0.0, 0.0, 1.0, 1.0]),
            (Uniform::Region, [0.0, 0.0, 1.0, 1.0]),
        ]);
        Some(case)
    };
    let road = ground()
        .into_iter()
        .find(|case| case.shader.name == LINE_SHADER.name)
        .into_iter()
        .flat_map(|mut road| {
            road.uniforms.push((Uniform::Rise, [0.0, 1.0, 0.0, 0.0]));
            [road.clone().with(&["RAISED"]), road.with(&["RAISED", "DRAPED"])]
        });
    let gas = Case::new(GAS_DRAPE_SHADER, DRAPE_FORMAT, |x, y| vec![[x, y, 0.0, 0.0]], fog())
        .with(&["TERRAIN", "FOG"])
        .blending(Blend::Premultiplied)
        .gives([0, 167, 11]);
    buildings()
        .into_iter()
        .chain(ground())
        .filter_map(on_terrain)
        .chain(road)
        .chain([gas])
        .collect()
}

fn overlays() -> Vec<Case> {
    let screen = || vec![(Uniform::Screen, [2.0, -2.0, PIXEL, 0.0]), (Uniform::Layer, [1.0; 4])];
    let glyph: Vertex = |x, y| vec![[x, y, 1.0, 0.0], NONE, paint(255.0), [0.0, 0.0, 0.0, 4.0]];
    let sprite: Vertex = |x, y| vec![[x, y, 1.0, 1.0], paint(0.0), [0.0, 0.0, 100.0, 0.0], NONE];
    vec![
        // Its pass writes no colour, which would leave nothing to check.
        Case::new(OCCLUDER_SHADER, OCCLUDER_FORMAT, |x, y| vec![[x, y, 1.0, 0.0]], screen())
            .gives([0; 3]),
        Case::new(LABEL_SHADER, LABEL_FORMAT, glyph, screen()).blending(Blend::Premultiplied),
        Case::new(SPRITE_SHADER, SPRITE_FORMAT, sprite, screen())
            .blending(Blend::Premultiplied)
            .gives([200, 100, 100]),
    ]
}
