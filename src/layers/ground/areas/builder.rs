//! A cell's areas, and the land that they leave bare.

use glam::DVec2;

use super::coverage_mask::CoverageMask;
use crate::geo::Rect;
use crate::image::DayNight;
use crate::layers::ground::cell::{GroundHeader, area_tolerance, is_visible_area};
use crate::layers::ground::clusters::{ClusterBuilder, ClusterTag};
use crate::layers::ground::vertex::FillVertex;
use crate::map::{Area, AreaClass, Feature, Importance, Kind};
use crate::mesh::{CELL, FeatureOrder, Full, Job, Mesh, MeshOptions, Outline, Scratch, packed};
use crate::theme::TextureId;

/// Neighbours overlap by this much, so that rounding opens no crack between them.
const OVERLAP_UNITS: f64 = 8.0;
const MAX_QUARTERINGS: u8 = 5;
const CLASS_KEYS: u32 = 16;
const SIZE_KEYS: u32 = 120;

/// Lower lies on top. Decks are over water, and water over land. Among decks, and on land, the
/// smaller area is on top: a village in a wood shows, and so does a wood in a town.
pub(crate) fn stacking_key(area: Area, feature: &Feature) -> u32 {
    let quarter_octaves = 4.0 * feature.bounds().size().element_product().max(1.0).log2();
    let by_size = (quarter_octaves as u32).min(SIZE_KEYS - 1) * CLASS_KEYS;
    let by_class = CLASS_KEYS - 1 - area.class as u32;
    match area {
        Area { is_raised: true, .. } => by_size + by_class,
        Area { class: AreaClass::Water, .. } => SIZE_KEYS * CLASS_KEYS,
        _ => SIZE_KEYS * CLASS_KEYS + 1 + by_size + by_class,
    }
}

/// From the top down.
pub(crate) fn select_areas(job: &Job, order: &mut FeatureOrder) -> Result<(), Full> {
    order.select(job, |feature| match feature.kind {
        Kind::Area(area) if is_visible_area(job, feature) => Some(stacking_key(area, feature)),
        _ => None,
    })
}

pub(crate) fn add_areas(
    job: &Job,
    scratch: &mut Scratch,
    header: &mut GroundHeader,
    mesh: &mut Mesh,
) -> Result<(), Full> {
    let Scratch { outline, order } = scratch;
    select_areas(job, order)?;
    let mut coverage = CoverageMask::default();
    let mut clusters = ClusterBuilder::of_areas();
    let mut patterned_end = 0;
    for (_, feature) in order.iter(&job.tile) {
        let Kind::Area(area) = feature.kind else { continue };
        let (template, before) = (area_fill(job.options, area.class), mesh.index_count());
        for_each_piece(outline, job, feature, &mut |outline| {
            if coverage.hides(Rect::around(outline.points())) {
                return Ok(());
            }
            clusters.set_tag(ClusterTag::at(job.importance(feature)), mesh)?;
            add_piece(outline, |point| at(template, point), mesh)?;
            coverage.add(outline);
            Ok(())
        })?;
        if template.position[3] != 0 && mesh.index_count() > before {
            patterned_end = mesh.index_count();
        }
    }

    let land = plain_fill(job.options.style.scene.land);
    clusters.set_tag(ClusterTag::at(Importance::CEILING), mesh)?;
    coverage.bare_parts().try_for_each(|part| add_rect(land, part, mesh))?;
    header.fills_end = clusters.end_section(mesh)?;
    header.patterned_end = ClusterBuilder::count_reaching(patterned_end, mesh);
    add_rect(land, CELL, mesh)?;
    header.spare_land_end = clusters.end_section(mesh)?;
    Ok(())
}

pub(crate) fn plain_fill(colour: DayNight) -> FillVertex {
    FillVertex {
        position: [0; 4],
        day: colour.day.with_fourth_byte(0),
        night: colour.night.with_fourth_byte(0),
    }
}

pub(crate) fn area_fill(options: &MeshOptions, class: AreaClass) -> FillVertex {
    let style = &options.style.areas[&class];
    let mut vertex = plain_fill(style.colour());
    let pattern = options.textures.get(&TextureId::Pattern(style.pattern));
    if let Some(pattern) = pattern.filter(|_| options.ground_patterns) {
        let [x, y, scale] = pattern.place;
        vertex.position[3] = i16::from(scale) * 256 + (pattern.mean.y * 255.0).max(1.0) as i16;
        vertex.day[3] = x;
        vertex.night[3] = y;
    }
    vertex
}

fn at(mut vertex: FillVertex, point: DVec2) -> FillVertex {
    vertex.position[..2].copy_from_slice(&packed(point));
    vertex
}

fn add_rect(template: FillVertex, rect: Rect, mesh: &mut Mesh) -> Result<(), Full> {
    let Rect { min, max } = rect.grown(OVERLAP_UNITS);
    let mut corner = |x, y| mesh.vertex(at(template, DVec2::new(x, y)));
    let corners = [
        corner(min.x, min.y)?,
        corner(max.x, min.y)?,
        corner(max.x, max.y)?,
        corner(min.x, max.y)?,
    ];
    mesh.quad(corners)
}

pub(crate) fn add_piece<V: bytemuck::Pod>(
    outline: &mut Outline,
    vertex_at: impl Fn(DVec2) -> V,
    mesh: &mut Mesh,
) -> Result<(), Full> {
    outline.triangulate();
    let first = mesh.next_index();
    for point in outline.points() {
        mesh.vertex(vertex_at(point))?;
    }
    mesh.triangles(outline.triangles(first))
}

type PieceVisitor<'a> = dyn FnMut(&mut Outline) -> Result<(), Full> + 'a;

/// Loads what lies in the cell of a polygon, in quarters if it has too many points.
pub(crate) fn for_each_piece(
    outline: &mut Outline,
    job: &Job,
    feature: &Feature,
    visit: &mut PieceVisitor,
) -> Result<(), Full> {
    visit_square(outline, job, feature, CELL, visit)
}

fn visit_square(
    outline: &mut Outline,
    job: &Job,
    feature: &Feature,
    square: Rect,
    visit: &mut PieceVisitor,
) -> Result<(), Full> {
    // A tile with no buffer ends its polygons on its edge. They must reach into the overlap too.
    let reach = |point: DVec2| {
        let outward = DVec2::from(point.cmpeq(CELL.max)) - DVec2::from(point.cmpeq(CELL.min));
        point + outward * OVERLAP_UNITS
    };
    let rings = job.tile.rings(feature).map(|ring| ring.map(|point| reach(job.space.point(point))));
    let (bounds, rect) = (job.space.bounds(feature), square.grown(OVERLAP_UNITS));
    let half = square.size().x / 2.0;
    match outline.load_polygon(rings, bounds, rect, area_tolerance(job)) {
        Ok(false) => Ok(()),
        Ok(true) => visit(outline),
        Err(Full) if half >= CELL.size().x / f64::from(1 << MAX_QUARTERINGS) => {
            [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].into_iter().try_for_each(|corner| {
                let quarter = Rect::square(square.min + corner * half, half);
                visit_square(outline, job, feature, quarter, visit)
            })
        }
        Err(Full) => Err(Full),
    }
}
