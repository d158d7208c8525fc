//! A cell's extruded buildings, of all materials.
//!
//! A building belongs whole to the cell that holds its middle. Only one that is very large, or that
//! its tile cuts, is clipped.

use std::ops::RangeInclusive;

use bytemuck::Zeroable;
use fastrand::Rng;
use glam::{DVec2, Vec3};

use super::blocks::{BuildingHeader, block_at};
use super::faces::FaceRange;
use super::footprint::{Footprint, next_footprint_number, points_and_breaks, record_footprint};
use super::height_grid::HeightGrid;
use super::material::Material;
use super::site::Site;
use super::vertex::{FacadeVertex, GROUND_BYTES, PlainVertex};
use super::walls::{VertexWriter, WallWriter};
use crate::geo::{Rect, ring_edges};
use crate::map::{Building, Feature, Kind};
use crate::mesh::{
    CELL, CELL_UNITS, CellBuilder, CellKind, DetailStep, FeatureOrder, Full, Header, Job, Mesh,
    Outline, Scratch,
};

/// The levels of building cells. The last has every detail, and serves every higher zoom.
pub(crate) const BUILDING_LEVELS: RangeInclusive<u8> = 14..=16;
/// How far a building may reach out of its cell, in world units: 76 m at the equator.
pub(crate) const OVERHANG_WORLD: f64 = 1.0 / (1 << 19) as f64;
/// A level-15 cell with more buildings than this is low-rise, and its windows are too small to show.
const SPARSE_BUILDINGS: usize = 450;
/// A pixel, when the cell is at its usual 640 pixels.
const PIXEL_UNITS: f64 = CELL_UNITS / 640.0;
const TILE_ROUNDING_M: f64 = 0.6;
const ROOF_REPEAT_M: f64 = 14.0;
const HEIGHT_KEYS: u32 = 64;
/// How far a building's low side may be under its middle.
const BASE_MARGIN_M: f64 = 60.0;

pub(crate) static BUILDING_CELLS: CellKind = CellKind {
    name: "buildings",
    detail_steps: &[
        DetailStep::keeping_all(0),
        DetailStep::keeping_all(1),
        DetailStep::keeping_all(2),
        DetailStep::keeping_what_fits(3),
    ],
    must_all_fit: false,
    is_slow_to_build: true,
    reads_tiles: true,
    new_builder: |_| Box::new(BuildingBuilder { height_grid: HeightGrid::new() }),
};

struct BuildingBuilder {
    height_grid: HeightGrid,
}

impl CellBuilder for BuildingBuilder {
    fn build(&mut self, job: &Job, scratch: &mut Scratch, mesh: &mut Mesh) -> Result<(), Full> {
        let Scratch { outline, order } = scratch;
        let height_grid = &mut self.height_grid;
        order.select(job, |feature| sort_key(job, feature))?;
        height_grid.clear();
        for (_, feature) in order.iter(&job.tile) {
            if let Kind::Building(Building { base_dm: 0, top_dm, .. }) = feature.kind {
                height_grid.add(rings(job, feature), top_dm);
            }
        }

        // Texture is the first thing to go, since it doubles the size of a vertex.
        let is_sparse = job.space.level > *BUILDING_LEVELS.start()
            && order.iter(&job.tile).count() < SPARSE_BUILDINGS;
        let textured =
            job.options.facades && job.detail.simplification == 0 && (is_near(job) || is_sparse);
        let stride = if textured { size_of::<FacadeVertex>() } else { size_of::<PlainVertex>() };
        let stride = stride + job.elevation.map_or(0, |_| GROUND_BYTES);
        let base_m = job.elevation.map_or(0.0, |_| base_m(job, order));
        let mut header = BuildingHeader {
            outline_error_units: outline_error(job),
            vertex_stride: stride as u16,
            base_m,
            ..Zeroable::zeroed()
        };
        let mut writer = BuildingWriter { job, outline, height_grid, textured, base_m };
        for (key, feature) in order.iter(&job.tile) {
            if let Some((number, footprint)) = writer.add(feature, mesh)? {
                header.blocks[(key / HEIGHT_KEYS) as usize].add(&footprint, number);
                header.whole.add(&footprint, number);
            }
        }
        mesh.header = Some(Header::new(header));
        Ok(())
    }
}

/// A height that is under all the selected buildings.
fn base_m(job: &Job, order: &FeatureOrder) -> f32 {
    let grounds_m =
        order.iter(&job.tile).map(|(_, feature)| job.ground_m(job.space.bounds(feature).centre()));
    grounds_m.reduce(f64::min).map_or(0.0, |lowest_m| lowest_m - BASE_MARGIN_M) as f32
}

/// `None` for all but the buildings that this cell shows.
fn sort_key(job: &Job, feature: &Feature) -> Option<u32> {
    let Kind::Building(building) = feature.kind else { return None };
    let bounds = job.space.bounds(feature);
    let (clip, _) = clip_rect(job, feature);
    let middle = bounds.centre().clamp(clip.min, clip.max - 1.0);
    let size =
        bounds.size().max_element().max(f64::from(building.top_dm) / 20.0 / job.space.unit_m);
    let shown = bounds.meets(clip) && CELL.contains(middle) && size > 4.0 * finest_tolerance(job);
    // The tallest first, since they hide the most.
    let lowness = HEIGHT_KEYS - 1 - u32::from(building.top_dm / 50).min(HEIGHT_KEYS - 1);
    shown.then(|| block_at(middle) * HEIGHT_KEYS + lowness)
}

/// Writes a cell's buildings, one by one.
struct BuildingWriter<'a> {
    job: &'a Job<'a>,

    outline: &'a mut Outline,
    height_grid: &'a HeightGrid,
    textured: bool,
    base_m: f32,
}

impl BuildingWriter<'_> {
    /// Returns the building's number and footprint, if anything of it is left to draw.
    fn add(
        &mut self,
        feature: &Feature,
        mesh: &mut Mesh,
    ) -> Result<Option<(u16, Footprint)>, Full> {
        let Kind::Building(building) = feature.kind else { return Ok(None) };
        let Self { job, outline, height_grid, textured, base_m } = self;
        let (unit_m, bounds) = (job.space.unit_m, job.space.bounds(feature));
        // Simplifying must not do away with a building, or like ones would all go at once.
        let tolerance =
            tolerance(job).min(bounds.size().max_element() / 4.0).max(finest_tolerance(job));
        let (clip, may_be_cut) = clip_rect(job, feature);
        if !outline.load_polygon(rings(job, feature), bounds, clip, tolerance)? {
            return Ok(None);
        }
        outline.triangulate();
        let number = next_footprint_number(mesh)?;
        let (start, first_vertex) = (FaceRange::next_in(mesh)?, mesh.next_index());
        let site = Site::of(job, feature, *base_m);
        let writer = VertexWriter { site, textured: *textured, building_number: number };
        let (material, mut rng) = choose_material(job, feature, building);
        let building = site.map_or(building, |site| site.fit(building));
        add_roof(outline, building, &material, unit_m, writer, mesh)?;
        let mut walls = WallWriter {
            building,
            material: &material,
            unit_m,
            clip,
            writer,
            height_grid,
            tolerance,
            keeps_party_walls: *textured || is_near(job),
        };
        outline.rings().try_for_each(|ring| walls.add_ring(ring, &mut rng, mesh))?;
        let faces = start.through(FaceRange::next_in(mesh)?);
        let ground_dm = site.map_or(0, |site| site.low_dm);
        let footprint =
            record_footprint(outline, building, ground_dm, may_be_cut, faces, first_vertex, mesh)?;
        Ok(Some((number as u16, footprint)))
    }
}

fn is_near(job: &Job) -> bool {
    job.space.level >= *BUILDING_LEVELS.end()
}

fn rings<'a>(
    job: &'a Job,
    feature: &'a Feature,
) -> impl Iterator<Item = impl Iterator<Item = DVec2>> {
    job.tile.rings(feature).map(|ring| ring.map(|point| job.space.point(point)))
}

/// How far an outline may stray in a cell that fits, in cell units.
fn finest_tolerance(job: &Job) -> f64 {
    PIXEL_UNITS * if is_near(job) { 0.55 } else { 1.2 }
}

/// The same in this attempt. A near cell's first step only takes its textures.
fn tolerance(job: &Job) -> f64 {
    let steps = job.detail.simplification.saturating_sub(is_near(job).into());
    finest_tolerance(job) * 1.6_f64.powi(steps.into())
}

/// Points are thinned and then simplified, each within the tolerance, and the tile has rounded them.
fn outline_error(job: &Job) -> f64 {
    2.0 * tolerance(job) + TILE_ROUNDING_M / job.space.unit_m
}

/// Where a building ends in this cell, and whether it may go on in another.
fn clip_rect(job: &Job, feature: &Feature) -> (Rect, bool) {
    let overhang = OVERHANG_WORLD * f64::from(1 << job.space.level) * CELL_UNITS;
    if job.space.bounds(feature).size().max_element() > 2.0 * overhang {
        (CELL, true)
    } else {
        (job.space.tile_rect(), feature.reaches_tile_edge())
    }
}

/// The same material for the same building, in every cell and at every level.
fn choose_material(job: &Job, feature: &Feature, building: Building) -> (Material, Rng) {
    // The pieces in two tiles share little but their height.
    let (place, span_m) = match feature.reaches_tile_edge() {
        true => (DVec2::splat(building.shared_seed.into()), 20.0),
        false => (
            feature.bounds().min,
            job.space.bounds(feature).size().max_element() * job.space.unit_m,
        ),
    };
    let mut rng = Rng::with_seed(
        (place.x as u64) << 32 | (place.y as u64) << 16 | u64::from(building.top_dm),
    );
    (Material::choose(job.options, f64::from(building.top_dm) / 10.0, span_m, &mut rng), rng)
}

fn add_roof(
    outline: &Outline,
    building: Building,
    material: &Material,
    unit_m: f64,
    writer: VertexWriter,
    mesh: &mut Mesh,
) -> Result<(), Full> {
    // The texture lies along the longest wall.
    let runs = outline.rings().take(1).flat_map(ring_edges).map(|(from, to)| to - from);
    let longest = runs.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
    let along = longest.unwrap_or(DVec2::X).normalize_or(DVec2::X) * unit_m / ROOF_REPEAT_M;
    let middle = Rect::around(outline.points()).centre();
    let (vertex, first) = (material.roof.lit(Vec3::ONE), mesh.next_index());
    for point in points_and_breaks(outline).map(|point| point.unwrap_or(middle)) {
        let uv = DVec2::new((point - middle).dot(along), (point - middle).perp_dot(along)) + 0.5;
        writer.write(vertex, point, building.top_dm.into(), uv, mesh)?;
    }
    mesh.triangles(outline.triangles(0).map(|point| first + point + outline.ring_of(point) as u16))
}
