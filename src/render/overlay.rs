//! What is drawn over the map, from the atlas and in one draw: the vehicle, the panel and the credit.

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::shaders::CORNER_FORMAT;
use super::sprites::{Inks, Sprites, size_of_region};
use super::{Frame, Lighting, diagnostics};
use crate::atlas::{Region, Regions, vehicle_marker};
use crate::gl::{Buffer, GlContext, GlError, Texture};
use crate::hud::{self, Layout, Panel, Plate, Table, Tile, Tone};
use crate::image::Image;
use crate::map::{Imagery, Map};
use crate::navigation::guidance::{PositionState, Vehicle};
use crate::scene::{Pane, Scene};
use crate::text::Fonts;
use crate::theme::Style;

const MARKER_PX: f32 = 64.0;
/// The marker leans with the ground only this far, so that it stays easy to read.
const MARKER_MAX_PITCH_DEG: f64 = 42.0;
const MARGIN_PX: f32 = 4.0;
const CREDIT_PADDING_PX: Vec2 = Vec2::new(3.0, 1.0);
const CREDIT_PLATE_OPACITY: f32 = 0.62;
const SHADOW_OPACITY: f32 = 0.22;

/// The square from 0 to 1.
pub(super) struct UnitQuad(Buffer);

impl UnitQuad {
    const CORNERS: [i16; 8] = [0, 0, 1, 0, 1, 1, 0, 1];
    const INDICES: [u16; 6] = [0, 1, 2, 0, 2, 3];

    pub fn new(gl: &GlContext) -> Result<Self, GlError> {
        let buffer = Buffer::new(gl, size_of_val(&Self::CORNERS) + size_of_val(&Self::INDICES))?;
        buffer.write(0, bytemuck::bytes_of(&Self::CORNERS));
        buffer.write(size_of_val(&Self::CORNERS), bytemuck::bytes_of(&Self::INDICES));
        Ok(Self(buffer))
    }

    pub fn draw(&self) {
        self.0.bind();
        self.0.use_vertices(CORNER_FORMAT, 0);
        self.0.draw(size_of_val(&Self::CORNERS), 0..6);
    }
}

pub(super) struct Overlay {
    pub panel: Panel,
    /// How far the marker can be trusted.
    pub state: PositionState,
    sprites: Sprites,
    atlas_px: u32,
    pixel_scale: f32,
    marker: Region,
    /// The corner of the diagnostics' font.
    font: [u32; 2],
    attribution: Option<Region>,
    /// Says where the map is, when the view is not on it.
    notice: Option<Region>,
}

impl Overlay {
    pub fn new(
        gl: &GlContext,
        atlas: &Texture,
        atlas_px: u32,
        pixel_scale: f32,
        panel: Panel,
    ) -> Result<Self, GlError> {
        // Filtering reads the gaps between tiles.
        let sheet = Tile::sheet(atlas_px);
        let blank = Image::filled(sheet.width, 16, [0; 4]);
        (0..sheet.height).step_by(16).for_each(|y| atlas.write(0, [sheet.x, sheet.y + y], &blank));
        let corner = panel.region(Tile::Corner);
        atlas.write(0, [corner.x, corner.y], &hud::corner(corner.width));

        // In red is the disc alone, and in green the arrow too, so that each can have any colour.
        let icons = Regions::of_atlas(atlas_px).icons;
        let side_px = ((MARKER_PX * pixel_scale) as u32).min(icons.width * 3 / 4 - 2);
        let (font, room) = (hud::font_sheet(), Tile::Font.region(atlas_px, 1.0));
        atlas.write(0, [room.x, room.y], &font);
        Ok(Self {
            font: [room.x, room.y],
            panel,
            state: PositionState::Live,
            sprites: Sprites::new(gl)?,
            atlas_px,
            pixel_scale,
            marker: put(atlas, icons, &vehicle_marker(side_px, Vec3::Y)),
            attribution: None,
            notice: None,
        })
    }

    pub fn set_map(
        &mut self,
        atlas: &Texture,
        (map, imagery): (&Map, Option<&Imagery>),
        fonts: &Fonts,
        display_width_px: u32,
    ) {
        let room = Regions::of_atlas(self.atlas_px).hud;
        let height = Tile::sheet(self.atlas_px).y - room.y;
        // Four lines of text must fit above the panel's tiles, however dense the display.
        let scale = self.pixel_scale.min(Tile::max_scale(self.atlas_px));
        let width_px = (room.width - 2).min(display_width_px);
        let credit = hud::credit(map, imagery, fonts, scale, width_px);
        let credit = put(atlas, Region { height: height / 2, ..room }, &credit);
        let taken = credit.height + 2;
        let rest = Region { y: room.y + taken, height: height - taken, ..room };
        self.notice = Some(put(atlas, rest, &hud::off_the_map(map, fonts, scale, width_px)));
        self.attribution = Some(credit);
    }

    fn layout(&self) -> Layout {
        let credit_px = self.attribution.map_or(Vec2::ZERO, size_of_region);
        self.panel.layout(credit_px + MARGIN_PX + CREDIT_PADDING_PX)
    }

    fn credit_plate(&self, scene: &Scene) -> Option<Plate> {
        let size = size_of_region(self.attribution?) + 2.0 * CREDIT_PADDING_PX;
        let corner = scene.view.size_px.as_vec2() - MARGIN_PX + CREDIT_PADDING_PX - size;
        Some(Plate { corner, size, radius: MARGIN_PX.min(size.y / 2.0), tone: Tone::Plain })
    }

    /// The parts of the screen that labels must keep off.
    pub fn reserved(&self, scene: &Scene) -> heapless::Vec<Pane, { Layout::MAX_PLATES + 2 }> {
        let pose = scene.vehicle.and_then(|vehicle| marker_pose(scene, vehicle));
        let half = size_of_region(self.marker) * Vec2::new(0.38, 0.3);
        let plates = self.layout().plates.into_iter().chain(self.credit_plate(scene));
        let panes = plates.map(|it| Pane::upright(it.corner + it.size / 2.0, it.size / 2.0));
        panes.chain(pose.map(|pose| Pane::upright(pose.translation, half))).collect()
    }

    /// Returns the bytes uploaded.
    pub fn update(
        &mut self,
        scene: &Scene,
        style: &Style,
        lighting: &Lighting,
        diagnostics: Option<&Table>,
    ) -> usize {
        let (corner, night) = (self.panel.region(Tile::Corner), lighting.night);
        self.sprites.clear();
        if let Some(pose) = scene.vehicle.and_then(|vehicle| marker_pose(scene, vehicle)) {
            self.sprites.sprite(self.marker, pose, marker_inks(self.state, style, night));
        }
        if let Some((credit, plate)) = self.attribution.zip(self.credit_plate(scene)) {
            let colour = lighting.halo.extend(1.0) * CREDIT_PLATE_OPACITY;
            self.sprites.plate(&plate, corner, colour, 0.0);
            let place = Affine2::from_translation(plate.corner + plate.size / 2.0);
            self.sprites.sprite(credit, place, [lighting.text.extend(0.0), Vec4::ZERO, Vec4::ZERO]);
        }
        if let Some(notice) = self.notice.filter(|_| scene.is_off_the_map()) {
            let half = size_of_region(notice) / 2.0;
            let middle = (scene.view.size_px.as_vec2() / 2.0 - half).floor() + half;
            let inks = [Vec4::X, Vec4::Y, Vec4::Z];
            self.sprites.sprite(notice, Affine2::from_translation(middle), inks);
        }

        let layout = self.layout();
        for plate in &layout.plates {
            let shadow = if plate.tone == Tone::Inset { 0.0 } else { SHADOW_OPACITY };
            self.sprites.plate(plate, corner, colours(plate.tone, style, night).0, shadow);
        }
        let scale = Vec2::splat(self.panel.px_per_texel());
        for &(tile, corner, tone) in &layout.tiles {
            let region = self.panel.region(tile);
            let turn_deg = if tile == Tile::Compass { -scene.view.camera.bearing_deg } else { 0.0 };
            let middle = corner + size_of_region(region) * scale / 2.0;
            let place =
                Affine2::from_scale_angle_translation(scale, turn_deg.to_radians() as f32, middle);
            self.sprites.sprite(region, place, colours(tone, style, night).1);
        }
        if let Some(table) = diagnostics {
            let (art, size_px) = (diagnostics::Art { font: self.font, corner }, scene.view.size_px);
            diagnostics::lay_out(
                table,
                art,
                size_px.as_vec2(),
                self.pixel_scale,
                &mut self.sprites,
            );
        }
        self.sprites.upload()
    }

    pub fn draw(&self, frame: &Frame) {
        self.sprites.draw(frame);
    }
}

/// Of a plate, and of what is on it.
fn colours(tone: Tone, style: &Style, night: f32) -> (Vec4, Inks) {
    let style = &style.guidance;
    // Soft ink is for small print on a plain plate, and for the way not taken on the others.
    let (colours, brightness, soft) = match tone {
        Tone::Card => (style.card, 1.0, 0.36),
        Tone::Inset => (style.card, 0.68, 0.36),
        Tone::Plain => (style.plain, 1.0, 0.66),
        Tone::Caution => (style.caution, 1.0, 0.5),
        Tone::Alert => (style.alert, 1.0, 0.5),
    };
    let [ink, north] = [colours.ink, style.north].map(|colour| colour.at(night).extend(1.0));
    ((colours.plate.at(night) * brightness).extend(1.0), [ink, ink * soft, north])
}

/// An estimated marker has a grey arrow, and a lost one is grey all over.
fn marker_inks(state: PositionState, style: &Style, night: f32) -> Inks {
    // White would glare at night.
    let (white, stale) = (Vec3::splat(1.0 - 0.12 * night), style.guidance.stale.at(night));
    let (disc, arrow) = match state {
        PositionState::Live => (white, style.route.fill.day.0 * white),
        PositionState::Estimated => (white, stale),
        PositionState::Searching | PositionState::Lost => (stale, stale * 0.55),
    };
    [(disc - arrow).extend(0.0), arrow.extend(0.0), Vec4::ZERO]
}

/// Writes what fits `room` of a sprite inside a transparent rim, which filtering reads at its edge.
pub(super) fn put(atlas: &Texture, room: Region, sprite: &Image) -> Region {
    let (width, height) =
        (sprite.width().min(room.width - 2), sprite.height().min(room.height - 2));
    let rimmed = Image::from_fn(width + 2, height + 2, |x, y| {
        let is_inside = (1..=width).contains(&x) && (1..=height).contains(&y);
        if is_inside { sprite.pixel(x - 1, y - 1) } else { [0; 4] }
    });
    atlas.write(0, [room.x, room.y], &rimmed);
    Region { x: room.x + 1, y: room.y + 1, width, height }
}

/// From the marker's own pixels, about its middle, to the picture's.
fn marker_pose(scene: &Scene, vehicle: Vehicle) -> Option<Affine2> {
    let view = &scene.view;
    let pixel = view.pixel_of(view.nearest_copy(vehicle.position.to_world()))?;
    let lean = view.camera.pitch_deg.min(MARKER_MAX_PITCH_DEG).to_radians().cos();
    let turn = (vehicle.heading_deg - view.camera.bearing_deg).to_radians();
    let leaning =
        Affine2::from_scale_angle_translation(Vec2::new(1.0, lean as f32), 0.0, pixel.as_vec2());
    Some(leaning * Affine2::from_angle(turn as f32))
}
