//! The one texture atlas, and the builder that keeps its repeating textures free of seams.
//!
//! Facades, patterns, glyphs, icons, the HUD and imagery share one texture, so that no draw has to
//! bind another. [`Regions`] gives each its fixed part. [`Atlas`] fills the part for repeating
//! textures at start, from the theme's files or the built-in `art`; the others fill while driving.
//!
//! A shader repeats a texture with `fract(uv) * scale + offset`. Where `fract` wraps, the
//! coordinate's derivative leaps by a whole tile and the GPU samples the *jump level*, the mip at
//! which the tile is one texel. The builder makes that texel the colour of the texture's border,
//! which is what belongs on the wrap, and the `packer` surrounds it with *protective tiles* of the
//! same colour. The two levels before get that colour too, because the building shader's mip bias
//! samples them instead.

mod art;
mod border;
mod builder;
mod error;
mod layout;
pub(crate) mod mips;
mod packer;
mod urgency;

#[cfg(all(test, feature = "headless"))]
pub(crate) use art::draw as draw_art;
pub(crate) use art::vehicle_marker;
pub use builder::Atlas;
pub(crate) use builder::{PLACE_STEPS, PlacedTexture, Placements};
pub use error::AtlasError;
pub(crate) use layout::{Region, Regions};
pub(crate) use urgency::Urgency;
