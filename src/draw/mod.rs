//! What the layers' passes share: the frame's inputs, the map of the depth buffer, and the way from
//! cached cells to draw calls.
//!
//! A cell's vertices stay in the [`MeshPool`], but its indices stay on the CPU. In each frame the
//! layers cull their triangles into one [`DrawList`], so a cell takes the same few draws however much
//! of it is left out. The pool sends that list to the GPU, and the passes draw ranges of it.

pub(crate) mod depth;
mod draw_list;
mod frame;
mod gas;
mod gatherer;
mod lighting;
mod lines;
mod mesh_pool;
mod quads;
mod shader;

pub(crate) use draw_list::DrawList;
#[cfg(test)]
pub(crate) use draw_list::QUAD_CORNERS;
pub(crate) use frame::Frame;
pub(crate) use gas::{BEHIND, FALLOFF, GasUniforms, THICKENING};
pub(crate) use gatherer::{StreamFull, VertexSource};
pub(crate) use lighting::{Lighting, ramp};
#[cfg(feature = "headless")]
pub(crate) use lines::LINE_SHADER;
pub(crate) use lines::{LINE_FORMAT, LineProgram, WidthScales};
pub(crate) use mesh_pool::{GatherStream, MeshPool};
#[cfg(feature = "headless")]
pub(crate) use quads::CORNER_FORMAT;
pub(crate) use quads::{DoubleBuffer, UnitQuad, quad_index_bytes};
pub(crate) use shader::{ATLAS_STEPS, COLOUR, POSITION, shader_files, vertex_format};
