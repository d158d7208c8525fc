//! Helpers for a pass to declare its shader and its vertex format.

use crate::atlas::PLACE_STEPS;
use crate::gl::{Attribute, Component, VertexFormat};

/// The pair of files in `shaders/` with this name, with no attributes and no constants.
macro_rules! shader_files {
    ($name:literal) => {
        $crate::gl::Shader {
            name: $name,
            vertex: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".vert")),
            fragment: include_str!(concat!(
                env!("CARGO_MANIFEST_DIR"),
                "/shaders/",
                $name,
                ".frag"
            )),
            attributes: &[],
            constants: &[],
        }
    };
}
pub(crate) use shader_files;

/// Cell units across, decimetres up, and a fourth number.
pub(crate) const POSITION: Attribute = Attribute(Component::I16, 4);
pub(crate) const COLOUR: Attribute = Attribute(Component::U8, 4);
/// For a shader that repeats a texture of the atlas.
pub(crate) const ATLAS_STEPS: (&str, f32) = ("ATLAS_STEPS", PLACE_STEPS as f32);

pub(crate) const fn vertex_format<V>(attributes: &'static [Attribute]) -> VertexFormat {
    VertexFormat { stride: size_of::<V>(), attributes }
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
