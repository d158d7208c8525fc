//! Shapes one line of clusters into glyphs, from left to right.

use glam::Vec2;
use harfrust::{
    Buffer, BufferFlags, Direction, Font, Language, Script, ShapeOptions, ShapePlan, ShaperFont,
};
use unicode_bidi::BidiInfo;

use super::fonts::{Fonts, GlyphKey};
use super::itemise::Cluster;
use super::lru::find_or_insert;

/// A face's lookup caches grow with use, so only the latest faces and plans are kept.
const MAX_OPEN_FACES: usize = 3;
const MAX_PLANS_PER_FACE: usize = 8;
/// A damaged font can multiply glyphs without end.
const MAX_GLYPHS_PER_CHAR: usize = 8;
/// Positions come back in this many steps of an em.
const STEPS_PER_EM: i32 = 4096;

/// A glyph that has ink. Lengths are in ems from the start of the baseline, y down.
#[derive(Clone, Copy, Debug)]
pub(super) struct Glyph {
    pub key: GlyphKey,
    pub origin: Vec2,
    /// The top left and bottom right of the ink.
    pub ink: [Vec2; 2],
    /// Where its cluster starts in the text.
    pub byte: usize,
}

#[derive(Debug, Default)]
pub(super) struct Line {
    pub glyphs: Vec<Glyph>,
    /// For each cluster, in logical order.
    pub advances_em: Vec<f32>,
    pub width_em: f32,
}

struct OpenFace {
    face: usize,
    font: Font,
    plans: Vec<Plan>,
}

/// The lookups of a face, compiled for one script and direction.
struct Plan {
    script: Script,
    direction: Direction,
    compiled: ShapePlan,
}

pub(super) struct ShapingEngine {
    fonts: Fonts,
    language: Option<Language>,
    open: Vec<OpenFace>,
    buffer: Buffer,
}

impl ShapingEngine {
    pub fn new(fonts: &Fonts, language: Option<&str>) -> Self {
        let language = language.filter(|code| code.is_ascii()).and_then(Language::new);
        Self { fonts: fonts.clone(), language, open: Vec::new(), buffer: Buffer::new() }
    }

    /// The glyphs of `clusters`, or a character that came out as a missing glyph.
    pub fn shape_line(&mut self, text: &str, clusters: &[Cluster]) -> Result<Line, char> {
        let style = |cluster: &Cluster| (cluster.level, cluster.script, cluster.face);
        let runs = Vec::from_iter(clusters.chunk_by(|a, b| style(a) == style(b)));
        let levels = Vec::from_iter(runs.iter().map(|run| run[0].level));
        let glyphs = Vec::with_capacity(clusters.len());
        let mut line = Line { glyphs, advances_em: vec![0.0; clusters.len()], width_em: 0.0 };
        for index in BidiInfo::reorder_visual(&levels) {
            let before = runs[..index].iter().map(|run| run.len()).sum();
            self.shape_run(text, runs[index], before, &mut line)?;
        }
        Ok(line)
    }

    fn shape_run(
        &mut self,
        text: &str,
        run: &[Cluster],
        clusters_before: usize,
        line: &mut Line,
    ) -> Result<(), char> {
        let Self { fonts, language, open, buffer } = self;
        let Cluster { level, script, face, first, .. } = run[0];
        let direction =
            if level.is_rtl() { Direction::RightToLeft } else { Direction::LeftToRight };
        let reopen = || Some(OpenFace { face, font: fonts.open(face)?, plans: Vec::new() });
        let OpenFace { font, plans, .. } =
            find_or_insert(open, MAX_OPEN_FACES, |open| open.face == face, reopen).ok_or(first)?;
        let compile = || {
            let compiled = ShapePlan::new(font, direction, Some(script), language.as_ref(), &[]);
            Some(Plan { script, direction, compiled })
        };
        let suits = |plan: &Plan| plan.script == script && plan.direction == direction;
        let plan =
            &find_or_insert(plans, MAX_PLANS_PER_FACE, suits, compile).ok_or(first)?.compiled;

        buffer.clear();
        for (index, cluster) in run.iter().enumerate() {
            for c in text[cluster.bytes.clone()].chars() {
                buffer.push(c.into(), index as u32);
            }
        }
        // Letters join across a change of face.
        buffer.set_pre_context(&text[..run[0].bytes.start]);
        buffer.set_post_context(&text[run[run.len() - 1].bytes.end..]);
        buffer.set_direction(direction);
        buffer.set_script(Some(script));
        buffer.set_flags(
            BufferFlags::REMOVE_DEFAULT_IGNORABLES | BufferFlags::DO_NOT_INSERT_DOTTED_CIRCLE,
        );
        let max_glyphs = MAX_GLYPHS_PER_CHAR * buffer.len();
        let font = ShaperFont::new(font).with_scale(STEPS_PER_EM);
        let outcome = harfrust::shape(&font, buffer, ShapeOptions::new().plan(Some(plan)));
        if outcome.is_err() || buffer.len() > max_glyphs {
            *buffer = Buffer::new();
            return Err(first);
        }

        let ems = |x: i32, y: i32| Vec2::new(x as f32, -(y as f32)) / STEPS_PER_EM as f32;
        for (info, position) in buffer.glyph_infos().iter().zip(buffer.glyph_positions()) {
            let cluster = run.get(info.cluster as usize).ok_or(first)?;
            if info.glyph_id == 0 {
                return Err(cluster.first);
            }
            let key = GlyphKey::new(face, info.glyph_id);
            let origin = Vec2::X * line.width_em + ems(position.x_offset, position.y_offset);
            if let Some(extents) = font.glyph_extents(key.glyph()).filter(|ink| ink.width != 0) {
                let corner = origin + ems(extents.x_bearing, extents.y_bearing);
                let ink = [corner, corner + ems(extents.width, extents.height)];
                line.glyphs.push(Glyph { key, origin, ink, byte: cluster.bytes.start });
            }
            let advance_em = ems(position.x_advance, 0).x;
            line.advances_em[clusters_before + info.cluster as usize] += advance_em;
            line.width_em += advance_em;
        }
        Ok(())
    }
}
