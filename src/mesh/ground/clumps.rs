//! Runs of a ground mesh's triangles that lie close together and matter as much as each other, and
//! so are drawn or not as one.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::IVec2;

use crate::geo::BoundingBox;
use crate::map::Importance;
use crate::mesh::frame::packed;
use crate::mesh::stroke::MAX_MITRE;
use crate::mesh::{FillVertex, Full, LineVertex, Mesh, Tables};

const CLUMP_TABLE: usize = 2;
/// With no more room than this left, a run of one role is not divided.
const RESERVED_CLUMPS: usize = 192;
const MAX_INDICES: u32 = 3 * 32;
/// Within a box whose two sides add up to this, triangles join though they make it much larger.
const SMALL_UNITS: i32 = 2048;
const END_BITS: u32 = 24;
const UNDER_IMAGERY: u8 = 0x80;

/// What decides whether triangles that are in sight are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Role(u8);

impl Role {
    pub(super) fn at(importance: Importance) -> Self {
        Self(importance.tier())
    }

    /// For what is drawn with the lines but belongs to an area, and would be a stray mark on imagery.
    pub(super) fn under_imagery(self) -> Self {
        Self(self.0 | UNDER_IMAGERY)
    }

    /// Up to [`Importance::TIERS`], which is that of the land itself.
    pub fn tier(self) -> usize {
        usize::from(self.0 & !UNDER_IMAGERY)
    }

    pub fn is_under_imagery(self) -> bool {
        self.0 & UNDER_IMAGERY != 0
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Record {
    corners: [[i16; 2]; 2],
    /// Its role, above the end of its indices. They start where those of the clump before it end.
    role_and_end: u32,
}

impl Record {
    fn end(&self) -> u32 {
        self.role_and_end % (1 << END_BITS)
    }
}

pub(crate) struct Clump {
    pub plot: BoundingBox,
    pub role: Role,
    pub indices: Range<usize>,
}

impl Clump {
    pub fn each_in(tables: Tables<'_>, numbers: Range<usize>) -> impl Iterator<Item = Self> {
        let all: &[Record] = bytemuck::cast_slice(tables[CLUMP_TABLE]);
        let mut start = all[..numbers.start].last().map_or(0, |before| before.end() as usize);
        all[numbers].iter().map(move |record| {
            let end = record.end() as usize;
            Self {
                plot: BoundingBox::new(record.corners, 0),
                role: Role((record.role_and_end >> END_BITS) as u8),
                indices: std::mem::replace(&mut start, end)..end,
            }
        })
    }
}

#[derive(Clone, Copy)]
struct Bounds([IVec2; 2]);

impl Bounds {
    fn joined(self, other: Self) -> Self {
        Self([self.0[0].min(other.0[0]), self.0[1].max(other.0[1])])
    }

    fn size(self) -> i32 {
        (self.0[1] - self.0[0]).element_sum()
    }
}

/// Divides triangles into clumps as they are added to a mesh.
pub(super) struct Clumper {
    /// Where the vertices start, if they are those of lines.
    line_vertex_offset: Option<usize>,
    role: Role,
    /// The first index that is in no clump yet.
    start: u32,
    /// The most that the shader widens any of the lines so far by.
    spread_sixteenths_px: u16,
}

impl Clumper {
    pub fn of_areas() -> Self {
        Self { line_vertex_offset: None, role: Role::default(), start: 0, spread_sixteenths_px: 0 }
    }

    pub fn of_lines(vertex_offset: usize, mesh: &Mesh) -> Self {
        Self {
            line_vertex_offset: Some(vertex_offset),
            start: mesh.index_count(),
            ..Self::of_areas()
        }
    }

    /// Gives the role of the triangles that come next.
    pub fn take(&mut self, role: Role, mesh: &mut Mesh) -> Result<(), Full> {
        if role != self.role {
            self.end_section(mesh)?;
            self.role = role;
        }
        Ok(())
    }

    /// Returns how many clumps the mesh has.
    pub fn end_section(&mut self, mesh: &mut Mesh) -> Result<usize, Full> {
        while self.start < mesh.index_count() {
            let takes_all = mesh.room_for::<Record>(CLUMP_TABLE) <= RESERVED_CLUMPS;
            let (mut bounds, mut end) = (self.triangle_at(mesh, self.start), self.start + 3);
            while end < mesh.index_count() && (takes_all || end - self.start < MAX_INDICES) {
                let next = self.triangle_at(mesh, end);
                let joined = bounds.joined(next);
                let close_size = SMALL_UNITS.max(bounds.size().min(next.size()) * 3 / 2);
                if joined.size() > close_size && !takes_all {
                    break;
                }
                (bounds, end) = (joined, end + 3);
            }
            let corners = bounds.0.map(|corner| packed(corner.as_dvec2()));
            let role_and_end = u32::from(self.role.0) << END_BITS | end;
            mesh.record(CLUMP_TABLE, Record { corners, role_and_end })?;
            self.start = end;
        }
        Ok(mesh.record_count::<Record>(CLUMP_TABLE) as usize)
    }

    /// How many of the mesh's clumps it takes to hold its first `index_count` indices.
    pub fn count_reaching(index_count: u32, mesh: &Mesh) -> usize {
        let all: &[Record] = bytemuck::cast_slice(mesh.tables()[CLUMP_TABLE]);
        all.partition_point(|record| record.end() < index_count) + usize::from(index_count > 0)
    }

    pub fn spread_px(&self) -> f32 {
        f32::from(self.spread_sixteenths_px) / 16.0 * MAX_MITRE
    }

    fn triangle_at(&mut self, mesh: &Mesh, start: u32) -> Bounds {
        let [a, b, c] = [0, 1, 2]
            .map(|corner| self.vertex_bounds(mesh, mesh.indices()[start as usize + corner]));
        a.joined(b).joined(c)
    }

    /// All the places that the shader may move a vertex to, but for its width in pixels.
    fn vertex_bounds(&mut self, mesh: &Mesh, index: u16) -> Bounds {
        let Some(offset) = self.line_vertex_offset else {
            let [x, y, ..] = mesh.vertex_at::<FillVertex>(0, index).position.map(i32::from);
            return Bounds([IVec2::new(x, y); 2]);
        };
        let vertex = mesh.vertex_at::<LineVertex>(offset, index);
        let [x, y, _, half_width] = vertex.position.map(i32::from);
        let [_, _, side, _] = vertex.extrusion;
        if side == 0 {
            return Bounds([IVec2::new(x, y); 2]);
        }
        let sixteenths_px = u16::from(vertex.day[3]) + u16::from(vertex.night[3]);
        self.spread_sixteenths_px = self.spread_sixteenths_px.max(sixteenths_px);
        // A mitre's point is a little further out than an edge.
        let reach = half_width + half_width / 16 + 3;
        Bounds([IVec2::new(x, y) - reach, IVec2::new(x, y) + reach])
    }
}
