//! The shaders, and the vertex formats that feed them.

use super::label_quads::LabelVertex;
use super::sprites::SpriteVertex;
use crate::gl::Component::{F32, I8, I16, U8};
use crate::gl::{Attribute, GlContext, GlError, Program, Shader, VertexFormat};
use crate::mesh::{FacadeVertex, FillVertex, LineVertex, PlainVertex};

macro_rules! shader {
    ($name:literal, $($attribute:literal),*) => {
        Shader {
            name: $name,
            vertex: include_str!(concat!("../../shaders/", $name, ".vert")),
            fragment: include_str!(concat!("../../shaders/", $name, ".frag")),
            attributes: &[$($attribute),*],
        }
    };
}

pub(super) const BUILDING: Shader =
    shader!("building", "a_position", "a_colour", "a_uv", "a_normal_offset", "a_mean_scale");
pub(super) const FILL: Shader = shader!("fill", "a_position", "a_day", "a_night");
pub(super) const LINE: Shader =
    shader!("line", "a_position", "a_extrusion", "a_day", "a_night", "a_to_ends");
pub(super) const COVER: Shader = shader!("cover", "a_position");
pub(super) const LABEL: Shader =
    shader!("label", "a_position", "a_texel_reach", "a_fill", "a_halo");
pub(super) const IMAGERY: Shader = shader!("imagery", "a_corner");
pub(super) const GAS_OVER: Shader = shader!("gas_over", "a_corner");
pub(super) const BLUR: Shader = shader!("blur", "a_corner");
pub(super) const BACKDROP: Shader = shader!("backdrop", "a_corner");
pub(super) const SPRITE: Shader = shader!("sprite", "a_place", "a_red", "a_green", "a_blue");

const fn format<V>(attributes: &'static [Attribute]) -> VertexFormat {
    VertexFormat { stride: size_of::<V>(), attributes }
}

const POSITION: Attribute = Attribute(I16, 4);
const COLOUR: Attribute = Attribute(U8, 4);
pub(super) const PLAIN_FORMAT: VertexFormat = format::<PlainVertex>(&[POSITION, COLOUR]);
pub(super) const FACADE_FORMAT: VertexFormat =
    format::<FacadeVertex>(&[POSITION, COLOUR, Attribute(I16, 2), Attribute(I8, 4), COLOUR]);
pub(super) const FILL_FORMAT: VertexFormat = format::<FillVertex>(&[POSITION, COLOUR, COLOUR]);
pub(super) const LINE_FORMAT: VertexFormat =
    format::<LineVertex>(&[POSITION, Attribute(I8, 4), COLOUR, COLOUR, Attribute(I16, 2)]);
pub(super) const COVER_FORMAT: VertexFormat = format::<[f32; 3]>(&[Attribute(F32, 3)]);
pub(super) const LABEL_FORMAT: VertexFormat =
    format::<LabelVertex>(&[Attribute(F32, 3), Attribute(I16, 4), COLOUR, COLOUR]);
pub(super) const SPRITE_FORMAT: VertexFormat =
    format::<SpriteVertex>(&[Attribute(F32, 4), COLOUR, COLOUR, COLOUR]);
pub(super) const CORNER_FORMAT: VertexFormat = format::<[i16; 2]>(&[Attribute(I16, 2)]);

pub(super) struct Programs {
    pub plain_buildings: Program,
    pub facades: Program,
    /// With light in their windows.
    pub lit_facades: Program,
    /// Plain and textured, if the board has fog.
    pub buildings_in_fog: Option<[Program; 2]>,
    pub imagery: Program,
    pub plain_fill: Program,
    pub patterned_fill: Program,
    pub line: Program,
    pub cover: Program,
    pub label: Program,
    pub backdrop: Program,
    pub sprite: Program,
}

impl Programs {
    pub fn new(gl: &GlContext, has_fog: bool) -> Result<Self, GlError> {
        let building = |defines| Program::new(gl, BUILDING, defines);
        let in_fog = || Ok([building(&["FOG"])?, building(&["FACADES", "WINDOWS", "FOG"])?]);
        Ok(Self {
            plain_buildings: building(&[])?,
            facades: building(&["FACADES"])?,
            lit_facades: building(&["FACADES", "WINDOWS"])?,
            buildings_in_fog: has_fog.then(in_fog).transpose()?,
            imagery: Program::new(gl, IMAGERY, &[])?,
            plain_fill: Program::new(gl, FILL, &[])?,
            patterned_fill: Program::new(gl, FILL, &["PATTERNS"])?,
            line: Program::new(gl, LINE, &[])?,
            cover: Program::new(gl, COVER, &[])?,
            label: Program::new(gl, LABEL, &[])?,
            backdrop: Program::new(gl, BACKDROP, &[])?,
            sprite: Program::new(gl, SPRITE, &[])?,
        })
    }
}

#[cfg(test)]
mod tests {
    /// vc4 gives whole numbers there, where GL has the middles of pixels.
    #[test]
    fn no_shader_takes_its_pixel_from_the_fragment_coordinate() {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("shaders");
        for entry in folder.read_dir().unwrap() {
            let path = entry.unwrap().path();
            let source = std::fs::read_to_string(&path).unwrap();
            assert!(!source.replace("gl_FragCoord.w", "").contains("gl_FragCoord"), "{path:?}");
        }
    }
}
