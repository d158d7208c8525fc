//! Runs the cases.

use std::sync::mpsc::Receiver;

use serde::Serialize;

use super::cases::{self, Case, PROBE_PX, fraction};
use crate::board::MipFilter;
use crate::gl::{
    Attribute, Buffer, Component, EffectTexture, GlContext, GlError, Program, Texture, TextureUnit,
};
use crate::image::Image;

/// FP16 and 8-bit targets each round.
const TOLERANCE: u8 = 4;

/// How one variant of a shader fared.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShaderCheck {
    /// Its files' name and its defines, such as `building FACADES FOG`.
    pub name: String,
    /// Why it did not compile, link or draw.
    pub error: Option<String>,
    /// The colour that it drew, if it was drawn with.
    pub pixel: Option<[u8; 3]>,
    /// The colour that it should draw.
    pub expected: [u8; 3],
    /// Whether the two agree, if it was drawn with.
    pub is_pixel_right: Option<bool>,
    /// What the driver said meanwhile, through `KHR_debug`.
    pub messages: Vec<String>,
}

/// Without `draws`, the shaders are only compiled and linked.
pub(crate) fn check_shaders(
    gl: &GlContext,
    messages: &Receiver<String>,
    draws: bool,
) -> Result<Vec<ShaderCheck>, GlError> {
    gl.make_current();
    let _textures = draws.then(|| Textures::new(gl)).transpose()?;
    let check = |case: Case| {
        gl.take_failure();
        messages.try_iter().for_each(drop);
        let program = Program::new(gl, case.shader, &case.defines);
        let drawn = program.and_then(|it| draws.then(|| draw(gl, &it, &case)).transpose());
        let failure = gl.take_failure().then(|| "a GL call failed".to_owned());
        let pixel = drawn.as_ref().ok().copied().flatten();
        let is_right =
            |pixel: [u8; 3]| (0..3).all(|i| pixel[i].abs_diff(case.expected[i]) <= TOLERANCE);
        ShaderCheck {
            name: [&[case.shader.name], &case.defines[..]].concat().join(" "),
            error: drawn.err().map(|error| error.to_string()).or(failure),
            pixel,
            expected: case.expected,
            is_pixel_right: pixel.map(is_right),
            messages: messages.try_iter().collect(),
        }
    };
    Ok(cases::all().into_iter().map(check).collect())
}

/// Each unit's texture, in one known colour.
struct Textures {
    _atlas: Texture,
    _gas: Vec<EffectTexture>,
    _scene: EffectTexture,
}

impl Textures {
    fn new(gl: &GlContext) -> Result<Self, GlError> {
        let atlas = Texture::new(gl, PROBE_PX, MipFilter::Linear)?;
        for level in 0..=PROBE_PX.ilog2() {
            let side = PROBE_PX >> level;
            atlas.write(level, [0; 2], &Image::filled(side, side, cases::TEXEL));
        }
        let filled = |(unit, texel)| {
            let surface = EffectTexture::new(gl, unit, [PROBE_PX; 2])?;
            surface.rewrite(&Image::filled(PROBE_PX, PROBE_PX, texel));
            Ok(surface)
        };
        let gas = cases::GAS_TEXELS.into_iter().map(filled).collect::<Result<_, GlError>>()?;
        let scene = EffectTexture::new(gl, TextureUnit::SceneCopy, [PROBE_PX; 2])?;
        gl.start_picture([PROBE_PX; 2], fraction(cases::PAINT));
        scene.copy_framebuffer();
        Ok(Self { _atlas: atlas, _gas: gas, _scene: scene })
    }
}

/// Covers the framebuffer with a square, and returns the pixel in the middle.
fn draw(gl: &GlContext, program: &Program, case: &Case) -> Result<[u8; 3], GlError> {
    let mut bytes = Vec::new();
    for [x, y] in [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]] {
        let end = bytes.len() + case.format.stride;
        let attributes = case.format.attributes.iter().zip((case.vertex)(x, y));
        for (&Attribute(component, count), values) in attributes {
            values[..count.into()].iter().for_each(|&value| match component {
                Component::I8 => bytes.push(value as i8 as u8),
                Component::U8 => bytes.push(value as u8),
                Component::I16 => bytes.extend((value as i16).to_ne_bytes()),
                Component::F32 => bytes.extend(value.to_ne_bytes()),
            });
        }
        bytes.resize(end, 0);
    }
    let index_offset = bytes.len();
    bytes.extend(bytemuck::bytes_of(&[0_u16, 1, 2, 0, 2, 3]));
    let buffer = Buffer::new(gl, bytes.len())?;
    buffer.write(0, &bytes);

    gl.start_frame();
    gl.start_picture([PROBE_PX; 2], fraction(cases::BACKGROUND));
    gl.set_state(case.state);
    program.select().set_matrix(case.matrix);
    program.set_gas_unit(case.gas_unit);
    case.uniforms.iter().for_each(|&(uniform, value)| _ = program.set(uniform, value));
    buffer.use_vertices(case.format, 0);
    buffer.draw(index_offset, 0..6);

    let mut image = Image::filled(PROBE_PX, PROBE_PX, [0; 4]);
    gl.read_pixels(&mut image);
    let [red, green, blue, _] = image.pixel(PROBE_PX / 2, PROBE_PX / 2);
    Ok([red, green, blue])
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use crate::display::GlReport;
    use crate::gl::COMPILED;
    use crate::{Board, Display, Headless, Renderer, Theme};

    #[test]
    fn every_variant_that_a_renderer_can_compile_is_checked_and_draws_its_pixel() {
        let mut board = Board::load("pi3").unwrap();
        for samples in ["1", "5", "29"] {
            board.set("blur.samples", samples).unwrap();
            let display = Headless::new(&board).unwrap();
            let mut renderer =
                Renderer::new(display.gl(), &board, &Theme::load("day").unwrap()).unwrap();
            renderer.gpu.passes.set_terrain(display.gl(), &board, true).unwrap();
        }
        let used = COMPILED.take();
        let checks = GlReport::gather(true).unwrap().shaders;
        assert_eq!(BTreeSet::from_iter(checks.iter().map(|check| check.name.clone())), used);
        for check in checks {
            assert!(check.error.is_none() && check.is_pixel_right == Some(true), "{check:?}");
            assert_ne!(
                check.expected,
                super::super::cases::BACKGROUND,
                "a skipped draw would pass"
            );
        }
    }
}
