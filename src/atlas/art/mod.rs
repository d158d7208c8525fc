//! The built-in art, drawn at start at whatever size the atlas affords.
//!
//! All of it is painted on one pale grey and tinted by the vertex, so that every texture has the
//! same border and the materials share their protective tiles.

mod canvas;
mod facades;
mod marker;
mod surfaces;

use crate::image::Image;
use crate::theme::TextureId;
use canvas::Canvas;
pub(crate) use marker::vehicle_marker;

pub(crate) fn draw(id: TextureId, side_px: u32) -> Image {
    let mut canvas = Canvas::new(side_px);
    match id {
        TextureId::Facade(facade) => facades::paint(facade, &mut canvas),
        TextureId::Roof(roof) => surfaces::paint_roof(roof, &mut canvas),
        TextureId::Pattern(pattern) => surfaces::paint_pattern(pattern, &mut canvas),
    }
    canvas.finish()
}
