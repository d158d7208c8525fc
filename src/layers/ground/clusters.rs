//! Triangle clusters: runs of a ground mesh's triangles that lie close together and matter as much
//! as each other, and so are culled as one.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, IVec3};

use super::vertex::{FillVertex, TerrainVertex};
use crate::geo::{BoundingBox, Rect};
use crate::map::Importance;
use crate::mesh::{Full, LineVertex, MAX_MITRE, Mesh, PackedRect, Table, Tables};

const CLUSTER_TABLE: Table = Table::Large;
/// On terrain, each cluster's lowest and highest point.
const HEIGHT_TABLE: Table = Table::Features;
/// With no more room than this left, a run of one tag is not divided.
const RESERVED_CLUSTERS: usize = 192;
const MAX_INDICES: u32 = 3 * 32;
/// Within a box whose two sides add up to this, triangles join though they make it much larger.
const SMALL_UNITS: i32 = 2048;
const END_BITS: u32 = 24;
const UNDER_IMAGERY: u8 = 0x80;

/// What decides whether triangles that may show are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ClusterTag(u8);

impl ClusterTag {
    pub fn at(importance: Importance) -> Self {
        Self(importance.tier())
    }

    /// For what is drawn with the lines but belongs to an area, and would be a stray mark on imagery.
    pub fn under_imagery(self) -> Self {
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
    bounds: PackedRect,
    /// Its tag in the high bits, and the end of its indices in the low bits. They start where those
    /// of the cluster before it end.
    tag_and_end: u32,
}

impl Record {
    fn end(&self) -> u32 {
        self.tag_and_end % (1 << END_BITS)
    }
}

pub(crate) struct TriangleCluster {
    pub bbox: BoundingBox,
    pub tag: ClusterTag,
    pub indices: Range<usize>,
}

impl TriangleCluster {
    /// Without `HAS_HEIGHTS` their boxes are flat, and quicker to test.
    #[inline]
    pub fn each_in<const HAS_HEIGHTS: bool>(
        tables: Tables<'_>,
        numbers: Range<u32>,
    ) -> impl Iterator<Item = Self> {
        let all = tables.get::<Record>(CLUSTER_TABLE);
        let numbers = numbers.start as usize..numbers.end as usize;
        let mut start = all[..numbers.start].last().map_or(0, |before| before.end() as usize);
        let mut heights =
            tables.get::<[i16; 2]>(HEIGHT_TABLE).get(numbers.clone()).unwrap_or_default().iter();
        all[numbers].iter().map(move |record| {
            let end = record.end() as usize;
            Self {
                bbox: heights.next().filter(|_| HAS_HEIGHTS).map_or_else(
                    || record.bounds.bounding_box(0),
                    |it| record.bounds.box_between(it.map(f32::from)),
                ),
                tag: ClusterTag((record.tag_and_end >> END_BITS) as u8),
                indices: std::mem::replace(&mut start, end)..end,
            }
        })
    }
}

#[derive(Clone, Copy)]
struct Bounds {
    min: IVec3,
    max: IVec3,
}

impl Bounds {
    fn around([x, y, height, _]: [i16; 4], reach: i32) -> Self {
        let (point, reach) =
            (IVec3::new(x.into(), y.into(), height.into()), IVec2::splat(reach).extend(0));
        Self { min: point - reach, max: point + reach }
    }

    fn joined(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// Its width plus its height.
    fn size(self) -> i32 {
        (self.max - self.min).truncate().element_sum()
    }
}

/// Divides triangles into clusters as they are added to a mesh.
pub(crate) struct ClusterBuilder {
    /// Where the vertices start, if they are those of lines.
    line_vertex_offset: Option<usize>,
    is_on_terrain: bool,
    tag: ClusterTag,
    /// The first index that is in no cluster yet.
    start: u32,
    /// The most that the shader widens any of the lines so far by.
    spread_sixteenths_px: u16,
}

impl ClusterBuilder {
    pub fn of_areas() -> Self {
        Self {
            line_vertex_offset: None,
            is_on_terrain: false,
            tag: ClusterTag::default(),
            start: 0,
            spread_sixteenths_px: 0,
        }
    }

    pub fn of_terrain() -> Self {
        Self { is_on_terrain: true, ..Self::of_areas() }
    }

    pub fn of_lines(vertex_offset: usize, is_on_terrain: bool, mesh: &Mesh) -> Self {
        Self {
            line_vertex_offset: Some(vertex_offset),
            is_on_terrain,
            start: mesh.index_count(),
            ..Self::of_areas()
        }
    }

    /// Gives the tag of the triangles that come next.
    pub fn set_tag(&mut self, tag: ClusterTag, mesh: &mut Mesh) -> Result<(), Full> {
        if tag != self.tag {
            self.end_section(mesh)?;
            self.tag = tag;
        }
        Ok(())
    }

    /// Returns how many clusters the mesh has.
    pub fn end_section(&mut self, mesh: &mut Mesh) -> Result<u32, Full> {
        while self.start < mesh.index_count() {
            let takes_all = mesh.room_for::<Record>(CLUSTER_TABLE) <= RESERVED_CLUSTERS;
            let (mut bounds, mut end) = (self.triangle_at(mesh, self.start), self.start + 3);
            while end < mesh.index_count() && (takes_all || end - self.start < MAX_INDICES) {
                let next = self.triangle_at(mesh, end);
                let joined = bounds.joined(next);
                let close_size = SMALL_UNITS.max(bounds.size().min(next.size()) * 3 / 2);
                if joined.size() > close_size && !takes_all {
                    break;
                }
                bounds = joined;
                end += 3;
            }
            if self.is_on_terrain {
                mesh.record(HEIGHT_TABLE, [bounds.min.z as i16, bounds.max.z as i16])?;
            }
            let [min, max] = [bounds.min, bounds.max].map(|corner| corner.truncate().as_dvec2());
            let bounds = PackedRect::new(Rect { min, max });
            let tag_and_end = u32::from(self.tag.0) << END_BITS | end;
            mesh.record(CLUSTER_TABLE, Record { bounds, tag_and_end })?;
            self.start = end;
        }
        Ok(mesh.record_count::<Record>(CLUSTER_TABLE))
    }

    /// How many of the mesh's clusters it takes to hold its first `index_count` indices.
    pub fn count_reaching(index_count: u32, mesh: &Mesh) -> u32 {
        let all = mesh.tables().get::<Record>(CLUSTER_TABLE);
        all.partition_point(|record| record.end() < index_count) as u32 + u32::from(index_count > 0)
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
            let vertex = if self.is_on_terrain {
                mesh.vertex_at::<TerrainVertex>(0, index).fill
            } else {
                mesh.vertex_at::<FillVertex>(0, index)
            };
            return Bounds::around(vertex.position, 0);
        };
        let vertex = mesh.vertex_at::<LineVertex>(offset, index);
        let half_width = i32::from(vertex.position[3]);
        let [_, _, side, _] = vertex.extrusion;
        if side == 0 {
            return Bounds::around(vertex.position, 0);
        }
        let sixteenths_px = u16::from(vertex.day[3]) + u16::from(vertex.night[3]);
        self.spread_sixteenths_px = self.spread_sixteenths_px.max(sixteenths_px);
        // A mitre's point is a little further out than an edge.
        let reach = half_width + half_width / 16 + 3;
        Bounds::around(vertex.position, reach)
    }
}
