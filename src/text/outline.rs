//! A glyph's outline, flattened to straight edges, and the scanline fill of those.

use glam::Vec2;
use read_fonts::model::Font;
use read_fonts::model::glyph::outline::{DrawMemory, DrawOptions, PathSink};

use super::fonts::{Fonts, GlyphKey};
use super::lru::find_or_insert;

/// Several times what the densest Han character needs. A glyph with more counts as broken.
pub(super) const MAX_EDGES: usize = 2048;
const MAX_OPEN_FACES: usize = 4;
const MAX_SCRATCH_BYTES: usize = 64 << 10;
const MAX_REACH_EM: f32 = 16.0;
/// How far an edge may stray from its curve.
const TOLERANCE_PX: f32 = 0.03;

pub(super) type Edge = [Vec2; 2];

pub(super) struct Outliner {
    fonts: Fonts,
    open: Vec<(usize, Font)>,
    edges: Vec<Edge>,
}

impl Outliner {
    pub fn new(fonts: &Fonts) -> Self {
        Self { fonts: fonts.clone(), open: Vec::new(), edges: Vec::new() }
    }

    /// Closed contours in pixels from the origin, y down. `None` for a blank or broken glyph.
    pub fn flatten(&mut self, key: GlyphKey, em_px: f32) -> Option<&mut [Edge]> {
        let reopen = || Some((key.face(), self.fonts.open(key.face())?));
        let (_, font) =
            find_or_insert(&mut self.open, MAX_OPEN_FACES, |open| open.0 == key.face(), reopen)?;
        let glyph = font.outline_glyphs().get(key.glyph())?;
        if glyph.required_memory_size() > MAX_SCRATCH_BYTES {
            return None;
        }
        self.edges.clear();
        let scale = Vec2::new(em_px, -em_px) / f32::from(font.units_per_em().max(1));
        let mut pen = Pen { edges: &mut self.edges, scale, start: Vec2::ZERO, at: Vec2::ZERO };
        glyph.draw(&DrawOptions::new(), DrawMemory::default(), &mut pen).ok()?;
        pen.close();
        let is_near = |point: &Vec2| point.length() < MAX_REACH_EM * em_px;
        let is_sound =
            (1..MAX_EDGES).contains(&self.edges.len()) && self.edges.iter().flatten().all(is_near);
        is_sound.then_some(&mut self.edges)
    }
}

/// Where an edge crosses a scanline.
pub(super) struct Crossing {
    pub x: f32,
    /// 1 for an edge that runs down, and -1 for one that runs up.
    pub winding: i32,
}

pub(super) fn crossings(edges: &[Edge], y: f32) -> impl Iterator<Item = Crossing> {
    edges.iter().filter(move |[a, b]| (a.y <= y) != (b.y <= y)).map(move |[a, b]| Crossing {
        x: a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x),
        winding: if a.y < b.y { 1 } else { -1 },
    })
}

/// Hands over each stretch of the row at `y` that is inside, by the non-zero rule.
pub(super) fn for_each_span(
    edges: &[Edge],
    y: f32,
    scratch: &mut Vec<Crossing>,
    mut span: impl FnMut(f32, f32),
) {
    scratch.clear();
    scratch.extend(crossings(edges, y));
    scratch.sort_unstable_by(|a, b| a.x.total_cmp(&b.x));
    let mut winding = 0;
    for pair in scratch.windows(2) {
        winding += pair[0].winding;
        if winding != 0 {
            span(pair[0].x, pair[1].x);
        }
    }
}

/// The top left and bottom right.
pub(super) fn bounds(edges: &[Edge]) -> [Vec2; 2] {
    let grow = |[low, high]: [Vec2; 2], &point: &Vec2| [low.min(point), high.max(point)];
    edges.iter().flatten().fold([Vec2::MAX, Vec2::MIN], grow)
}

struct Pen<'a> {
    edges: &'a mut Vec<Edge>,
    scale: Vec2,
    start: Vec2,
    at: Vec2,
}

impl Pen<'_> {
    fn edge_to(&mut self, to: Vec2) {
        if to != self.at && self.edges.len() < MAX_EDGES {
            self.edges.push([self.at, to]);
        }
        self.at = to;
    }

    fn cubic_to(&mut self, b: Vec2, c: Vec2, d: Vec2) {
        // A chord strays by at most an eighth of the second derivative times its step squared.
        let a = self.at;
        let bend = 6.0 * (a - 2.0 * b + c).length().max((b - 2.0 * c + d).length());
        let steps = ((bend / (8.0 * TOLERANCE_PX)).sqrt().ceil() as u32).min(24);
        for step in 1..steps {
            let t = step as f32 / steps as f32;
            let s = 1.0 - t;
            self.edge_to(s * s * (s * a + 3.0 * t * b) + t * t * (3.0 * s * c + t * d));
        }
        self.edge_to(d);
    }
}

impl PathSink for Pen<'_> {
    fn move_to(&mut self, x: f32, y: f32) {
        self.close();
        self.start = Vec2::new(x, y) * self.scale;
        self.at = self.start;
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.edge_to(Vec2::new(x, y) * self.scale);
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        let control = Vec2::new(cx, cy) * self.scale;
        let end = Vec2::new(x, y) * self.scale;
        self.cubic_to(self.at.lerp(control, 2.0 / 3.0), end.lerp(control, 2.0 / 3.0), end);
    }

    fn curve_to(&mut self, bx: f32, by: f32, cx: f32, cy: f32, x: f32, y: f32) {
        let [b, c, d] = [[bx, by], [cx, cy], [x, y]].map(|point| Vec2::from(point) * self.scale);
        self.cubic_to(b, c, d);
    }

    fn close(&mut self) {
        self.edge_to(self.start);
    }
}
