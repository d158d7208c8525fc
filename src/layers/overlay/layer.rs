//! Lays out the marker, the credit and the panel for one frame.

use std::io;

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::diagnostics::{DiagnosticsRegions, lay_out_diagnostics};
use super::sprites::{ChannelColours, Sprites, size_of_region, write_sprite};
use crate::atlas::{Region, Regions, vehicle_marker};
use crate::board::Profile;
use crate::draw::Lighting;
use crate::gl::Texture;
use crate::hud::{self, DiagnosticsTable, Layout, Panel, PlacedWidget, Plate, Tone, Widget};
use crate::image::Image;
use crate::layers::labels::LabelQuad;
use crate::map::Map;
use crate::navigation::guidance::{PositionState, Vehicle};
use crate::text::Fonts;
use crate::theme::Style;
use crate::view::{View, WorldPoint};

const MARKER_PX: f32 = 64.0;
/// The marker leans with the ground only this far, so that it stays easy to read.
const MARKER_MAX_PITCH_DEG: f64 = 42.0;
const MARGIN_PX: f32 = 4.0;
const CREDIT_PADDING_PX: Vec2 = Vec2::new(3.0, 1.0);
const CREDIT_PLATE_OPACITY: f32 = 0.62;
const SHADOW_OPACITY: f32 = 0.22;

pub(crate) struct OverlayLayer {
    pub panel: Panel,
    pub vehicle: Option<Vehicle>,
    /// Where the vehicle is in this frame, on its deck or in its tunnel.
    pub vehicle_point: Option<WorldPoint>,
    /// How far the marker can be trusted.
    pub state: PositionState,
    pub sprites: Sprites,
    atlas_px: u32,
    pixel_scale: f32,
    /// There is one once the atlas has been written.
    marker: Option<Region>,
    /// The corner of the diagnostics' font.
    font: [u32; 2],
    attribution: Option<Region>,
    /// Says where the map is, when the view is not on it.
    notice: Option<Region>,
}

impl OverlayLayer {
    /// This starts the thread that paints the panel.
    pub fn new(profile: &Profile, atlas_px: u32) -> io::Result<Self> {
        let font = Widget::Font.region(atlas_px, 1.0);
        Ok(Self {
            panel: Panel::new(profile, atlas_px)?,
            vehicle: None,
            vehicle_point: None,
            state: PositionState::Live,
            sprites: Sprites::default(),
            atlas_px,
            pixel_scale: profile.pixel_scale(),
            marker: None,
            font: [font.x, font.y],
            attribution: None,
            notice: None,
        })
    }

    /// Writes its fixed pictures into a new atlas. Those of the map and the panel are then to come.
    pub fn write_to(&mut self, atlas: &Texture) {
        let atlas_px = self.atlas_px;
        // Filtering reads the gaps between widgets.
        let sheet = Widget::sheet(atlas_px);
        let blank = Image::filled(sheet.width, 16, [0; 4]);
        for y in (0..sheet.height).step_by(16) {
            atlas.write(0, [sheet.x, sheet.y + y], &blank);
        }
        let corner = self.panel.region(Widget::Corner);
        atlas.write(0, [corner.x, corner.y], &hud::corner(corner.width));

        // In red is the disc alone, and in green the arrow too, so that each can have any colour.
        let icons = Regions::of_atlas(atlas_px).icons;
        let side_px = ((MARKER_PX * self.pixel_scale) as u32).min(icons.width * 3 / 4 - 2);
        atlas.write(0, self.font, &hud::font_sheet());
        self.marker = Some(write_sprite(atlas, icons, &vehicle_marker(side_px, Vec3::Y)));
        self.attribution = None;
        self.notice = None;
        self.panel.forget_atlas();
    }

    pub fn set_map(
        &mut self,
        atlas: &Texture,
        map: &Map,
        other_credits: &[Option<&str>],
        fonts: &Fonts,
        display_width_px: u32,
    ) {
        let room = Regions::of_atlas(self.atlas_px).hud;
        let height = Widget::sheet(self.atlas_px).y - room.y;
        // Four lines of text must fit above the panel's widgets, however dense the display.
        let scale = self.pixel_scale.min(Widget::max_scale(self.atlas_px));
        let width_px = (room.width - 2).min(display_width_px);
        let credit = hud::credit(map, other_credits, fonts, scale, width_px);
        let credit = write_sprite(atlas, Region { height: height / 2, ..room }, &credit);
        let taken = credit.height + 2;
        let rest = Region { y: room.y + taken, height: height - taken, ..room };
        self.notice =
            Some(write_sprite(atlas, rest, &hud::off_the_map(map, fonts, scale, width_px)));
        self.attribution = Some(credit);
    }

    fn layout(&self) -> Layout {
        let credit_px = self.attribution.map_or(Vec2::ZERO, size_of_region);
        self.panel.layout(credit_px + MARGIN_PX + CREDIT_PADDING_PX)
    }

    fn credit_plate(&self, view: &View) -> Option<Plate> {
        let size = size_of_region(self.attribution?) + 2.0 * CREDIT_PADDING_PX;
        let corner = view.size_px.as_vec2() - MARGIN_PX + CREDIT_PADDING_PX - size;
        Some(Plate { corner, size, radius: MARGIN_PX.min(size.y / 2.0), tone: Tone::Plain })
    }

    /// The parts of the screen that labels must keep off.
    pub fn reserved(&self, view: &View) -> heapless::Vec<LabelQuad, { Layout::MAX_PLATES + 2 }> {
        let marker = self.marker_in(view).map(|(region, pose)| {
            LabelQuad::upright(pose.translation, size_of_region(region) * Vec2::new(0.38, 0.3))
        });
        let plates = self.layout().plates.into_iter().chain(self.credit_plate(view));
        let quads = plates.map(|it| LabelQuad::upright(it.corner + it.size / 2.0, it.size / 2.0));
        quads.chain(marker).collect()
    }

    fn marker_in(&self, view: &View) -> Option<(Region, Affine2)> {
        self.marker.zip(marker_pose(view, self.vehicle?, self.vehicle_point?))
    }

    pub fn update(
        &mut self,
        view: &View,
        style: &Style,
        lighting: &Lighting,
        is_off_the_map: bool,
        diagnostics: Option<&DiagnosticsTable>,
    ) {
        let (corner, night) = (self.panel.region(Widget::Corner), lighting.night);
        self.sprites.clear();
        if let Some((marker, pose)) = self.marker_in(view) {
            self.sprites.sprite(marker, pose, marker_colours(self.state, style, night));
        }
        if let Some((credit, plate)) = self.attribution.zip(self.credit_plate(view)) {
            let colour = lighting.halo.extend(1.0) * CREDIT_PLATE_OPACITY;
            self.sprites.plate(&plate, corner, colour, 0.0);
            let place = Affine2::from_translation(plate.corner + plate.size / 2.0);
            self.sprites.sprite(credit, place, [lighting.text.extend(0.0), Vec4::ZERO, Vec4::ZERO]);
        }
        if let Some(notice) = self.notice.filter(|_| is_off_the_map) {
            let half = size_of_region(notice) / 2.0;
            let middle = (view.size_px.as_vec2() / 2.0 - half).floor() + half;
            let channels = [Vec4::X, Vec4::Y, Vec4::Z];
            self.sprites.sprite(notice, Affine2::from_translation(middle), channels);
        }

        let layout = self.layout();
        for plate in &layout.plates {
            let shadow = if plate.tone == Tone::Inset { 0.0 } else { SHADOW_OPACITY };
            self.sprites.plate(
                plate,
                corner,
                ToneColours::of(plate.tone, style, night).plate,
                shadow,
            );
        }
        let scale = Vec2::splat(self.panel.px_per_texel());
        for &PlacedWidget { widget, corner, tone } in &layout.widgets {
            let region = self.panel.region(widget);
            let turn_deg = if widget == Widget::Compass { -view.camera.bearing_deg } else { 0.0 };
            let middle = corner + size_of_region(region) * scale / 2.0;
            let place =
                Affine2::from_scale_angle_translation(scale, turn_deg.to_radians() as f32, middle);
            self.sprites.sprite(region, place, ToneColours::of(tone, style, night).channels);
        }
        if let Some(table) = diagnostics {
            let regions = DiagnosticsRegions { font: self.font, corner };
            lay_out_diagnostics(
                table,
                regions,
                view.size_px.as_vec2(),
                self.pixel_scale,
                &mut self.sprites,
            );
        }
    }
}

/// Of a plate, and of what is on it.
struct ToneColours {
    plate: Vec4,
    channels: ChannelColours,
}

impl ToneColours {
    fn of(tone: Tone, style: &Style, night: f32) -> Self {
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
        Self {
            plate: (colours.plate.at(night) * brightness).extend(1.0),
            channels: [ink, ink * soft, north],
        }
    }
}

/// An estimated marker has a grey arrow, and a lost one is grey all over.
fn marker_colours(state: PositionState, style: &Style, night: f32) -> ChannelColours {
    // White would glare at night.
    let (white, stale) = (Vec3::splat(1.0 - 0.12 * night), style.guidance.stale.at(night));
    let (disc, arrow) = match state {
        PositionState::Live => (white, style.route.fill.day.0 * white),
        PositionState::Estimated => (white, stale),
        PositionState::Searching | PositionState::Lost => (stale, stale * 0.55),
    };
    [(disc - arrow).extend(0.0), arrow.extend(0.0), Vec4::ZERO]
}

/// From the marker's own pixels, about its middle, to the picture's.
fn marker_pose(view: &View, vehicle: Vehicle, point: WorldPoint) -> Option<Affine2> {
    let pixel = view.pixel_of_point(point)?;
    let lean = view.camera.pitch_deg.min(MARKER_MAX_PITCH_DEG).to_radians().cos();
    let turn = (vehicle.heading_deg - view.camera.bearing_deg).to_radians();
    let leaning =
        Affine2::from_scale_angle_translation(Vec2::new(1.0, lean as f32), 0.0, pixel.as_vec2());
    Some(leaning * Affine2::from_angle(turn as f32))
}
