//! Lines to strips of quads. The shader gives them their width and rounds their caps.

use bytemuck::{Pod, Zeroable};
use glam::DVec2;

use super::buffer::{Full, Mesh};
use super::cell_space::packed;
use crate::image::DayNight;
use crate::theme::LineStyle;

/// The cosine of the sharpest turn that is mitred, 28°. Such a mitre is within 3% of round.
const MITRE_LIMIT: f64 = 0.883;
/// The same for a line of a few pixels, 75°. Its mitre is a quarter longer, which does not show.
const THIN_MITRE_LIMIT: f64 = 0.26;
/// A line whose width on the ground is under a pixel of its cell is thin.
const THIN_HALF_WIDTH_UNITS: f64 = 8.0;
const THIN_HALF_WIDTH_PX: f32 = 3.0;
/// How much further out than its edge a mitre's point may be.
pub(crate) const MAX_MITRE: f32 = 1.26;

/// What a casing adds on the ground for each of its pixels, so that it still shows close up.
const KERB_M: f64 = 0.12;

/// The length of a unit normal in a vertex.
pub(crate) const NORMAL_STEPS: f64 = 64.0;

/// A point of a line's centre, which `shaders/line.vert` moves out to the edge.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LineVertex {
    /// x, y, height, and the half width on the ground.
    pub position: [i16; 4],
    /// The normal in 64ths, longer at a mitre; then the side and the end, each -1, 0 or 1.
    pub extrusion: [i8; 4],
    /// The colour, and the half width on screen in 16ths of a pixel, which thins at low zooms.
    pub day: [u8; 4],
    /// The colour, and the casing's width in 16ths of a pixel.
    pub night: [u8; 4],
    /// The distances along the line from its start and to its end, which the caps are round about.
    pub to_ends: [i16; 2],
}

/// Which ends of a strip are rounded.
#[derive(Clone, Copy)]
struct Caps {
    start: bool,
    end: bool,
}

/// How one pass of a line is drawn: its fill, or the wider casing under that.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub colour: DayNight,
    pub half_width_units: f64,
    pub half_width_px: f32,
    pub casing_px: f32,
    pub round_ends: bool,
}

impl Pen {
    pub fn fill(style: &LineStyle, unit_m: f64) -> Self {
        Self {
            colour: style.fill,
            half_width_units: f64::from(style.width_m) / 2.0 / unit_m,
            half_width_px: style.width_px / 2.0,
            casing_px: 0.0,
            round_ends: true,
        }
    }

    pub fn casing(style: &LineStyle, unit_m: f64) -> Self {
        let fill = Self::fill(style, unit_m);
        let half_width_units = fill.half_width_units + f64::from(style.casing_px) * KERB_M / unit_m;
        Self { colour: style.casing, half_width_units, casing_px: style.casing_px, ..fill }
    }

    /// Strokes a run of two or more points, no two neighbours equal.
    pub fn stroke(&self, run: &[DVec2], mesh: &mut Mesh) -> Result<(), Full> {
        self.stroke_at(run, |_| 0, mesh)
    }

    /// The same, with each point at the height given for its index. The line stays level from side to side.
    pub fn stroke_at(
        &self,
        run: &[DVec2],
        height_of: impl Fn(usize) -> i16,
        mesh: &mut Mesh,
    ) -> Result<(), Full> {
        let is_thin = self.half_width_units < THIN_HALF_WIDTH_UNITS
            && self.half_width_px + self.casing_px < THIN_HALF_WIDTH_PX;
        let limit = if is_thin { THIN_MITRE_LIMIT } else { MITRE_LIMIT };
        let mut first = 0;
        while first + 1 < run.len() {
            let is_sharp = |&at: &usize| normal(run, at - 1).dot(normal(run, at)) < limit;
            let last = (first + 1..run.len() - 1).find(is_sharp).unwrap_or(run.len() - 1);
            // At a sharp turn, a round cap on the old strip fills the outside.
            let caps = Caps {
                start: first == 0 && self.round_ends,
                end: last + 1 < run.len() || self.round_ends,
            };
            self.strip(&run[first..=last], |index| height_of(first + index), caps, mesh)?;
            first = last;
        }
        Ok(())
    }

    /// A cap takes no triangle of its own: the end quad reaches out, and the shader rounds it.
    fn strip(
        &self,
        run: &[DVec2],
        height_of: impl Fn(usize) -> i16,
        caps: Caps,
        mesh: &mut Mesh,
    ) -> Result<(), Full> {
        let sixteenths = |px: f32| (px * 16.0 + 0.5) as u8;
        let length: f64 = run.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        let last = run.len() - 1;
        let mut along = 0.0;
        let mut previous = None;
        for (index, &point) in run.iter().enumerate() {
            along += point.distance(run[index.saturating_sub(1)]);
            let (before, after) = (normal(run, index.max(1) - 1), normal(run, index.min(last - 1)));
            let mitre = (before + after) / (1.0 + before.dot(after));
            let [normal_x, normal_y] = packed(mitre * NORMAL_STEPS).map(|part| part as i8);
            let end = i8::from(index == last && caps.end) - i8::from(index == 0 && caps.start);
            let to_cap = |has_cap: bool, distance: f64| if has_cap { distance } else { f64::MAX };
            let [x, y] = packed(point);
            let height = height_of(index);
            let mut on_side = |side| {
                mesh.vertex(LineVertex {
                    position: [x, y, height, (self.half_width_units + 0.5) as i16],
                    extrusion: [normal_x, normal_y, side, end],
                    day: self.colour.day.with_fourth_byte(sixteenths(self.half_width_px)),
                    night: self.colour.night.with_fourth_byte(sixteenths(self.casing_px)),
                    to_ends: packed(DVec2::new(
                        to_cap(caps.start, along),
                        to_cap(caps.end, length - along),
                    )),
                })
            };
            let [left, right] = [on_side(-1)?, on_side(1)?];
            if let Some([last_left, last_right]) = previous.replace([left, right]) {
                mesh.quad([last_left, left, right, last_right])?;
            }
        }
        Ok(())
    }
}

/// Of the segment that starts at point `index`.
fn normal(run: &[DVec2], index: usize) -> DVec2 {
    (run[index + 1] - run[index]).normalize_or(DVec2::X).perp()
}
