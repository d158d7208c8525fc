//! How each kind of line on the ground is drawn.

use glam::DVec2;

use crate::image::DayNight;
use crate::map::{AreaClass, Line};
use crate::mesh::{LineVertex, NORMAL_STEPS, Pen, packed};
use crate::theme::Style;

/// A hairline in the water's own colour, which anti-aliases the strongest edge on the ground.
pub(crate) fn shore(style: &Style) -> Pen {
    let colour = style.areas[&AreaClass::Water].colour();
    Pen { colour, half_width_units: 0.0, half_width_px: 0.0, casing_px: 0.6, round_ends: false }
}

pub(crate) fn fill(style: &Style, line: Line, unit_m: f64) -> Pen {
    let pen = narrowed(Pen::fill(&style.lines[&line.class], unit_m), line);
    match line.level {
        -1 => Pen { colour: pen.colour.towards(style.scene.land, 0.75), ..pen },
        _ => pen,
    }
}

pub(crate) fn casing(style: &Style, line: Line, unit_m: f64) -> Option<Pen> {
    let pen = narrowed(Pen::casing(&style.lines[&line.class], unit_m), line);
    match line.level {
        1.. => Some(parapet(style, line, unit_m)),
        _ if pen.casing_px == 0.0 => None,
        -1 => Some(Pen { colour: pen.colour.towards(style.scene.land, 0.55), ..pen }),
        _ => Some(pen),
    }
}

/// The casing of a bridge or a ramp.
pub(crate) fn parapet(style: &Style, line: Line, unit_m: f64) -> Pen {
    let pen = narrowed(Pen::casing(&style.lines[&line.class], unit_m), line);
    // Square ends, or it would cut across the road that the bridge continues.
    Pen {
        colour: pen.colour.scaled(0.8),
        casing_px: pen.casing_px * 1.2 + 0.5,
        round_ends: false,
        ..pen
    }
}

/// A corner of an area that is drawn among the lines. It lies on the middle of a very wide line
/// with no ends, so the shader leaves it where it is and fills each pixel whole.
pub(crate) fn area_vertex(colour: DayNight, point: DVec2) -> LineVertex {
    const HALF_WIDTH_UNITS: i16 = 2048;
    let [x, y] = packed(point);
    LineVertex {
        position: [x, y, 0, HALF_WIDTH_UNITS],
        extrusion: [NORMAL_STEPS as i8, 0, 0, 0],
        day: colour.day.with_fourth_byte(u8::MAX),
        night: colour.night.with_fourth_byte(0),
        to_ends: [i16::MAX; 2],
    }
}

fn narrowed(pen: Pen, line: Line) -> Pen {
    let share = if line.is_link || line.level < 0 || line.is_disputed { 0.6 } else { 1.0 };
    Pen {
        half_width_units: pen.half_width_units * f64::from(share),
        half_width_px: pen.half_width_px * share,
        ..pen
    }
}
