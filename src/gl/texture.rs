//! The atlas: a square RGBA texture whose mips are all supplied by the caller.

use glow::HasContext;

use super::context::GlContext;
use super::error::GlError;
use super::loss::ObjectContext;
use crate::board::MipFilter;
use crate::image::Image;

/// It is bound to unit 0 when it is made, and stays there.
pub(crate) struct Texture {
    gl: ObjectContext,
    id: glow::Texture,
}

impl Texture {
    pub fn new(gl: &GlContext, side_px: u32, filter: MipFilter) -> Result<Self, GlError> {
        let raw = gl.raw();
        // SAFETY: the context is current, and no pointer is passed.
        let id = unsafe { raw.create_texture() }.map_err(GlError::Object)?;
        let texture = Self { gl: ObjectContext::new(gl), id };
        let minify = match filter {
            MipFilter::Nearest => glow::NEAREST_MIPMAP_NEAREST,
            MipFilter::Linear => glow::LINEAR_MIPMAP_NEAREST,
        };
        gl.take_failure();
        gl.count(|counters| counters.texture_binds += 1);
        // SAFETY: the context is current, and the levels are made with no data.
        unsafe {
            raw.active_texture(glow::TEXTURE0);
            raw.bind_texture(glow::TEXTURE_2D, Some(id));
            set_filters(raw, minify);
            for level in 0..=side_px.ilog2() as i32 {
                let side = side_px as i32 >> level;
                let nothing = glow::PixelUnpackData::Slice(None);
                raw.tex_image_2d(
                    glow::TEXTURE_2D,
                    level,
                    glow::RGBA as i32,
                    side,
                    side,
                    0,
                    glow::RGBA,
                    glow::UNSIGNED_BYTE,
                    nothing,
                );
            }
        }
        if gl.take_failure() {
            let bytes = (side_px as usize).pow(2) * 16 / 3;
            return Err(GlError::OutOfMemory { what: "the atlas", bytes, key: "atlas.size_px" });
        }
        Ok(texture)
    }

    /// Binds it again if a host has displaced it.
    pub fn reclaim_unit(&self) {
        let was_displaced = self.gl.rebind(0, self.id);
        self.gl.count(|counters| counters.texture_binds += u32::from(was_displaced));
    }

    pub fn write(&self, level: u32, corner: [u32; 2], patch: &Image) {
        self.gl.digest().count_upload();
        write_bound(&self.gl, level, corner, patch);
    }

    /// A lost context says of every name that it is no texture.
    pub fn exists(&self) -> bool {
        // SAFETY: the context is current, and any name may be asked about.
        self.gl.make_current_if_live().is_some_and(|raw| unsafe { raw.is_texture(self.id) })
    }

    pub fn destroy(&self) {
        if self.exists() {
            // SAFETY: the context is current, and nothing else holds the name.
            unsafe { self.gl.raw().delete_texture(self.id) };
        }
    }

    /// Lets the hardware wrap it: the reference that atlas wrapping is measured against.
    #[cfg(test)]
    pub fn repeat(&self) {
        for axis in [glow::TEXTURE_WRAP_S, glow::TEXTURE_WRAP_T] {
            // SAFETY: the context is current, and no pointer is passed.
            unsafe { self.gl.raw().tex_parameter_i32(glow::TEXTURE_2D, axis, glow::REPEAT as i32) };
        }
    }
}

/// Writes to the texture on the active unit.
pub(super) fn write_bound(gl: &GlContext, level: u32, [x, y]: [u32; 2], patch: &Image) {
    let pixels = glow::PixelUnpackData::Slice(Some(patch.pixels().as_flattened()));
    let [level, x, y, width, height] =
        [level, x, y, patch.width(), patch.height()].map(|n| n as i32);
    // SAFETY: the context is current, and the slice holds width x height RGBA pixels, whose
    // rows need no padding at this alignment.
    unsafe {
        gl.raw().pixel_store_i32(glow::UNPACK_ALIGNMENT, 4);
        gl.raw().tex_sub_image_2d(
            glow::TEXTURE_2D,
            level,
            x,
            y,
            width,
            height,
            glow::RGBA,
            glow::UNSIGNED_BYTE,
            pixels,
        );
    }
}

/// Sets up the bound texture to clamp, to magnify smoothly and to minify as given.
///
/// # Safety
/// The context must be current.
pub(super) unsafe fn set_filters(raw: &glow::Context, minify: u32) {
    for (name, value) in [
        (glow::TEXTURE_MIN_FILTER, minify),
        (glow::TEXTURE_MAG_FILTER, glow::LINEAR),
        (glow::TEXTURE_WRAP_S, glow::CLAMP_TO_EDGE),
        (glow::TEXTURE_WRAP_T, glow::CLAMP_TO_EDGE),
    ] {
        // SAFETY: the caller has the context current, and no pointer is passed.
        unsafe { raw.tex_parameter_i32(glow::TEXTURE_2D, name, value as i32) };
    }
}

impl Drop for Texture {
    fn drop(&mut self) {
        self.destroy();
    }
}
