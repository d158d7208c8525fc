//! What lies flat on the screen: the vehicle's marker, the guidance panel, the credit and the
//! diagnostics.
//!
//! All of it is `sprites` from the atlas, in one draw. A sprite's red, green and blue channels each
//! stand for a colour that the vertex gives, so day and night share one picture. `hud` paints the
//! panel's pictures; this layer only places them.

mod diagnostics;
mod layer;
mod pass;
mod sprites;

pub(crate) use layer::OverlayLayer;
#[cfg(feature = "headless")]
pub(crate) use pass::SPRITE_SHADER;
pub(crate) use pass::{SPRITE_FORMAT, SpritePass};
pub(crate) use sprites::{Sprites, size_of_region, write_sprite};
