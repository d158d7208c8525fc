//! Building outlines kept on the CPU, to tell what stands in a line of sight.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, I16Vec2, Vec2};

use super::faces::FaceRange;
use crate::geo::{BoundingBox, Rect, crosses, encloses, squared_distance};
use crate::map::Building;
use crate::mesh::{Full, Mesh, Outline, PackedRect, Table, Tables, packed};

const FOOTPRINT_TABLE: Table = Table::Features;
const POINT_TABLE: Table = Table::Points;
const RING_BREAK: [i16; 2] = [i16::MIN; 2];

/// One building of a cell. Its place in the table is the number that its vertices carry.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Footprint {
    pub packed_bounds: PackedRect,
    pub faces: FaceRange,
    /// Twice [`Self::ground_dm`], plus one if it may be cut.
    ground_and_cut: u16,
    first_point: u16,
    /// Its roof has a vertex for each point, ring breaks and all.
    first_vertex: u16,
    point_count: u16,
    /// These two count from its own ground.
    pub base_dm: u16,
    pub top_dm: u16,
}

impl Footprint {
    pub fn bounds(&self) -> Rect {
        self.packed_bounds.rect()
    }

    #[inline]
    pub fn bounding_box(&self) -> BoundingBox {
        self.packed_bounds.box_between([self.ground_dm().into(), self.roof_dm().into()])
    }

    /// The lowest ground at its walls, above its cell's base.
    #[inline]
    pub fn ground_dm(&self) -> u16 {
        self.ground_and_cut / 2
    }

    /// Above its cell's base.
    #[inline]
    pub fn roof_dm(&self) -> u16 {
        self.ground_dm().saturating_add(self.top_dm)
    }

    /// Whether another cell may hold another piece of the same building.
    pub fn may_be_cut(&self) -> bool {
        !self.ground_and_cut.is_multiple_of(2)
    }
}

/// The number that the next building will have.
pub(crate) fn next_footprint_number(mesh: &Mesh) -> Result<i16, Full> {
    i16::try_from(mesh.record_count::<Footprint>(FOOTPRINT_TABLE)).map_err(|_| Full)
}

/// An outline's points in the order that the table and the roof have them, with `None` between rings.
pub(crate) fn points_and_breaks(outline: &Outline) -> impl Iterator<Item = Option<DVec2>> {
    outline
        .rings()
        .flat_map(|ring| [None].into_iter().chain(ring.iter().copied().map(Some)))
        .skip(1)
}

/// Notes a building whose faces have just been added.
pub(crate) fn record_footprint(
    outline: &Outline,
    building: Building,
    ground_dm: u16,
    may_be_cut: bool,
    faces: FaceRange,
    first_vertex: u16,
    mesh: &mut Mesh,
) -> Result<Footprint, Full> {
    let first_point = mesh.record_count::<[i16; 2]>(POINT_TABLE);
    for point in points_and_breaks(outline) {
        mesh.record(POINT_TABLE, point.map_or(RING_BREAK, packed))?;
    }
    let bounds = Rect::around(outline.points());
    let footprint = Footprint {
        packed_bounds: PackedRect::new(bounds),
        faces,
        first_point: first_point as u16,
        first_vertex,
        point_count: (mesh.record_count::<[i16; 2]>(POINT_TABLE) - first_point) as u16,
        base_dm: building.base_dm,
        top_dm: building.top_dm,
        ground_and_cut: 2 * ground_dm + u16::from(may_be_cut),
    };
    mesh.record(FOOTPRINT_TABLE, footprint).map(|_| footprint)
}

/// A line from a point up to the camera, in cell units and decimetres of height.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SightLine {
    pub target: DVec3,
    pub eye: DVec3,
}

impl SightLine {
    /// Its track over the ground while it is between two heights.
    fn ground_track(&self, base_dm: u16, top_dm: u16) -> Option<[DVec2; 2]> {
        let climb = (self.eye.z - self.target.z).max(1e-6);
        let share_at = |height_dm: u16| (f64::from(height_dm) - self.target.z) / climb;
        let (from, to) = (share_at(base_dm).max(0.0), share_at(top_dm).min(1.0));
        (from < to).then(|| [from, to].map(|share| self.target.lerp(self.eye, share).truncate()))
    }

    /// The ground that it passes over while it is under a height.
    pub fn bounds_under(&self, top_dm: u16) -> Rect {
        Rect::around(self.ground_track(0, top_dm).into_iter().flatten())
    }

    /// Whether it passes through a box that stands on the ground.
    fn meets_box(&self, bounds: Rect, top_dm: u16) -> bool {
        self.ground_track(0, top_dm).is_some_and(|[from, to]| {
            Rect::around([from, to]).meets(bounds) && bounds.span_of(from, to).is_some()
        })
    }
}

/// The tables of a building cell.
#[derive(Clone, Copy)]
pub(crate) struct Footprints<'a> {
    pub all: &'a [Footprint],
    points: &'a [I16Vec2],
    indices: &'a [u16],
}

impl<'a> Footprints<'a> {
    pub fn of(tables: Tables<'a>, indices: &'a [u16]) -> Self {
        Self { all: tables.get(FOOTPRINT_TABLE), points: tables.get(POINT_TABLE), indices }
    }

    /// Whether the line passes through any of the building, walls or roof.
    pub fn blocks(&self, footprint: &Footprint, line: &SightLine) -> bool {
        if !line.meets_box(footprint.bounds(), footprint.roof_dm()) {
            return false;
        }
        let floor_dm = footprint.ground_dm().saturating_add(footprint.base_dm);
        let Some([from, to]) = line.ground_track(floor_dm, footprint.roof_dm()) else {
            return false;
        };
        self.walls(footprint).any(|wall| crosses([from, to], wall)) || self.holds(footprint, from)
    }

    /// Whether a point is under its roof.
    pub fn holds(&self, footprint: &Footprint, point: DVec2) -> bool {
        footprint.bounds().contains(point) && encloses(self.walls(footprint).map(Into::into), point)
    }

    /// Whether a point is inside its outer walls, or within `slack` of them. A yard counts.
    pub fn surrounds(&self, footprint: &Footprint, point: DVec2, slack: f64) -> bool {
        let outer_walls = || self.rings(footprint).take(1).flat_map(walls_of);
        encloses(outer_walls().map(Into::into), point)
            || outer_walls().any(|[from, to]| squared_distance(point, from, to) <= slack * slack)
    }

    /// The triangles of its floor.
    pub fn triangles(&self, footprint: &Footprint) -> impl Iterator<Item = [Vec2; 3]> + use<'a> {
        let (points, first) = (self.points_of(footprint), footprint.first_vertex);
        let roof = self.indices[footprint.faces.roof_indices()].as_chunks().0.iter();
        let point = move |index: u16| points[usize::from(index - first)].as_vec2();
        roof.map(move |&[a, b, c]| [point(a), point(b), point(c)])
    }

    /// Ring after ring, with a break between each two.
    fn points_of(&self, footprint: &Footprint) -> &'a [I16Vec2] {
        &self.points[footprint.first_point as usize..][..footprint.point_count.into()]
    }

    /// The outer one first. Each has the building on its right.
    pub fn rings(&self, footprint: &Footprint) -> impl Iterator<Item = &'a [I16Vec2]> + use<'a> {
        self.points_of(footprint).split(|point| point.to_array() == RING_BREAK)
    }

    fn walls(&self, footprint: &Footprint) -> impl Iterator<Item = [DVec2; 2]> + use<'a> {
        self.rings(footprint).flat_map(walls_of)
    }
}

fn walls_of(ring: &[I16Vec2]) -> impl Iterator<Item = [DVec2; 2]> {
    let next = move |index: usize| *ring.get(index + 1).unwrap_or(&ring[0]);
    (0..ring.len()).map(move |index| [ring[index].as_dvec2(), next(index).as_dvec2()])
}
