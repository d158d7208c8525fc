//! The effects' textures. Each is bound to a unit of its own when it is made, and stays there.

use glow::HasContext;

use super::context::GlContext;
use super::error::GlError;
use super::loss::ObjectContext;
use super::texture::{set_filters, write_bound};
use crate::image::Image;

/// The texture units, by what is on them. The atlas has unit 0.
#[derive(Clone, Copy, Debug)]
pub(crate) enum TextureUnit {
    /// The fog's two textures, which even and odd frames use in turn.
    EvenGas = 1,
    OddGas,
    /// The copy of the picture that is blurred.
    SceneCopy,
}

/// A texture with no mips, which is replaced whole.
pub(crate) struct EffectTexture {
    gl: ObjectContext,
    id: glow::Texture,
    unit: TextureUnit,
    size: [i32; 2],
}

impl EffectTexture {
    pub fn new(gl: &GlContext, unit: TextureUnit, size_px: [u32; 2]) -> Result<Self, GlError> {
        // SAFETY: the context is current, and no pointer is passed.
        let id = unsafe { gl.raw().create_texture() }.map_err(GlError::Object)?;
        let surface =
            Self { gl: ObjectContext::new(gl), id, unit, size: size_px.map(|px| px as i32) };
        // A framebuffer with no alpha can be copied only to a texture with none.
        let (format, key) = match unit {
            TextureUnit::SceneCopy => (glow::RGB, "blur.samples"),
            _ => (glow::RGBA, "fog.most_puffs"),
        };
        gl.take_failure();
        // SAFETY: the context is current, and the texture is made with no data.
        surface.on_its_unit(|raw, [width, height]| unsafe {
            raw.bind_texture(glow::TEXTURE_2D, Some(id));
            set_filters(raw, glow::LINEAR);
            let nothing = glow::PixelUnpackData::Slice(None);
            raw.tex_image_2d(
                glow::TEXTURE_2D,
                0,
                format as i32,
                width,
                height,
                0,
                format,
                glow::UNSIGNED_BYTE,
                nothing,
            );
        });
        if gl.take_failure() {
            let bytes = size_px[0] as usize * size_px[1] as usize * 4;
            return Err(GlError::OutOfMemory { what: "an effect's texture", bytes, key });
        }
        Ok(surface)
    }

    pub fn unit(&self) -> TextureUnit {
        self.unit
    }

    /// Binds it again if a host has displaced it.
    pub fn reclaim_unit(&self) {
        self.gl.rebind(self.unit as u32, self.id);
    }

    /// Replaces it with an image of its size. vc4, v3d and lima all wait here until the GPU has
    /// finished every frame that reads it.
    pub fn rewrite(&self, image: &Image) {
        debug_assert_eq!([image.width() as i32, image.height() as i32], self.size);
        self.gl.digest().add(image.pixels().as_flattened());
        self.on_its_unit(|_, _| write_bound(&self.gl, 0, [0; 2], image));
    }

    /// Takes a copy of what has been drawn so far.
    pub fn copy_framebuffer(&self) {
        if !self.gl.digest().should_call(self.id) {
            return;
        }
        self.gl.if_profiling(|profiler| profiler.frame.copies += 1);
        // SAFETY: the context is current, and no pointer is passed.
        self.on_its_unit(|raw, [width, height]| unsafe {
            raw.copy_tex_sub_image_2d(glow::TEXTURE_2D, 0, 0, 0, 0, 0, width, height);
        });
    }

    fn on_its_unit(&self, work: impl FnOnce(&glow::Context, [i32; 2])) {
        let raw = self.gl.raw();
        // SAFETY: the context is current, and every GL has eight units.
        unsafe { raw.active_texture(glow::TEXTURE0 + self.unit as u32) };
        work(raw, self.size);
        // SAFETY: as above.
        unsafe { raw.active_texture(glow::TEXTURE0) };
    }
}

impl Drop for EffectTexture {
    fn drop(&mut self) {
        let Some(raw) = self.gl.make_current_if_live() else { return };
        // SAFETY: the context is current, and nothing else holds the name.
        unsafe { raw.delete_texture(self.id) };
    }
}
