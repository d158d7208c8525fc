//! A cell's lines: shores and waterways, the decks that cross those, and then each layer of roads.

use glam::DVec2;

use super::draping::Draper;
use super::greens::Greens;
use super::line_mask::LineMask;
use super::pens;
use crate::geo::{Rect, along_edge};
use crate::layers::ground::areas::{add_piece, for_each_piece, stacking_key};
use crate::layers::ground::cell::{GroundHeader, PIXEL_UNITS, is_visible_area, tolerance};
use crate::layers::ground::clusters::{ClusterBuilder, ClusterTag};
use crate::map::{Area, AreaClass, Feature, Importance, Kind, Line, LineClass};
use crate::mesh::{CELL, CELL_UNITS, FeatureOrder, Full, Job, Mesh, Outline, Pen, Scratch};
use crate::theme::Style;
use crate::view::DEEPEST_GROUND_LEVEL;

/// From afar a park's winding paths are faint, and would have more triangles than all its roads.
const PATH_SLACK: f64 = 2.0;
/// Up to this level, a road's two carriageways and a railway's tracks fall on the same pixels.
const LAST_MERGED_LEVEL: u8 = 10;
const UNCASED_SIMPLIFICATION: u8 = 4;
const MAX_UNDERPASS_M: f64 = 80.0;
const DASH_UNITS: f64 = 12.0 * PIXEL_UNITS;
const GAP_UNITS: f64 = 10.0 * PIXEL_UNITS;
/// A line's sort key is its layer, then its rank in the layer, and then how short it is.
const LENGTH_KEYS: u32 = 4;
const LAYER_KEYS: u32 = 64 * LENGTH_KEYS;

pub(crate) fn add_lines(
    job: &Job,
    scratch: &mut Scratch,
    mask: &mut LineMask,
    header: &mut GroundHeader,
    mesh: &mut Mesh,
) -> Result<(), Full> {
    let Scratch { outline, order } = scratch;
    let vertex_offset = mesh.start_format();
    header.line_vertex_offset = vertex_offset as u32;
    // Room for the widest line and its casing, on a cell drawn small.
    let reach = CELL.grown((32.0 / job.space.unit_m + 16.0 * PIXEL_UNITS).min(CELL_UNITS / 2.0));
    let clusters = ClusterBuilder::of_lines(vertex_offset, job.elevation.is_some(), mesh);
    let draper = Draper { job, heights: header.heights };
    let mut writer =
        LineWriter { job, style: &job.options.style, draper, reach, outline, mask, clusters, mesh };
    writer.add_water(order)?;
    if job.elevation.is_none() {
        writer.add_decks(order)?;
    }
    writer.add_ways(order)?;
    header.lines_end = writer.clusters.end_section(writer.mesh)?;
    header.spread_px = writer.clusters.spread_px();
    Ok(())
}

/// Whether it is at the water's level, and so passes under a deck.
fn is_on_water(line: Line) -> bool {
    line.level < 1 && matches!(line.class, LineClass::Stream | LineClass::River | LineClass::Ferry)
}

/// Lines of one layer share their casing, so that they merge where they meet.
fn layer(line: Line) -> u32 {
    match line.level {
        _ if line.class <= LineClass::Pedestrian && line.level < 1 => 0,
        level => (level + 2) as u32,
    }
}

fn is_cased(style: &Style, line: Line, job: &Job) -> bool {
    let (level, simplification) = (job.space.level, job.detail.simplification);
    match line.class {
        _ if simplification >= UNCASED_SIMPLIFICATION => false,
        LineClass::Trunk | LineClass::Motorway => true,
        // A whole network with no casings tells more than half of one with them.
        LineClass::Primary => simplification < 2 || level > LAST_MERGED_LEVEL,
        _ if simplification > 0 && level <= LAST_MERGED_LEVEL => false,
        // Where a lesser road first appears it is a hairline, which a casing would only smudge.
        class => {
            let uncased_levels = if class >= LineClass::Tertiary { 1 } else { 2 };
            level >= style.lines[&class].from_zoom.saturating_add(uncased_levels).clamp(9, 15)
        }
    }
}

struct LineWriter<'a> {
    job: &'a Job<'a>,
    style: &'a Style,
    draper: Draper<'a>,
    reach: Rect,
    outline: &'a mut Outline,
    mask: &'a mut LineMask,
    clusters: ClusterBuilder,
    mesh: &'a mut Mesh,
}

impl LineWriter<'_> {
    fn shown_line(&self, feature: &Feature) -> Option<Line> {
        let Kind::Line(line) = feature.kind else { return None };
        // On terrain a tunnel is under the ground, and not across it. An underpass would leave a gap.
        let length_m = || self.job.space.bounds(feature).size().length() * self.job.space.unit_m;
        let is_shown =
            (line.level >= 0 || self.job.elevation.is_none() || length_m() < MAX_UNDERPASS_M)
                && self.job.space.bounds(feature).meets(self.reach)
                && self.style.lines[&line.class].from_zoom <= self.job.space.level;
        is_shown.then_some(line)
    }

    /// Strokes shores and waterways, and leaves them in the mask for [`Self::add_decks`].
    fn add_water(&mut self, order: &mut FeatureOrder) -> Result<(), Full> {
        const OPEN_WATER: Kind = Kind::Area(Area { class: AreaClass::Water, is_raised: false });
        let job = self.job;
        let has_shores = job.detail.simplification == 0;
        order.select(job, |feature| match feature.kind {
            OPEN_WATER if has_shores && is_visible_area(job, feature) => Some(0),
            _ => Some(1 + self.shown_line(feature).filter(|&line| is_on_water(line))?.class as u32),
        })?;
        self.mask.clear();
        // Every casing goes under every fill, so that waterways merge where they meet.
        for (_, feature) in order.iter(&job.tile) {
            let Kind::Line(line) = feature.kind else { continue };
            let casing = pens::casing(self.style, line, job.space.unit_m);
            if let Some(pen) = casing.filter(|_| is_cased(self.style, line, job)) {
                self.add_masked(feature, &pen, ClusterTag::at(Importance::of_line(line)))?;
            }
        }
        for (_, feature) in order.iter(&job.tile) {
            let (pen, tag) = match feature.kind {
                Kind::Line(line) => (
                    pens::fill(self.style, line, job.space.unit_m),
                    ClusterTag::at(Importance::of_line(line)),
                ),
                _ => (pens::shore(self.style), ClusterTag::at(Importance::LEAST).under_imagery()),
            };
            self.add_masked(feature, &pen, tag)?;
        }
        Ok(())
    }

    /// Strokes a line or a shore, and draws it into the mask.
    fn add_masked(&mut self, feature: &Feature, pen: &Pen, tag: ClusterTag) -> Result<(), Full> {
        self.clusters.set_tag(tag, self.mesh)?;
        for_each_run(self.outline, self.job, feature, self.reach, |run| {
            self.mask.draw(run);
            self.draper.stroke(pen, run, self.mesh)
        })
    }

    /// Draws again, from the bottom up, each raised area that the water's lines have run over.
    fn add_decks(&mut self, order: &mut FeatureOrder) -> Result<(), Full> {
        let job = self.job;
        order.select(job, |feature| match feature.kind {
            Kind::Area(area) if area.is_raised && is_visible_area(job, feature) => {
                Some(4095 - stacking_key(area, feature))
            }
            _ => None,
        })?;
        let river = Pen::casing(&self.style.lines[&LineClass::River], job.space.unit_m);
        let margin = river.half_width_units + (2.0 + f64::from(river.casing_px)) * PIXEL_UNITS;
        for (_, feature) in order.iter(&job.tile) {
            let Kind::Area(area) = feature.kind else { continue };
            let bounds = job.space.bounds(feature);
            if self.mask.meets(bounds.grown(margin)) {
                self.mask.fill(bounds);
                self.clusters
                    .set_tag(ClusterTag::at(job.importance(feature)).under_imagery(), self.mesh)?;
                let colour = self.style.areas[&area.class].colour();
                for_each_piece(self.outline, job, feature, &mut |outline| {
                    add_piece(outline, |point| pens::area_vertex(colour, point), self.mesh)
                })?;
            }
        }
        Ok(())
    }

    fn add_ways(&mut self, order: &mut FeatureOrder) -> Result<(), Full> {
        let job = self.job;
        let greens = Greens::new(job.tile, |feature| is_visible_area(job, feature));
        order.select(job, |feature| {
            let line = self.shown_line(feature).filter(|&line| !is_on_water(line))?;
            let is_shown =
                line.class != LineClass::Path || line.level > 0 || greens.hold_middle_of(feature);
            let rank = 2 * line.class as u32 + u32::from(!line.is_link);
            let shortness = if self.merges_parallels() { shortness(job, feature) } else { 0 };
            is_shown.then_some(layer(line) * LAYER_KEYS + rank * LENGTH_KEYS + shortness)
        })?;
        let mut rest = order.iter(&job.tile).peekable();
        while let Some(&(first_key, _)) = rest.peek() {
            let is_of_layer = |&(key, _): &(u32, _)| key / LAYER_KEYS == first_key / LAYER_KEYS;
            let features = rest.clone().take_while(is_of_layer);
            self.add_pass(features.clone(), |style, line| {
                pens::casing(style, line, job.space.unit_m).filter(|_| is_cased(style, line, job))
            })?;
            self.add_pass(features, |style, line| Some(pens::fill(style, line, job.space.unit_m)))?;
            while rest.next_if(is_of_layer).is_some() {}
        }
        Ok(())
    }

    fn merges_parallels(&self) -> bool {
        self.job.space.level <= LAST_MERGED_LEVEL || self.job.detail.simplification > 0
    }

    /// Strokes the casings or the fills of one layer.
    fn add_pass<'f>(
        &mut self,
        features: impl Iterator<Item = (u32, &'f Feature)>,
        pen_of: impl Fn(&Style, Line) -> Option<Pen>,
    ) -> Result<(), Full> {
        let merges_parallels = self.merges_parallels();
        let mut masked_rank = None;
        for (key, feature) in features {
            let Kind::Line(line) = feature.kind else { continue };
            let Some(pen) = pen_of(self.style, line) else { continue };
            if merges_parallels && masked_rank.replace(key / LENGTH_KEYS) != Some(key / LENGTH_KEYS)
            {
                self.mask.clear();
            }
            self.clusters.set_tag(ClusterTag::at(Importance::of_line(line)), self.mesh)?;
            if let Some(profile) = self.job.tile.profile(feature) {
                self.draper.stroke_grounded(&pen, profile, self.reach, self.mesh)?;
                continue;
            }
            for_each_run(self.outline, self.job, feature, self.reach, |run| {
                if line.is_disputed {
                    stroke_dashes(self.draper, &pen, run, self.mesh)
                } else if merges_parallels {
                    let mut shown = run.chunk_by(|&from, &to| !self.mask.hides(from, to));
                    shown.try_for_each(|run| self.draper.stroke(&pen, run, self.mesh))?;
                    self.mask.draw(run);
                    Ok(())
                } else {
                    self.draper.stroke(&pen, run, self.mesh)
                }
            })?;
        }
        Ok(())
    }
}

/// Long lines are drawn first, so that of two parallel lines the shorter is left out.
fn shortness(job: &Job, feature: &Feature) -> u32 {
    let size_px = job.space.bounds(feature).size().max_element() / PIXEL_UNITS;
    [128.0, 32.0, 8.0].into_iter().filter(|&limit_px| size_px < limit_px).count() as u32
}

/// Visits what lies within `reach` of a line or of a polygon's rings, simplified.
fn for_each_run(
    outline: &mut Outline,
    job: &Job,
    feature: &Feature,
    reach: Rect,
    mut visit: impl FnMut(&[DVec2]) -> Result<(), Full>,
) -> Result<(), Full> {
    let is_ring = matches!(feature.kind, Kind::Area(_));
    let is_path = matches!(feature.kind, Kind::Line(line) if line.class == LineClass::Path);
    let slack = if is_path && job.space.level < DEEPEST_GROUND_LEVEL { PATH_SLACK } else { 1.0 };
    // Where a tile's edge cut a lake, there is no shore.
    let is_drawn = |&a: &DVec2, &b: &DVec2| !is_ring || !along_edge(a, b, job.space.tile_rect());
    job.tile.rings(feature).try_for_each(|ring| {
        let mut points = ring.map(|point| job.space.point(point)).peekable();
        let closing = points.peek().copied().filter(|_| is_ring);
        outline.for_each_run(points.chain(closing), reach, tolerance(job) * slack, |run| {
            run.chunk_by(is_drawn).filter(|run| run.len() >= 2).try_for_each(&mut visit)
        })
    })
}

fn stroke_dashes(draper: Draper, pen: &Pen, run: &[DVec2], mesh: &mut Mesh) -> Result<(), Full> {
    // From the start of the segment to that of the dash, which may have begun before it.
    let mut dash_start = 0.0;
    for pair in run.windows(2) {
        let length = pair[0].distance(pair[1]);
        while dash_start < length {
            let ends =
                [dash_start, dash_start + DASH_UNITS].map(|along: f64| along.clamp(0.0, length));
            if ends[1] - ends[0] >= 1.0 {
                draper.stroke(
                    pen,
                    &ends.map(|along| pair[0].lerp(pair[1], along / length)),
                    mesh,
                )?;
            }
            if dash_start + DASH_UNITS > length {
                break;
            }
            dash_start += DASH_UNITS + GAP_UNITS;
        }
        dash_start -= length;
    }
    Ok(())
}
