//! Draws what a widget says. This shapes and allocates, so it runs on the panel's own thread.

use glam::{Vec2, vec2};

use super::canvas::{Canvas, PaletteSlot};
use super::readout::Content;
use super::signs::Sign;
use super::units::{Amount, duration};
use super::widget::Widget;
use crate::image::Image;
use crate::navigation::route::{Maneuver, ManeuverKind, Side, Turn};
use crate::text::{ASCENT_EM, Fonts, typeset};

/// The radius of the [`corner`], as a share of its side. The rest is for its shadow.
pub(crate) const CORNER_SHARE: f32 = 0.6;
const MAX_LANES: usize = 16;
const BOLD_EM: f32 = 0.035;

/// Words in one style.
#[derive(Clone, Copy)]
struct Span<'a> {
    words: &'a str,
    /// The size of the type, in pixels at the reference density.
    em: f32,
    colour: PaletteSlot,
    is_bold: bool,
}

impl<'a> Span<'a> {
    fn regular(words: &'a str, em: f32, colour: PaletteSlot) -> Self {
        Self { words, em, colour, is_bold: false }
    }

    fn bold(words: &'a str, em: f32, colour: PaletteSlot) -> Self {
        Self { words, em, colour, is_bold: true }
    }
}

pub(super) struct Painter<'a> {
    pub canvas: Canvas<'a>,
    pub fonts: &'a Fonts,
}

impl Painter<'_> {
    /// Returns how much of the widget it took, from the top left.
    pub fn paint(&mut self, widget: Widget, content: Content, maneuvers: &[Maneuver]) -> Vec2 {
        let whole = self.canvas.extent();
        let width = match (widget, content) {
            (_, Content::Nothing) => return Vec2::ZERO,
            (_, Content::Maneuver(index)) => {
                return maneuvers.get(index).map_or(Vec2::ZERO, |it| self.maneuver(widget, it));
            }
            (Widget::Street, Content::Words(words)) => return self.street(words),
            (Widget::Compass, _) => self.compass(),
            (_, Content::Flag | Content::Symbol) => {
                let sign = if content == Content::Flag { Sign::flag() } else { Sign::warning() };
                sign.draw(&mut self.canvas, whole / 2.0, whole.x);
                whole.x
            }
            (Widget::Speed, Content::Amount(speed)) => {
                let middle = whole.x / 2.0;
                self.centred(Span::bold(&speed.figure(), 27.0, PaletteSlot::Strong), middle, 26.0);
                self.centred(Span::regular(speed.unit, 13.0, PaletteSlot::Soft), middle, 41.0)
            }
            (Widget::Status, Content::Words(words)) => {
                self.line(&[Span::bold(words, 17.0, PaletteSlot::Strong)], 17.0)
            }
            (Widget::Headline, Content::Words(words)) => {
                self.line(&[Span::bold(words, 31.0, PaletteSlot::Strong)], 37.0)
            }
            (Widget::North, Content::Words(words)) => {
                self.centred(Span::bold(words, 17.0, PaletteSlot::Strong), whole.x / 2.0, 16.0)
            }
            (_, Content::Words(words)) => {
                self.centred(Span::bold(words, 24.0, PaletteSlot::Soft), whole.x / 2.0, 30.0)
            }
            (_, Content::Amount(distance)) => {
                let figure = distance.figure();
                let em = if figure.len() > 3 { 36.0 } else { 44.0 };
                let unit = Span::regular(distance.unit, 24.0, PaletteSlot::Strong);
                self.line(&[Span::bold(&figure, em, PaletteSlot::Strong), unit], 40.0)
            }
            (_, Content::Trip { minutes, distance }) => self.trip(minutes, distance),
        };
        vec2(width.min(whole.x), whole.y)
    }

    fn maneuver(&mut self, widget: Widget, maneuver: &Maneuver) -> Vec2 {
        let whole = self.canvas.extent();
        match widget {
            Widget::Street => self.street(&street(maneuver)),
            Widget::Lanes => {
                let count = maneuver.lanes.len().min(MAX_LANES);
                let pitch = (whole.x / count as f32).min(38.0);
                for index in 0..count {
                    let centre = vec2((index as f32 + 0.5) * pitch, whole.y / 2.0);
                    let sign = Sign::of_lane(maneuver, index);
                    sign.draw(&mut self.canvas, centre, pitch.min(whole.y));
                }
                vec2(pitch * count as f32, whole.y)
            }
            Widget::Then => {
                let left =
                    self.line(&[Span::regular("Then", 17.0, PaletteSlot::Strong)], 20.0) + 6.0;
                let centre = vec2(left, 0.0) + whole.y / 2.0;
                Sign::of(maneuver).draw(&mut self.canvas, centre, whole.y);
                vec2(left + whole.y, whole.y).min(whole)
            }
            _ => {
                let placed = Sign::of(maneuver).draw(&mut self.canvas, whole / 2.0, whole.x);
                if let ManeuverKind::Roundabout { exit: Some(exit) } = maneuver.kind {
                    let em = placed.scale * if exit < 10 { 22.0 } else { 16.0 };
                    let number = exit.to_string();
                    let span = Span::bold(&number, em, PaletteSlot::Strong);
                    self.centred(span, placed.origin.x, placed.origin.y + 0.365 * em);
                }
                whole
            }
        }
    }

    fn street(&mut self, words: &str) -> Vec2 {
        let whole = self.canvas.extent();
        let scale = self.canvas.scale;
        let set = |em: f32| typeset(self.fonts, words, em * scale, (whole.x * scale) as u32 - 1, 2);
        // A name that needs two lines gets smaller ones.
        let mut text = set(22.0);
        if text.height() as f32 >= 40.0 * scale {
            text = set(19.0);
        }
        self.canvas.print(&text, Vec2::ZERO, PaletteSlot::Strong, 0.25 * scale);
        (vec2(text.width() as f32 + 1.0, text.height() as f32) / scale).min(whole)
    }

    fn trip(&mut self, minutes: u32, distance: Amount) -> f32 {
        let parts = duration(minutes);
        let time = parts.iter().flat_map(|(figure, unit)| {
            [
                Span::bold(figure.as_str(), 24.0, PaletteSlot::Strong),
                Span::regular(unit, 17.0, PaletteSlot::Strong),
            ]
        });
        let distance = format!("{} {}", distance.figure(), distance.unit);
        let time_width = self.line(&Vec::from_iter(time), 22.0);
        time_width.max(self.line(&[Span::regular(&distance, 17.0, PaletteSlot::Soft)], 43.0))
    }

    /// With north up. The letter is a widget of its own, so that it stays upright.
    fn compass(&mut self) -> f32 {
        let centre = self.canvas.extent() / 2.0;
        for direction in [Vec2::X, Vec2::Y, Vec2::NEG_X] {
            self.canvas.stroke(&[15.0, 18.0].map(|reach| centre + direction * reach), 2.0);
        }
        self.canvas.fill(PaletteSlot::Soft);
        let pointer = [vec2(0.0, -21.0), vec2(6.0, -11.0), vec2(-6.0, -11.0)];
        self.canvas.triangle(pointer.map(|corner| centre + corner));
        self.canvas.fill(PaletteSlot::Accent);
        2.0 * centre.x
    }

    /// Returns the width taken.
    fn line(&mut self, spans: &[Span], baseline: f32) -> f32 {
        const SPACE: f32 = 4.0;
        let mut x = 0.0;
        for &span in spans {
            x = x + self.word(span, |_| x, baseline) + SPACE;
        }
        x - SPACE
    }

    /// Returns the widget's width.
    fn centred(&mut self, span: Span, x: f32, baseline: f32) -> f32 {
        // The picture starts with the first letter's side bearing, and ends with ink.
        self.word(span, |width| x - (width + 0.06 * span.em) / 2.0, baseline);
        self.canvas.extent().x
    }

    /// Draws a span at the x that `left` gives for its width, and returns that width.
    fn word(&mut self, span: Span, left: impl Fn(f32) -> f32, baseline: f32) -> f32 {
        let Span { words, em, colour, is_bold } = span;
        let scale = self.canvas.scale;
        let text = typeset(self.fonts, words, em * scale, u32::from(u16::MAX), 1);
        let weight_px = if is_bold { (BOLD_EM * em * scale).min(2.0) } else { 0.0 };
        let width = (text.width() as f32 + weight_px.ceil()) / scale;
        let top = ((baseline * scale).round() - (ASCENT_EM * em * scale).round()) / scale;
        self.canvas.print(&text, vec2(left(width), top), colour, weight_px);
        width
    }
}

/// The road's number and name, or with neither, what to do.
fn street(maneuver: &Maneuver) -> String {
    let words = match (maneuver.road_number.trim(), maneuver.street.trim(), maneuver.kind) {
        (_, _, ManeuverKind::Arrive) => "Destination",
        ("", "", ManeuverKind::Roundabout { exit: Some(exit) }) => {
            return format!("Take exit {exit}");
        }
        ("", "", kind) => instruction(kind),
        ("", words, _) | (words, "", _) => words,
        (number, name, _) => return format!("{number} · {name}"),
    };
    words.to_owned()
}

fn instruction(kind: ManeuverKind) -> &'static str {
    match kind {
        ManeuverKind::Depart => "Set off",
        ManeuverKind::Turn(Turn::Straight) => "Go straight on",
        ManeuverKind::Turn(Turn::SlightLeft) => "Bear left",
        ManeuverKind::Turn(Turn::SlightRight) => "Bear right",
        ManeuverKind::Turn(Turn::Left | Turn::SharpLeft) => "Turn left",
        ManeuverKind::Turn(Turn::Right | Turn::SharpRight) => "Turn right",
        ManeuverKind::Turn(Turn::UTurnLeft | Turn::UTurnRight) => "Make a U-turn",
        ManeuverKind::Fork(Side::Left) => "Keep left",
        ManeuverKind::Fork(Side::Right) => "Keep right",
        ManeuverKind::Merge(_) => "Merge",
        ManeuverKind::OnRamp(_) => "Take the ramp",
        ManeuverKind::OffRamp(_) => "Take the exit",
        ManeuverKind::Roundabout { .. } => "Roundabout",
        ManeuverKind::Ferry => "Board the ferry",
        ManeuverKind::Waypoint => "Stop on the way",
        ManeuverKind::Arrive => "Destination",
    }
}

/// A plate's corner: a quarter of a disc about the top left in the strong colour, and its shadow in
/// the soft one.
pub(crate) fn corner(side_px: u32) -> Image {
    let side = side_px as f32;
    let mut image = Image::from_fn(side_px, side_px, |_, _| [0; 4]);
    let mut canvas = Canvas::cleared(&mut image, side);
    canvas.disc(Vec2::ZERO, CORNER_SHARE);
    canvas.fill(PaletteSlot::Strong);
    Image::from_fn(side_px, side_px, |x, y| {
        let plate = image.pixel(x, y)[0];
        let nearness =
            (1.0 - (vec2(x as f32, y as f32) + 1.0).length() / side) / (1.0 - CORNER_SHARE);
        [plate, (nearness.clamp(0.0, 1.0).powi(3) * f32::from(255 - plate)) as u8, 0, 0]
    })
}
