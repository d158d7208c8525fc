//! What the machine's GL driver can do.

use serde::Serialize;

use super::error::DisplayError;
use super::headless;
use crate::board::Board;
use crate::renderer::{PROBE_PX, ShaderCheck, check_shaders};

/// A driver's limits, and how each of Fogline's shaders fares on it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GlReport {
    /// Its version and renderer.
    pub description: String,
    /// The largest side of a texture.
    pub max_texture_px: u32,
    /// The largest side of a picture.
    pub max_target_px: u32,
    /// The most attributes of a vertex.
    pub max_attributes: u32,
    /// The most vectors that pass to a fragment shader.
    pub max_varyings: u32,
    /// Every variant of every shader.
    pub shaders: Vec<ShaderCheck>,
}

impl GlReport {
    /// Tries the driver that [`Headless`](super::Headless) would take. Without `draws`, shaders are
    /// only compiled and linked.
    pub fn gather(draws: bool) -> Result<Self, DisplayError> {
        let board = Board::load("tiny").and_then(|board| board.fitted_to([PROBE_PX; 2]));
        let mut gl = headless::context(&board.map_err(DisplayError::at("load a profile"))?)?;
        let messages = gl.listen();
        let shaders = check_shaders(&gl, &messages, draws);
        let shaders = shaders.map_err(DisplayError::at("make textures and targets"))?;
        let [max_texture_px, max_target_px, max_attributes, max_varyings] = gl.limits();
        let description = gl.description();
        Ok(Self {
            description,
            max_texture_px,
            max_target_px,
            max_attributes,
            max_varyings,
            shaders,
        })
    }
}
