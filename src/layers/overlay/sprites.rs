//! Sprites and plates from the atlas, gathered into one list of quads.

use bytemuck::{Pod, Zeroable};
use glam::{Affine2, Vec2, Vec4};

use crate::atlas::Region;
use crate::gl::Texture;
use crate::hud::{CORNER_SHARE, DiagnosticsTable, Layout, Plate, Widget};
use crate::image::Image;

/// The panel's; those of the credit, the marker and the notice; and the diagnostics'.
pub(crate) const MAX_SPRITE_QUADS: usize = 9 * (Layout::MAX_PLATES + 2)
    + Widget::CHANGING.len()
    + 3
    + DiagnosticsTable::MAX_ROWS * DiagnosticsTable::COLUMNS;

/// The premultiplied colours that a sprite's red, green and blue stand for.
pub(crate) type ChannelColours = [Vec4; 3];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SpriteVertex {
    pixel: Vec2,
    texel: Vec2,
    channels: [[u8; 4]; 3],
}

#[derive(Default)]
pub(crate) struct Sprites {
    pub quads: Box<heapless::Vec<[SpriteVertex; 4], MAX_SPRITE_QUADS>>,
}

impl Sprites {
    pub fn clear(&mut self) {
        self.quads.clear();
    }

    /// `place` goes from the sprite's texels, about its middle, to pixels.
    pub fn sprite(&mut self, region: Region, place: Affine2, channels: ChannelColours) {
        let (corner, size) = (Vec2::new(region.x as f32, region.y as f32), size_of_region(region));
        self.quad(channels, |at| (place.transform_point2((at - 0.5) * size), corner + at * size));
    }

    /// Nine-slice scaling: stretches the picture of one rounded `corner` into the four corners, the
    /// sides and the middle.
    pub fn plate(&mut self, plate: &Plate, corner: Region, colour: Vec4, shadow: f32) {
        let Plate { corner: low, size, radius, .. } = *plate;
        let inner = [low + radius, low + size - radius];
        let side = corner.width as f32;
        // Half a texel in, filtering reads nothing from outside the picture.
        let reach = radius / CORNER_SHARE * (side - 0.5) / side;
        let pixels = [inner[0] - reach, inner[0], inner[1], inner[1] + reach];
        let origin = Vec2::new(corner.x as f32, corner.y as f32);
        let texels = [side - 0.5, 0.5, 0.5, side - 0.5].map(|texel| origin + texel);
        for (column, row) in (0..3).flat_map(|column| (0..3).map(move |row| (column, row))) {
            self.quad([colour, Vec4::W * shadow, Vec4::ZERO], |at| {
                let (x, y) = (column + at.x as usize, row + at.y as usize);
                (Vec2::new(pixels[x].x, pixels[y].y), Vec2::new(texels[x].x, texels[y].y))
            });
        }
    }

    /// A plain rectangle, from the solid part of the picture of a `corner`.
    pub fn bar(&mut self, low: Vec2, size: Vec2, corner: Region, colour: Vec4) {
        let solid = Vec2::new(corner.x as f32, corner.y as f32) + 0.5;
        self.quad([colour, Vec4::ZERO, Vec4::ZERO], |at| (low + at * size, solid));
    }

    fn quad(&mut self, channels: ChannelColours, pixel_and_texel: impl Fn(Vec2) -> (Vec2, Vec2)) {
        let channels =
            channels.map(|ink| (ink * 255.0 + 0.5).to_array().map(|channel| channel as u8));
        let corners = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(pixel_and_texel);
        // There is room for all that the overlay can show at once.
        let _ =
            self.quads.push(corners.map(|(pixel, texel)| SpriteVertex { pixel, texel, channels }));
    }
}

/// Writes what fits `room` of a sprite inside a transparent rim, which filtering reads at its edge.
pub(crate) fn write_sprite(atlas: &Texture, room: Region, sprite: &Image) -> Region {
    let (width, height) =
        (sprite.width().min(room.width - 2), sprite.height().min(room.height - 2));
    let rimmed = Image::from_fn(width + 2, height + 2, |x, y| {
        let is_inside = (1..=width).contains(&x) && (1..=height).contains(&y);
        if is_inside { sprite.pixel(x - 1, y - 1) } else { [0; 4] }
    });
    atlas.write(0, [room.x, room.y], &rimmed);
    Region { x: room.x + 1, y: room.y + 1, width, height }
}

pub(crate) fn size_of_region(region: Region) -> Vec2 {
    Vec2::new(region.width as f32, region.height as f32)
}
