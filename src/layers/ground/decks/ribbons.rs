//! Strips of quads, which are written way by way and then sorted into the order that they are drawn in.

use glam::{DVec2, IVec3};

use super::cell::{CLUSTER_TABLE, DeckCluster, DeckVertex, HEIGHT_UNIT_M, Part, WALL_STEP};
use crate::layers::ground::cell::DeckHeader;
use crate::mesh::{Full, Mesh, NORMAL_STEPS, Pen, packed};

const MAX_QUADS: usize = 8192;
const MAX_CLUSTER_QUADS: usize = 24;
/// A cluster grows until its width and its depth add up to this.
const CLUSTER_UNITS: i32 = 4096;
/// With no more room than this left, the rest of a section is one cluster.
const RESERVED_CLUSTERS: usize = 2;
/// How much further out than its edge a mitre's point may be.
pub(super) const MAX_MITRE: f64 = 1.4;
/// A shadow's soft edge reaches this far, in half widths.
const MAX_REACH: f64 = 1.5;
/// Quads are sorted into storeys of this height. None may climb more than one.
pub(super) const STOREY_M: f64 = 1.5;
const STOREYS: f64 = 1024.0;
const RANKS: u16 = 64;

/// Where a quad comes in the order of drawing.
#[derive(Clone, Copy)]
pub(super) enum Turn {
    Shadow,
    Pier,
    Wall,
    Casing,
    /// With the way's rank. It waits for the casings of the storey above, so that ways merge on a slope.
    Fill(u8),
    /// A tram's, which must stay on top of its road.
    Rails,
}

/// One pair of a ribbon's vertices.
#[derive(Clone, Copy)]
pub(super) struct Rib {
    pub point: DVec2,
    pub height_m: f64,
    /// Longer at a mitre.
    pub normal: DVec2,
    /// -1 or 1 on the far side of a cap.
    pub end: i8,
    pub opacity: f64,
    pub wall_m: f64,
    /// What the colour is multiplied by on each side.
    pub light: [f32; 2],
}

pub(super) struct Ribbons<'a> {
    mesh: &'a mut Mesh,
    header: DeckHeader,
    /// Each one's turn above its first vertex.
    quads: heapless::Vec<u32, MAX_QUADS>,
}

impl<'a> Ribbons<'a> {
    pub fn new(mesh: &'a mut Mesh, base_m: f32) -> Self {
        let vertex_offset = mesh.start_format() as u32;
        let header = DeckHeader { vertex_offset, base_m, ..DeckHeader::default() };
        Self { mesh, header, quads: heapless::Vec::new() }
    }

    pub fn add(
        &mut self,
        turn: Turn,
        pen: &Pen,
        ribs: impl IntoIterator<Item = Rib>,
    ) -> Result<(), Full> {
        let (part, sides) = match turn {
            Turn::Shadow => (Part::Shadow, [-1, 1]),
            Turn::Pier => (Part::Pier, [-1, 1]),
            Turn::Wall => (Part::Wall, [0, 1]),
            Turn::Casing | Turn::Fill(_) | Turn::Rails => (Part::Surface, [-1, 1]),
        };
        let spread_px = (pen.half_width_px + pen.casing_px) * (MAX_MITRE * MAX_REACH) as f32;
        self.header.spread_px = self.header.spread_px.max(spread_px);
        let sixteenths = |px: f32| (px * 16.0 + 0.5) as u8;
        let mut last = None;
        for rib in ribs {
            let over_base_m = rib.height_m - f64::from(self.header.base_m);
            let [x, y] = packed(rib.point);
            let [normal_x, normal_y] = packed(rib.normal * NORMAL_STEPS).map(|part| part as i8);
            let first = self.mesh.next_index();
            for (side, light) in sides.into_iter().zip(rib.light) {
                let colour = pen.colour.scaled(light);
                let height = (over_base_m / HEIGHT_UNIT_M).round() as i16;
                self.mesh.vertex(DeckVertex {
                    position: [x, y, height, (pen.half_width_units + 0.5) as i16],
                    extrusion: [normal_x, normal_y, side, rib.end],
                    day: colour.day.with_fourth_byte(sixteenths(pen.half_width_px)),
                    night: colour.night.with_fourth_byte(sixteenths(pen.casing_px)),
                    part: part as u8,
                    opacity: (rib.opacity * 255.0 + 0.5) as u8,
                    wall_steps: (rib.wall_m / HEIGHT_UNIT_M / WALL_STEP + 0.5) as u8,
                    unused: 0,
                })?;
            }
            if let Some((first, last_m)) = last.replace((first, over_base_m)) {
                let key = sort_key(turn, over_base_m.midpoint(last_m));
                self.quads
                    .push(u32::from(key) << u16::BITS | u32::from(first))
                    .map_err(|_| Full)?;
            }
        }
        Ok(())
    }

    /// Writes the triangles and their clusters.
    pub fn finish(mut self) -> Result<DeckHeader, Full> {
        let mut quads = std::mem::take(&mut self.quads);
        quads.sort_unstable();
        let (shadows, solids) =
            quads.split_at(quads.partition_point(|quad| quad >> u16::BITS == 0));
        self.add_section(shadows)?;
        self.header.shadows_end = self.mesh.record_count::<DeckCluster>(CLUSTER_TABLE);
        self.add_section(solids)?;
        Ok(self.header)
    }

    fn add_section(&mut self, mut quads: &[u32]) -> Result<(), Full> {
        while let Some(&first) = quads.first() {
            let takes_all = self.mesh.room_for::<DeckCluster>(CLUSTER_TABLE) <= RESERVED_CLUSTERS;
            let ([mut min, mut max], mut count) = (self.bounds(first as u16), 1);
            while count < quads.len() && (takes_all || count < MAX_CLUSTER_QUADS) {
                let [low, high] = self.bounds(quads[count] as u16);
                let (low, high) = (low.min(min), high.max(max));
                if (high - low).truncate().element_sum() > CLUSTER_UNITS && !takes_all {
                    break;
                }
                (min, max, count) = (low, high, count + 1);
            }
            let first_index = self.mesh.index_count();
            for &quad in &quads[..count] {
                self.mesh.quad([0, 2, 3, 1].map(|corner| quad as u16 + corner))?;
            }
            let [min, max] = [min, max].map(|corner| {
                corner.to_array().map(|at| at.clamp(i16::MIN.into(), i16::MAX.into()) as i16)
            });
            let end_index = self.mesh.index_count();
            self.mesh.record(CLUSTER_TABLE, DeckCluster { min, max, first_index, end_index })?;
            quads = &quads[count..];
        }
        Ok(())
    }

    /// All the places that the shader may move a quad's vertices to, but for their width in pixels.
    fn bounds(&self, first_vertex: u16) -> [IVec3; 2] {
        let [[a, b], [c, d]] = [first_vertex, first_vertex + 2].map(|index| {
            let vertex: DeckVertex = self.mesh.vertex_at(self.header.vertex_offset as usize, index);
            let [x, y, height, half_width] = vertex.position.map(i32::from);
            let reach = (f64::from(half_width) * MAX_MITRE * MAX_REACH) as i32 + 1;
            let foot = height - i32::from(vertex.wall_steps) * WALL_STEP as i32;
            [IVec3::new(x - reach, y - reach, foot), IVec3::new(x + reach, y + reach, height)]
        });
        [a.min(c), b.max(d)]
    }
}

fn sort_key(turn: Turn, over_base_m: f64) -> u16 {
    let storey = (over_base_m / STOREY_M + STOREYS / 2.0).clamp(1.0, STOREYS - 3.0) as u16;
    match turn {
        Turn::Shadow => 0,
        Turn::Pier => 1,
        Turn::Wall => storey * RANKS,
        Turn::Casing => storey * RANKS + 1,
        Turn::Fill(rank) => (storey + 1) * RANKS + 2 + u16::from(rank),
        Turn::Rails => (storey + 3) * RANKS - 1,
    }
}
