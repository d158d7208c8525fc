//! A cell's ground: areas from the top down, then lines from the bottom up.
//!
//! All areas of a cell are drawn at one depth, so the first to reach a pixel keeps it and nothing
//! is shaded twice. Lines are blended, and drawn only where that depth is, which clips them.

use glam::{DVec2, IVec2};

use super::blanket::Blanket;
use super::chains::Pieces;
use super::clip::along_edge;
use super::frame::{CELL, CELL_UNITS, packed};
use super::greens::Greens;
use super::outline::Outline;
use super::stroke::Pen;
use super::{FillVertex, Full, Job, LineVertex, Mesh, Mesher, Recipe, clumps};
use crate::geo::Rect;
use crate::theme::{AreaClass, DayNight, LineClass, Style, TextureId};
use crate::tile::{Feature, Kind, Line};

/// Cells of this level serve every higher zoom: a unit is one pixel at zoom 22.
pub(crate) const DEEPEST_GROUND_LEVEL: u8 = 17;
/// Neighbours overlap by this much, so that rounding opens no crack between them.
const OVERLAP_UNITS: f64 = 8.0;
/// A pixel, when the cell is at its usual 1024 pixels.
const PIXEL_UNITS: f64 = CELL_UNITS / 1024.0;
/// Tiles round their points to about twice this. A smaller wiggle is noise.
const TILE_NOISE_M: f64 = 0.2;
/// From afar a park's winding paths are faint, and would have more triangles than all its roads.
const PATH_SLACK: f64 = 2.0;
const MOST_QUARTERINGS: u8 = 5;
/// From here on roads are wide enough for their caps to matter.
const FIRST_JOINED_LEVEL: u8 = 15;
/// Joining takes the square of the lines' number.
const MOST_JOINED: usize = 512;

/// The sections of a ground mesh, which follow each other. Their ends count [`super::Clump`]s.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ground {
    /// No area after this has a pattern.
    pub patterned_end: usize,
    pub fills_end: usize,
    /// Shores are the first of the lines.
    pub shores_end: usize,
    pub lines_end: usize,
    pub line_vertex_offset: usize,
    /// The most that the shader widens any line by, on each side.
    pub spread_px: f32,
}

pub(super) fn build(mesher: &mut Mesher, job: &Job, mesh: &mut Mesh) -> Result<Ground, Full> {
    mesh.reset(mesher.recipe.most_ground_bytes);
    let mut blanket = Blanket::default();
    let patterned_end = add_areas(mesher, job, &mut blanket, mesh)?;
    let land = plain_fill(mesher.recipe.style.scene.land);
    for part in blanket.bare_parts() {
        let Rect { min, max } = part.grown(OVERLAP_UNITS);
        let mut corner = |x, y| mesh.vertex(at(land, DVec2::new(x, y)));
        let corners = [
            corner(min.x, min.y)?,
            corner(max.x, min.y)?,
            corner(max.x, max.y)?,
            corner(min.x, max.y)?,
        ];
        mesh.quad(corners)?;
    }

    let (fills_end, line_vertex_offset) = (mesh.index_count(), mesh.start_batch());
    let shores_end = add_lines(mesher, job, mesh)?;
    let lines_end = mesh.index_count();

    let fill_place = |mesh: &Mesh, index| {
        let [x, y, ..] = mesh.vertex_at::<FillVertex>(0, index).position.map(i32::from);
        (IVec2::new(x, y), 0)
    };
    let mut sixteenths_px = 0;
    let mut line_place = |mesh: &Mesh, index| {
        let vertex = mesh.vertex_at::<LineVertex>(line_vertex_offset, index);
        sixteenths_px = sixteenths_px.max(u16::from(vertex.day[3]) + u16::from(vertex.night[3]));
        let [x, y, _, half_width] = vertex.position.map(i32::from);
        // A mitre's point is a little further out than an edge.
        (IVec2::new(x, y), half_width + half_width / 16 + 1)
    };
    Ok(Ground {
        patterned_end: clumps::gather(mesh, 0..patterned_end, fill_place)?,
        fills_end: clumps::gather(mesh, patterned_end..fills_end, fill_place)?,
        shores_end: clumps::gather(mesh, fills_end..shores_end, &mut line_place)?,
        lines_end: clumps::gather(mesh, shores_end..lines_end, &mut line_place)?,
        line_vertex_offset,
        spread_px: f32::from(sixteenths_px) / 16.0,
    })
}

/// How far a simplified shape may stray, in cell units.
fn tolerance(job: &Job) -> f64 {
    (0.45 * PIXEL_UNITS).max(TILE_NOISE_M / job.frame.unit_m) * f64::from(1 << job.thrift)
}

fn is_visible_area(job: &Job, feature: &Feature) -> bool {
    let bounds = job.frame.bounds(feature);
    bounds.meets(CELL) && bounds.size().max_element() > 6.0 * tolerance(job)
}

/// Returns the index at which the last patterned area ends.
fn add_areas(
    mesher: &mut Mesher,
    job: &Job,
    blanket: &mut Blanket,
    mesh: &mut Mesh,
) -> Result<u32, Full> {
    let Mesher { recipe, outline, order, .. } = mesher;
    order.select(&job.tile, |feature| match feature.kind {
        Kind::Area(class) if is_visible_area(job, feature) => Some(255 - class as u32),
        _ => None,
    })?;
    let mut patterned_end = 0;
    for (_, feature) in order.iter(&job.tile) {
        let Kind::Area(class) = feature.kind else { continue };
        let (template, before) = (area_fill(recipe, class), mesh.index_count());
        add_polygon(outline, job, feature, (CELL, 0), template, blanket, mesh)?;
        if template.position[3] != 0 && mesh.index_count() > before {
            patterned_end = mesh.index_count();
        }
    }
    Ok(patterned_end)
}

fn plain_fill(colour: DayNight) -> FillVertex {
    FillVertex { position: [0; 4], day: colour.day.with(0), night: colour.night.with(0) }
}

fn area_fill(recipe: &Recipe, class: AreaClass) -> FillVertex {
    let style = &recipe.style.areas[&class];
    let mut vertex = plain_fill(style.colour());
    let pattern = recipe.textures.get(&TextureId::Pattern(style.pattern));
    if let Some(pattern) = pattern.filter(|_| recipe.ground_patterns) {
        let [x, y, scale] = pattern.place;
        vertex.position[3] = i16::from(scale) * 256 + (pattern.mean.y * 255.0).max(1.0) as i16;
        (vertex.day[3], vertex.night[3]) = (x, y);
    }
    vertex
}

fn at(mut vertex: FillVertex, point: DVec2) -> FillVertex {
    vertex.position[..2].copy_from_slice(&packed(point));
    vertex
}

fn add_polygon(
    outline: &mut Outline,
    job: &Job,
    feature: &Feature,
    (square, quarterings): (Rect, u8),
    template: FillVertex,
    blanket: &mut Blanket,
    mesh: &mut Mesh,
) -> Result<(), Full> {
    // A tile with no buffer ends its polygons on its edge. They must reach into the overlap too.
    let reach = |point: DVec2| {
        let outward = DVec2::from(point.cmpeq(CELL.max)) - DVec2::from(point.cmpeq(CELL.min));
        point + outward * OVERLAP_UNITS
    };
    let rings = job.tile.rings(feature).map(|ring| ring.map(|point| reach(job.frame.point(point))));
    let (bounds, rect) = (job.frame.bounds(feature), square.grown(OVERLAP_UNITS));
    match outline.load_polygon(rings, bounds, rect, tolerance(job)) {
        Ok(false) => Ok(()),
        Ok(true) if blanket.hides(Rect::around(outline.points())) => Ok(()),
        Ok(true) => {
            outline.triangulate();
            blanket.spread(outline);
            let first = mesh.next_index();
            for point in outline.points() {
                mesh.vertex(at(template, point))?;
            }
            mesh.triangles(outline.triangles(first))
        }
        Err(Full) if quarterings < MOST_QUARTERINGS => {
            let half = square.size().x / 2.0;
            [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].into_iter().try_for_each(|corner| {
                let quarter = (Rect::square(square.min + corner * half, half), quarterings + 1);
                add_polygon(outline, job, feature, quarter, template, blanket, mesh)
            })
        }
        Err(Full) => Err(Full),
    }
}

/// Lines of one storey share their casing, so that they merge where they meet.
fn storey(line: Line) -> u32 {
    match line.level {
        _ if line.class <= LineClass::Pedestrian && line.level < 1 => 1,
        -1 => 2,
        level => 3 + level as u32,
    }
}

/// Returns the index at which the shores end.
fn add_lines(mesher: &mut Mesher, job: &Job, mesh: &mut Mesh) -> Result<u32, Full> {
    const CLASS_KEYS: u32 = 64;
    let Mesher { recipe: Recipe { style, .. }, outline, order, .. } = mesher;
    let detail_level = job.frame.level.saturating_sub(job.thrift);
    // Room for the widest line and its casing, on a cell drawn small.
    let reach = CELL.grown((32.0 / job.frame.unit_m + 16.0 * PIXEL_UNITS).min(CELL_UNITS / 2.0));
    let greens = Greens::new(job.tile, |feature| is_visible_area(job, feature));
    order.select(&job.tile, |feature| match feature.kind {
        Kind::Area(AreaClass::Water) if job.thrift == 0 && is_visible_area(job, feature) => Some(0),
        Kind::Line(line) if job.frame.bounds(feature).meets(reach) => {
            let rank = 2 * line.class as u32 + u32::from(!line.link);
            let shown = style.lines[&line.class].from_zoom <= detail_level
                && (line.class != LineClass::Path
                    || line.level > 0
                    || greens.hold_middle_of(feature));
            shown.then_some(storey(line) * CLASS_KEYS + rank)
        }
        _ => None,
    })?;

    let mut shores_end = mesh.index_count();
    let mut rest = order.iter(&job.tile).peekable();
    while let Some(&(key, _)) = rest.peek() {
        let of_storey = |&(other, _): &(u32, _)| other / CLASS_KEYS == key / CLASS_KEYS;
        let features = rest.clone().take_while(of_storey);
        let joins =
            job.frame.level >= FIRST_JOINED_LEVEL && features.clone().count() <= MOST_JOINED;
        for is_casing in [true, false] {
            let mut pieces =
                Pieces::new(job.tile, features.clone().filter(|_| joins).filter_map(keyed_line));
            for (_, feature) in features.clone() {
                let pen = match feature.kind {
                    Kind::Line(line) if !is_casing => Some(fill_pen(style, line, job)),
                    Kind::Line(line) if detail_level >= first_cased_level(style, line) => {
                        casing_pen(style, line, job)
                    }
                    Kind::Area(_) if !is_casing => Some(shore_pen(style)),
                    _ => None,
                };
                let Some(pen) = pen else { continue };
                let mut stroke = |points: &mut dyn Iterator<Item = DVec2>| {
                    stroke_points(outline, job, (feature, points), reach, &pen, mesh)
                };
                if !joins || !matches!(feature.kind, Kind::Line(_)) {
                    job.tile.rings(feature).try_for_each(|mut ring| stroke(&mut ring))?;
                } else if let Some(chain) = pieces.take_chain(feature) {
                    stroke(&mut chain.points(job.tile))?;
                }
            }
        }
        if key == 0 {
            shores_end = mesh.index_count();
        }
        while rest.next_if(of_storey).is_some() {}
    }
    Ok(shores_end)
}

/// Where a class first appears it is a hairline, which a casing would only smudge.
fn first_cased_level(style: &Style, line: Line) -> u8 {
    style.lines[&line.class].from_zoom.saturating_add(2).clamp(9, 15)
}

/// A line, with a key that it shares with all that are drawn alike.
fn keyed_line((sort_key, feature): (u32, &Feature)) -> Option<(u32, &Feature)> {
    let Kind::Line(line) = feature.kind else { return None };
    Some((sort_key << 1 | u32::from(line.level < 0), feature))
}

/// Strokes one ring of a feature, or a line that starts or runs through it.
fn stroke_points(
    outline: &mut Outline,
    job: &Job,
    (feature, in_tile): (&Feature, impl Iterator<Item = DVec2>),
    reach: Rect,
    pen: &Pen,
    mesh: &mut Mesh,
) -> Result<(), Full> {
    let is_ring = matches!(feature.kind, Kind::Area(_));
    let is_path = matches!(feature.kind, Kind::Line(line) if line.class == LineClass::Path);
    let tolerance = tolerance(job)
        * if is_path && job.frame.level < DEEPEST_GROUND_LEVEL { PATH_SLACK } else { 1.0 };
    let mut points = in_tile.map(|point| job.frame.point(point)).peekable();
    let closing = points.peek().copied().filter(|_| is_ring);
    outline.for_each_run(points.chain(closing), reach, tolerance, |run| {
        // Where a tile's edge cut a lake, there is no shore.
        let joined = |&a: &DVec2, &b: &DVec2| !is_ring || !along_edge(a, b, job.frame.tile_rect());
        run.chunk_by(joined).filter(|run| run.len() >= 2).try_for_each(|run| pen.stroke(run, mesh))
    })
}

/// A hairline in the water's own colour, which anti-aliases the strongest edge on the ground.
fn shore_pen(style: &Style) -> Pen {
    let colour = style.areas[&AreaClass::Water].colour();
    Pen { colour, half_width_units: 0.0, half_width_px: 0.0, casing_px: 0.6, round_ends: false }
}

fn fill_pen(style: &Style, line: Line, job: &Job) -> Pen {
    let pen = narrowed(Pen::fill(&style.lines[&line.class], job.frame.unit_m), line);
    match line.level {
        -1 => Pen { colour: pen.colour.towards(style.scene.land, 0.75), ..pen },
        _ => pen,
    }
}

fn casing_pen(style: &Style, line: Line, job: &Job) -> Option<Pen> {
    let pen = narrowed(Pen::casing(&style.lines[&line.class], job.frame.unit_m), line);
    match line.level {
        // Square ends, or the casing would cut across the road that the bridge continues.
        1.. => Some(Pen {
            colour: pen.colour.scaled(0.8),
            casing_px: pen.casing_px * 1.2 + 0.5,
            round_ends: false,
            ..pen
        }),
        _ if pen.casing_px == 0.0 => None,
        -1 => Some(Pen { colour: pen.colour.towards(style.scene.land, 0.55), ..pen }),
        _ => Some(pen),
    }
}

fn narrowed(pen: Pen, line: Line) -> Pen {
    let share = if line.link || line.level < 0 { 0.6 } else { 1.0 };
    Pen {
        half_width_units: pen.half_width_units * f64::from(share),
        half_width_px: pen.half_width_px * share,
        ..pen
    }
}
