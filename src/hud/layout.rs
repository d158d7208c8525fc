//! Where the panel's plates and widgets go on a screen of any shape.
//!
//! The next maneuver is at the top left, or across the top of an upright screen. Speed and the
//! trip's time and distance are at the bottom left. The middle is left to the vehicle and the road
//! ahead.

use glam::{Vec2, vec2};

use super::readout::Readout;
use super::widget::{PerWidget, Widget};
use crate::navigation::guidance::PositionState;

// In pixels at the reference density.
const MARGIN: f32 = 12.0;
const PADDING: f32 = 12.0;
const GAP: f32 = 6.0;
const CARD_WIDTH: f32 = 240.0;
const RADIUS: f32 = 14.0;
const CHIP_HEIGHT: f32 = 34.0;
const FOOTER_HEIGHT: f32 = 60.0;
const COMPASS_SIDE: f32 = 48.0;

/// Which of the theme's colours a plate and what is on it have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Card,
    /// A darker band within the card.
    Inset,
    Plain,
    Caution,
    Alert,
}

/// A rounded rectangle behind widgets, in pixels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plate {
    pub corner: Vec2,
    pub size: Vec2,
    pub radius: f32,
    pub tone: Tone,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlacedWidget {
    pub widget: Widget,
    /// Its top left pixel.
    pub corner: Vec2,
    pub tone: Tone,
}

#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub plates: heapless::Vec<Plate, { Layout::MAX_PLATES }>,
    /// Each with the pixel of its top left corner.
    pub widgets: heapless::Vec<PlacedWidget, { Widget::CHANGING.len() }>,
    scale: f32,
}

/// The panel follows the display's density, grows a little on a large one, and always fits.
pub(super) fn scale(size_px: Vec2, pixel_scale: f32) -> f32 {
    let wanted = (size_px.min_element() / 540.0).clamp(pixel_scale, 1.35 * pixel_scale);
    let min_room = if is_upright(size_px) { vec2(400.0, 660.0) } else { vec2(600.0, 400.0) };
    wanted.min((size_px / min_room).min_element())
}

fn is_upright(size_px: Vec2) -> bool {
    size_px.y >= 1.25 * size_px.x
}

impl Layout {
    pub const MAX_PLATES: usize = 7;

    pub(super) fn new(
        size_px: Vec2,
        scale: f32,
        readout: &Readout,
        extents: &PerWidget<Vec2>,
        credit_px: Vec2,
    ) -> Self {
        let mut layout = Self { scale, ..Self::default() };
        let room = size_px / scale;
        let is_upright = is_upright(size_px);
        let extent = |widget: Widget| Some(extents[widget as usize]).filter(|size| size.x > 0.0);

        let mut top = MARGIN;
        if extent(Widget::Sign).is_some() {
            let tone = match readout.state {
                _ if readout.is_off_route => Tone::Alert,
                PositionState::Searching | PositionState::Lost => Tone::Plain,
                _ => Tone::Card,
            };
            top += layout.card(is_upright.then_some(room.x - 2.0 * MARGIN), tone, extents) + GAP;
        }
        let warning =
            if readout.state == PositionState::Lost { Tone::Alert } else { Tone::Caution };
        let mut corner = vec2(MARGIN, top);
        for (widget, tone) in [(Widget::Then, Tone::Card), (Widget::Status, warning)] {
            let Some(size) = extent(widget) else { continue };
            let chip = vec2(size.x + 2.0 * PADDING, CHIP_HEIGHT);
            layout.plate(corner, chip, 12.0, tone);
            layout.widget(widget, corner + (chip - size) / 2.0, tone);
            corner += if is_upright { vec2(chip.x + GAP, 0.0) } else { vec2(0.0, chip.y + GAP) };
        }

        // The plate widens in steps, so that it does not twitch as its figures change.
        let trip_width = extent(Widget::Trip)
            .map(|size| if size.x < 80.0 { 80.0 } else { 124.0 } + 2.0 * PADDING);
        let speed_width = FOOTER_HEIGHT + 8.0;
        let right = MARGIN + speed_width + GAP + trip_width.unwrap_or(0.0);
        let credit = credit_px / scale;
        let is_over_credit = is_upright || right + GAP > room.x - credit.x;
        let floor = room.y - if is_over_credit { MARGIN.max(credit.y + GAP) } else { MARGIN };
        let corner = vec2(MARGIN, floor - FOOTER_HEIGHT);
        let size = vec2(speed_width, FOOTER_HEIGHT);
        layout.plate(corner, size, RADIUS, Tone::Plain);
        layout.widget(
            Widget::Speed,
            corner + (size - extents[Widget::Speed as usize]) / 2.0,
            Tone::Plain,
        );
        if let Some(width) = trip_width {
            let corner = corner + vec2(speed_width + GAP, 0.0);
            layout.plate(corner, vec2(width, FOOTER_HEIGHT), RADIUS, Tone::Plain);
            layout.widget(Widget::Trip, corner + vec2(PADDING, 7.0), Tone::Plain);
        }

        let half = COMPASS_SIDE / 2.0;
        let y = if is_upright { floor - FOOTER_HEIGHT / 2.0 } else { MARGIN + half };
        let centre = vec2(room.x - MARGIN - half, y);
        layout.plate(centre - half, Vec2::splat(COMPASS_SIDE), half, Tone::Plain);
        for widget in [Widget::Compass, Widget::North] {
            layout.widget(widget, centre - extents[widget as usize] / 2.0, Tone::Plain);
        }
        layout
    }

    /// Lays out the next maneuver's card, and returns its height. The street is under the sign,
    /// unless the card goes across the screen at the width `across`, when it is beside it.
    fn card(&mut self, across: Option<f32>, tone: Tone, extents: &PerWidget<Vec2>) -> f32 {
        let corner = Vec2::splat(MARGIN);
        let width = across.unwrap_or(CARD_WIDTH);
        let [street, lanes] =
            [Widget::Street, Widget::Lanes].map(|widget| extents[widget as usize]);
        let (sign_at, headline_at, street_at) = match across {
            Some(_) => (vec2(16.0, 2.0 + street.y / 2.0), vec2(104.0, 6.0), vec2(105.0, 54.0)),
            None => (vec2(PADDING, 10.0), vec2(94.0, 22.0), vec2(PADDING + 2.0, 86.0)),
        };
        let band_top = street_at.y + street.y + 10.0;
        let band = vec2(width - 2.0 * GAP, lanes.y + 10.0);
        let height = if lanes.x > 0.0 { band_top + band.y + GAP } else { band_top };
        self.plate(corner, vec2(width, height), RADIUS, tone);
        self.widget(Widget::Sign, corner + sign_at.max(vec2(0.0, 10.0)), tone);
        self.widget(Widget::Headline, corner + headline_at, tone);
        self.widget(Widget::Street, corner + street_at, tone);
        if lanes.x > 0.0 {
            let corner = corner + vec2(GAP, band_top);
            self.plate(corner, band, RADIUS - GAP + 1.0, Tone::Inset);
            self.widget(Widget::Lanes, corner + (band - lanes) / 2.0, Tone::Inset);
        }
        height
    }

    fn plate(&mut self, corner: Vec2, size: Vec2, radius: f32, tone: Tone) {
        let [corner, size] = [corner, size].map(|place| (place * self.scale).round());
        // There is room for every plate.
        let _ = self.plates.push(Plate { corner, size, radius: radius * self.scale, tone });
    }

    fn widget(&mut self, widget: Widget, corner: Vec2, tone: Tone) {
        // On whole pixels, type stays sharp. There is room for every widget.
        let _ =
            self.widgets.push(PlacedWidget { widget, corner: (corner * self.scale).round(), tone });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fullest_panel_fits_every_screen_and_leaves_the_road_clear() {
        let extents = Widget::CHANGING.map(|widget| {
            let region = widget.region(1024, 1.0);
            vec2(region.width as f32, region.height as f32)
        });
        let screens = [[480.0, 320.0], [800.0, 480.0], [1920.0, 720.0], [480.0, 800.0]];
        for (size, density) in screens.into_iter().flat_map(|s| [0.7, 1.0, 2.5].map(|d| (s, d))) {
            let (size, credit) = (Vec2::from(size), vec2(300.0, 22.0));
            let layout =
                Layout::new(size, scale(size, density), &Readout::default(), &extents, credit);
            assert_eq!((layout.plates.len(), layout.widgets.len()), (7, 10));
            let horizon = if is_upright(size) { 0.36 } else { 0.0 };
            let road = (size * vec2(0.44, horizon), size * vec2(0.56, 0.78) + vec2(0.0, 24.0));
            let mut taken = vec![road, (size - credit, size)];
            for plate in layout.plates.iter().filter(|plate| plate.tone != Tone::Inset) {
                let (low, high) = (plate.corner, plate.corner + plate.size);
                let meets =
                    |other: &(Vec2, Vec2)| low.cmplt(other.1).all() && other.0.cmplt(high).all();
                assert!(low.min_element() > 0.0 && high.cmplt(size).all(), "{size}: {plate:?}");
                assert!(!taken.iter().any(meets), "{size} at {density}: {plate:?}");
                taken.push((low, high));
            }
        }
    }
}
