//! A message that fills the screen, for when there is no map to draw and no terminal to tell.

use glam::{Affine2, UVec2, Vec2, Vec3, Vec4};

use crate::atlas::Region;
use crate::board::{Board, MipFilter};
use crate::gl::{GlContext, GlError, Texture};
use crate::image::Image;
use crate::layers::overlay::{SpritePass, Sprites, size_of_region, write_sprite};
use crate::text::{Fonts, typeset};

/// Every GPU has textures this large. A larger screen magnifies the page.
const PAGE_PX: u32 = 1024;
const BACKGROUND: Vec3 = Vec3::new(0.09, 0.10, 0.13);
const HEADING_INK: Vec4 = Vec4::new(1.0, 0.72, 0.25, 1.0);
const HEADING_EMS: f32 = 1.4;
/// The text starts with this many ems to the page's shorter side, and shrinks until it fits.
const EMS_A_SIDE: f32 = 19.0;
const MIN_EM_PX: f32 = 9.0;

/// A heading and some text, turned and mirrored as the board's picture is.
///
/// It takes the texture unit of a renderer's atlas, so it is for a context with no renderer.
pub struct Notice {
    gl: GlContext,
    board: Board,
    pass: SpritePass,
    sprites: Sprites,
    _page: Texture,
}

impl Notice {
    /// Sets the text as large as fits. Each of its lines is a paragraph.
    pub fn new(gl: &GlContext, board: &Board, heading: &str, text: &str) -> Result<Self, GlError> {
        gl.make_current();
        let page = Texture::new(gl, PAGE_PX, MipFilter::Linear)?;
        let mut sprites = Sprites::default();
        let size_px = UVec2::from(board.size_px()).as_vec2();
        let margin_px = (size_px.min_element() / 12.0).floor();
        let room_px = size_px - 2.0 * margin_px;
        let scale = (room_px.max_element() / (PAGE_PX - 8) as f32).max(1.0);
        let mut top = 0;
        for (image, ink) in typeset_to_fit(heading, text, (room_px / scale).as_uvec2())
            .iter()
            .zip([HEADING_INK, Vec4::ONE])
        {
            let room = Region { x: 0, y: top, width: PAGE_PX, height: PAGE_PX - top };
            let region = write_sprite(&page, room, image);
            let middle = margin_px + (Vec2::Y * top as f32 + size_of_region(region) / 2.0) * scale;
            let place = Affine2::from_scale_angle_translation(Vec2::splat(scale), 0.0, middle);
            sprites.sprite(region, place, [ink.with_w(0.0), Vec4::ZERO, Vec4::ZERO]);
            top = (top + region.height + 2).min(PAGE_PX / 2);
        }
        let mut pass = SpritePass::new(gl)?;
        pass.upload(&sprites);
        Ok(Self { gl: gl.clone(), board: board.clone(), pass, sprites, _page: page })
    }

    /// Draws it into the bound framebuffer.
    pub fn draw(&self) {
        let (gl, display) = (&self.gl, &self.board.profile.display);
        gl.make_current();
        gl.set_orientation(display.mirror, display.rotation);
        gl.start_frame();
        gl.start_picture(self.board.screen_px(), BACKGROUND);
        let size_px = UVec2::from(self.board.size_px()).as_vec2();
        self.pass.draw(gl, &self.sprites, size_px, PAGE_PX);
    }
}

/// The heading and the text, each as one picture.
fn typeset_to_fit(heading: &str, text: &str, room: UVec2) -> [Image; 2] {
    let (fonts, mut em_px) = (Fonts::built_in(), room.min_element() as f32 * 1.2 / EMS_A_SIDE);
    loop {
        let column = |text: &str, em_px: f32| {
            let paragraphs = text.lines().map(|line| typeset(&fonts, line, em_px, room.x, 64));
            stacked(&Vec::from_iter(paragraphs), (em_px * 0.6) as u32)
        };
        let images = [column(heading, em_px * HEADING_EMS), column(text, em_px)];
        if images[0].height() + images[1].height() <= room.y || em_px <= MIN_EM_PX {
            return images;
        }
        em_px *= 0.9;
    }
}

fn stacked(images: &[Image], gap_px: u32) -> Image {
    let width = images.iter().map(Image::width).max().unwrap_or(1);
    let height = images.iter().map(|image| image.height() + gap_px).sum();
    let (mut stack, mut top) = (Image::filled(width, height, [0; 4]), 0);
    for image in images {
        stack.paste([0, top], image);
        top += image.height() + gap_px;
    }
    stack
}

impl std::fmt::Debug for Notice {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Notice").finish_non_exhaustive()
    }
}
