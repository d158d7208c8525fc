//! Labels: names and icons on the screen, hidden pixel by pixel by the buildings before them.
//!
//! On the worker, `mesh` shapes each name and lists the anchors where it could go. The frame thread
//! does the rest. `placement` keeps the labels on show that still fit, and a `sweep` through the
//! anchors offers new ones to `admission`, a few in each frame. Each label takes a [`LabelQuad`] of
//! the screen, and no two overlap.
//!
//! `occluders` finds the back faces of buildings that stand before a quad. The pass draws those into
//! the depth buffer, and then the glyphs, which are signed distance fields in the atlas
//! (`glyph_cache`). `docs/labels.md` explains the technique.

mod admission;
mod context;
mod glyph_cache;
mod glyph_quads;
mod label;
mod layer;
mod mesh;
mod occluder_buffer;
mod occluders;
mod pass;
mod placement;
mod quad;
mod route_ahead;
mod screen_path;
mod sweep;

pub(crate) use context::LOOK_AHEAD_S;
pub(crate) use glyph_cache::GlyphCache;
pub(crate) use glyph_quads::write_icons;
pub(crate) use layer::LabelLayer;
pub(crate) use pass::{LABEL_FORMAT, LabelPass, OCCLUDER_FORMAT};
#[cfg(feature = "headless")]
pub(crate) use pass::{LABEL_SHADER, OCCLUDER_SHADER};
pub(crate) use placement::Surroundings;
pub(crate) use quad::LabelQuad;
