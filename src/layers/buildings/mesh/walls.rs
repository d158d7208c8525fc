//! Walls with a whole number of storeys and of window bays.

use fastrand::Rng;
use glam::DVec2;

use super::faces::{Wall, WallKind};
use super::height_grid::{GRID_TEXEL_UNITS, HEIGHT_STEP_DM, HeightGrid};
use super::material::{Material, wall_light};
use super::site::Site;
use super::vertex::{FacadeVertex, GRAIN_STEPS, UV_STEPS};
use crate::geo::{Rect, along_edge, ring_edges};
use crate::map::Building;
use crate::mesh::{Full, Mesh, packed};

const STOREY_M: f64 = 3.3;
const BAY_M: f64 = 3.1;
/// The cosine of the sharpest corner that a row of windows carries on round, 30°.
const SMOOTH_CORNER: f64 = 0.866;
/// FP16 resolves a facade's texels within 8 repeats of zero. Larger walls are cut into panels.
const MAX_REPEATS: f64 = 14.0;
const FOOT_LIGHT: f32 = 0.8;
/// A wall is cut in two, at the cost of two vertices, if neighbours hide this share of it.
const MIN_HIDDEN_SHARE: f64 = 0.4;

/// The length whose size on screen decides when a facade fades to its mean colour.
///
/// It is about two windows, and more on a tower: a tower's windows tell from afar, while a low
/// street's would cost a fetch on every small wall and read as noise.
pub(crate) fn grain_m(top_dm: f32) -> f32 {
    (top_dm * 0.01).clamp(5.2, 7.9)
}

/// Writes a building's vertices in the format that its cell uses.
#[derive(Clone, Copy)]
pub(crate) struct VertexWriter<'a> {
    pub site: Option<Site<'a>>,
    pub textured: bool,
    pub building_number: i16,
}

impl VertexWriter<'_> {
    /// The height counts from the building's low side.
    #[inline]
    pub fn write(
        &self,
        mut vertex: FacadeVertex,
        point: DVec2,
        height_dm: f64,
        uv: DVec2,
        mesh: &mut Mesh,
    ) -> Result<u16, Full> {
        let [x, y] = packed(point);
        let rise_dm = self.site.as_ref().map_or(0.0, |site| site.rise_dm(point));
        vertex.plain.position = [x, y, (height_dm - rise_dm + 0.5) as i16, self.building_number];
        vertex.uv = packed(uv * UV_STEPS);
        let Some(site) = self.site else {
            return if self.textured { mesh.vertex(vertex) } else { mesh.vertex(vertex.plain) };
        };
        let ground = [(f64::from(site.low_dm) + rise_dm) as i16, 0];
        if self.textured {
            mesh.vertex_after(ground, vertex)
        } else {
            mesh.vertex_after(ground, vertex.plain)
        }
    }
}

pub(crate) struct WallWriter<'a> {
    pub building: Building,
    pub material: &'a Material,
    pub unit_m: f64,
    /// Edges along this rectangle are cuts through the building, and get no wall.
    pub clip: Rect,
    pub writer: VertexWriter<'a>,
    pub height_grid: &'a HeightGrid,
    /// How far an outline may stray, in cell units. That is about a pixel.
    pub tolerance: f64,
    /// Whether the cell may be seen from so near, or with a building sunk, that party walls show.
    pub keeps_party_walls: bool,
}

impl WallWriter<'_> {
    pub fn add_ring(&mut self, ring: &[DVec2], rng: &mut Rng, mesh: &mut Mesh) -> Result<(), Full> {
        if !self.writer.textured {
            return ring_edges(ring).try_for_each(|(from, to)| {
                self.add_wall([from, to], DVec2::ZERO, DVec2::ZERO, mesh)
            });
        }
        let corner = |index: usize| ring[index % ring.len()];
        let run_of = |edge: usize| corner(edge + 1) - corner(edge);
        let height_m = f64::from(self.building.top_dm - self.building.base_dm) / 10.0;
        let storeys = (height_m / STOREY_M + 0.3).floor();
        let windows = self.material.windows;

        let mut first = 0;
        while first < ring.len() {
            // A face is a run of edges with only gentle corners between them.
            let (mut end, mut length) = (first + 1, run_of(first).length());
            while end < ring.len()
                && run_of(end - 1).dot(run_of(end))
                    > SMOOTH_CORNER * run_of(end - 1).length() * run_of(end).length()
            {
                length += run_of(end).length();
                end += 1;
            }
            let bays = (length * self.unit_m / BAY_M + 0.35).floor();
            let counts = if bays * storeys > 0.0 { DVec2::new(bays, storeys) } else { DVec2::ZERO };
            // A face smaller than the texture starts where it will not wrap.
            let slack = (windows - counts).max(DVec2::ZERO) * counts.min(DVec2::ONE);
            let start = (DVec2::new(rng.f64(), rng.f64()) * (slack + 1.0)).floor();
            let mut uv = self.material.uv_at(start, false);
            let span = (self.material.uv_at(start + counts, true) - uv) * counts.min(DVec2::ONE);
            for edge in first..end {
                let (from, to) = (corner(edge), corner(edge + 1));
                let across = span.x * from.distance(to) / length.max(1.0);
                self.add_wall([from, to], uv, DVec2::new(across, span.y), mesh)?;
                uv.x += across;
            }
            first = end;
        }
        Ok(())
    }

    /// The height up to which neighbours hide a wall.
    fn hidden_dm(&self, [from, to]: [DVec2; 2], normal: DVec2) -> f64 {
        let outward = normal * (self.tolerance + 0.75 * GRID_TEXEL_UNITS);
        let lowest_dm = self.height_grid.lowest_dm(from + outward, to + outward);
        // On a slope, a neighbour's own ground may be lower.
        let lowest_dm = lowest_dm
            .saturating_sub(self.writer.site.map_or(0, |site| site.relief_dm.saturating_mul(3)));
        if lowest_dm > 0 && lowest_dm + HEIGHT_STEP_DM > self.building.top_dm {
            return f64::MAX;
        }
        // The exposed part reaches a little below their roofs, in case the outlines have come apart.
        f64::from(lowest_dm) - 10.0 * self.tolerance * self.unit_m
    }

    /// `uv` is at the top of `from`, and `span` reaches to the foot of `to`.
    fn add_wall(
        &mut self,
        [from, to]: [DVec2; 2],
        uv: DVec2,
        span: DVec2,
        mesh: &mut Mesh,
    ) -> Result<(), Full> {
        if from == to || along_edge(from, to, self.clip) {
            return Ok(());
        }
        let normal = -(to - from).normalize().perp();
        let light = wall_light(normal);
        let repeat_m = BAY_M * self.material.windows.min_element();
        let grain_m = f64::from(grain_m(self.building.top_dm.into())).min(repeat_m);
        let grain = packed(normal * grain_m * f64::from(GRAIN_STEPS)).map(|part| part as i8);
        let (top, base) = (f64::from(self.building.top_dm), f64::from(self.building.base_dm));
        let hidden_from = (top - self.hidden_dm([from, to], normal)) / (top - base).max(1.0);

        let counts = (span / MAX_REPEATS).as_uvec2() + 1;
        let panels = counts.as_dvec2();
        for panel in 0..counts.element_product() {
            let corner = DVec2::new((panel % counts.x).into(), (panel / counts.x).into());
            let whole_repeats = (uv + span * (corner + 0.5) / panels).as_uvec2().as_dvec2();
            let height_dm = |share: f64| top + (base - top) * share;
            let mut row = |down: f64| -> Result<u16, Full> {
                let foot = FOOT_LIGHT + (1.0 - FOOT_LIGHT) * (height_dm(down) / top) as f32;
                let mut vertex = self.material.walls.lit(light * foot);
                vertex.normal_offset[..2].copy_from_slice(&grain);
                let mut write = |across: f64| {
                    let place = from.lerp(to, across);
                    // A wall ends at the ground, and its windows stay level.
                    let at_ground =
                        |site: &Site| (top - site.rise_dm(place)) / (top - base).max(1.0);
                    let down =
                        self.writer.site.as_ref().map_or(down, |site| down.min(at_ground(site)));
                    let share = DVec2::new(across, down);
                    let uv = uv + span * share - whole_repeats;
                    self.writer.write(vertex, place, height_dm(down), uv, mesh)
                };
                let first = write(corner.x / panels.x)?;
                write((corner.x + 1.0) / panels.x).map(|_| first)
            };
            let [upper, lower] = [corner.y, corner.y + 1.0].map(|edge| edge / panels.y);
            let cut = match hidden_from.max(upper) {
                cut if lower - cut >= MIN_HIDDEN_SHARE * (lower - upper) => cut,
                _ => lower,
            };
            if cut == upper && !self.keeps_party_walls {
                continue;
            }
            // The two parts share the row of vertices at the cut.
            let upper_row = (cut > upper).then(|| row(upper)).transpose()?;
            let cut_row = row(cut)?;
            if cut < lower && self.keeps_party_walls {
                row(lower)?;
                Wall { first_vertex: cut_row, grain }.record(WallKind::Party, mesh)?;
            }
            if let Some(first_vertex) = upper_row {
                Wall { first_vertex, grain }.record(WallKind::Exposed, mesh)?;
            }
        }
        Ok(())
    }
}
